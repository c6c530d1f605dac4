//! The whole picture, put together from the display's bitmaps.

use std::num::{NonZeroU16, NonZeroUsize};

use anyhow::{Context, Result};
use ironrdp_server::{BitmapUpdate, DesktopSize, PixelFormat as Layout};
use rdpgfx_server::pixels::{BYTES_PER_PIXEL, Image, ImageBuf, PixelFormat, Rect, Size};

/// More rectangles than this are merged into one.
const MAX_DAMAGE: usize = 256;

#[derive(Default)]
pub(crate) struct Desktop {
    picture: ImageBuf,
    damage: Vec<Rect>,
    is_painted: bool,
}

impl Desktop {
    /// Another size starts black.
    pub(crate) fn resize(&mut self, size: DesktopSize) -> Result<()> {
        if size != self.size() {
            let size = Size::new(size.width.into(), size.height.into());
            self.picture = ImageBuf::new(size, PixelFormat::Bgrx)?;
            self.damage = vec![size.bounds()];
            self.is_painted = false;
        }
        Ok(())
    }

    pub(crate) fn size(&self) -> DesktopSize {
        // It was made from 16-bit sides.
        let size = self.picture.size();
        DesktopSize { width: size.width as u16, height: size.height as u16 }
    }

    /// Whether a bitmap has come since the last resize.
    pub(crate) fn is_painted(&self) -> bool {
        self.is_painted
    }

    /// What lies outside the desktop is cut off.
    pub(crate) fn paint(&mut self, bitmap: &BitmapUpdate) -> Result<()> {
        let size = Size::new(bitmap.width.get().into(), bitmap.height.get().into());
        let source = Image::new(&bitmap.data, size, bitmap.stride.get(), PixelFormat::Bgrx)
            .context("bad bitmap update")?;
        let rect = Rect::new(bitmap.x.into(), bitmap.y.into(), size.width, size.height);
        let Some(rect) = rect.intersection(self.picture.size().bounds()) else { return Ok(()) };
        let mut target = self.picture.view_mut().into_crop(rect)?;
        for (to, from) in target.rows_mut().zip(source.rows()) {
            match bitmap.format {
                Layout::BgrA32 | Layout::BgrX32 => to.copy_from_slice(&from[..to.len()]),
                Layout::RgbA32 | Layout::RgbX32 => reorder(to, from, |[r, g, b, x]| [b, g, r, x]),
                Layout::ARgb32 | Layout::XRgb32 => reorder(to, from, |[x, r, g, b]| [b, g, r, x]),
                Layout::ABgr32 | Layout::XBgr32 => reorder(to, from, |[x, b, g, r]| [b, g, r, x]),
            }
        }
        if self.damage.len() == MAX_DAMAGE {
            self.damage = vec![self.damage.iter().copied().fold(rect, Rect::hull)];
        } else {
            self.damage.push(rect);
        }
        self.is_painted = true;
        Ok(())
    }

    /// The picture, and where it has been painted since the last call.
    pub(crate) fn take_changes(&mut self) -> (Image<'_>, Vec<Rect>) {
        (self.picture.view(), std::mem::take(&mut self.damage))
    }

    /// All of it as one update, if it has been painted.
    pub(crate) fn whole(&self) -> Option<BitmapUpdate> {
        let DesktopSize { width, height } = self.is_painted.then(|| self.size())?;
        Some(BitmapUpdate {
            x: 0,
            y: 0,
            width: NonZeroU16::new(width)?,
            height: NonZeroU16::new(height)?,
            format: Layout::BgrX32,
            data: self.picture.bytes().to_vec().into(),
            stride: NonZeroUsize::new(usize::from(width) * BYTES_PER_PIXEL)?,
        })
    }
}

fn reorder(to: &mut [[u8; 4]], from: &[[u8; 4]], order: impl Fn([u8; 4]) -> [u8; 4]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = order(*from);
    }
}
