//! The screen's pixels, with an account of what was painted and at what cost.

use rdpgfx_pixels::{Damage, ImageBuf, PixelFormat, Rect, Size};

use crate::Fault;

/// The work of decoding a pixel, where copying one is 1.
pub(crate) const DECODED_PIXEL: u64 = 4;

/// Whatever draws on `pixels` then calls [`mark`](Self::mark) and [`spend`](Self::spend).
#[derive(Debug, Default)]
pub(crate) struct Framebuffer {
    pub(crate) pixels: ImageBuf,
    /// Since the caller last cleared it.
    pub(crate) damage: Damage,
    /// By the current command.
    pub(crate) painted: Damage,
    pub(crate) work: u64,
}

impl Framebuffer {
    /// The picture stays if the size does.
    pub(crate) fn resize(&mut self, size: Size) -> Result<(), Fault> {
        if size != self.pixels.size() {
            self.damage.clear();
            self.pixels.reset(size, PixelFormat::Bgrx)?;
            self.damage.add(size.bounds());
            self.spend(DECODED_PIXEL * size.area());
        }
        Ok(())
    }

    /// Notes that `rect`, which may reach beyond the screen, has been painted.
    pub(crate) fn mark(&mut self, rect: Rect) {
        if let Some(rect) = rect.intersection(self.pixels.size().bounds()) {
            self.painted.add(rect);
            self.damage.add(rect);
        }
    }

    pub(crate) fn spend(&mut self, work: u64) {
        self.work = self.work.saturating_add(work);
    }
}
