//! Planes to pixels: chroma recovery, super-sampling, colour conversion and combining.

use fearless_simd::{dispatch, i8x32, prelude::*, u8x16, u8x32, u16x16};
use rdpgfx_pixels::{Color, ImageMut, InstructionSet};

use super::{ColorSpace, LANES, Planes};
use crate::RowOrder;

/// Writes every pixel of `target`. Alpha changes only if both sides have it.
pub(crate) fn to_pixels(
    set: InstructionSet,
    planes: &Planes<'_>,
    order: RowOrder,
    target: &mut ImageMut<'_>,
) {
    if target.size().is_empty() {
        return;
    }
    match set.level() {
        Some(level) => dispatch!(level, simd => by_space(simd, planes, order, target)),
        None => plain(planes, order, target),
    }
}

fn plain(planes: &Planes<'_>, order: RowOrder, target: &mut ImageMut<'_>) {
    let (format, height) = (target.format(), target.size().height);
    for (y, pixels) in (0..height).zip(target.rows_mut()) {
        let y = order.row(y, height) as usize;
        for (x, pixel) in pixels.iter_mut().enumerate() {
            let [red, green, blue] = plain_color(planes, x, y);
            let (red, blue) = if planes.exchanged { (blue, red) } else { (red, blue) };
            let alpha = planes.alpha.map_or(pixel[3], |plane| plane.onward(y)[x]);
            *pixel = format.pack(Color { red, green, blue, alpha });
        }
    }
}

fn plain_color(planes: &Planes<'_>, x: usize, y: usize) -> [u8; 3] {
    let ColorSpace::YCoCg { loss, subsampled } = planes.space else {
        return planes.color.map(|plane| plane.onward(y)[x]);
    };
    let [luma, orange, green] = planes.color;
    let step = if subsampled { 2 } else { 1 };
    let luma = i16::from(luma.onward(y)[x]);
    // The matrix wants half of each nine-bit chroma value, hence one shift fewer.
    let [orange, green] = [orange, green]
        .map(|plane| i16::from((plane.onward(y / step)[x / step] << (loss - 1)) as i8));
    [luma + orange - green, luma + green, luma - orange - green].map(|sum| sum.clamp(0, 255) as u8)
}

#[inline(always)]
fn by_space<S: Simd>(simd: S, planes: &Planes<'_>, order: RowOrder, to: &mut ImageMut<'_>) {
    match planes.space {
        ColorSpace::Rgb => vector::<S, false, false>(simd, planes, 0, order, to),
        ColorSpace::YCoCg { loss, subsampled: false } => {
            vector::<S, true, false>(simd, planes, u32::from(loss - 1), order, to);
        }
        ColorSpace::YCoCg { loss, subsampled: true } => {
            vector::<S, true, true>(simd, planes, u32::from(loss - 1), order, to);
        }
    }
}

/// Where each pixel's fourth byte comes from.
#[derive(Clone, Copy)]
enum Fourth<'a> {
    Opaque,
    Kept,
    Plane(&'a [u8]),
}

/// One row of each plane, with all that follows it.
struct Row<'a> {
    color: [&'a [u8]; 3],
    fourth: Fourth<'a>,
    chroma_shift: u32,
    red_first: bool,
}

#[inline(always)]
fn vector<S: Simd, const YCOCG: bool, const SUBSAMPLED: bool>(
    simd: S,
    planes: &Planes<'_>,
    chroma_shift: u32,
    order: RowOrder,
    target: &mut ImageMut<'_>,
) {
    let (format, height) = (target.format(), target.size().height);
    let [first, second, third] = planes.color;
    let mut spare = [[0; 4]; LANES];
    for (y, pixels) in (0..height).zip(target.rows_mut()) {
        let y = order.row(y, height) as usize;
        let chroma_y = if SUBSAMPLED { y / 2 } else { y };
        let row = Row {
            color: [first.onward(y), second.onward(chroma_y), third.onward(chroma_y)],
            fourth: match planes.alpha {
                _ if !format.has_alpha() => Fourth::Opaque,
                Some(plane) => Fourth::Plane(plane.onward(y)),
                None => Fourth::Kept,
            },
            chroma_shift,
            red_first: format.is_red_first() != planes.exchanged,
        };
        let (whole, rest) = pixels.as_chunks_mut::<LANES>();
        for (index, pixels) in whole.iter_mut().enumerate() {
            convert::<S, YCOCG, SUBSAMPLED>(simd, &row, index * LANES, pixels);
        }
        if rest.is_empty() {
            continue;
        }
        // The last step overlaps the one before it, unless it would start inside a chroma sample.
        if !whole.is_empty() && (!SUBSAMPLED || rest.len() % 2 == 0) {
            let x = pixels.len() - LANES;
            convert::<S, YCOCG, SUBSAMPLED>(simd, &row, x, &mut pixels[x..].as_chunks_mut().0[0]);
        } else {
            if matches!(row.fourth, Fourth::Kept) {
                spare[..rest.len()].copy_from_slice(rest);
            }
            convert::<S, YCOCG, SUBSAMPLED>(simd, &row, whole.len() * LANES, &mut spare);
            rest.copy_from_slice(&spare[..rest.len()]);
        }
    }
}

