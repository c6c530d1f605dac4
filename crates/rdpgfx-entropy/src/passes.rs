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
use crate::mask::Mask;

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
}

impl Signs {
    /// The signs after a first pass that sent `values`. The coefficients of `ll3` were rounded
    /// down, not toward zero, so all their further bits are raw and count upward.
    pub fn after_first_pass(set: InstructionSet, values: &Coefficients, ll3: Range<usize>) -> Self {
        let mut signs =
            Self { known: Mask::non_zero(set, values), negative: Mask::negative(set, values) };
        for index in ll3 {
            signs.known.put(index, true);
            signs.negative.put(index, false);
        }
        signs
    }

    /// The length of the raw stream of an upgrade, in bits.
    #[inline(always)]
    fn raw_bits(&self, bands: &[BandBits]) -> usize {
        let mut total = 0;
        for band in bands {
            for (_, known, _) in self.known.words(band.range.clone()) {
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
