//! The forward transform and quantisation.

use fearless_simd::{i16x8, i16x16, i16x32, prelude::*};

use super::{BandRow, Lanes, LowBands, Row, level_of, low_stride};
use crate::Band;
use crate::lifting::{Quantiser, extrapolate, high_pass, low_pass};

#[inline(always)]
pub(crate) fn forward<S: Simd, const EXTRAPOLATE: bool>(
    simd: S,
    LowBands { ll1, ll2 }: &mut LowBands,
    samples: &[i16; 4096],
    quantisers: &[Quantiser; 10],
    coefficients: &mut [i16; 4096],
) {
    let level3 = const { level_of(8, EXTRAPOLATE) };
    let (details, ll3) = coefficients.split_at_mut(level3.offsets[3]);

    let low = Target { values: ll1, stride: low_stride(32, EXTRAPOLATE), quantiser: None };
    level::<S, i16x32<S>, EXTRAPOLATE>(simd, samples, quantisers, low, details);
    let low = Target { values: ll2, stride: low_stride(16, EXTRAPOLATE), quantiser: None };
    level::<S, i16x16<S>, EXTRAPOLATE>(simd, ll1, quantisers, low, details);
    let quantiser = Some(quantisers[Band::Ll3 as usize]);
    let low = Target { values: ll3, stride: level3.low, quantiser };
    level::<S, i16x8<S>, EXTRAPOLATE>(simd, ll2, quantisers, low, details);
}

/// A band to write, and how to quantise it.
struct Target<'a> {
    values: &'a mut [i16],
    stride: usize,
    quantiser: Option<Quantiser>,
}

impl Target<'_> {
    #[inline(always)]
    fn store<S: Simd, V: BandRow<S>>(&mut self, mut lanes: Lanes<S, V>, y: usize) {
        if let Some(Quantiser { shift, bias, negative_bias }) = self.quantiser {
            lanes.0 = (lanes.0 + bias + (lanes.0 >> 15 & negative_bias)) >> shift;
        }
        // A row of 31 spills a lane into the next row, which is written later. The last must not.
        let start = y * self.stride;
        if self.stride < V::LEN && start + V::LEN > self.values.len() {
            self.values[start..].copy_from_slice(&lanes.0.as_slice()[..V::LEN - 1]);
        } else {
            lanes.store(self.values, start);
        }
    }
}

#[inline(always)]
fn level<S: Simd, V: BandRow<S>, const EXTRAPOLATE: bool>(
    simd: S,
    square: &[i16],
    quantisers: &[Quantiser; 10],
    mut ll: Target<'_>,
    details: &mut [i16],
) {
    let level = const { level_of(V::LEN, EXTRAPOLATE) };
    let side = level.side();
    let (hl, rest) =
        details[level.offsets[0]..level.offsets[3]].split_at_mut(level.low * level.high);
    let (lh, hh) = rest.split_at_mut(level.low * level.high);
    let quantiser = |index: usize| Some(quantisers[level.bands[index] as usize]);
    let mut hl = Target { values: hl, stride: level.high, quantiser: quantiser(0) };
    let mut lh = Target { values: lh, stride: level.low, quantiser: quantiser(1) };
    let mut hh = Target { values: hh, stride: level.high, quantiser: quantiser(2) };

    let mut even = Row::<Lanes<S, V>>::load(simd, square, side, 0);
    let mut high =
        high_pass(Row::load(simd, square, side, 1), even, Row::load(simd, square, side, 2));
    for n in 0..level.high {
        // The classic wavelet mirrors its last even row.
        let next_even = Row::load(simd, square, side, (2 * n + 2).min((side - 1) & !1));
        let next_high = high_pass(Row::load(simd, square, side, 2 * n + 1), even, next_even);
        horizontal::<S, V, EXTRAPOLATE>(low_pass(even, high, next_high), &mut ll, &mut hl, n);
        horizontal::<S, V, EXTRAPOLATE>(next_high, &mut lh, &mut hh, n);
        (even, high) = (next_even, next_high);
    }
    for n in level.high..level.low {
        let low = if side % 2 == 1 {
            low_pass(even, high, high)
        } else if n == level.high {
            low_pass(even, high, Row::zero(simd))
        } else {
            extrapolate(even, Row::load(simd, square, side, side - 1))
        };
        horizontal::<S, V, EXTRAPOLATE>(low, &mut ll, &mut hl, n);
    }
}

/// Splits `row` into row `y` of a low and a high band.
#[inline(always)]
fn horizontal<S: Simd, V: BandRow<S>, const EXTRAPOLATE: bool>(
    Row(left, right, odd_column): Row<Lanes<S, V>>,
    low_band: &mut Target<'_>,
    high_band: &mut Target<'_>,
    y: usize,
) {
    let dropped = const { level_of(V::LEN, EXTRAPOLATE).high < V::LEN };
    let (even, odd) = left.0.deinterleave(right.0);
    let (even, odd) = (left.with(even), left.with(odd));
    let beyond = if EXTRAPOLATE && !dropped { odd_column } else { even.last() };
    let high = high_pass(odd, even, even.after(beyond));
    let high = if dropped { high.without_last() } else { high };
    low_band.store(low_pass(even, high.before(), high), y);
    high_band.store(high, y);
    if EXTRAPOLATE {
        let last = if dropped {
            extrapolate(even.last(), odd.last())
        } else {
            low_pass(beyond, high.last(), high.last())
        };
        let last = low_band.quantiser.map_or(last, |quantiser| quantiser.apply(last));
        low_band.values[y * low_band.stride + V::LEN] = last;
    }
}
