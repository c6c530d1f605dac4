//! Bit writers with a 64-bit buffer.

use crate::{MAX_BITS, word_at};

/// Fills each byte from its top bit down: RLGR, SRL, ZGFX and MPPC.
pub type MsbWriter<'a> = BitWriter<'a, true>;
/// Fills each byte from its low bit up: NCRUSH.
pub type LsbWriter<'a> = BitWriter<'a, false>;

/// A bit writer that counts, but drops, what its slice has no room for.
///
/// Every write stores eight bytes, so that no branch depends on the data. Bytes of the slice
/// beyond the finished length are therefore overwritten too.
#[derive(Debug)]
pub struct BitWriter<'a, const MSB_FIRST: bool> {
    out: &'a mut [u8],
    /// The byte that the pending bits belong to. May pass the end.
    position: usize,
    /// The low `pending` bits are not yet a whole byte.
    buffer: u64,
    pending: u32,
}

impl<'a, const MSB_FIRST: bool> BitWriter<'a, MSB_FIRST> {
    /// Starts at the first bit of `out`.
    #[inline(always)]
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, position: 0, buffer: 0, pending: 0 }
    }

    /// Writes `value`, which must fit in `count` bits, at most [`MAX_BITS`].
    #[inline(always)]
    pub fn write(&mut self, value: u64, count: u32) {
        debug_assert!(count <= MAX_BITS && value >> count == 0);
        let held = self.pending + count;
        let bytes = if MSB_FIRST {
            self.buffer = self.buffer << count | value;
            (self.buffer << 1 << (63 - held)).to_be_bytes()
        } else {
            let word = self.buffer | value << self.pending;
            self.buffer = word >> (held & !7);
            word.to_le_bytes()
        };
        match self.out.get_mut(word_at(self.position)).and_then(<[u8]>::first_chunk_mut) {
            Some(slot) => *slot = bytes,
            None => store_what_fits(self.out, self.position, bytes),
        }
        self.position += held as usize >> 3;
        self.pending = held & 7;
    }

    /// Writes `bit` `count` times.
    #[inline(always)]
    pub fn repeat(&mut self, bit: bool, mut count: usize) {
        while count > 0 {
            let step = count.min(MAX_BITS as usize);
            self.write((u64::from(bit) << step) - u64::from(bit), step as u32);
            count -= step;
        }
    }

    /// Pads with zeros to the next byte border, then writes whole bytes.
    #[inline(always)]
    pub fn aligned_bytes(&mut self, bytes: &[u8]) {
        let start = self.bit_position().div_ceil(8);
        if let Some(slot) = self.out.get_mut(start..start + bytes.len()) {
            slot.copy_from_slice(bytes);
        }
        (self.position, self.buffer, self.pending) = (start + bytes.len(), 0, 0);
    }

    /// How many bits have been written, those that did not fit included.
    #[inline(always)]
    pub fn bit_position(&self) -> usize {
        self.position * 8 + self.pending as usize
    }

    /// The length in bytes, the last one padded with zeros; `None` if the slice was too short.
    #[inline(always)]
    pub fn finish(self) -> Option<usize> {
        Some(self.bit_position().div_ceil(8)).filter(|&length| length <= self.out.len())
    }
}

#[cold]
fn store_what_fits(out: &mut [u8], position: usize, bytes: [u8; 8]) {
    for (slot, byte) in out.iter_mut().skip(position).zip(bytes) {
        *slot = byte;
    }
}
