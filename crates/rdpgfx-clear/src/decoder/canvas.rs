//! The bitmap as bands and subcodecs see it: rectangles to claim, within a budget.

use rdpgfx_pixels::{ImageMut, Rect};

use crate::Error;

/// A few bytes can cover the whole bitmap, again and again. A sender needs to do so twice at most.
const MAX_COVERINGS: u64 = 16;
const SPARE_PIXELS: u64 = 1 << 16;

pub(super) struct Canvas<'a> {
    target: ImageMut<'a>,
    painted: u64,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(target: ImageMut<'a>) -> Self {
        Self { target, painted: 0 }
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
        let limit = bitmap.area() * MAX_COVERINGS + SPARE_PIXELS;
        self.painted += rect.area();
        if self.painted > limit {
            return Err(Error::TooMuchOverlap { structure, offset, limit });
        }
        Ok(part)
    }
}
