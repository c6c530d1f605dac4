//! Runs of pixels, written left to right and top to bottom.

use rdpgfx_pixels::ImageMut;

use super::pixel::{Pixel, write_row};

/// Runs are written this many pixels at a time, so that most need no loop.
pub(super) const STEP: usize = 8;
const BATCH: usize = 1024;
pub(super) const SCRATCH: usize = BATCH + STEP;

/// Gathers pixels in a line, where a write may overshoot and no row ends, then moves them to the
/// target in batches.
pub(super) struct Raster<'a, 'b> {
    scratch: &'a mut [Pixel; SCRATCH],
    gathered: usize,
    /// Borrowed, so that the rest can stay in registers while it is written.
    rows: &'a mut Rows<'b>,
}

struct Rows<'a> {
    target: ImageMut<'a>,
    x: usize,
    y: u32,
}

impl Rows<'_> {
    #[inline(never)]
    fn write(&mut self, mut pixels: &[Pixel]) {
        let format = self.target.format();
        while !pixels.is_empty() {
            let row = &mut self.target.row_mut(self.y)[self.x..];
            write_row(pixels, row, format);
            let Some(rest) = pixels.get(row.len()..) else {
                self.x += pixels.len();
                return;
            };
            (pixels, self.x, self.y) = (rest, 0, self.y + 1);
        }
    }
}

impl Raster<'_, '_> {
    /// Paints all that `add` adds, even if it then fails. That must be no more than `target` holds.
    #[inline(always)]
    pub(super) fn paint<T>(
        target: &mut ImageMut<'_>,
        scratch: &mut [Pixel; SCRATCH],
        add: impl FnOnce(&mut Raster<'_, '_>) -> T,
    ) -> T {
        let rows = &mut Rows { target: target.view_mut(), x: 0, y: 0 };
        let mut raster = Raster { scratch, gathered: 0, rows };
        let result = add(&mut raster);
        raster.flush();
        result
    }

    /// Adds the first `count` of `pixels`.
    #[inline(always)]
    fn step(&mut self, pixels: &[Pixel; STEP], count: usize) {
        self.scratch[self.gathered..][..STEP].copy_from_slice(pixels);
        self.gathered += count;
        if self.gathered >= BATCH {
            self.flush();
        }
    }

    #[inline(always)]
    pub(super) fn repeat(&mut self, pixel: Pixel, mut count: usize) {
        while count > STEP {
            self.step(&[pixel; STEP], STEP);
            count -= STEP;
        }
        self.step(&[pixel; STEP], count);
    }

    /// Adds the first `count` of `pixels`, after which there must be [`STEP`] more to spare.
    #[inline(always)]
    pub(super) fn copy(&mut self, pixels: &[Pixel], mut count: usize) {
        for chunk in pixels.as_chunks().0 {
            if count <= STEP {
                return self.step(chunk, count);
            }
            self.step(chunk, STEP);
            count -= STEP;
        }
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.rows.write(&self.scratch[..self.gathered]);
        self.gathered = 0;
    }
}
