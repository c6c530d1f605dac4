//! Y, Cb and Cr to pixels (MS-RDPRFX 3.1.8.2.5).

use fearless_simd::{dispatch, i16x16, prelude::*, u8x32};

use super::{Planes, fixed};
use crate::tile::{FixedPoint, SIDE};
use crate::vector::{LANES, load, multiply_high, multiply_high_lanes, prefetch_next_tile};
use crate::{Color, ImageMut, InstructionSet, Rect};

// A 16-bit multiply takes factors between -0.5 and 0.5, so the whole part is added separately:
// 1.402525 Cr is Cr + 0.402525 Cr.
const RED_CR: i16 = fixed(1.402525 - 1.0, 16);
const GREEN_CB: i16 = fixed(-0.343730, 16);
const GREEN_CR: i16 = fixed(-0.714401 + 1.0, 16);
const BLUE_CB: i16 = fixed(1.769905 - 2.0, 16);

/// Converts the part `area` of a tile into the same part of `target`, whose corner is the tile's.
/// Leaves alpha as it is.
pub fn to_pixels(
    set: InstructionSet,
    planes: &Planes,
    fixed_point: FixedPoint,
    area: Rect,
    target: &mut ImageMut<'_>,
) {
    let limit = Rect::new(0, 0, target.size().width.min(SIDE), target.size().height.min(SIDE));
    let Some(area) = area.intersection(limit) else { return };
    let Ok(mut target) = target.crop(area) else { return };
    let start = (area.y * SIDE + area.x) as usize;
    let bits = fixed_point.bits();
    match set.level() {
        Some(level) if area.width as usize >= LANES => {
            dispatch!(level, simd => by_format(simd, planes, bits, start, &mut target));
        }
        _ => plain(planes, bits, start, &mut target),
    }
}

/// The level shift, and the half that rounds to nearest.
#[inline(always)]
const fn luma_offset(bits: u32) -> i16 {
    (128 << bits) + (1 << (bits - 1))
}

fn plain([y, cb, cr]: &Planes, bits: u32, start: usize, target: &mut ImageMut<'_>) {
    let format = target.format();
    for (row, pixels) in target.rows_mut().enumerate() {
        for (at, pixel) in (start + row * SIDE as usize..).zip(pixels) {
            let (cb, cr) = (cb[at], cr[at]);
            let level = |terms: [i16; 3]| {
                let luma = y[at].wrapping_add(luma_offset(bits));
                (terms.into_iter().fold(luma, i16::wrapping_add) >> bits).clamp(0, 255) as u8
            };
            let green_cr = multiply_high(cr, GREEN_CR);
            *pixel = format.pack(Color {
                red: level([cr, multiply_high(cr, RED_CR), 0]),
                green: level([multiply_high(cb, GREEN_CB), cr.wrapping_neg(), green_cr]),
                blue: level([cb, cb, multiply_high(cb, BLUE_CB)]),
                alpha: pixel[3],
            });
        }
    }
}

#[inline(always)]
fn by_format<S: Simd>(simd: S, planes: &Planes, bits: u32, start: usize, to: &mut ImageMut<'_>) {
    match (to.format().is_red_first(), to.format().has_alpha()) {
        (false, false) => vector::<S, false, false>(simd, planes, bits, start, to),
        (false, true) => vector::<S, false, true>(simd, planes, bits, start, to),
        (true, false) => vector::<S, true, false>(simd, planes, bits, start, to),
        (true, true) => vector::<S, true, true>(simd, planes, bits, start, to),
    }
}

#[inline(always)]
fn vector<S: Simd, const RED_FIRST: bool, const KEEP_ALPHA: bool>(
    simd: S,
    planes: &Planes,
    bits: u32,
    start: usize,
    target: &mut ImageMut<'_>,
) {
    let last = target.size().width as usize - LANES;
    for (row, pixels) in target.rows_mut().enumerate() {
        let at = start + row * SIDE as usize;
        if let Ok(whole) = <&mut [_; SIDE as usize]>::try_from(&mut *pixels) {
            prefetch_next_tile(simd, whole);
            for (index, pixels) in whole.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                convert::<S, RED_FIRST, KEEP_ALPHA>(simd, planes, bits, at + index * LANES, pixels);
            }
            continue;
        }
        // The last step overlaps the one before it, rather than leave a remainder.
        for step in 0..=last.div_ceil(LANES) {
            let x = (step * LANES).min(last);
            let pixels = &mut pixels[x..x + LANES];
            convert::<S, RED_FIRST, KEEP_ALPHA>(simd, planes, bits, at + x, pixels);
        }
    }
}

#[inline(always)]
fn convert<S: Simd, const RED_FIRST: bool, const KEEP_ALPHA: bool>(
    simd: S,
    [y, cb, cr]: &Planes,
    bits: u32,
    at: usize,
    pixels: &mut [[u8; 4]],
) {
    let luma = load(simd, &y.0, at) + luma_offset(bits);
    let (cb, cr) = (load(simd, &cb.0, at), load(simd, &cr.0, at));
    let red = level(luma + cr + multiply_high_lanes(cr, RED_CR), bits);
    let green = luma - cr + multiply_high_lanes(cb, GREEN_CB) + multiply_high_lanes(cr, GREEN_CR);
    let blue = level(luma + cb + cb + multiply_high_lanes(cb, BLUE_CB), bits);

    let (first, third) = if RED_FIRST { (red, blue) } else { (blue, red) };
    let fourth = i16x16::splat(simd, if KEEP_ALPHA { 0 } else { !0xFF });
    let (left, right) = (first | level(green, bits) << 8).interleave(third | fourth);
    let (left_bytes, right_bytes) = pixels.as_flattened_mut().split_at_mut(2 * LANES);
    for (new, bytes) in [(left, left_bytes), (right, right_bytes)] {
        let mut new = new.to_bytes();
        if KEEP_ALPHA {
            let alpha = u8x32::from_slice(simd, [[0, 0, 0, 0xFF]; 8].as_flattened());
            new |= u8x32::from_slice(simd, bytes) & alpha;
        }
        new.store_slice(bytes);
    }
}

#[inline(always)]
fn level<S: Simd>(sample: i16x16<S>, bits: u32) -> i16x16<S> {
    (sample >> bits).max(0).min(255)
}
