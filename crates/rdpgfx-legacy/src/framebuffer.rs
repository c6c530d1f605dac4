//! The screen's pixels, with an account of what was painted and at what cost.

use std::array;

use rdpgfx_pixels::{Damage, Image, ImageBuf, ImageMut, PixelFormat, Point, Rect, Size};
use rdpgfx_snapshot::save_fields;

use crate::depth::{Depth, Pixel};
use crate::work::{DECODED_PIXEL, Work};
use crate::{Fault, ScreenOptions};

pub(crate) type Palette = [Pixel; 256];

/// Whatever draws on `pixels` then calls [`mark`](Self::mark), and counts its work.
#[derive(Debug)]
pub(crate) struct Framebuffer {
    pub(crate) pixels: ImageBuf,
    /// What orders draw on in a session of 8 bits: the screen's palette indices, as greys.
    pub(crate) indices: Option<ImageBuf>,
    pub(crate) depth: Depth,
    pub(crate) palette: Palette,
    /// Since the caller last cleared it.
    pub(crate) damage: Damage,
    /// By the current command.
    pub(crate) painted: Damage,
    pub(crate) work: Work,
}

save_fields!(Framebuffer {
    saved: pixels, indices, damage, painted;
    cloned: depth, palette, work;
});

impl Framebuffer {
    pub(crate) fn new(options: &ScreenOptions) -> Self {
        Self {
            pixels: ImageBuf::default(),
            indices: None,
            depth: Depth::default(),
            palette: array::from_fn(|level| Depth::Indexed.pixel(level as u32)),
            damage: Damage::default(),
            painted: Damage::default(),
            work: Work::new(options),
        }
    }

    /// The picture stays if the size does.
    pub(crate) fn resize(&mut self, size: Size) -> Result<(), Fault> {
        if size != self.pixels.size() {
            self.damage.clear();
            self.pixels.reset(size, PixelFormat::Bgrx)?;
            self.damage.add(size.bounds());
            self.work.spend(DECODED_PIXEL * size.area());
        }
        self.set_depth(self.depth)
    }

    pub(crate) fn set_depth(&mut self, depth: Depth) -> Result<(), Fault> {
        let size = self.pixels.size();
        self.depth = depth;
        self.indices.take_if(|indices| depth != Depth::Indexed || indices.size() != size);
        if depth == Depth::Indexed && self.indices.is_none() {
            self.work.spend(DECODED_PIXEL * size.area());
            self.indices = Some(ImageBuf::new(size, PixelFormat::Bgrx)?);
        }
        Ok(())
    }

    pub(crate) fn set_palette(&mut self, entries: &[[u8; 3]]) {
        self.palette = palette(entries.iter().map(|&[red, green, blue]| [blue, green, red]));
    }

    /// Copies a decoded bitmap to the screen.
    pub(crate) fn put(&mut self, picture: &Image<'_>, corner: Point, is_indexed: bool) {
        let rect = Rect::at(corner, picture.size());
        self.pixels.view_mut().copy_from(picture, corner);
        if is_indexed && let Some(rect) = rect.intersection(self.pixels.size().bounds()) {
            if let Some(indices) = &mut self.indices {
                indices.view_mut().copy_from(picture, corner);
            }
            if let Ok(shown) = self.pixels.view_mut().into_crop(rect) {
                look_up(shown, &self.palette);
            }
        }
        self.mark(rect);
    }

    /// Notes that an order has painted `rect`, and gives its indices their colours.
    pub(crate) fn show(&mut self, rect: Rect) {
        if let Some(indices) = &self.indices
            && let Ok(indices) = indices.view().crop(rect)
            && let Ok(mut shown) = self.pixels.view_mut().into_crop(rect)
        {
            shown.copy_from(&indices, Point::ORIGIN);
            look_up(shown, &self.palette);
            self.work.spend(DECODED_PIXEL * rect.area());
        }
        self.mark(rect);
    }

    /// Notes that `rect`, which may reach beyond the screen, has been painted.
    pub(crate) fn mark(&mut self, rect: Rect) {
        if let Some(rect) = rect.intersection(self.pixels.size().bounds()) {
            self.painted.add(rect);
            self.damage.add(rect);
        }
    }
}

/// From blue, green and red. Indices beyond the colours are black.
pub(crate) fn palette(mut colors: impl Iterator<Item = [u8; 3]>) -> Palette {
    array::from_fn(|_| {
        let [blue, green, red] = colors.next().unwrap_or_default();
        [blue, green, red, 0xFF]
    })
}

/// Replaces indices with their colours.
pub(crate) fn look_up(mut image: ImageMut<'_>, palette: &Palette) {
    for row in image.rows_mut() {
        row.iter_mut().for_each(|pixel| *pixel = palette[usize::from(pixel[0])]);
    }
}
