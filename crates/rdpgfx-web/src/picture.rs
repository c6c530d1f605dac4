//! The screen in a canvas's format, and what the canvas lacks of it.

use std::mem;

use rdpgfx_player::Frame;
use rdpgfx_player::pixels::{Error, ImageBuf, PixelFormat, Rect, Size};

use crate::values::flatten;

/// More undrawn rectangles than this become their hull.
const MAX_UNDRAWN: usize = 1024;

#[derive(Debug)]
pub(crate) struct Picture {
    image: ImageBuf,
    /// What the last frame changed.
    damage: Vec<Rect>,
    undrawn: Vec<Rect>,
}

impl Picture {
    pub(crate) fn new() -> Result<Self, Error> {
        let image = ImageBuf::new(Size::default(), PixelFormat::Rgba)?;
        Ok(Self { image, damage: Vec::new(), undrawn: Vec::new() })
    }

    pub(crate) fn update(&mut self, frame: &Frame<'_>) -> Result<(), Error> {
        if self.image.size() == frame.screen.size() {
            frame.update(&mut self.image)?;
        } else {
            self.image.assign(&frame.screen, PixelFormat::Rgba)?;
        }
        self.note(frame.damage);
        Ok(())
    }

    pub(crate) fn compose(
        &mut self,
        client: &mut rdpgfx_client::Client,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let damage = client.compose_resized(&mut self.image)?;
        self.note(damage);
        Ok(())
    }

    fn note(&mut self, damage: &[Rect]) {
        damage.clone_into(&mut self.damage);
        self.undrawn.extend_from_slice(damage);
        // Frames that are never drawn often damage the same pixels again.
        let area: u64 = self.undrawn.iter().map(|rect| rect.area()).sum();
        if self.undrawn.len() > MAX_UNDRAWN || area > self.image.size().area() {
            let hull = self.undrawn.drain(..).fold(Rect::default(), Rect::hull);
            self.undrawn.push(hull);
        }
    }

    pub(crate) fn size(&self) -> Size {
        self.image.size()
    }

    pub(crate) fn address(&self) -> usize {
        self.image.bytes().as_ptr().expose_provenance()
    }

    pub(crate) fn damage(&self) -> Vec<u32> {
        flatten(&self.damage)
    }

    pub(crate) fn take_undrawn(&mut self) -> Vec<u32> {
        flatten(&mem::take(&mut self.undrawn))
    }
}
