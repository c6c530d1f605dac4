//! Dequantisation and the inverse transform.

use fearless_simd::{i16x8, i16x16, i16x32, prelude::*};
use rdpgfx_pixels::tile::SparsePlane;

use super::{BandRow, Lanes, LowBands, Row, level_of, low_stride};
use crate::Band;
use crate::lifting::{even_sample, odd_sample};

#[inline(always)]
pub(crate) fn inverse<S: Simd, const EXTRAPOLATE: bool>(
    simd: S,
    LowBands { ll1, ll2 }: &mut LowBands,
    coefficients: &SparsePlane,
    shifts: &[u32; 10],
    samples: &mut [i16; 4096],
) {
    let level3 = const { level_of(8, EXTRAPOLATE) };

    let ll3 = &coefficients[level3.offsets[3]..];
    let low = Source { values: ll3, stride: level3.low, shift: shifts[Band::Ll3 as usize] };
    level::<S, i16x8<S>, EXTRAPOLATE>(simd, low, coefficients, shifts, ll2);
    let low = Source { values: ll2, stride: low_stride(16, EXTRAPOLATE), shift: 0 };
    level::<S, i16x16<S>, EXTRAPOLATE>(simd, low, coefficients, shifts, ll1);
    let low = Source { values: ll1, stride: low_stride(32, EXTRAPOLATE), shift: 0 };
    level::<S, i16x32<S>, EXTRAPOLATE>(simd, low, coefficients, shifts, samples);
}

/// A band to read, and the shift that dequantises it.
#[derive(Clone, Copy)]
struct Source<'a> {
    values: &'a [i16],
    stride: usize,
    shift: u32,
}

impl Source<'_> {
    #[inline(always)]
    fn row<S: Simd, V: BandRow<S>>(self, simd: S, y: usize) -> Lanes<S, V> {
        let lanes = Lanes::<S, V>::load(simd, self.values, y * self.stride);
        lanes.with(lanes.0 << self.shift)
    }
}

#[inline(always)]
fn level<S: Simd, V: BandRow<S>, const EXTRAPOLATE: bool>(
    simd: S,
    ll: Source<'_>,
    coefficients: &SparsePlane,
    shifts: &[u32; 10],
    out: &mut [i16],
) {
    let level = const { level_of(V::LEN, EXTRAPOLATE) };
    let source = |index: usize, stride| Source {
        values: &coefficients[level.offsets[index]..],
        stride,
        shift: shifts[level.bands[index] as usize],
    };
    let bands = [ll, source(0, level.high), source(1, level.low), source(2, level.high)];
    // Chroma and flat areas often have no detail at all, which leaves only interpolation to do.
    if V::LEN > 8 && coefficients.start() >= level.offsets[3] {
        both_directions::<S, V, EXTRAPOLATE, false>(simd, bands, out);
    } else {
        both_directions::<S, V, EXTRAPOLATE, true>(simd, bands, out);
    }
}

#[inline(always)]
fn both_directions<S: Simd, V: BandRow<S>, const EXTRAPOLATE: bool, const DETAIL: bool>(
    simd: S,
    [ll, hl, lh, hh]: [Source<'_>; 4],
    out: &mut [i16],
) {
    let level = const { level_of(V::LEN, EXTRAPOLATE) };
    let side = level.side();
    let zero = Row::<Lanes<S, V>>::zero(simd);

    let mut high =
        if DETAIL { horizontal::<S, V, EXTRAPOLATE, true>(simd, lh, hh, 0) } else { zero };
    let mut even =
        even_sample(horizontal::<S, V, EXTRAPOLATE, DETAIL>(simd, ll, hl, 0), high, high);
    for n in 1..level.low {
        let next_high = if !DETAIL || (n >= level.high && level.high < V::LEN) {
            zero
        } else if n < level.high {
            horizontal::<S, V, EXTRAPOLATE, true>(simd, lh, hh, n)
        } else {
            high
        };
        let low = horizontal::<S, V, EXTRAPOLATE, DETAIL>(simd, ll, hl, n);
        let next_even = even_sample(low, high, next_high);
        even.store(out, side, 2 * n - 2);
        odd_sample(high, even, next_even).store(out, side, 2 * n - 1);
        (high, even) = (next_high, next_even);
    }
    if !EXTRAPOLATE {
        even.store(out, side, side - 2);
        odd_sample(high, even, even).store(out, side, side - 1);
    } else if side % 2 == 1 {
        even.store(out, side, side - 1);
    }
}

/// Row `y` of a low and a high band, joined.
#[inline(always)]
fn horizontal<S: Simd, V: BandRow<S>, const EXTRAPOLATE: bool, const DETAIL: bool>(
    simd: S,
    low_band: Source<'_>,
    high_band: Source<'_>,
    y: usize,
) -> Row<Lanes<S, V>> {
    let dropped = const { level_of(V::LEN, EXTRAPOLATE).high < V::LEN };
    let low = low_band.row::<S, V>(simd, y);
    let high = match (DETAIL, dropped) {
        (false, _) => Lanes::zero(simd),
        (true, false) => high_band.row(simd, y),
        (true, true) => high_band.row(simd, y).without_last(),
    };
    let even = if DETAIL { even_sample(low, high.before(), high) } else { low };
    let beyond = if EXTRAPOLATE {
        let low = low_band.values[y * low_band.stride + V::LEN] << low_band.shift;
        if dropped { low } else { even_sample(low, high.last(), high.last()) }
    } else {
        even.last()
    };
    let (left, right) = even.0.interleave(odd_sample(high, even, even.after(beyond)).0);
    Row(even.with(left), even.with(right), beyond)
}
