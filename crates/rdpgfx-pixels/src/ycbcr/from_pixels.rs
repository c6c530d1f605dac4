//! Pixels to Y, Cb and Cr (MS-RDPRFX 3.1.8.1.3).

use fearless_simd::{dispatch, i16x16, prelude::*, u8x32};

use super::{Planes, fixed};
use crate::tile::{self, FixedPoint};
use crate::vector::{LANES, multiply_high, multiply_high_lanes, prefetch_next_tile, store};
use crate::{Image, InstructionSet};

const SIDE: usize = tile::SIDE as usize;

/// What R - G and B - G add to each of Y, Cb and Cr. The matrix's luma column sums to one and its
/// chroma columns to zero, so green needs no multiply, and grey comes out exact.
const FACTORS: [[f64; 2]; 3] = [[0.299, 0.114], [-0.168935, 0.50059], [0.499813, -0.081282]];

/// A difference of two levels, shifted by this, fills 16 bits.
const HEADROOM: u32 = 7;

/// Converts the top left 64x64 pixels of `source`.
///
/// A smaller source is padded by repeating its last column and row, which costs the fewest bits.
pub fn from_pixels(
    set: InstructionSet,
    source: &Image<'_>,
    fixed_point: FixedPoint,
    planes: &mut Planes,
) {
    if source.size().is_empty() {
        return planes.iter_mut().for_each(|plane| plane.fill(0));
    }
    let bits = fixed_point.bits();
    let mut factors = FACTORS.map(|pair| pair.map(|value| fixed(value, 16 + bits - HEADROOM)));
    if !source.format().is_red_first() {
        factors.iter_mut().for_each(|pair| pair.swap(0, 1));
    }
    match set.level() {
        Some(level) => dispatch!(level, simd => vector(simd, source, factors, bits, planes)),
        None => plain(source, factors, bits, planes),
    }
}

#[inline(always)]
fn padded_row<'a>(
    source: &Image<'a>,
    y: usize,
    padded: &'a mut [[u8; 4]; SIDE],
) -> &'a [[u8; 4]; SIDE] {
    let row = source.row((y as u32).min(source.size().height - 1));
    row.first_chunk().unwrap_or_else(|| {
        padded[..row.len()].copy_from_slice(row);
        padded[row.len()..].fill(row[row.len() - 1]);
        padded
    })
}

fn plain(source: &Image<'_>, factors: [[i16; 2]; 3], bits: u32, planes: &mut Planes) {
    let mut padded = [[0; 4]; SIDE];
    for y in 0..SIDE {
        for (x, pixel) in padded_row(source, y, &mut padded).iter().enumerate() {
            let [first, green, third, _] = pixel.map(i16::from);
            let bases = [(green - 128) << bits, 0, 0];
            for ((plane, base), [of_first, of_third]) in planes.iter_mut().zip(bases).zip(factors) {
                plane[y * SIDE + x] = base
                    + multiply_high((first - green) << HEADROOM, of_first)
                    + multiply_high((third - green) << HEADROOM, of_third);
            }
        }
    }
}

#[inline(always)]
fn vector<S: Simd>(
    simd: S,
    source: &Image<'_>,
    factors: [[i16; 2]; 3],
    bits: u32,
    planes: &mut Planes,
) {
    let mut padded = [[0; 4]; SIDE];
    for y in 0..SIDE {
        let row = padded_row(source, y, &mut padded);
        prefetch_next_tile(simd, row);
        for (index, pixels) in row.as_chunks::<LANES>().0.iter().enumerate() {
            let (left, right) = pixels.as_flattened().split_at(2 * LANES);
            let left = i16x16::from_bytes(u8x32::from_slice(simd, left));
            let (front, back) =
                left.deinterleave(i16x16::from_bytes(u8x32::from_slice(simd, right)));
            let green = (front.cast_unsigned() >> 8).cast_signed();
            let first = ((front & 0xFF) - green) << HEADROOM;
            let third = ((back & 0xFF) - green) << HEADROOM;
            for (component, [of_first, of_third]) in factors.into_iter().enumerate() {
                let mut sample =
                    multiply_high_lanes(first, of_first) + multiply_high_lanes(third, of_third);
                if component == 0 {
                    sample += (green - 128) << bits;
                }
                store(sample, &mut planes[component].0, y * SIDE + index * LANES);
            }
        }
    }
}