#[inline(always)]
fn convert<S: Simd, const YCOCG: bool, const SUBSAMPLED: bool>(
    simd: S,
    row: &Row<'_>,
    x: usize,
    pixels: &mut [[u8; 4]; LANES],
) {
    let first = u8x32::simd_from(simd, window(row.color[0], x));
    let second = load_chroma::<S, SUBSAMPLED>(simd, row.color[1], x);
    let third = load_chroma::<S, SUBSAMPLED>(simd, row.color[2], x);
    let [red, green, blue] = if YCOCG {
        to_rgb(first, second << row.chroma_shift, third << row.chroma_shift)
    } else {
        [first, second, third]
    };
    let (first, third) = if row.red_first { (red, blue) } else { (blue, red) };
    let fourth = match row.fourth {
        Fourth::Opaque => u8x32::splat(simd, u8::MAX),
        Fourth::Kept => u8x32::splat(simd, 0),
        Fourth::Plane(alpha) => u8x32::simd_from(simd, window(alpha, x)),
    };
    let (front, back) = (first.interleave(green), third.interleave(fourth));
    let left = front.0.bitcast::<u16x16<S>>().interleave(back.0.bitcast::<u16x16<S>>());
    let right = front.1.bitcast::<u16x16<S>>().interleave(back.1.bitcast::<u16x16<S>>());
    let quarters = pixels.as_flattened_mut().as_chunks_mut::<LANES>().0;
    let mut new = [left.0.to_bytes(), left.1.to_bytes(), right.0.to_bytes(), right.1.to_bytes()];
    if matches!(row.fourth, Fourth::Kept) {
        let alpha = u8x32::from_slice(simd, [[0, 0, 0, 0xFF]; 8].as_flattened());
        for index in 0..4 {
            new[index] |= u8x32::from_slice(simd, &quarters[index]) & alpha;
        }
    }
    for index in 0..4 {
        new[index].store_slice(&mut quarters[index]);
    }
}

/// The inverse transform without leaving eight bits. Each chroma term is split into two parts
/// that never pull opposite ways, so saturating twice equals clamping once.
#[inline(always)]
fn to_rgb<S: Simd>(luma: u8x32<S>, orange: u8x32<S>, green: u8x32<S>) -> [u8x32<S>; 3] {
    const SIGN: u8 = 0x80;
    let (plus, minus) = (orange ^ SIGN, green ^ SIGN);
    let red =
        luma.saturating_add(plus.saturating_sub(minus)).saturating_sub(minus.saturating_sub(plus));

    let luma: i8x32<S> = (luma ^ SIGN).bitcast();
    let (orange, green): (i8x32<S>, i8x32<S>) = (orange.bitcast(), green.bitcast());
    // 100 + 100 is taken as 127, and 73 more.
    let most = orange.saturating_add(green);
    let blue = luma.saturating_sub(most).saturating_sub(orange + green - most);
    [red, luma.saturating_add(green).to_bytes() ^ SIGN, blue.to_bytes() ^ SIGN]
}

#[inline(always)]
fn load_chroma<S: Simd, const SUBSAMPLED: bool>(simd: S, samples: &[u8], x: usize) -> u8x32<S> {
    if SUBSAMPLED {
        let half = u8x16::simd_from(simd, window::<16>(samples, x / 2));
        half.zip_low(half).combine(half.zip_high(half))
    } else {
        u8x32::simd_from(simd, window(samples, x))
    }
}

/// `N` samples from `start`, with zeros past the plane's end.
#[inline(always)]
fn window<const N: usize>(samples: &[u8], start: usize) -> [u8; N] {
    #[cold]
    fn padded<const N: usize>(rest: &[u8]) -> [u8; N] {
        let mut padded = [0; N];
        padded[..rest.len()].copy_from_slice(rest);
        padded
    }
    let spare;
    *match samples.get(start..start + N).and_then(<[u8]>::first_chunk) {
        Some(whole) => whole,
        None => {
            spare = padded(&samples[start..]);
            &spare
        }
    }
}
