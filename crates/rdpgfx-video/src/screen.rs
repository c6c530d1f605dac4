//! A copy of the screen and its pointer, and what changed since the last picture.

use rdpgfx_pixels::{Image, ImageBuf, Rect, Size};
use rdpgfx_pointer::Pointer;

use crate::Error;

/// Changes are gathered into one rectangle for each band of this many rows.
const BAND_HEIGHT: u32 = 16;

#[derive(Default)]
pub(crate) struct Screen {
    pixels: ImageBuf,
    pointer: Pointer,
    /// The pixels with the pointer drawn on them, as of the last picture.
    composed: ImageBuf,
    /// Where it was drawn.
    pointer_rect: Option<Rect>,
    changes: Vec<Option<Rect>>,
}

impl Screen {
    pub(crate) fn size(&self) -> Size {
        self.pixels.size()
    }

    /// Whether any pixel differs from the copy, within `damage`.
    pub(crate) fn differs(&self, screen: &Image<'_>, damage: &[Rect]) -> bool {
        !self.is_like(screen)
            || damage.iter().filter_map(|rect| rect.intersection(screen.bounds())).any(|rect| {
                let own = self.pixels.view();
                (rect.y..rect.bottom()).any(|y| span(&own, rect, y) != span(screen, rect, y))
            })
    }

    pub(crate) fn update(&mut self, screen: &Image<'_>, damage: &[Rect]) -> Result<(), Error> {
        if !self.is_like(screen) {
            let composed = ImageBuf::new(screen.size(), screen.format())?;
            self.pixels = ImageBuf::copy_of(screen, screen.format())?;
            self.composed = composed;
            self.pointer_rect = None;
            self.changes = vec![None; screen.size().height.div_ceil(BAND_HEIGHT) as usize];
            self.mark(screen.bounds());
            return Ok(());
        }
        for rect in damage.iter().filter_map(|rect| rect.intersection(screen.bounds())) {
            for y in rect.y..rect.bottom() {
                let row = span(screen, rect, y);
                if row != span(&self.pixels.view(), rect, y) {
                    let mut own = self.pixels.view_mut();
                    let target = &mut own.row_mut(y)[rect.x as usize..rect.right() as usize];
                    target.as_flattened_mut().copy_from_slice(row);
                    self.mark(Rect::new(rect.x, y, rect.width, 1));
                }
            }
        }
        Ok(())
    }

    pub(crate) fn pointer(&self) -> &Pointer {
        &self.pointer
    }

    pub(crate) fn set_pointer(&mut self, pointer: &Pointer) {
        self.pointer = pointer.clone();
    }

    /// Draws the pointer, and gives `paint` the result with each rectangle that changed.
    pub(crate) fn compose(
        &mut self,
        mut paint: impl FnMut(&Image<'_>, Rect) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if let Some(rect) = self.pointer_rect {
            self.mark(rect);
        }
        for &rect in self.changes.iter().flatten() {
            self.composed.view_mut().copy_from(&self.pixels.view().crop(rect)?, rect.origin());
        }
        self.pointer_rect = self.pointer.draw(&mut self.composed.view_mut());
        if let Some(rect) = self.pointer_rect {
            self.mark(rect);
        }
        self.changes.iter().flatten().try_for_each(|&rect| paint(&self.composed.view(), rect))?;
        self.changes.fill(None);
        Ok(())
    }

    fn is_like(&self, screen: &Image<'_>) -> bool {
        screen.size() == self.size() && screen.format() == self.pixels.format()
    }

    pub(crate) fn mark(&mut self, rect: Rect) {
        for band in rect.y / BAND_HEIGHT..rect.bottom().div_ceil(BAND_HEIGHT) {
            let rows = Rect::new(0, band * BAND_HEIGHT, self.size().width, BAND_HEIGHT);
            if let Some(part) = rect.intersection(rows) {
                let change = &mut self.changes[band as usize];
                *change = Some(change.map_or(part, |earlier| earlier.hull(part)));
            }
        }
    }
}

fn span<'a>(image: &Image<'a>, rect: Rect, y: u32) -> &'a [u8] {
    image.row(y)[rect.x as usize..rect.right() as usize].as_flattened()
}
