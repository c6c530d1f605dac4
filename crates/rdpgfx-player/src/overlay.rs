//! A copy of the screen, on which the pointer can be drawn and moved.

use std::mem;

use rdpgfx_pixels::{Error, Image, ImageBuf, Rect};
use rdpgfx_pointer::Pointer;

use crate::Frame;

/// Damage that piles up beyond this between two pictures becomes the whole screen.
const MAX_RECTS: usize = 4096;

#[derive(Debug, Default)]
pub(crate) struct Overlay {
    /// A copy, because a frame that never ends may yet paint over the player's screen.
    screen: ImageBuf,
    /// The same with the pointer. It stays empty unless one is drawn.
    composed: ImageBuf,
    pointer_rect: Option<Rect>,
    /// What has changed since the last picture.
    pending: Vec<Rect>,
    /// What had changed in the last picture.
    damage: Vec<Rect>,
}

impl Overlay {
    /// Takes every frame.
    pub(crate) fn update(&mut self, frame: &Frame<'_>) -> Result<(), Error> {
        let is_resized = self.screen.size() != frame.screen.size();
        frame.update(&mut self.screen)?;
        self.pending.extend_from_slice(frame.damage);
        if is_resized || self.pending.len() > MAX_RECTS {
            self.pending = vec![frame.screen.bounds()];
            self.pointer_rect = None;
        }
        Ok(())
    }

    /// The picture, and what differs from the last. Give a pointer always or never.
    pub(crate) fn compose(
        &mut self,
        pointer: Option<&Pointer>,
    ) -> Result<(Image<'_>, &[Rect]), Error> {
        self.damage = mem::take(&mut self.pending);
        let screen = self.screen.view();
        let Some(pointer) = pointer else { return Ok((screen, &self.damage)) };
        self.damage.extend(self.pointer_rect);
        if self.composed.size() == screen.size() {
            for &rect in &self.damage {
                self.composed.view_mut().copy_from(&screen.crop(rect)?, rect.origin());
            }
        } else {
            self.composed.assign(&screen, screen.format())?;
        }
        self.pointer_rect = pointer.draw(&mut self.composed.view_mut());
        self.damage.extend(self.pointer_rect);
        Ok((self.composed.view(), &self.damage))
    }
}
