//! Pixels to planes: splitting, colour conversion, subsampling and colour loss reduction.

use fearless_simd::{dispatch, prelude::*, u8x32};
use rdpgfx_pixels::{Image, InstructionSet};

use super::{ColorSpace, LANES, SLACK, Scratch};
use crate::RowOrder;

/// The planes that a stream is to hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) space: ColorSpace,
    /// The width of the first colour plane. Past the picture, its last column repeats.
    pub(crate) stride: usize,
    pub(crate) alpha: bool,
    /// Whether red and blue change places before the conversion (3.1.9.1.2).
    pub(crate) exchanged: bool,
}

/// Splits pictures into planes, in memory that it keeps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Splitter {
    color: [Scratch; 3],
    subsampled: [Scratch; 2],
    alpha: Scratch,
}

impl Splitter {
    /// The three colour planes and the alpha plane, each followed by [`SLACK`].
    pub(crate) fn split(
        &mut self,
        set: InstructionSet,
        image: &Image<'_>,
        order: RowOrder,
        layout: Layout,
    ) -> [&[u8]; 4] {
        let (width, height) = (image.size().width as usize, image.size().height as usize);
        let (stride, area) = (layout.stride, layout.stride * height);
        let mut color = self.color.each_mut().map(|scratch| scratch.take(area));
        match set.level() {
            Some(level) => {
                dispatch!(level, simd => vector_split(simd, image, order, stride, &mut color));
            }
            None => plain_split(image, order, stride, &mut color),
        }
        if stride > width {
            for row in color.iter_mut().flat_map(|plane| plane[..area].chunks_exact_mut(stride)) {
                let last = row[width - 1];
                row[width..].fill(last);
            }
        }
        if image.format().is_red_first() == layout.exchanged {
            color.swap(0, 2);
        }
        let alpha = self.alpha.take(if layout.alpha { width * height } else { 0 });
        if layout.alpha {
            set.vectorize(
                #[inline(always)]
                || split_alpha(image, order, alpha),
            );
        }
        let [red, green, blue] = color;
        match layout.space {
            ColorSpace::Rgb => {}
            ColorSpace::YCoCg { loss, subsampled: false } => set.vectorize(
                #[inline(always)]
                || to_ycocg([red, green, blue], area, loss),
            ),
            ColorSpace::YCoCg { loss, subsampled: true } => {
                let length = stride.div_ceil(2) * height.div_ceil(2);
                let [orange, green_chroma] = self.subsampled.each_mut().map(|s| s.take(length));
                set.vectorize(
                    #[inline(always)]
                    || {
                        to_ycocg([red, green, blue], area, 1);
                        subsample(&green[..area], stride, loss, orange);
                        subsample(&blue[..area], stride, loss, green_chroma);
                    },
                );
                return [red, orange, green_chroma, alpha];
            }
        }
        [red, green, blue, alpha]
    }
}

fn plain_split(image: &Image<'_>, order: RowOrder, stride: usize, planes: &mut [&mut [u8]; 3]) {
    for (y, pixels) in order.rows(image).enumerate() {
        for (channel, plane) in planes.iter_mut().enumerate() {
            let samples = plane[y * stride..].iter_mut();
            samples.zip(pixels).for_each(|(sample, pixel)| *sample = pixel[channel]);
        }
    }
}

/// A row's last vector spills into the next row or the slack.
#[inline(always)]
fn vector_split<S: Simd>(
    simd: S,
    image: &Image<'_>,
    order: RowOrder,
    stride: usize,
    planes: &mut [&mut [u8]; 3],
) {
    const { assert!(SLACK >= LANES) };
    let [first, second, third] = planes;
    let mut spare = [[0; 4]; LANES];
    for (y, pixels) in order.rows(image).enumerate() {
        let mut at = y * stride;
        for pixels in pixels.chunks(LANES) {
            let pixels = match pixels.first_chunk::<LANES>() {
                Some(whole) => whole,
                None => {
                    spare[..pixels.len()].copy_from_slice(pixels);
                    &spare
                }
            };
            let quarters = pixels.as_flattened().as_chunks::<LANES>().0;
            let left = u8x32::from_slice(simd, &quarters[0])
                .deinterleave(u8x32::from_slice(simd, &quarters[1]));
            let right = u8x32::from_slice(simd, &quarters[2])
                .deinterleave(u8x32::from_slice(simd, &quarters[3]));
            let outer = left.0.deinterleave(right.0);
            outer.0.store_slice(&mut first[at..at + LANES]);
            left.1.unzip_low(right.1).store_slice(&mut second[at..at + LANES]);
            outer.1.store_slice(&mut third[at..at + LANES]);
            at += LANES;
        }
    }
}

#[inline(always)]
fn split_alpha(image: &Image<'_>, order: RowOrder, plane: &mut [u8]) {
    let opaque = if image.format().has_alpha() { 0 } else { u8::MAX };
    let rows = plane.chunks_exact_mut(image.size().width as usize);
    for (samples, pixels) in rows.zip(order.rows(image)) {
        for (sample, pixel) in samples.iter_mut().zip(pixels) {
            *sample = (u32::from_le_bytes(*pixel) >> 24) as u8 | opaque;
        }
    }
}

/// Turns red, green and blue into luma, orange chroma and green chroma.
#[inline(always)]
fn to_ycocg([first, second, third]: [&mut [u8]; 3], area: usize, loss: u8) {
    let samples = first[..area].iter_mut().zip(&mut second[..area]).zip(&mut third[..area]);
    for ((first, second), third) in samples {
        let (red, green, blue) = (i16::from(*first), i16::from(*second), i16::from(*third));
        *first = ((red + 2 * green + blue + 2) >> 2) as u8;
        *second = reduce(2 * (red - blue), loss);
        *third = reduce(2 * green - red - blue, loss);
    }
}

/// The nearest sample to a chroma value given in quarters. The bits that the decoder shifts out
/// are zero, as they are from Windows.
#[inline(always)]
fn reduce(quarters: i16, loss: u8) -> u8 {
    let loss = loss & 7;
    let nearest = (quarters + (1 << loss)).min(511) >> (loss + 1);
    (nearest & (0x1FF >> loss)) as u8
}

/// Averages chroma of loss level 1 over two by two samples. An odd edge counts twice.
#[inline(always)]
fn subsample(full: &[u8], stride: usize, loss: u8, half: &mut [u8]) {
    let signed = |sample: u8| i16::from(sample as i8);
    for (rows, half) in full.chunks(2 * stride).zip(half.chunks_mut(stride.div_ceil(2))) {
        let (upper, lower) = (&rows[..stride], &rows[rows.len() - stride..]);
        let pairs = upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0);
        for (sample, (&[a, b], &[c, d])) in half.iter_mut().zip(pairs) {
            *sample = reduce(signed(a) + signed(b) + signed(c) + signed(d), loss);
        }
        if stride % 2 == 1 {
            let sum = signed(upper[stride - 1]) + signed(lower[stride - 1]);
            half[stride / 2] = reduce(2 * sum, loss);
        }
    }
}
