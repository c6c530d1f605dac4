//! Clipped, anti-aliased drawing.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use rdpgfx_pixels::{Color, ImageMut, Point, Rect, Size};

pub(crate) const GLYPH_WIDTH: u32 =
    get_raster_width(FontWeight::Regular, RasterHeight::Size16) as u32;
pub(crate) const LINE_HEIGHT: u32 = 18;

/// A place to draw. It has no image when it lies wholly outside its parent.
pub(crate) struct Canvas<'a>(Option<ImageMut<'a>>);

impl<'a> Canvas<'a> {
    pub(crate) fn new(image: ImageMut<'a>) -> Self {
        Self(Some(image))
    }

    pub(crate) fn size(&self) -> Size {
        self.0.as_ref().map(ImageMut::size).unwrap_or_default()
    }

    pub(crate) fn part(&mut self, rect: Rect) -> Canvas<'_> {
        Canvas(
            self.0.as_mut().and_then(|image| image.crop(rect.intersection(image.bounds())?).ok()),
        )
    }

    /// Lays `color_at(x, y)` over each pixel of `rect`, counting from its corner.
    pub(crate) fn shade(&mut self, rect: Rect, color_at: impl Fn(u32, u32) -> Color) {
        let Some(mut image) = self.part(rect).0 else { return };
        let format = image.format();
        for (y, row) in (0..).zip(image.rows_mut()) {
            for (x, pixel) in (0..).zip(row) {
                let color = color_at(x, y);
                *pixel = format.pack(mix(format.unpack(*pixel), color, color.alpha));
            }
        }
    }

    pub(crate) fn fill(&mut self, rect: Rect, color: Color) {
        match &mut self.0 {
            Some(image) if color.alpha == u8::MAX => image.fill(rect, color),
            _ => self.shade(rect, |_, _| color),
        }
    }

    pub(crate) fn clear(&mut self, color: Color) {
        self.fill(self.size().bounds(), color);
    }

    /// A rectangle with round corners: a disc when `radius` is half its side.
    pub(crate) fn rounded(&mut self, rect: Rect, radius: u32, color: Color) {
        let radius = radius as f32;
        let past_centre =
            |at: u32, side: u32| (radius - 0.5 - at.min(side - 1 - at) as f32).max(0.0);
        self.shade(rect, |x, y| {
            let (across, down) = (past_centre(x, rect.width), past_centre(y, rect.height));
            let cover = radius + 0.5 - (across * across + down * down).sqrt();
            Color { alpha: (cover.clamp(0.0, 1.0) * f32::from(color.alpha)) as u8, ..color }
        });
    }

    pub(crate) fn text(&mut self, at: Point, text: &str, color: Color) {
        self.cut_text(at, 0, text, color);
    }

    /// Text without its top `hidden` rows of pixels.
    pub(crate) fn cut_text(&mut self, at: Point, hidden: u32, text: &str, color: Color) {
        for (column, character) in (0..).zip(text.chars()).filter(|&(_, c)| c != ' ') {
            let Some(glyph) = get_raster(character, FontWeight::Regular, RasterHeight::Size16)
            else {
                continue;
            };
            let height = (glyph.height() as u32).saturating_sub(hidden);
            let cell = Rect::new(at.x + column * GLYPH_WIDTH, at.y, GLYPH_WIDTH, height);
            let cover = |x, y| glyph.pixel(x as usize, (y + hidden) as usize).unwrap_or(0);
            self.shade(cell, |x, y| Color { alpha: cover(x, y), ..color });
        }
    }
}

/// An opaque colour `share` 255ths of the way from one colour to another.
pub(crate) fn mix(from: Color, to: Color, share: u8) -> Color {
    let share = u32::from(share);
    let level = |a: u8, b: u8| ((u32::from(a) * (255 - share) + u32::from(b) * share) / 255) as u8;
    Color::rgb(level(from.red, to.red), level(from.green, to.green), level(from.blue, to.blue))
}
