//! Rate-distortion quantisation, by thresholds that follow each coefficient's neighbours.
//!
//! In RLGR a lone ±1 ends a run and costs about eight bits, while one among others costs about two.
//! So the emptier its surroundings, the nearer a whole step a coefficient must be to be kept.

use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::{AREA, Plane};
use rdpgfx_wavelet::{Band, QuantTable};

use super::{Support, WAVELET};
use crate::component::fixed_point;
use crate::wire::BitPositions;

/// Magnitudes are counted in sixteenths of a step.
const FRACTION_BITS: u32 = 4;
/// Larger values round up from five eighths.
const ROUNDING: u16 = 6;
/// The least that becomes ±1: with no neighbour that does, and among many.
const LONE_THRESHOLD: u16 = 14;
const CROWDED_THRESHOLD: u16 = 9;
/// A held value may be an eighth of a step further off than a new one.
const SLACK_BITS: u32 = 3;
/// The neighbours on each side that count.
const REACH: usize = 4;
const DETAILS: usize = WAVELET.range(Band::Ll3).start;

pub(super) struct Quantiser<'a> {
    pub(super) set: InstructionSet,
    pub(super) table: QuantTable,
    pub(super) positions: BitPositions,
    pub(super) support: Option<&'a Support>,
}

impl Quantiser<'_> {
    /// Quantises `coefficients`, or their difference from the quantised ones that are `held`.
    pub(super) fn apply(&self, coefficients: &Plane, held: Option<&[i16; AREA]>, out: &mut Plane) {
        match held {
            Some(held) if self.positions == [0; 10] => {
                self.round(coefficients, None, out);
                self.set.vectorize(
                    #[inline(always)]
                    || self.subtract(coefficients, held, out),
                );
            }
            _ => self.round(coefficients, held, out),
        }
    }

    /// Turns an original's `values` into a difference. At full quality the tile may stay for good,
    /// so a held value is kept only where it is about as near as the original's.
    #[inline(always)]
    fn subtract(&self, coefficients: &Plane, held: &[i16; AREA], values: &mut Plane) {
        for band in Band::ALL {
            let (range, shift) = (WAVELET.range(band), self.shift(band) & 15);
            let pairs = coefficients[range.clone()].iter().zip(&held[range.clone()]);
            for (value, (&wanted, &held)) in values[range].iter_mut().zip(pairs) {
                let error = |value: i16| wanted.wrapping_sub(value << shift).unsigned_abs();
                let is_near = error(held) <= error(*value).wrapping_add(1 << shift >> SLACK_BITS);
                *value = if is_near { 0 } else { value.wrapping_sub(held) };
            }
            self.clear_unused(band, values);
        }
    }

    /// From a quantised value of `band` to fixed point.
    #[inline(always)]
    fn shift(&self, band: Band) -> u32 {
        u32::from(self.table.factor(band) - 6) + fixed_point(WAVELET).bits()
    }

    #[inline(always)]
    fn clear_unused(&self, band: Band, values: &mut Plane) {
        if let Some(support) = self.support {
            support.unused(band).for_each(|unused| values[unused].fill(0));
        }
    }

    fn round(&self, coefficients: &Plane, held: Option<&[i16; AREA]>, out: &mut Plane) {
        self.set.vectorize(
            #[inline(always)]
            || {
                self.scale(coefficients, held.unwrap_or(&Plane::ZERO.0), out);
                round_details(out);
            },
        );
        let rounding = if held.is_some() { ROUNDING } else { 1 << (FRACTION_BITS - 1) };
        for value in &mut out[DETAILS..] {
            *value =
                with_sign(value.unsigned_abs().saturating_add(rounding) >> FRACTION_BITS, *value);
        }
        // LL3 is delta-coded, so an original's cheapest filler repeats the value before.
        let ll3 = self.support.filter(|_| held.is_none()).map(|support| support.unused(Band::Ll3));
        for unused in ll3.into_iter().flatten() {
            let before = if unused.start == DETAILS { 0 } else { out[unused.start - 1] };
            out[unused].fill(before);
        }
    }

    /// Leaves in `out` what is to be coded, in sixteenths of a step.
    #[inline(always)]
    fn scale(&self, coefficients: &Plane, held: &[i16; AREA], out: &mut Plane) {
        for (band, position) in Band::ALL.into_iter().zip(self.positions) {
            let range = WAVELET.range(band);
            let shift = self.shift(band);
            let to_fraction = shift + u32::from(position) - FRACTION_BITS;
            let pairs = coefficients[range.clone()].iter().zip(&held[range.clone()]);
            for (out, (&new, &held)) in out[range].iter_mut().zip(pairs) {
                let residual = new.saturating_sub(held << (shift & 15));
                *out = with_sign(residual.unsigned_abs() >> (to_fraction & 15), residual);
            }
            self.clear_unused(band, out);
        }
    }
}

#[inline(always)]
fn round_details(values: &mut Plane) {
    let mut is_kept = [0; DETAILS + 2 * REACH];
    for (is_kept, value) in is_kept[REACH..].iter_mut().zip(&values[..DETAILS]) {
        *is_kept = u16::from(value.unsigned_abs() >= 16 - ROUNDING);
    }
    for (value, window) in values[..DETAILS].iter_mut().zip(is_kept.windows(2 * REACH + 1)) {
        let neighbours = window.iter().sum::<u16>() - window[REACH];
        let threshold = LONE_THRESHOLD.saturating_sub(neighbours).max(CROWDED_THRESHOLD);
        let magnitude = value.unsigned_abs();
        let rounded = (magnitude.wrapping_add(ROUNDING) >> FRACTION_BITS).max(1);
        *value = with_sign(if magnitude < threshold { 0 } else { rounded }, *value);
    }
}

#[inline(always)]
fn with_sign(magnitude: u16, sign: i16) -> i16 {
    if sign < 0 { magnitude.cast_signed().wrapping_neg() } else { magnitude.cast_signed() }
}

/// About the bits of quantised `values`: each pays for ending a run, then for its size.
pub(super) fn price(set: InstructionSet, values: &Plane) -> u32 {
    let price = |value: i16| value.unsigned_abs().min(1) * 3 + value.unsigned_abs().min(8);
    let details = set.vectorize(
        #[inline(always)]
        || values[..DETAILS].iter().map(|&value| price(value)).sum::<u16>(),
    );
    let deltas = values[DETAILS..].windows(2).map(|pair| price(pair[1].wrapping_sub(pair[0])));
    u32::from(details) + u32::from(deltas.sum::<u16>() + price(values[DETAILS]))
}
