//! A bit for each coefficient, so that loops can jump to those that matter.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::AREA;
use rdpgfx_pixels::vector::{LANES, load};

use crate::Coefficients;

/// The bits of a tile's coefficients, lowest first, and set bits past the last.
#[derive(Clone, Debug)]
pub(crate) struct Mask([u8; AREA / 8 + 8]);

impl Mask {
    /// The coefficients that are not zero, of which none comes before `start`.
    #[inline(always)]
    pub(crate) fn non_zero(set: InstructionSet, coefficients: &Coefficients, start: usize) -> Self {
        Self::of::<false>(set, coefficients, start)
    }

    /// Likewise those below zero.
    #[inline(always)]
    pub(crate) fn negative(set: InstructionSet, coefficients: &Coefficients, start: usize) -> Self {
        Self::of::<true>(set, coefficients, start)
    }

    #[inline(always)]
    fn of<const NEGATIVE: bool>(set: InstructionSet, values: &Coefficients, start: usize) -> Self {
        let mut mask = Self([0; _]);
        mask.set_word(AREA, u64::MAX);
        match set.level() {
            Some(level) => dispatch!(level, simd => mask.fill::<_, NEGATIVE>(simd, values, start)),
            None => {
                for (index, &value) in values.iter().enumerate() {
                    let bit = if NEGATIVE { value < 0 } else { value != 0 };
                    mask.0[index / 8] |= u8::from(bit) << (index % 8);
                }
            }
        }
        mask
    }

    #[inline(always)]
    fn fill<S: Simd, const NEGATIVE: bool>(&mut self, simd: S, all: &Coefficients, start: usize) {
        let groups = self.0.as_chunks_mut().0.iter_mut().zip(all.as_chunks::<{ 2 * LANES }>().0);
        for (bytes, values) in groups.skip(start / (2 * LANES)) {
            let narrow = load(simd, values, 0).saturating_narrow(load(simd, values, LANES));
            let bits = if NEGATIVE {
                narrow.simd_lt(0).to_bitmask()
            } else {
                !narrow.simd_eq(0).to_bitmask()
            };
            *bytes = (bits as u32).to_le_bytes();
        }
    }

    /// The 64 bits from `first` on, which is a multiple of 64.
    #[inline(always)]
    pub(crate) fn word(&self, first: usize) -> u64 {
        u64::from_le_bytes(self.0.as_chunks().0[first / 64])
    }

    #[inline(always)]
    pub(crate) fn set_word(&mut self, first: usize, bits: u64) {
        self.0.as_chunks_mut().0[first / 64] = bits.to_le_bytes();
    }

    /// The first set bit from `index` on, or the tile's end.
    #[inline(always)]
    pub(crate) fn next(&self, mut index: usize) -> usize {
        while let Some(bytes) = self.0.get(index / 8..).and_then(<[u8]>::first_chunk) {
            let ahead = u64::from_le_bytes(*bytes) >> (index % 8);
            if ahead != 0 {
                return index + ahead.trailing_zeros() as usize;
            }
            index = index / 8 * 8 + 64;
        }
        AREA
    }

    /// For each word that `range` touches: its first index, and its set and its clear bits in range.
    #[inline(always)]
    pub(crate) fn words(&self, range: Range<usize>) -> impl Iterator<Item = (usize, u64, u64)> {
        let end = if range.is_empty() { 0 } else { range.end.div_ceil(64) };
        (range.start / 64..end).map(move |word| {
            let first = word * 64;
            let (bits, in_range) = (self.word(first), within(range.clone(), first));
            (first, bits & in_range, !bits & in_range)
        })
    }
}

/// The bits of `range` in the word that starts at `first`, which `range` reaches into.
#[inline(always)]
pub(crate) fn within(range: Range<usize>, first: usize) -> u64 {
    u64::MAX << range.start.saturating_sub(first)
        & u64::MAX >> (first + 64).saturating_sub(range.end)
}

/// Finds a word's set bits by number, without a branch. `PDEP` would, but is very slow on some
/// processors that have it.
pub(crate) struct Ranks {
    word: u64,
    /// In each byte, the set bits of that byte of `word` and all lower ones.
    totals: u64,
}

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// For each byte, the positions of its set bits.
static BIT_POSITIONS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (byte, bit) = (index / 8, index % 8);
        let lower = (byte & ((1usize << bit) - 1)).count_ones();
        if byte >> bit & 1 != 0 {
            table[byte][lower as usize] = bit as u8;
        }
        index += 1;
    }
    table
};

impl Ranks {
    #[inline(always)]
    pub(crate) fn new(word: u64) -> Self {
        let pairs = word - (word >> 1 & (0x55 * EACH_BYTE));
        let nibbles = (pairs & (0x33 * EACH_BYTE)) + (pairs >> 2 & (0x33 * EACH_BYTE));
        let bytes = (nibbles + (nibbles >> 4)) & (0x0F * EACH_BYTE);
        Self { word, totals: bytes.wrapping_mul(EACH_BYTE) }
    }

    /// The position of the set bit that has `rank` others below it.
    #[inline(always)]
    pub(crate) fn position(&self, rank: usize) -> usize {
        // A byte keeps its top bit if its total is at most `rank`, so if the bit lies beyond it.
        let passed = (((rank as u64 | 0x80) * EACH_BYTE) - self.totals) & (0x80 * EACH_BYTE);
        let shift = passed.count_ones() as usize * 8;
        let lower = usize::from((self.totals << 8 >> shift) as u8);
        let in_byte = &BIT_POSITIONS[usize::from((self.word >> shift) as u8)];
        shift + usize::from(in_byte[(rank - lower) % 8])
    }
}

/// The positions of the set bits of `word`, lowest first.
#[inline(always)]
pub(crate) fn positions(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(position)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_find_every_set_bit() {
        let mut rng = fastrand::Rng::with_seed(1);
        let random = (0..500).map(|round| (0..=round % 5).fold(!0, |word, _| word & rng.u64(..)));
        for word in random.chain([1, 1 << 63, !0]) {
            let ranks = Ranks::new(word);
            let found = (0..word.count_ones() as usize).map(|rank| ranks.position(rank));
            assert!(found.eq((0..64).filter(|bit| word >> bit & 1 != 0)), "{word:#x}");
        }
    }
}
