//! Gzip files (RFC 1952), of any number of members.
//!
//! The framing is read here because a reader must be able to stop at any byte, and be cloned there.

use std::io::{self, ErrorKind, Read};

use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZError, MZFlush, MZStatus};

use crate::Kind;

const MAGIC: [u8; 3] = [0x1F, 0x8B, 8];
const FHCRC: u8 = 2;
const FEXTRA: u8 = 4;
const FNAME: u8 = 8;
const FCOMMENT: u8 = 16;
const FIXED_HEADER_LENGTH: usize = 10;
/// The longest extra field, with as much again for the name and the comment.
const MAX_HEADER_LENGTH: usize = 128 << 10;
const STEP: usize = 32 << 10;

/// Whether a file that starts with `head` is gzip.
pub(crate) fn starts_like_gzip(head: &[u8]) -> bool {
    // The magic is also the length of a 560 KB record, which in a `.gfx` file is multipart.
    let is_gfx = head.get(4) == Some(&0xE1) && Kind::detect(head) == Some(Kind::Gfx);
    matches!(head, [0x1F, 0x8B, 8, ..0x20, ..]) && !is_gfx
}

/// Why nothing more was expanded.
pub(crate) enum Halt {
    /// The source has no more bytes. That is a proper end only [between members](Gzip::is_whole).
    Dry,
    Damaged,
    Io(io::Error),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Header,
    Body,
    Trailer,
}

#[derive(Clone)]
pub(crate) struct Gzip {
    input: Vec<u8>,
    used: usize,
    part: Part,
    state: Box<InflateState>,
    crc: crc32fast::Hasher,
    /// Of the member's content, modulo 2^32.
    length: u32,
}

impl Gzip {
    /// `head` is what has been read of the file already.
    pub(crate) fn new(head: Vec<u8>) -> Self {
        Self {
            input: head,
            used: 0,
            part: Part::Header,
            state: InflateState::new_boxed(DataFormat::Raw),
            crc: crc32fast::Hasher::new(),
            length: 0,
        }
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.part == Part::Header && self.used == self.input.len()
    }

    pub(crate) fn memory(&self) -> usize {
        self.input.len() + size_of::<InflateState>()
    }

    /// Makes `out` at least `length` long. It reads only when it cannot go on otherwise, and takes
    /// what a read gives, so a pipe is never waited on for more than is needed.
    pub(crate) fn expand(
        &mut self,
        source: &mut impl Read,
        out: &mut Vec<u8>,
        length: usize,
    ) -> Result<(), Halt> {
        while out.len() < length {
            let has_advanced = match self.part {
                Part::Header => self.header()?,
                Part::Body => self.body(out)?,
                Part::Trailer => self.trailer()?,
            };
            if !has_advanced {
                self.read(source)?;
            }
        }
        Ok(())
    }

    fn read(&mut self, source: &mut impl Read) -> Result<(), Halt> {
        self.input.drain(..self.used);
        self.used = 0;
        let held = self.input.len();
        self.input.resize(held + STEP, 0);
        let outcome = source.read(&mut self.input[held..]);
        self.input.truncate(held + outcome.as_ref().map_or(0, |&count| count));
        match outcome {
            Ok(0) => Err(Halt::Dry),
            Err(error) if error.kind() != ErrorKind::Interrupted => Err(Halt::Io(error)),
            _ => Ok(()),
        }
    }

    fn header(&mut self) -> Result<bool, Halt> {
        // Tapes and some transfers pad a file with zeros.
        self.used += self.input[self.used..].iter().take_while(|&&byte| byte == 0).count();
        let bytes = &self.input[self.used..];
        if !bytes.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic) {
            return Err(Halt::Damaged);
        }
        let Some(length) = header_length(bytes) else {
            return if bytes.len() > MAX_HEADER_LENGTH { Err(Halt::Damaged) } else { Ok(false) };
        };
        self.used += length;
        self.state.reset(DataFormat::Raw);
        self.crc.reset();
        self.length = 0;
        self.part = Part::Body;
        Ok(true)
    }

    fn body(&mut self, out: &mut Vec<u8>) -> Result<bool, Halt> {
        let start = out.len();
        out.resize(start + STEP, 0);
        let input = &self.input[self.used..];
        let result = inflate(&mut self.state, input, &mut out[start..], MZFlush::None);
        out.truncate(start + result.bytes_written);
        self.used += result.bytes_consumed;
        self.crc.update(&out[start..]);
        self.length = self.length.wrapping_add(result.bytes_written as u32);
        match result.status {
            Ok(MZStatus::StreamEnd) => {
                self.part = Part::Trailer;
                Ok(true)
            }
            Ok(_) | Err(MZError::Buf) => Ok(result.bytes_consumed + result.bytes_written > 0),
            Err(_) => Err(Halt::Damaged),
        }
    }

    fn trailer(&mut self) -> Result<bool, Halt> {
        let Some(trailer) = self.input[self.used..].first_chunk::<8>() else { return Ok(false) };
        let expected = [self.crc.clone().finalize(), self.length].map(u32::to_le_bytes);
        if trailer != expected.as_flattened() {
            return Err(Halt::Damaged);
        }
        self.used += trailer.len();
        self.part = Part::Header;
        Ok(true)
    }
}

/// The length of the member header that `bytes` start with, if it is whole (2.3).
fn header_length(bytes: &[u8]) -> Option<usize> {
    let flags = *bytes.get(3)?;
    let mut rest = bytes.get(FIXED_HEADER_LENGTH..)?;
    if flags & FEXTRA != 0 {
        let (&length, field) = rest.split_first_chunk()?;
        rest = field.get(u16::from_le_bytes(length).into()..)?;
    }
    for text in [FNAME, FCOMMENT] {
        if flags & text != 0 {
            rest = &rest[rest.iter().position(|&byte| byte == 0)? + 1..];
        }
    }
    if flags & FHCRC != 0 {
        rest = rest.get(2..)?;
    }
    Some(bytes.len() - rest.len())
}
