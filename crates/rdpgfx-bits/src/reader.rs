//! Bit readers with a 64-bit buffer.

use crate::{MAX_BITS, rarely, word_at};

/// Reads each byte from its top bit down: RLGR, SRL, ZGFX and MPPC.
pub type MsbReader<'a> = BitReader<'a, true>;
/// Reads each byte from its low bit up: NCRUSH.
pub type LsbReader<'a> = BitReader<'a, false>;

/// A bit reader that yields zeros past the end of its input.
///
/// A hot loop calls [`refill`](Self::refill) once, then takes up to [`MAX_BITS`] bits with
/// [`peek`](Self::peek), [`consume`](Self::consume) and [`take`](Self::take), which do not touch
/// the input.
#[derive(Clone, Debug)]
pub struct BitReader<'a, const MSB_FIRST: bool> {
    data: &'a [u8],
    /// The last eight bytes, so that loads near the end need no copy.
    tail: u64,
    /// The next byte to load. May pass the end.
    position: usize,
    buffer: u64,
    buffered: u32,
}

impl<'a, const MSB_FIRST: bool> BitReader<'a, MSB_FIRST> {
    /// Starts at the first bit of `data`.
    #[inline(always)]
    pub fn new(data: &'a [u8]) -> Self {
        let tail = data.last_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 8];
            padded[8 - data.len()..].copy_from_slice(data);
            padded
        });
        Self { data, tail: Self::word(tail), position: 0, buffer: 0, buffered: 0 }
    }

    #[inline(always)]
    fn word(bytes: [u8; 8]) -> u64 {
        if MSB_FIRST { u64::from_be_bytes(bytes) } else { u64::from_le_bytes(bytes) }
    }

    /// Tops the buffer up to at least [`MAX_BITS`] bits.
    #[inline(always)]
    pub fn refill(&mut self) {
        let word = match self.data.get(word_at(self.position)).and_then(<[u8]>::first_chunk) {
            Some(bytes) => Self::word(*bytes),
            None => {
                rarely();
                match self.data.len().saturating_sub(self.position) {
                    0 => 0,
                    left if MSB_FIRST => self.tail << (64 - 8 * left),
                    left => self.tail >> (64 - 8 * left),
                }
            }
        };
        // Only whole bytes are counted: with 13 bits held, 6 bytes go in and 61 bits are held. The
        // 3 spare bits are right too, so the next refill may OR them in again.
        self.buffer |= if MSB_FIRST { word >> self.buffered } else { word << self.buffered };
        self.position += ((self.buffered ^ 63) >> 3) as usize;
        self.buffered |= MAX_BITS;
    }

    /// The buffer, with the next bit on top (MSB first) or at the bottom (LSB first).
    /// [`buffered`](Self::buffered) bits of it are valid.
    #[inline(always)]
    pub fn window(&self) -> u64 {
        self.buffer
    }

    /// How many bits can be taken before the next refill.
    #[inline(always)]
    pub fn buffered(&self) -> u32 {
        self.buffered
    }

    /// The next `count` buffered bits, as a number. `count` may be zero.
    #[inline(always)]
    pub fn peek(&self, count: u32) -> u64 {
        debug_assert!(count <= self.buffered);
        if MSB_FIRST { self.buffer >> 1 >> (63 - count) } else { self.buffer & ((1 << count) - 1) }
    }

    /// Drops `count` buffered bits.
    #[inline(always)]
    pub fn consume(&mut self, count: u32) {
        self.buffer = if MSB_FIRST { self.buffer << count } else { self.buffer >> count };
        self.buffered -= count;
    }

    /// Takes `count` buffered bits.
    #[inline(always)]
    pub fn take(&mut self, count: u32) -> u64 {
        let value = self.peek(count);
        self.consume(count);
        value
    }

    /// Refills, then takes up to [`MAX_BITS`] bits.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> u64 {
        self.refill();
        self.take(count)
    }

    /// How many bits have been consumed, the zeros past the end included.
    #[inline(always)]
    pub fn bit_position(&self) -> usize {
        self.position * 8 - self.buffered as usize
    }

    /// Whether any bit past the end of the input has been consumed.
    #[inline(always)]
    pub fn overran(&self) -> bool {
        self.bit_position() > self.data.len() * 8
    }

    /// Moves to the next byte border and takes `count` whole bytes, if the input has them.
    #[inline(always)]
    pub fn aligned_bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        let start = self.bit_position().div_ceil(8);
        let bytes = self.data.get(start..)?.get(..count)?;
        (self.position, self.buffer, self.buffered) = (start + count, 0, 0);
        Some(bytes)
    }
}
