//! Expanding XCRUSH: MS-RDPEGDI 3.1.8.2.3.

use std::fmt;
use std::ops::Range;

use super::{
    HEADER_LENGTH, HISTORY_SIZE, L1_COMPRESSED, L1_INNER_COMPRESSION, L1_NO_COMPRESSION,
    L1_PACKET_AT_FRONT, MatchDetails,
};
use crate::Error;
use crate::copy::copy_match_exactly;
use crate::flags::Flags;
use crate::mppc::{self, Window};

#[derive(Clone, Debug)]
pub(crate) struct Decompressor {
    level_1: History,
    level_2: mppc::Decompressor,
    /// Whether level 1 is out of step. Level 2 keeps track of its own.
    lost: bool,
}

impl Decompressor {
    pub(crate) fn new() -> Self {
        Self {
            level_1: History { bytes: vec![0; HISTORY_SIZE].into(), position: 0, used: 0 },
            level_2: mppc::Decompressor::new(Window::Large),
            lost: false,
        }
    }

    pub(crate) fn decompress<'a>(
        &'a mut self,
        flags: Flags,
        payload: &'a [u8],
    ) -> Result<&'a [u8], Error> {
        if flags.is_flushed() {
            self.level_1.flush();
            self.lost = false;
        }
        if !flags.is_compressed() {
            return Ok(payload);
        }
        let packet = self.expand(payload).inspect_err(|_| {
            self.lost = true;
            self.level_2.lose_history();
        })?;
        Ok(&self.level_1.bytes[packet])
    }

    fn expand(&mut self, payload: &[u8]) -> Result<Range<usize>, Error> {
        if self.lost {
            return Err(Error::HistoryLost);
        }
        let &[level_1_flags, level_2_flags, ref data @ ..] = payload else {
            let field = if payload.is_empty() { "Level1ComprFlags" } else { "Level2ComprFlags" };
            return Err(Error::Truncated { field, offset: payload.len() });
        };
        let data = match level_1_flags & L1_INNER_COMPRESSION {
            0 => data,
            _ => self
                .level_2
                .decompress(Flags::from_bits(level_2_flags), data)
                .map_err(count_header)?,
        };
        // The specification also clears the history here. FreeRDP does not, and so what its
        // compressor sends may still point at the old bytes.
        if level_1_flags & L1_PACKET_AT_FRONT != 0 {
            self.level_1.position = 0;
        }
        if level_1_flags & L1_NO_COMPRESSION != 0 {
            self.level_1.expand(&[], data)
        } else if level_1_flags & L1_COMPRESSED != 0 {
            let (matches, literals) = split_matches(data)?;
            self.level_1.expand(matches, literals)
        } else {
            Err(Error::Invalid {
                field: "Level1ComprFlags",
                offset: 0,
                value: level_1_flags.into(),
                expected: "L1_COMPRESSED or L1_NO_COMPRESSION",
            })
        }
    }
}

/// Makes the offset in an error of level 2 count from the start of the payload.
fn count_header(mut error: Error) -> Error {
    if let Error::Truncated { offset, .. }
    | Error::Invalid { offset, .. }
    | Error::UndefinedCode { offset }
    | Error::DistanceBeyondHistory { offset, .. }
    | Error::OutputTooLong { offset, .. } = &mut error
    {
        *offset += HEADER_LENGTH;
    }
    error
}

/// Where `MatchDetails` starts. Level 1's errors count as if level 2 had not compressed.
const MATCHES_OFFSET: usize = HEADER_LENGTH + 2;

type MatchBytes = [u8; MatchDetails::LENGTH];

fn split_matches(data: &[u8]) -> Result<(&[MatchBytes], &[u8]), Error> {
    let (count, rest) = data
        .split_first_chunk()
        .ok_or(Error::Truncated { field: "MatchCount", offset: HEADER_LENGTH })?;
    let (matches, literals) = rest
        .split_at_checked(usize::from(u16::from_le_bytes(*count)) * MatchDetails::LENGTH)
        .ok_or(Error::Truncated { field: "MatchDetails", offset: MATCHES_OFFSET })?;
    Ok((matches.as_chunks().0, literals))
}

/// The history of level 1.
#[derive(Clone)]
struct History {
    bytes: Box<[u8]>,
    /// `HistoryOffset`.
    position: usize,
    /// All zeros from here on.
    used: usize,
}

impl History {
    fn flush(&mut self) {
        self.bytes[..self.used].fill(0);
        (self.position, self.used) = (0, 0);
    }

    /// Appends a packet, and returns its place.
    fn expand(
        &mut self,
        matches: &[MatchBytes],
        mut literals: &[u8],
    ) -> Result<Range<usize>, Error> {
        let start = self.position;
        let too_long = |offset| Error::OutputTooLong { offset, limit: HISTORY_SIZE - start };
        let literals_offset = HEADER_LENGTH + size_of_val(matches) + 2 * matches.len().min(1);
        for (index, &bytes) in matches.iter().enumerate() {
            let offset = MATCHES_OFFSET + index * MatchDetails::LENGTH;
            let details = MatchDetails::from_bytes(bytes);
            let (source, length) = (details.history_offset as usize, usize::from(details.length));
            let target = start + usize::from(details.output_offset);
            let gap = target.checked_sub(self.position).ok_or(Error::Invalid {
                field: "MatchOutputOffset",
                offset: offset + 2,
                value: details.output_offset.into(),
                expected: "a place after the match before",
            })?;
            if source > HISTORY_SIZE - length {
                return Err(Error::Invalid {
                    field: "MatchHistoryOffset",
                    offset: offset + 4,
                    value: details.history_offset.into(),
                    expected: "a match inside the history of 2,000,000 bytes",
                });
            }
            let before = literals
                .split_off(..gap)
                .ok_or(Error::Truncated { field: "Literals", offset: literals_offset })?;
            self.claim(gap + length).ok_or(too_long(offset))?[..gap].copy_from_slice(before);
            if source < target {
                copy_match_exactly(&mut self.bytes, target, target - source, length);
            } else {
                self.bytes.copy_within(source..source + length, target);
            }
        }
        self.claim(literals.len()).ok_or(too_long(literals_offset))?.copy_from_slice(literals);
        Ok(start..self.position)
    }

    /// Moves past the next `length` bytes and lends them, if there is room.
    fn claim(&mut self, length: usize) -> Option<&mut [u8]> {
        let bytes = self.bytes[self.position..].get_mut(..length)?;
        self.position += length;
        self.used = self.used.max(self.position);
        Some(bytes)
    }
}

impl fmt::Debug for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("History").field("position", &self.position).finish_non_exhaustive()
    }
}
