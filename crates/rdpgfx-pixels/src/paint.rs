//! Filling and copying. Everything is clipped to the image.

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
        target.merge(source, |_, new| new | opaque);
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
            target.merge(source, |old, new| old & ALPHA | new & !ALPHA);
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

    /// Sets each pixel to `combine(old, new)`, with `new` in this image's byte order.
    fn merge(&mut self, source: &Image<'_>, combine: impl Fn(u32, u32) -> u32) {
        let swap = source.format().is_red_first() != self.format().is_red_first();
        InstructionSet::best().vectorize(
            #[inline(always)]
            || match swap {
                true => self.map_pixels(source, |old, new| combine(old, swap_red_and_blue(new))),
                false => self.map_pixels(source, combine),
            },
        );
    }

    #[inline(always)]
    fn map_pixels(&mut self, source: &Image<'_>, combine: impl Fn(u32, u32) -> u32) {
        for (row, source) in self.rows_mut().zip(source.rows()) {
            let map =
                |old, new| combine(u32::from_le_bytes(old), u32::from_le_bytes(new)).to_le_bytes();
            // Rows are often a tile's, too short for the compiler's own unrolling to pay.
            let (source, source_rest) = source[..row.len()].as_chunks::<LINE>();
            let (lines, rest) = row.as_chunks_mut::<LINE>();
            for (old, &new) in lines.iter_mut().zip(source) {
                *old = std::array::from_fn(|at| map(old[at], new[at]));
            }
            rest.iter_mut().zip(source_rest).for_each(|(old, &new)| *old = map(*old, new));
        }
    }
}

#[inline(always)]
fn swap_red_and_blue(pixel: u32) -> u32 {
    pixel & 0xFF00_FF00 | (pixel & 0x00FF_00FF).rotate_left(16)
}
