//! Views to pixels, 32 at a time. A lane is a 2x2 block, so even and odd columns travel apart and
//! colour needs no shuffling. The arithmetic is explained in `plain`.

use fearless_simd::{i16x16, prelude::*, u8x16, u8x32};
use rdpgfx_pixels::{ImageMut, PixelFormat, Point};

use super::views::{Chroma, Views};

const STEP: usize = 32;

/// The samples of the even columns, and of the odd ones.
type Columns<S> = [i16x16<S>; 2];

/// Whether whole steps, starting at multiples of four, can reach every column.
pub(super) fn suits(views: &Views<'_>) -> bool {
    views.width() >= STEP && views.width().is_multiple_of(4)
}

/// Paints all of `target`, whose corner lies at `origin` in the views. Leaves alpha as it is.
#[inline(always)]
pub(super) fn paint<S: Simd>(simd: S, views: &Views<'_>, origin: Point, target: &mut ImageMut<'_>) {
    let (format, left, last) = (target.format(), origin.x as usize, views.width() - STEP);
    for (y, pixels) in (origin.y as usize..).zip(target.rows_mut()) {
        let row = Row { luma: views.main.row(0, y), lower: y % 2 == 1, format, left, last };
        // One call for each layout, so that each loop is compiled for its own.
        match (views.chroma(0, y), views.chroma(1, y)) {
            (u @ Chroma::Half { .. }, v @ Chroma::Half { .. }) => row.paint(simd, u, v, pixels),
            (u @ Chroma::V1 { .. }, v @ Chroma::V1 { .. }) => row.paint(simd, u, v, pixels),
            (u, v) => row.paint(simd, u, v, pixels),
        }
    }
}

struct Row<'a> {
    luma: &'a [u8],
    /// Whether this is the second row of its blocks.
    lower: bool,
    format: PixelFormat,
    /// The column of the first pixel to paint.
    left: usize,
    /// The last column at which a step can start.
    last: usize,
}

impl Row<'_> {
    #[inline(always)]
    fn paint<S: Simd>(&self, simd: S, u: Chroma<'_>, v: Chroma<'_>, mut pixels: &mut [[u8; 4]]) {
        let mut x = self.left;
        while !pixels.is_empty() {
            let start = (x & !3).min(self.last);
            let luma = split_columns(simd, self.luma, start);
            let u = columns(simd, u, start, self.lower);
            let v = columns(simd, v, start, self.lower);
            let rgb = to_rgb(luma, u, v);

            let skipped = x - start;
            let count = (STEP - skipped).min(pixels.len());
            let part;
            (part, pixels) = pixels.split_at_mut(count);
            if let Ok(whole) = part.try_into() {
                store(simd, rgb, self.format, whole);
            } else {
                let mut whole = [[0; 4]; STEP];
                whole[skipped..][..count].copy_from_slice(part);
                store(simd, rgb, self.format, &mut whole);
                part.copy_from_slice(&whole[skipped..][..count]);
            }
            x += count;
        }
    }
}

#[inline(always)]
fn columns<S: Simd>(simd: S, chroma: Chroma<'_>, x: usize, lower: bool) -> Columns<S> {
    let (main, right, [below, diagonal]) = match chroma {
        Chroma::Half { main } => return [load(simd, main, x / 2); 2],
        Chroma::V1 { main, right, lower } => (main, right, split_columns(simd, lower, x)),
        Chroma::V2 { main, right, below: [even, odd], diagonal } => {
            let below = load_half(simd, even, x / 4).zip_low(load_half(simd, odd, x / 4));
            (main, right, [widen(below), load(simd, diagonal, x / 2)])
        }
    };
    if lower {
        return [below, diagonal];
    }
    let (main, right) = (load(simd, main, x / 2), load(simd, right, x / 2));
    let lowest = main.min(right).min(below).min(diagonal);
    let highest = main.max(right).max(below).max(diagonal);
    [((main << 2) - right - below - diagonal).max(lowest).min(highest), right]
}

#[inline(always)]
fn load<S: Simd>(simd: S, samples: &[u8], at: usize) -> i16x16<S> {
    widen(u8x16::from_slice(simd, &samples[at..at + 16]))
}

#[inline(always)]
fn load_half<S: Simd>(simd: S, samples: &[u8], at: usize) -> u8x16<S> {
    let mut bytes = [0; 16];
    bytes[..8].copy_from_slice(&samples[at..at + 8]);
    u8x16::from_slice(simd, &bytes)
}

#[inline(always)]
fn widen<S: Simd>(bytes: u8x16<S>) -> i16x16<S> {
    let (low, high) = bytes.widen();
    low.combine(high).bitcast()
}

#[inline(always)]
fn split_columns<S: Simd>(simd: S, samples: &[u8], x: usize) -> Columns<S> {
    let pairs: i16x16<S> = u8x32::from_slice(simd, &samples[x..x + STEP]).bitcast();
    [pairs & 0xFF, (pairs >> 8) & 0xFF]
}

/// Red, green and blue, with the columns back in order.
#[inline(always)]
fn to_rgb<S: Simd>(y: Columns<S>, u: Columns<S>, v: Columns<S>) -> [u8x32<S>; 3] {
    let (even, odd) = (levels(y[0], u[0], v[0]), levels(y[1], u[1], v[1]));
    [join(even[0], odd[0]), join(even[1], odd[1]), join(even[2], odd[2])]
}

#[inline(always)]
fn levels<S: Simd>(y: i16x16<S>, u: i16x16<S>, v: i16x16<S>) -> [i16x16<S>; 3] {
    let luma = (y << 6) + ((y + (3 + 4 * 63)) >> 2);
    let (u, v) = (u - 128, v - 128);
    [luma + (v * 101 - (v >> 2)), luma - (u * 12 + v * 30), luma + (u * 119 - (u >> 2))]
}

#[inline(always)]
fn join<S: Simd>(even: i16x16<S>, odd: i16x16<S>) -> u8x32<S> {
    ((even >> 6).max(0).min(255) | (odd >> 6).max(0).min(255) << 8).to_bytes()
}

#[inline(always)]
fn store<S: Simd>(simd: S, rgb: [u8x32<S>; 3], format: PixelFormat, to: &mut [[u8; 4]; STEP]) {
    let [red, green, blue] = rgb;
    let (first, third) = if format.is_red_first() { (red, blue) } else { (blue, red) };
    let (even_bytes, odd_bytes) =
        (first.interleave(third), green.interleave(u8x32::splat(simd, 0xFF)));
    let (left, right) =
        (even_bytes.0.interleave(odd_bytes.0), even_bytes.1.interleave(odd_bytes.1));
    let colour = u8x32::from_slice(simd, [[0xFF, 0xFF, 0xFF, 0]; 8].as_flattened());
    let parts = to.as_flattened_mut().as_chunks_mut::<32>().0;
    for (mut new, bytes) in [left.0, left.1, right.0, right.1].into_iter().zip(parts) {
        if format.has_alpha() {
            new &= u8x32::from_slice(simd, bytes) | colour;
        }
        new.store_slice(bytes);
    }
}
