//! The primitives that every order draws with.

use std::ops::Range;

use rdpgfx_orders::Color;
use rdpgfx_pixels::{Image, ImageMut};

use super::area::Area;
use super::brush::{HOLE, Paint, Pattern};
use super::rop::Rop3;
use crate::cache::Glyph;
use crate::depth::{Depth, Pixel, narrow_green, widen_green};
use crate::work::{COMBINED_PIXEL, RESIZED_PIXEL, ROW, Work};

/// A surface, clipped to an order's bounds. It paints no more once the work has run out.
pub(crate) struct Canvas<'a> {
    surface: ImageMut<'a>,
    clip: Area,
    depth: Depth,
    work: &'a mut Work,
    painted: Area,
}

impl<'a> Canvas<'a> {
    pub(crate) fn new(
        surface: ImageMut<'a>,
        bounds: Option<Area>,
        depth: Depth,
        work: &'a mut Work,
    ) -> Self {
        let whole = Area::at(0, 0, surface.size());
        let clip = bounds.map_or(whole, |bounds| bounds.intersection(whole));
        Self { surface, clip, depth, work, painted: Area::default() }
    }

    pub(crate) fn color(&self, color: Color) -> Pixel {
        self.depth.color(color.0)
    }

    /// The hull of what has been painted.
    pub(crate) fn painted(&self) -> Area {
        self.painted
    }

    pub(crate) fn clip(&self) -> Area {
        self.clip
    }

    /// Counts work that paints nothing.
    pub(crate) fn spend(&mut self, work: u64) {
        self.work.spend(work);
    }

    /// Counts the work of painting `area`, and returns the part to paint, if there is one.
    #[inline]
    fn claim(&mut self, area: Area, work_per_pixel: u64) -> Option<Area> {
        let area = area.intersection(self.clip);
        if area.is_empty() || self.work.is_exhausted() {
            self.work.spend(ROW);
            return None;
        }
        self.work.spend((area.width() as u64 * work_per_pixel + ROW) * area.height() as u64);
        self.painted = self.painted.hull(area);
        Some(area)
    }

    /// Paints with an operation that takes no source.
    pub(crate) fn fill(&mut self, area: Area, paint: &Paint) {
        if paint.rop == Rop3::NOP {
            self.work.spend(ROW);
            return;
        }
        if let (&Pattern::Solid(pixel), false) = (&paint.pattern, paint.rop.uses_destination()) {
            let Some(area) = self.claim(area, 1) else { return };
            let mut result = [pixel];
            if paint.rop != Rop3::PATCOPY {
                combine(&mut result, None, [pixel; 8], paint.rop, self.depth);
            }
            self.surface.fill(area.rect(), self.surface.format().unpack(result[0]));
            return;
        }
        let Some(area) = self.claim(area, COMBINED_PIXEL) else { return };
        for y in area.top..area.bottom {
            let row = &mut self.surface.row_mut(y as u32)[columns(area, 0)];
            combine(row, None, paint.row(area.left, y), paint.rop, self.depth);
        }
    }

    /// Paints `area` from `source`, whose corner lies at `x` and `y` of the canvas.
    pub(crate) fn blit(&mut self, area: Area, source: &Image<'_>, x: i32, y: i32, paint: &Paint) {
        let area = area.intersection(Area::at(x, y, source.size()));
        let is_copy = paint.rop == Rop3::SRCCOPY;
        let Some(area) = self.claim(area, if is_copy { 1 } else { COMBINED_PIXEL }) else { return };
        for line in area.top..area.bottom {
            let from = &source.row((line - y) as u32)[columns(area, x)];
            let to = &mut self.surface.row_mut(line as u32)[columns(area, 0)];
            if is_copy {
                to.copy_from_slice(from);
            } else {
                combine(to, Some(from), paint.row(area.left, line), paint.rop, self.depth);
            }
        }
    }

