//! The main and auxiliary views of a picture (MS-RDPEGFX 3.3.8.3.2 and 3.3.8.3.3).

use fearless_simd::dispatch;
use rdpgfx_pixels::{Image, InstructionSet, Rect, Size};

use super::color::{self, Block, Pixels};
use crate::{Error, Nv12, Yuv420};

/// The side of a macroblock.
pub(super) const MACROBLOCK: u32 = 16;
const SIDE: usize = MACROBLOCK as usize;

#[derive(Default)]
struct Plane {
    samples: Vec<u8>,
    width: usize,
}

impl Plane {
    fn reset(&mut self, width: u32, height: u32) {
        self.width = width as usize;
        self.samples.clear();
        self.samples.resize(self.width * height as usize, 128);
    }

    #[inline(always)]
    fn span(&self, x: usize, y: usize, length: usize) -> &[u8] {
        &self.samples[y * self.width + x..][..length]
    }

    #[inline(always)]
    fn span_mut(&mut self, x: usize, y: usize, length: usize) -> &mut [u8] {
        &mut self.samples[y * self.width + x..][..length]
    }

    #[inline(always)]
    fn put(&mut self, x: usize, y: usize, samples: &[u8]) {
        self.span_mut(x, y, samples.len()).copy_from_slice(samples);
    }
}

/// The one 4:2:0 picture on which both views are drawn in turn.
///
/// A client takes only a view's region from a picture (2.2.4.4), so the rest may stay as it was
/// in the picture before, whichever view that held. It then costs no bits, even with an H.264
/// encoder that predicts from the last picture alone.
///
/// Every rectangle given to it is made of whole macroblocks.
#[derive(Default)]
pub(super) struct Views {
    size: Size,
    picture: [Plane; 3],
    /// The picture's U and V in pairs, for an encoder that takes NV12.
    interleaved: Vec<u8>,
    /// U and V at full resolution, wherever the main view has been drawn.
    chroma: [Plane; 2],
    /// For each macroblock of a row, whether it needs the auxiliary view.
    has_detail: Vec<bool>,
}

impl Views {
    pub(super) fn reset(&mut self, size: Size) {
        self.size = size;
        let [y, u, v] = &mut self.picture;
        for plane in self.chroma.iter_mut().chain([y]) {
            plane.reset(size.width, size.height);
        }
        for plane in [u, v] {
            plane.reset(size.width / 2, size.height / 2);
        }
    }

