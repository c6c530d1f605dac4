//! Puts changed PDUs back into messages, without upsetting the ZGFX history of later ones.

use std::ops::Range;

use rdpgfx_capture::bulk::zgfx::Compressor;
use rdpgfx_capture::bulk::{Error, Level};

/// `RDP_SEGMENTED_DATA` descriptors (MS-RDPEGFX 2.2.5.1).
const SINGLE: u8 = 0xE0;
const MULTIPART_HEADER_LENGTH: usize = 7;
/// In the header of `RDP8_BULK_ENCODED_DATA` (2.2.5.3).
const PACKET_COMPRESSED: u8 = 0x20;

#[derive(Debug)]
pub(super) struct Held {
    pub(super) wire: Vec<u8>,
    /// `None` if the message cannot be expanded.
    pub(super) plain: Option<Vec<u8>>,
    pub(super) is_changed: bool,
}

/// How the history of whoever reads the recording compares with the server's.
#[derive(Debug, Default)]
pub(super) enum Repacker {
    #[default]
    Same,
    /// It differs, so a match of the server's could copy a changed timestamp into other data.
    Changed,
    /// It ends with what this compressor has been given.
    Recompressing(Box<Compressor>),
}

impl Repacker {
    pub(super) fn pack(&mut self, held: Held) -> Result<Vec<u8>, Error> {
        let Held { mut wire, plain, is_changed } = held;
        let Some(plain) = plain else {
            // The reader will fail on it likewise, and forget its history.
            *self = Self::Same;
            return Ok(wire);
        };
        if matches!(self, Self::Same) && is_changed {
            *self = Self::Changed;
        }
        if matches!(self, Self::Changed) {
            match uncompressed_segments(&wire) {
                Some(segments) => overwrite(&mut wire, segments, &plain),
                None => *self = Self::Recompressing(Box::new(Compressor::new(Level::Default))),
            }
        }
        if let Self::Recompressing(compressor) = self {
            wire.clear();
            compressor.compress(&plain, &mut wire)?;
        }
        Ok(wire)
    }
}

/// Where the data of a message's segments lies, if none is compressed.
fn uncompressed_segments(wire: &[u8]) -> Option<Vec<Range<usize>>> {
    let data = |segment: Range<usize>| {
        let header = wire.get(segment.clone())?.first()?;
        (header & PACKET_COMPRESSED == 0).then_some(segment.start + 1..segment.end)
    };
    match *wire {
        [SINGLE, ..] => Some(vec![data(1..wire.len())?]),
        [_, low, high, ..] => {
            let mut end = MULTIPART_HEADER_LENGTH;
            let segments = (0..u16::from_le_bytes([low, high])).map(|_| {
                let size = u32::from_le_bytes(*wire.get(end..)?.first_chunk()?);
                let start = end + size_of::<u32>();
                end = start.checked_add(size as usize)?;
                data(start..end)
            });
            segments.collect()
        }
        _ => None,
    }
}

fn overwrite(wire: &mut [u8], segments: Vec<Range<usize>>, mut plain: &[u8]) {
    for segment in segments {
        let (part, rest) = plain.split_at(segment.len());
        wire[segment].copy_from_slice(part);
        plain = rest;
    }
}
