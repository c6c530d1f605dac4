//! The bit planes of Progressive's passes (MS-RDPEGFX 3.2.8.1.5 and 3.3.8.2.1).
//!
//! A first pass sends the top bits of every coefficient, with RLGR. Each upgrade sends the next
//! bits: as they are where the sign is already known, and with SRL, the simplified run-length code
//! of 3.1.8.1.5, where everything so far was zero.

mod decode;
mod encode;

use std::ops::Range;

use rdpgfx_pixels::InstructionSet;

pub use self::decode::upgrade;
pub use self::encode::encode_upgrade;
use crate::Coefficients;
use crate::mask::{Mask, within};

/// What one upgrade sends of one band.
#[derive(Clone, Debug)]
pub struct BandBits {
    /// Where the band lies among the coefficients.
    pub range: Range<usize>,
    /// How many bits of each coefficient are sent, at most 15. May be zero.
    pub count: u32,
    /// How many bits then remain unsent: `BitPos`, at most 15.
    pub position: u32,
}

/// The sign of what the passes so far have sent of each coefficient.
#[derive(Clone, Debug)]
pub struct Signs {
    known: Mask,
    negative: Mask,
    /// None before this index is known.
    start: usize,
}

impl Signs {
    /// The signs after a first pass that sent `values`, which are zero before `start`. The
    /// coefficients of `ll3` were rounded down, not toward zero, so all their further bits are raw
    /// and count upward.
    pub fn after_first_pass(
        set: InstructionSet,
        (values, start): (&Coefficients, usize),
        ll3: Range<usize>,
    ) -> Self {
        let mut signs = Self {
            known: Mask::non_zero(set, values, start),
            negative: Mask::negative(set, values, start),
            start: start.min(ll3.start),
        };
        for first in (ll3.start / 64 * 64..ll3.end).step_by(64) {
            signs.learn(first, within(ll3.clone(), first), 0);
        }
        signs
    }

    /// Notes the signs of the coefficients in `found`, a word of bits from index `first` on.
    #[inline(always)]
    fn learn(&mut self, first: usize, found: u64, negative: u64) {
        self.known.set_word(first, self.known.word(first) | found);
        self.negative.set_word(first, self.negative.word(first) & !found | negative);
        self.start = self.start.min(first + found.trailing_zeros() as usize);
    }

    /// The part of `band` in which signs may be known.
    #[inline(always)]
    fn maybe_known(&self, band: &BandBits) -> Range<usize> {
        self.start.max(band.range.start).min(band.range.end)..band.range.end
    }

    /// The length of the raw stream of an upgrade, in bits.
    #[inline(always)]
    fn raw_bits(&self, bands: &[BandBits]) -> usize {
        let mut total = 0;
        for band in bands.iter().filter(|band| band.count > 0) {
            for (_, known, _) in self.known.words(self.maybe_known(band)) {
                total += (known.count_ones() * band.count) as usize;
            }
        }
        total
    }
}

/// The two streams of one component of an upgrade.
#[derive(Clone, Copy, Debug)]
pub struct Streams<'a> {
    /// `ySrlData` or its like.
    pub srl: &'a [u8],
    /// `yRawData` or its like.
    pub raw: &'a [u8],
}