    pub(super) fn picture(&self) -> Result<Yuv420<'_>, Error> {
        let planes = self.picture.each_ref();
        Yuv420::new(self.size, planes.map(|plane| &*plane.samples), planes.map(|plane| plane.width))
    }

    pub(super) fn bounds(&self) -> Rect {
        self.size.bounds()
    }

    /// Brings [`nv12`](Self::nv12) up to date, given what has `changed` since the last call.
    pub(super) fn interleave(&mut self, changed: &[Rect]) {
        let [_, u, v] = &self.picture;
        self.interleaved.resize(2 * u.samples.len(), 0);
        let pairs = self.interleaved.as_chunks_mut().0;
        for rect in changed {
            let (x, width) = (rect.x as usize / 2, rect.width as usize / 2);
            for y in rect.y as usize / 2..rect.bottom() as usize / 2 {
                let samples = u.span(x, y, width).iter().zip(v.span(x, y, width));
                for (pair, (&u, &v)) in pairs[y * u.width + x..].iter_mut().zip(samples) {
                    *pair = [u, v];
                }
            }
        }
    }

    pub(super) fn nv12(&self) -> Nv12<'_> {
        Nv12 { size: self.size, planes: [&self.picture[0].samples, &self.interleaved] }
    }

    /// Where AVC444v2's auxiliary view of `area` lies in the picture: U's half, then V's.
    pub(super) fn halves(&self, area: Rect) -> [Rect; 2] {
        [0, self.size.width]
            .map(|left| Rect::new((left + area.x) / 2, area.y, area.width / 2, area.height))
    }

    /// Draws `area` of the main view, and adds to `detailed` the macroblocks whose colour it blurs
    /// more than `qp` would.
    pub(super) fn draw_main(
        &mut self,
        set: InstructionSet,
        image: &Image<'_>,
        area: Rect,
        qp: u8,
        detailed: &mut Vec<Rect>,
    ) {
        let factors = color::factors(image.format());
        let spread = color::flat_spread(qp);
        for top in (area.y..area.bottom()).step_by(SIDE) {
            let strip = Rect::new(area.x, top, area.width, MACROBLOCK);
            self.has_detail.clear();
            self.has_detail.resize(area.width as usize / SIDE, false);
            match set.level() {
                Some(level) => dispatch!(level, simd => self.draw_strip(
                    image,
                    strip,
                    #[inline(always)]
                    |pixels| color::vector(simd, pixels, factors, spread),
                )),
                None => {
                    self.draw_strip(image, strip, |pixels| color::plain(pixels, factors, spread))
                }
            }
            let mut left = area.x;
            for run in self.has_detail.chunk_by(|a, b| a == b) {
                let width = run.len() as u32 * MACROBLOCK;
                if run[0] {
                    detailed.push(Rect::new(left, top, width, MACROBLOCK));
                }
                left += width;
            }
        }
    }

    #[inline(always)]
    fn draw_strip(&mut self, image: &Image<'_>, strip: Rect, convert: impl Fn(Pixels) -> Block) {
        let last_row = image.size().height - 1;
        let mut padded = [[[0; 4]; SIDE]; 2];
        let ([luma, mean_u, mean_v], [u, v]) = (&mut self.picture, &mut self.chroma);
        for y in (strip.y..strip.bottom()).step_by(2) {
            let (upper, lower) = (image.row(y.min(last_row)), image.row((y + 1).min(last_row)));
            for (index, has_detail) in self.has_detail.iter_mut().enumerate() {
                let (x, y) = (strip.x as usize + index * SIDE, y as usize);
                let [first, second] = &mut padded;
                let block = convert([pad(&upper[x..], first), pad(&lower[x..], second)]);
                for (plane, samples) in [&mut *luma, u, v].into_iter().zip(&block.full) {
                    plane.put(x, y, &samples[..SIDE]);
                    plane.put(x, y + 1, &samples[SIDE..]);
                }
                mean_u.put(x / 2, y / 2, &block.means[..SIDE / 2]);
                mean_v.put(x / 2, y / 2, &block.means[SIDE / 2..]);
                *has_detail |= block.has_detail;
            }
        }
    }

    /// Draws `area` of AVC444's auxiliary view: areas B4 to B7 of 3.3.8.3.2.
    #[inline(always)]
    pub(super) fn draw_auxiliary(&mut self, area: Rect) {
        let (x, width) = (area.x as usize, area.width as usize);
        let [luma, small @ ..] = &mut self.picture;
        for (index, (source, small)) in self.chroma.iter().zip(small).enumerate() {
            for y in (area.y as usize..area.bottom() as usize).step_by(2) {
                let row = y / SIDE * SIDE + index * SIDE / 2 + y % SIDE / 2;
                luma.put(x, row, source.span(x, y + 1, width));
                pick::<2, 1>(source.span(x, y, width), small.span_mut(x / 2, y / 2, width / 2));
            }
        }
    }

    /// Draws `area` of AVC444v2's auxiliary view: areas B4 to B9 of 3.3.8.3.3.
    #[inline(always)]
    pub(super) fn draw_auxiliary_v2(&mut self, area: Rect) {
        let (x, width) = (area.x as usize, area.width as usize);
        let [luma, u, v] = &mut self.picture;
        for (index, source) in self.chroma.iter().enumerate() {
            // U goes in the left half of each plane, and V in the right.
            let left = index * source.width + x;
            for y in area.y as usize..area.bottom() as usize {
                let row = source.span(x, y, width);
                pick::<2, 1>(row, luma.span_mut(left / 2, y, width / 2));
                if y % 2 == 1 {
                    pick::<4, 0>(row, u.span_mut(left / 4, y / 2, width / 4));
                    pick::<4, 2>(row, v.span_mut(left / 4, y / 2, width / 4));
                }
            }
        }
    }
}

/// The first 16 pixels of `row`, its last repeated if it is short, which costs the fewest bits.
#[inline(always)]
fn pad<'a>(row: &'a [[u8; 4]], padded: &'a mut [[u8; 4]; SIDE]) -> &'a [[u8; 4]; SIDE] {
    row.first_chunk().unwrap_or_else(|| {
        padded[..row.len()].copy_from_slice(row);
        padded[row.len()..].fill(row[row.len() - 1]);
        padded
    })
}

/// Copies sample `PHASE` of every `STEP`.
#[inline(always)]
fn pick<const STEP: usize, const PHASE: usize>(source: &[u8], target: &mut [u8]) {
    for (sample, group) in target.iter_mut().zip(source.as_chunks::<STEP>().0) {
        *sample = group[PHASE];
    }
}
