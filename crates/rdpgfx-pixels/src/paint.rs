//! Filling and copying. Everything is clipped to the image.

use fearless_simd::{Level, dispatch, prelude::*, u8x64, u32x16};

use crate::tile::SIDE;
use crate::{BYTES_PER_PIXEL, Color, Image, ImageMut, InstructionSet, Point, Rect, jobs};

const ALPHA: u32 = 0xFF00_0000;
/// The pixels of a cache line.
const LINE: usize = 16;
/// Copying this many pixels takes about as long as waking a thread.
const PIXELS_PER_THREAD: u64 = 1 << 17;
/// Each strip of a shared copy looks through all the parts.
const MAX_STRIPS: u32 = 32;

impl ImageMut<'_> {
    /// Sets the pixels of `rect` to `color`, alpha included.
    pub fn fill(&mut self, rect: Rect, color: Color) {
        let pixel = self.format().pack(color);
        let Some(mut target) = self.clipped(rect) else { return };
        InstructionSet::best().vectorize(
            #[inline(always)]
            || {
                for row in target.rows_mut() {
                    let (lines, rest) = row.as_chunks_mut();
                    lines.fill([pixel; LINE]);
                    rest.fill(pixel);
                }
            },
        );
    }

    /// Copies `source`, alpha included, so that its corner lands on `to`. Converts the format.
    pub fn copy_from(&mut self, source: &Image<'_>, to: Point) {
        let Some(mut target) = self.clipped(Rect::at(to, source.size())) else { return };
        let (from, into) = (source.format(), target.format());
        let opaque = if from.has_alpha() && into.has_alpha() { 0 } else { ALPHA };
        target.merge::<false>(source, opaque);
    }

    /// Like [`copy_from`](Self::copy_from), but changes only `parts` of this image, on several
    /// threads if there is enough to do.
    #[doc(hidden)]
    pub fn copy_parts_from(
        &mut self,
        source: &Image<'_>,
        to: Point,
        parts: impl Iterator<Item = Rect> + Clone + Sync,
    ) {
        let Some(overlap) = Rect::at(to, source.size()).intersection(self.bounds()) else { return };
        let copy_into = |target: &mut ImageMut<'_>, place: Rect| {
            for part in parts.clone().filter_map(|part| part.intersection(place)) {
                if let Ok(source) = source.crop(part.relative_to(to)) {
                    target.copy_from(&source, part.relative_to(place.origin()).origin());
                }
            }
        };
        let visible = parts.clone().filter_map(|part| part.intersection(overlap));
        let threads = (visible.clone().map(Rect::area).sum::<u64>() / PIXELS_PER_THREAD) as usize;
        let hull = visible.fold(Rect::default(), Rect::hull);
        let Some(mut target) = self.clipped(hull) else { return };
        if threads <= 1 {
            return copy_into(&mut target, hull);
        }
        let height = SIDE.max(hull.height.div_ceil(MAX_STRIPS));
        let strips = (hull.y..).step_by(height as usize).zip(target.strips(height));
        jobs::for_each(strips, threads, |(top, mut strip)| {
            let place = Rect::at(Point::new(hull.x, top), strip.size());
            copy_into(&mut strip, place);
        });
    }

    /// Like [`copy_from`](Self::copy_from), but leaves this image's alpha as it is.
    pub fn copy_color_from(&mut self, source: &Image<'_>, to: Point) {
        if !self.format().has_alpha() {
            self.copy_from(source, to);
        } else if let Some(mut target) = self.clipped(Rect::at(to, source.size())) {
            target.merge::<true>(source, 0);
        }
    }

    /// Copies the pixels of `from` so that its corner lands on `to`. The two may overlap.
    pub fn copy_within(&mut self, from: Rect, to: Point) {
        let bounds = self.bounds();
        let target = from.intersection(bounds).map(|from| Rect::at(to, from.size()));
        let Some(target) = target.and_then(|target| target.intersection(bounds)) else { return };
        let length = target.width as usize * BYTES_PER_PIXEL;
        for step in 0..target.height {
            // Moving down, start at the bottom, so that no row is overwritten before it is read.
            let row = if to.y > from.y { target.height - 1 - step } else { step };
            let start = self.layout.offset(Point::new(from.x, from.y + row));
            let destination = self.layout.offset(Point::new(to.x, to.y + row));
            self.data.copy_within(start..start + length, destination);
        }
    }

    fn clipped(&mut self, rect: Rect) -> Option<ImageMut<'_>> {
        self.crop(rect.intersection(self.bounds())?).ok()
    }

    /// Copies `source` in this image's byte order, with the bits of `opaque` set, or with
    /// `KEEP_ALPHA` the old alpha.
    fn merge<const KEEP_ALPHA: bool>(&mut self, source: &Image<'_>, opaque: u32) {
        let swap = source.format().is_red_first() != self.format().is_red_first();
        dispatch!(Level::new(), simd => match swap {
            true => self.merge_rows::<_, KEEP_ALPHA, true>(simd, source, opaque),
            false => self.merge_rows::<_, KEEP_ALPHA, false>(simd, source, opaque),
        });
    }

    /// In explicit vectors: rows are often a tile's, too short for the compiler's own unrolling, and
    /// for AVX-512 it would gather across lines.
    #[inline(always)]
    fn merge_rows<S: Simd, const KEEP_ALPHA: bool, const SWAP: bool>(
        &mut self,
        simd: S,
        source: &Image<'_>,
        opaque: u32,
    ) {
        for (row, source) in self.rows_mut().zip(source.rows()) {
            let (source, source_rest) = source[..row.len()].as_chunks::<LINE>();
            let (lines, rest) = row.as_chunks_mut::<LINE>();
            for (old, new) in lines.iter_mut().zip(source) {
                let mut new = u32x16::from_bytes(u8x64::from_slice(simd, new.as_flattened()));
                if SWAP {
                    new = new & 0xFF00_FF00 | (new & 0xFF) << 16 | new >> 16 & 0xFF;
                }
                if KEEP_ALPHA {
                    new = u32x16::from_bytes(u8x64::from_slice(simd, old.as_flattened())) & ALPHA
                        | new & !ALPHA;
                }
                (new | opaque).to_bytes().store_slice(old.as_flattened_mut());
            }
            for (old, &[first, green, third, alpha]) in rest.iter_mut().zip(source_rest) {
                let alpha = if KEEP_ALPHA { old[3] } else { alpha };
                let new =
                    if SWAP { [third, green, first, alpha] } else { [first, green, third, alpha] };
                *old = (u32::from_le_bytes(new) | opaque).to_le_bytes();
            }
        }
    }
}
