//! Expanding MPPC: MS-RDPBCGR 3.1.8.3.

use std::fmt;

use rdpgfx_bits::{MAX_BITS, MsbReader, rarely};

use super::Window;
use crate::Error;
use crate::copy::{COPY_SLACK, copy_match};
use crate::flags::Flags;

/// How many literals of nine bits one refill holds.
const LITERALS_PER_REFILL: usize = MAX_BITS as usize / 9;
/// Room for the literals that are written before the end is checked, and for wide copies.
const SLACK: usize = LITERALS_PER_REFILL + COPY_SLACK;
/// Every copy-offset starts with `11`, and no literal does.
const FIRST_MATCH_CODE: u64 = 0b11 << 62;

#[derive(Clone)]
pub(crate) struct Decompressor {
    window: Window,
    /// The ring as it was at the last rewind, then what has been expanded since, then slack.
    laps: Box<[u8]>,
    /// `HistoryOffset`: how much of the second lap is filled.
    filled: usize,
    /// The first lap is all zeros from here on.
    used: usize,
    lost: bool,
}

impl Decompressor {
    pub(crate) fn new(window: Window) -> Self {
        let laps = vec![0; 2 * window.size() + SLACK].into();
        Self { window, laps, filled: 0, used: 0, lost: false }
    }

    pub(crate) fn decompress<'a>(
        &'a mut self,
        flags: Flags,
        payload: &'a [u8],
    ) -> Result<&'a [u8], Error> {
        let size = self.window.size();
        if flags.is_flushed() {
            self.laps[..self.used].fill(0);
            (self.filled, self.used, self.lost) = (0, 0, false);
        } else if flags.is_at_front() {
            self.laps.copy_within(size..size + self.filled, 0);
            (self.filled, self.used) = (0, self.used.max(self.filled));
        }
        if !flags.is_compressed() {
            return Ok(payload);
        }
        if self.lost {
            return Err(Error::HistoryLost);
        }
        let start = size + self.filled;
        let end = match self.window {
            Window::Small => expand::<{ Window::Small.size() }>(payload, &mut self.laps, start),
            Window::Large => expand::<{ Window::Large.size() }>(payload, &mut self.laps, start),
        };
        self.lost = end.is_err();
        self.filled = end? - size;
        Ok(&self.laps[start..size + self.filled])
    }

    /// Refuses compressed packets until a flush.
    pub(crate) fn lose_history(&mut self) {
        self.lost = true;
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decompressor")
            .field("window", &self.window)
            .field("filled", &self.filled)
            .field("lost", &self.lost)
            .finish_non_exhaustive()
    }
}

/// Expands `payload` into `laps` from `start`, and returns where it ends.
fn expand<const SIZE: usize>(
    payload: &[u8],
    laps: &mut [u8],
    start: usize,
) -> Result<usize, Error> {
    let laps = &mut laps[..2 * SIZE + SLACK];
    let mut reader = MsbReader::new(payload);
    let mut position = start;
    let total_bits = payload.len() * 8;
    let too_long = |offset| Error::OutputTooLong { offset, limit: 2 * SIZE - start };

    // While a round of literals and a match cannot reach the end of the input, nothing tests for it.
    let quick_bits = total_bits.saturating_sub(2 * MAX_BITS as usize);
    'quick: while reader.bit_position() < quick_bits && position <= 2 * SIZE {
        reader.refill();
        'literals: {
            for _ in 0..LITERALS_PER_REFILL {
                if reader.window() >= FIRST_MATCH_CODE {
                    break 'literals;
                }
                laps[position] = read_literal(&mut reader);
                position += 1;
            }
            continue 'quick;
        }
        reader.refill();
        let (distance, length) = read_match::<SIZE>(&mut reader)?;
        if position + length > 2 * SIZE {
            return Err(too_long(reader.bit_position() / 8));
        }
        copy_match(laps, position, distance, length);
        position += length;
    }

    // There is no end mark, but no code is shorter than a byte, and the padding is.
    while reader.bit_position() + 8 <= total_bits && position <= 2 * SIZE {
        let offset = reader.bit_position() / 8;
        reader.refill();
        if reader.window() < FIRST_MATCH_CODE {
            laps[position] = read_literal(&mut reader);
            position += 1;
            if reader.overran() {
                return Err(Error::Truncated { field: "literal", offset });
            }
        } else {
            let tuple = read_match::<SIZE>(&mut reader);
            if reader.overran() {
                return Err(Error::Truncated { field: "copy-tuple", offset });
            }
            let (distance, length) = tuple?;
            if position + length > 2 * SIZE {
                return Err(too_long(offset));
            }
            copy_match(laps, position, distance, length);
            position += length;
        }
    }
    if position > 2 * SIZE { Err(too_long(reader.bit_position() / 8)) } else { Ok(position) }
}

