//! The bitmap as bands and subcodecs see it: rectangles to claim, within a budget.

use rdpgfx_pixels::{ImageMut, Rect};

use crate::Error;

/// A few bytes can cover the whole bitmap, again and again. A sender needs to do so twice at most.
const MAX_COVERINGS: u64 = 16;
const SPARE_PIXELS: u64 = 1 << 16;

/// The pixels that the bands and subcodecs of one payload may claim, and have claimed.
#[derive(Clone, Copy, Debug)]
pub struct Coverage {
    /// The caller's limit, which holds beside the decoder's own.
    pub allowed: u64,
    /// Includes any claim that was refused.
    pub claimed: u64,
}

pub(super) struct Canvas<'a> {
    target: ImageMut<'a>,
    coverage: &'a mut Coverage,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(target: ImageMut<'a>, coverage: &'a mut Coverage) -> Self {
        Self { target, coverage }
    }

    /// The pixels of `rect`, for the `structure` at `offset` to paint.
    #[inline]
    pub(super) fn claim(
        &mut self,
        rect: Rect,
        structure: &'static str,
        offset: usize,
    ) -> Result<ImageMut<'_>, Error> {
        let bitmap = self.target.size();
        let Ok(part) = self.target.crop(rect) else {
            return Err(Error::OutsideBitmap { structure, offset, rect, bitmap });
        };
        let limit = self.coverage.allowed.min(bitmap.area() * MAX_COVERINGS + SPARE_PIXELS);
        self.coverage.claimed += rect.area();
        if self.coverage.claimed > limit {
            return Err(Error::TooMuchOverlap { structure, offset, limit });
        }
        Ok(part)
    }
}
