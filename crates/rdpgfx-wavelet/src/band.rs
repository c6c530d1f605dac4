//! The ten sub-bands, and where each lies among a tile's coefficients.

use std::ops::Range;

/// A sub-band. The first letter is the horizontal filter, the digit the level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are the specification's")]
pub enum Band {
    Hl1,
    Lh1,
    Hh1,
    Hl2,
    Lh2,
    Hh2,
    Hl3,
    Lh3,
    Hh3,
    Ll3,
}

impl Band {
    /// The bands in the order that they are coded (MS-RDPRFX 3.1.8.1.6).
    pub const ALL: [Self; 10] = {
        use Band::*;
        [Hl1, Lh1, Hh1, Hl2, Lh2, Hh2, Hl3, Lh3, Hh3, Ll3]
    };
}

/// How the transform treats a tile's right and bottom edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wavelet {
    /// Mirrors them (MS-RDPRFX 3.1.8.1.4).
    #[default]
    Classic,
    /// Extrapolates a 65th sample, which hides tile borders (MS-RDPEGFX 3.2.8.1.2.2).
    ReduceExtrapolate,
}

/// One level of the transform: a square of `low + high` samples becomes four bands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    /// Low-pass results along each side.
    pub(crate) low: usize,
    /// High-pass results along each side.
    pub(crate) high: usize,
    /// The level's HL, LH and HH bands.
    pub(crate) bands: [Band; 3],
    /// Where each of them starts, and where the last ends.
    pub(crate) offsets: [usize; 4],
}

impl Level {
    #[inline(always)]
    pub(crate) const fn side(self) -> usize {
        self.low + self.high
    }
}

impl Wavelet {
    /// Level 1, 2 or 3.
    #[inline(always)]
    pub(crate) const fn level(self, number: usize) -> Level {
        let pairs = 64 >> number;
        let (low, high) = match (self, number) {
            (Self::Classic, _) => (pairs, pairs),
            (Self::ReduceExtrapolate, 1) => (pairs + 1, pairs - 1),
            (Self::ReduceExtrapolate, _) => (pairs + 1, pairs),
        };
        // The finer levels come first, and leave room for just this level's square.
        let start = 4096 - (low + high) * (low + high);
        let first = 3 * (number - 1);
        Level {
            low,
            high,
            bands: [Band::ALL[first], Band::ALL[first + 1], Band::ALL[first + 2]],
            offsets: [start, start + low * high, start + 2 * low * high, 4096 - low * low],
        }
    }

    /// Where `band` lies among the coefficients, row after row.
    #[inline]
    pub const fn range(self, band: Band) -> Range<usize> {
        if let Band::Ll3 = band {
            return self.level(3).offsets[3]..4096;
        }
        let offsets = self.level(band as usize / 3 + 1).offsets;
        offsets[band as usize % 3]..offsets[band as usize % 3 + 1]
    }

    /// Replaces each LL3 coefficient by its difference from the one before (MS-RDPRFX 3.1.8.1.6).
    #[inline]
    pub fn encode_ll3(self, coefficients: &mut [i16; 4096]) {
        let mut previous = 0;
        for value in &mut coefficients[self.range(Band::Ll3)] {
            (*value, previous) = (value.wrapping_sub(previous), *value);
        }
    }

    /// Undoes [`encode_ll3`](Self::encode_ll3).
    #[inline]
    pub fn decode_ll3(self, coefficients: &mut [i16; 4096]) {
        let mut sum = 0;
        for value in &mut coefficients[self.range(Band::Ll3)] {
            sum = value.wrapping_add(sum);
            *value = sum;
        }
    }
}