#[inline(always)]
fn read_literal(reader: &mut MsbReader<'_>) -> u8 {
    let window = reader.window();
    reader.consume(8 + (window >> 63) as u32);
    LITERALS[(window >> 55) as usize]
}

/// Reads a distance and a length, both within the history.
#[inline(always)]
fn read_match<const SIZE: usize>(reader: &mut MsbReader<'_>) -> Result<(usize, usize), Error> {
    let offsets = if SIZE == Window::Small.size() { &SMALL_OFFSETS } else { &LARGE_OFFSETS };
    let entry = offsets[(reader.window() >> 59) as usize & 7];
    let distance = ((reader.window() >> entry.shift) as u32).wrapping_sub(entry.bias) as usize;
    reader.consume(entry.bits.into());

    let (length, bits) = SHORT_LENGTHS[(reader.window() >> 56) as usize];
    let mut length = usize::from(length);
    reader.consume(bits.into());
    if bits == 0 {
        let width = reader.window().leading_ones() + 1;
        if width >= SIZE.ilog2() {
            return Err(Error::UndefinedCode { offset: reader.bit_position() / 8 });
        }
        reader.consume(width);
        length = 1 << width | reader.take(width) as usize;
    }

    if !(1..SIZE).contains(&distance) {
        rarely();
        return Err(bad_distance(reader.bit_position() / 8, distance, SIZE));
    }
    Ok((distance, length))
}

fn bad_distance(offset: usize, distance: usize, history: usize) -> Error {
    match distance {
        0 => Error::Invalid { field: "copy-offset", offset, value: 0, expected: "at least 1" },
        _ => Error::DistanceBeyondHistory { offset, distance, history },
    }
}

/// A literal, by the nine bits that start with its code.
static LITERALS: [u8; 512] = {
    let mut table = [0; 512];
    let mut code = 0;
    while code < 512 {
        table[code] = if code < 256 { (code >> 1) as u8 } else { code as u8 | 0x80 };
        code += 1;
    }
    table
};

/// A length below 32 and its code's bits, by the byte that starts with that code; otherwise zeros.
static SHORT_LENGTHS: [(u8, u8); 256] = {
    let mut table = [(0, 0); 256];
    let mut code = 0_u8;
    while code < 0b1111_0000 {
        let width = code.leading_ones() as u8 + 1;
        table[code as usize] = match width {
            1 => (3, 1),
            _ => (1 << width | code << width >> (8 - width), 2 * width),
        };
        code += 1;
    }
    table
};

/// A copy-offset is its whole code, read as a number of `bits` bits, less `bias`.
#[derive(Clone, Copy)]
struct OffsetEntry {
    bias: u32,
    bits: u8,
    shift: u8,
}

static SMALL_OFFSETS: [OffsetEntry; 8] = offset_table(Window::Small);
static LARGE_OFFSETS: [OffsetEntry; 8] = offset_table(Window::Large);

/// The entries by the three bits after the `11`.
const fn offset_table(window: Window) -> [OffsetEntry; 8] {
    let mut table = [OffsetEntry { bias: 0, bits: 0, shift: 0 }; 8];
    let classes = window.offset_classes();
    let (mut index, mut class_index) = (0, classes.len() - 1);
    while index < 8 {
        let class = classes[class_index];
        if (0b11000 | index as u32) >> (5 - class.prefix_bits) == class.prefix {
            let bits = (class.prefix_bits + class.value_bits) as u8;
            let bias = (class.prefix << class.value_bits) - class.base;
            table[index] = OffsetEntry { bias, bits, shift: 64 - bits };
            index += 1;
        } else {
            class_index -= 1;
        }
    }
    table
}