    /// As [`blit`](Self::blit), from the surface itself as it was before.
    pub(crate) fn blit_within(&mut self, area: Area, x: i32, y: i32, paint: &Paint) {
        let area = area.intersection(Area::at(x, y, self.surface.size()));
        let is_copy = paint.rop == Rop3::SRCCOPY;
        let Some(area) = self.claim(area, if is_copy { 2 } else { COMBINED_PIXEL }) else { return };
        let mut from = Vec::new();
        for step in 0..area.height() {
            // A move downwards starts at the bottom, so that no row is read after it is written.
            let line = if y > 0 { area.bottom - 1 - step } else { area.top + step };
            self.surface.row_mut((line - y) as u32)[columns(area, x)].clone_into(&mut from);
            let to = &mut self.surface.row_mut(line as u32)[columns(area, 0)];
            if is_copy {
                to.copy_from_slice(&from);
            } else {
                combine(to, Some(&from), paint.row(area.left, line), paint.rop, self.depth);
            }
        }
    }

    /// Lends each row of `area` to `paint`, after the column and row of its first pixel.
    pub(crate) fn compose(&mut self, area: Area, mut paint: impl FnMut(i32, i32, &mut [Pixel])) {
        let Some(area) = self.claim(area, RESIZED_PIXEL) else { return };
        for y in area.top..area.bottom {
            paint(area.left, y, &mut self.surface.row_mut(y as u32)[columns(area, 0)]);
        }
    }

    /// Paints the set bits of a glyph whose origin lies at `x` and `y`.
    pub(crate) fn glyph(&mut self, glyph: &Glyph, x: i32, y: i32, pixel: Pixel) {
        let cell = Area::at(x + glyph.x, y + glyph.y, glyph.size);
        let Some(area) = self.claim(cell, COMBINED_PIXEL) else { return };
        let shown = columns(area, cell.left);
        for line in area.top..area.bottom {
            let row = &mut self.surface.row_mut(line as u32)[columns(area, 0)];
            let bytes = glyph.row((line - cell.top) as usize);
            for (index, &byte) in
                bytes[..shown.end.div_ceil(8)].iter().enumerate().skip(shown.start / 8)
            {
                // Most bits are clear, so visit only the others.
                let mut bits = byte;
                while bits != 0 {
                    let column = index * 8 + 7 - bits.trailing_zeros() as usize;
                    if let Some(target) = row.get_mut(column.wrapping_sub(shown.start)) {
                        *target = pixel;
                    }
                    bits &= bits - 1;
                }
            }
        }
    }
}

/// The columns of `area` in a picture whose first column lies at `x`.
#[inline]
fn columns(area: Area, x: i32) -> Range<usize> {
    (area.left - x) as usize..(area.right - x) as usize
}

/// Applies any operation to a row.
fn combine(
    row: &mut [Pixel],
    source: Option<&[Pixel]>,
    pattern: [Pixel; 8],
    rop: Rop3,
    depth: Depth,
) {
    if rop == Rop3::PATCOPY {
        each_pixel(row, source, pattern, |pattern, _, _| pattern);
    } else if depth == Depth::Bits16 {
        each_pixel(row, source, pattern.map(narrow_green), |pattern, source, destination| {
            widen_green(rop.apply(pattern, narrow_green(source), narrow_green(destination)))
        });
    } else {
        each_pixel(row, source, pattern, |pattern, source, old| rop.apply(pattern, source, old));
    }
}

#[inline(always)]
fn each_pixel(
    row: &mut [Pixel],
    source: Option<&[Pixel]>,
    pattern: [Pixel; 8],
    operation: impl Fn(Pixel, Pixel, Pixel) -> Pixel,
) {
    for (index, group) in row.chunks_mut(8).enumerate() {
        let source = source.map_or(&pattern[..], |source| &source[index * 8..]);
        for ((pixel, &source), pattern) in group.iter_mut().zip(source).zip(pattern) {
            if pattern[3] != HOLE {
                *pixel = operation(pattern, source, *pixel);
            }
        }
    }
}
