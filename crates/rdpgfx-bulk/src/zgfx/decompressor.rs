//! Taking a message apart into segments, and keeping the history (MS-RDPEGFX 3.1.9.1.2.1).

use std::fmt;
use std::ops::Range;

use super::expand::expand;
use super::{MULTIPART, PACKET_COMPRESSED, SINGLE, TYPE_MASK, Variant};
use crate::Error;
use crate::copy::COPY_SLACK;

/// Expands the messages of one channel, in order. Holds 5 MB, of which it touches what it needs.
#[derive(Clone)]
pub struct Decompressor {
    variant: Variant,
    max_message_size: usize,
    /// Allocated by the first message, and cleared as it fills. Output is expanded in place after the history.
    buffer: Vec<u8>,
    end: usize,
    /// The bytes that have been dropped from the front of `buffer`. It may wrap.
    dropped: usize,
    /// The last message, if it was too large for `buffer`.
    oversize: Vec<u8>,
}

impl Decompressor {
    /// 128 MiB: about four uncompressed 4K screens.
    pub const DEFAULT_MAX_MESSAGE_SIZE: usize = 128 << 20;

    /// For the graphics channel.
    pub fn new() -> Self {
        Self::with_variant(Variant::FULL)
    }

    /// For compressed data of other dynamic channels, with an 8,192-byte history.
    pub fn lite() -> Self {
        Self::with_variant(Variant::LITE)
    }

    fn with_variant(variant: Variant) -> Self {
        let max_message_size = Self::DEFAULT_MAX_MESSAGE_SIZE;
        Self {
            variant,
            max_message_size,
            buffer: Vec::new(),
            end: 0,
            dropped: 0,
            oversize: Vec::new(),
        }
    }

    /// Refuses multipart messages that claim to expand to more than `bytes`.
    #[must_use]
    pub fn with_max_message_size(self, bytes: usize) -> Self {
        Self { max_message_size: bytes, ..self }
    }

    /// Forgets the history, for a new channel.
    pub fn reset(&mut self) {
        self.end = 0;
    }

    /// What later messages may refer to, split where the stream first reaches a multiple of
    /// `alignment`, a power of two.
    #[doc(hidden)]
    pub fn history(&self, alignment: usize) -> [&[u8]; 2] {
        let start = self.end.saturating_sub(self.variant.history);
        let history = &self.buffer[start..self.end];
        let head = self.dropped.wrapping_add(start).wrapping_neg() % alignment;
        history.split_at(head.min(history.len())).into()
    }

    /// Carries on from another's [`history`](Self::history).
    #[doc(hidden)]
    #[must_use]
    pub fn with_history(self, history: Vec<u8>) -> Self {
        Self { end: history.len(), buffer: history, ..self }
    }

    /// Expands one `RDP_SEGMENTED_DATA` message, and lends the result.
    ///
    /// # Errors
    /// A bad message leaves a gap of unknown length, so the history before it is forgotten. Later
    /// messages still expand, and rightly, unless they point to before the gap: that is
    /// [`Error::DistanceBeyondHistory`].
    pub fn decompress(&mut self, message: &[u8]) -> Result<&[u8], Error> {
        self.buffer.reserve_exact(self.variant.buffer + COPY_SLACK - self.buffer.len());
        self.oversize = Vec::new();
        let output = self.message(message).inspect_err(|_| self.reset())?;
        Ok(if self.oversize.is_empty() { &self.buffer[output] } else { &self.oversize })
    }

    fn message(&mut self, message: &[u8]) -> Result<Range<usize>, Error> {
        match field(message, 0, "descriptor")? {
            [SINGLE] => {
                self.make_room(0);
                self.segment(&message[1..], 1)
            }
            [MULTIPART] => self.multipart(message),
            // The last packet of MS-RDPEDYC 4.3.4 is a segment without a descriptor.
            [header] if header & !PACKET_COMPRESSED == Variant::LITE.compression_type => {
                self.make_room(0);
                self.segment(message, 0)
            }
            [value] => Err(Error::Invalid {
                field: "descriptor",
                offset: 0,
                value: value.into(),
                expected: "0xe0 or 0xe1",
            }),
        }
    }

    fn multipart(&mut self, message: &[u8]) -> Result<Range<usize>, Error> {
        let count = u16::from_le_bytes(field(message, 1, "segmentCount")?);
        let claimed = u32::from_le_bytes(field(message, 3, "uncompressedSize")?) as usize;
        if claimed > self.max_message_size {
            return Err(Error::TooLarge { length: claimed, limit: self.max_message_size });
        }
        let in_place = claimed <= self.variant.buffer - self.variant.history - self.variant.segment;
        self.make_room(if in_place { claimed } else { 0 });

        let (mut offset, mut actual) = (7, 0);
        for _ in 0..count {
            let size = u32::from_le_bytes(field(message, offset, "size")?) as usize;
            offset += 4;
            let data = message[offset..].get(..size);
            let output =
                self.segment(data.ok_or(Error::Truncated { field: "bulkData", offset })?, offset)?;
            offset += size;
            actual += output.len();
            if actual > claimed {
                break;
            }
            if !in_place {
                // Grows with what has really been expanded, never with what is claimed.
                self.oversize.extend_from_slice(&self.buffer[output]);
                self.make_room(0);
            }
        }
        if actual != claimed {
            return Err(Error::SizeMismatch { claimed, actual });
        }
        Ok(self.end.saturating_sub(actual)..self.end)
    }

    /// Makes sure that a whole segment fits even after `bytes` more.
    fn make_room(&mut self, bytes: usize) {
        let Variant { history, segment, buffer, .. } = self.variant;
        if self.end + bytes + segment > buffer {
            self.buffer.copy_within(self.end - history..self.end, 0);
            self.dropped = self.dropped.wrapping_add(self.end - history);
            self.end = history;
        }
    }

    /// `RDP8_BULK_ENCODED_DATA` (2.2.5.3), which lies at `offset` in its message.
    fn segment(&mut self, segment: &[u8], offset: usize) -> Result<Range<usize>, Error> {
        let (&header, data) =
            segment.split_first().ok_or(Error::Truncated { field: "header", offset })?;
        if header & TYPE_MASK != self.variant.compression_type {
            return Err(Error::UnknownType { value: header & TYPE_MASK });
        }
        let start = self.end;
        let needed = start + self.variant.segment + COPY_SLACK;
        self.buffer.resize(self.buffer.len().max(needed), 0);
        if header & PACKET_COMPRESSED != 0 {
            self.end = expand(self.variant, data, offset + 1, &mut self.buffer, start)?;
        } else if data.len() <= self.variant.segment {
            self.end += data.len();
            self.buffer[start..self.end].copy_from_slice(data);
        } else {
            return Err(Error::OutputTooLong { offset, limit: self.variant.segment });
        }
        Ok(start..self.end)
    }
}

fn field<const N: usize>(
    message: &[u8],
    offset: usize,
    field: &'static str,
) -> Result<[u8; N], Error> {
    let bytes = message.get(offset..).and_then(<[u8]>::first_chunk);
    bytes.copied().ok_or(Error::Truncated { field, offset })
}

impl Default for Decompressor {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decompressor").field("variant", &self.variant).finish_non_exhaustive()
    }
}
