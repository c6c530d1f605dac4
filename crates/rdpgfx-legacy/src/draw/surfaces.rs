//! Where orders draw: the screen or an offscreen bitmap (MS-RDPEGDI 3.1.1.1.5).

use rdpgfx_pixels::{Image, ImageBuf, PixelFormat, Size};
use rdpgfx_snapshot::save_fields;

use super::area::Area;
use super::brush::Paint;
use super::canvas::Canvas;
use crate::cache::{Memory, Slots};
use crate::framebuffer::Framebuffer;
use crate::work::{DECODED_PIXEL, Work};
use crate::{Cache, Fault};

/// `SCREEN_BITMAP_SURFACE`.
pub(super) const SCREEN: u16 = 0xFFFF;

#[derive(Debug)]
pub(super) struct Surfaces {
    pub(super) offscreen: Slots<ImageBuf>,
    pub(super) target: u16,
}

save_fields!(Surfaces { saved: offscreen; cloned: target; });

impl Surfaces {
    pub(super) fn new() -> Self {
        Self { offscreen: Slots::new(Cache::Offscreen, 0), target: SCREEN }
    }

    pub(super) fn create(
        &mut self,
        id: u16,
        size: Size,
        memory: &mut Memory,
        work: &mut Work,
    ) -> Result<(), Fault> {
        self.delete(id, memory);
        let slot = self.offscreen.slot(id)?;
        let bytes = 4 * size.area();
        memory.reserve(bytes)?;
        work.spend(DECODED_PIXEL * size.area());
        *slot =
            Some(ImageBuf::new(size, PixelFormat::Bgrx).inspect_err(|_| memory.release(bytes))?);
        Ok(())
    }

    pub(super) fn delete(&mut self, id: u16, memory: &mut Memory) {
        memory.release(self.offscreen.take(id).map_or(0, |bitmap| 4 * bitmap.size().area()));
    }

    /// Lends the target to `draw`. Windows 7 may switch to a bitmap that does not exist, and then
    /// the canvas is empty.
    #[inline]
    pub(super) fn paint<R>(
        &mut self,
        screen: &mut Framebuffer,
        bounds: Option<Area>,
        draw: impl FnOnce(&mut Canvas<'_>) -> R,
    ) -> R {
        if self.target != SCREEN {
            let mut nowhere = ImageBuf::default();
            let bitmap = self.offscreen.get_mut(self.target).unwrap_or(&mut nowhere);
            return draw(&mut Canvas::new(
                bitmap.view_mut(),
                bounds,
                screen.depth,
                &mut screen.work,
            ));
        }
        let surface = screen.indices.as_mut().unwrap_or(&mut screen.pixels).view_mut();
        let mut canvas = Canvas::new(surface, bounds, screen.depth, &mut screen.work);
        let outcome = draw(&mut canvas);
        let painted = canvas.painted();
        if !painted.is_empty() {
            screen.show(painted.rect());
        }
        outcome
    }

    /// Paints `area` of the target from the surface `source`, whose corner lies at `corner`.
    pub(super) fn blit(
        &mut self,
        screen: &mut Framebuffer,
        area: Area,
        source: u16,
        (x, y): (i32, i32),
        paint: &Paint,
    ) -> Result<(), Fault> {
        if source == self.target {
            self.paint(screen, None, |canvas| canvas.blit_within(area, x, y, paint));
        } else if source == SCREEN {
            if let Some(bitmap) = self.offscreen.get_mut(self.target) {
                let source = screen.indices.as_ref().unwrap_or(&screen.pixels).view();
                Canvas::new(bitmap.view_mut(), None, screen.depth, &mut screen.work)
                    .blit(area, &source, x, y, paint);
            }
        } else {
            // Taken out for the while, since the target may be its neighbour.
            let missing = Fault::EmptyCacheEntry { cache: Cache::Offscreen, index: source };
            let bitmap = std::mem::take(self.offscreen.get_mut(source).ok_or(missing)?);
            self.paint(screen, None, |canvas| canvas.blit(area, &bitmap.view(), x, y, paint));
            if let Some(place) = self.offscreen.get_mut(source) {
                *place = bitmap;
            }
        }
        Ok(())
    }

    pub(super) fn bitmaps(&self) -> impl Iterator<Item = (u16, Image<'_>)> {
        self.offscreen.iter().map(|(id, bitmap)| (id, bitmap.view()))
    }
}
