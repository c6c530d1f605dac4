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
    /// The coefficients that are not zero.
    pub(crate) fn non_zero(set: InstructionSet, coefficients: &Coefficients) -> Self {
        Self::of::<false>(set, coefficients)
    }

    /// The coefficients below zero.
    pub(crate) fn negative(set: InstructionSet, coefficients: &Coefficients) -> Self {
        Self::of::<true>(set, coefficients)
    }

    fn of<const NEGATIVE: bool>(set: InstructionSet, coefficients: &Coefficients) -> Self {
        let mut mask = Self([0xFF; _]);
        match set.level() {
            Some(level) => dispatch!(level, simd => mask.fill::<_, NEGATIVE>(simd, coefficients)),
            None => {
                for (index, &value) in coefficients.iter().enumerate() {
                    mask.put(index, if NEGATIVE { value < 0 } else { value != 0 });
                }
            }
        }
        mask
    }

    #[inline(always)]
    fn fill<S: Simd, const NEGATIVE: bool>(&mut self, simd: S, coefficients: &Coefficients) {
        let groups = coefficients.as_chunks::<{ 2 * LANES }>().0;
        for (bytes, values) in self.0.as_chunks_mut().0.iter_mut().zip(groups) {
            let narrow = load(simd, values, 0).saturating_narrow(load(simd, values, LANES));
            let bits = if NEGATIVE {
                narrow.simd_lt(0).to_bitmask()
            } else {
                !narrow.simd_eq(0).to_bitmask()
            };
            *bytes = (bits as u32).to_le_bytes();
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> bool {
        self.0[index / 8] >> (index % 8) & 1 != 0
    }

    #[inline(always)]
    pub(crate) fn put(&mut self, index: usize, bit: bool) {
        let byte = &mut self.0[index / 8];
        *byte = *byte & !(1 << (index % 8)) | u8::from(bit) << (index % 8);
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
        let words = self.0.as_chunks::<8>().0;
        (range.start / 64..range.end.div_ceil(64)).map(move |word| {
            let first = word * 64;
            let from_start = u64::MAX << range.start.saturating_sub(first);
            let in_range = from_start & u64::MAX >> (first + 64).saturating_sub(range.end);
            let bits = u64::from_le_bytes(words[word]);
            (first, bits & in_range, !bits & in_range)
        })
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
