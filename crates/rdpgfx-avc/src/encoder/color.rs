//! Pixels to full-range BT.709 (MS-RDPEGFX 3.3.8.3.1), in blocks of 16x2.
//!
//! The factors are BT.709's own and results are rounded. The specification's 8-bit matrix would
//! turn white into 254.

use fearless_simd::{i16x16, prelude::*, u8x32};
use rdpgfx_pixels::PixelFormat;
use rdpgfx_pixels::vector::{LANES, multiply_high, multiply_high_lanes};

use crate::bt709::{BLUE_DIFFERENCE, LUMA, RED_DIFFERENCE};

/// What R - G and B - G add to each of Y, U and V, in units of 2^-15. Luma's factors sum to one
/// and chroma's to zero, so green needs no multiply, and grey comes out exact.
const FACTORS: Factors = [halved(LUMA), halved(BLUE_DIFFERENCE), halved(RED_DIFFERENCE)];

const fn halved([red, _, blue]: [i32; 3]) -> [i16; 2] {
    [(red / 2) as i16, (blue / 2) as i16]
}

/// A difference of two levels, shifted by this, fills 16 bits.
const HEADROOM: u32 = 7;
/// The fraction bits of a product: 15 + [`HEADROOM`] - 16.
const FRACTION: u32 = 6;
const HALF: i16 = 1 << (FRACTION - 1);

/// For each of Y, U and V, the factors of a pixel's first and third byte.
pub(super) type Factors = [[i16; 2]; 3];
/// Two rows of 16 pixels.
pub(super) type Pixels<'a> = [&'a [[u8; 4]; LANES]; 2];

/// The samples of 16x2 pixels.
pub(super) struct Block {
    /// Y, U and V, each as the upper row and then the lower.
    pub(super) full: [[u8; 2 * LANES]; 3],
    /// The means of the eight 2x2 squares: U, then V.
    pub(super) means: [u8; LANES],
    /// Whether the means lose anything that an auxiliary view would restore.
    pub(super) has_detail: bool,
}

pub(super) fn factors(format: PixelFormat) -> Factors {
    if format.is_red_first() { FACTORS } else { FACTORS.map(|[red, blue]| [blue, red]) }
}

/// How far apart four chroma samples may be before their mean loses more than coding them at `qp`
/// would: the quantiser's step, which is 1 at QP 4 and doubles every 6.
pub(super) fn flat_spread(qp: u8) -> i16 {
    ((f32::from(qp) - 4.0) / 6.0).exp2().round() as i16
}

pub(super) fn plain(pixels: Pixels<'_>, factors: Factors, flat_spread: i16) -> Block {
    let mut block = Block { full: [[0; 2 * LANES]; 3], means: [0; LANES], has_detail: false };
    for (index, pixel) in pixels.into_iter().flatten().enumerate() {
        let [first, green, third, _] = pixel.map(i16::from);
        for (plane, base) in [green, 128, 128].into_iter().enumerate() {
            let sum = multiply_high((first - green) << HEADROOM, factors[plane][0])
                + multiply_high((third - green) << HEADROOM, factors[plane][1]);
            block.full[plane][index] = (base + ((sum + HALF) >> FRACTION)).min(255) as u8;
        }
    }
    for (index, mean) in block.means.iter_mut().enumerate() {
        let (samples, x) = (&block.full[1 + 2 * index / LANES], 2 * index % LANES);
        let [a, b, c, d] = [x, x + 1, x + LANES, x + LANES + 1].map(|at| i16::from(samples[at]));
        *mean = ((a + b + c + d + 2) >> 2) as u8;
        block.has_detail |= a.max(b).max(c).max(d) - a.min(b).min(c).min(d) > flat_spread;
    }
    block
}

#[inline(always)]
pub(super) fn vector<S: Simd>(
    simd: S,
    pixels: Pixels<'_>,
    factors: Factors,
    flat_spread: i16,
) -> Block {
    let [y0, u0, v0] = convert_row(simd, pixels[0], factors);
    let [y1, u1, v1] = convert_row(simd, pixels[1], factors);
    // Each half now has U's eight squares and then V's.
    let ((a, b), (c, d)) = (u0.deinterleave(v0), u1.deinterleave(v1));
    let means = (a + b + c + d + 2) >> 2;
    let spread = a.max(b).max(c).max(d) - a.min(b).min(c).min(d);
    Block {
        full: [*to_bytes(y0, y1), *to_bytes(u0, u1), *to_bytes(v0, v1)],
        means: *to_bytes(means, means).split().0,
        has_detail: spread.simd_gt(flat_spread).any_true(),
    }
}

#[inline(always)]
fn convert_row<S: Simd>(simd: S, pixels: &[[u8; 4]; LANES], factors: Factors) -> [i16x16<S>; 3] {
    let (left, right) = pixels.as_flattened().split_at(2 * LANES);
    let left = i16x16::from_bytes(u8x32::from_slice(simd, left));
    let (front, back) = left.deinterleave(i16x16::from_bytes(u8x32::from_slice(simd, right)));
    let green = (front.cast_unsigned() >> 8).cast_signed();
    let first = ((front & 0xFF) - green) << HEADROOM;
    let third = ((back & 0xFF) - green) << HEADROOM;
    let mut planes = [green, i16x16::splat(simd, 128), i16x16::splat(simd, 128)];
    for (base, [of_first, of_third]) in planes.iter_mut().zip(factors) {
        let sum = multiply_high_lanes(first, of_first) + multiply_high_lanes(third, of_third);
        *base = (*base + ((sum + HALF) >> FRACTION)).min(i16x16::splat(simd, 255));
    }
    planes
}

#[inline(always)]
fn to_bytes<S: Simd>(first: i16x16<S>, second: i16x16<S>) -> u8x32<S> {
    first.cast_unsigned().relaxed_narrow(second.cast_unsigned())
}
