//! A pointer's picture.

use std::fmt;
use std::sync::LazyLock;

use rdpgfx_pixels::{Color, Image, ImageBuf, ImageMut, PixelFormat, Point, Rect, Size};

use crate::error::Error;

/// The largest width and height (MS-RDPBCGR 2.2.9.1.2.1.11).
pub(crate) const MAX_SIDE: u32 = 384;
pub(crate) const WHITE: Color = Color::rgb(255, 255, 255);

/// What one pixel of a [`Shape`] does to the screen under it.
// The colour is multiplied by its alpha. With no alpha, it is XORed with the screen instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pixel(pub(crate) Color);

impl Pixel {
    /// Leaves the screen as it is.
    pub const TRANSPARENT: Self = Self::xor(Color::BLACK);
    /// Inverts the screen.
    pub const INVERT: Self = Self::xor(WHITE);

    /// Covers the screen as far as the colour's alpha says. The colour is not premultiplied.
    pub fn cover(color: Color) -> Self {
        Self(map_channels(color, |channel| scale(channel, color.alpha)))
    }

    /// Flips the screen's bits where the colour has ones. Its alpha is ignored.
    pub const fn xor(color: Color) -> Self {
        Self(Color { alpha: 0, ..color })
    }

    pub(crate) fn is_inverting(self) -> bool {
        self.0.alpha == 0 && self != Self::TRANSPARENT
    }

    pub(crate) fn is_translucent(self) -> bool {
        !matches!(self.0.alpha, 0 | 255)
    }

    /// The colour, no longer multiplied by its alpha.
    pub(crate) fn straight(self) -> Color {
        match u32::from(self.0.alpha) {
            0 => self.0,
            alpha => map_channels(self.0, |it| ((u32::from(it) * 255 + alpha / 2) / alpha) as u8),
        }
    }

    fn over(self, under: Color) -> Color {
        let Color { red, green, blue, alpha } = self.0;
        let mix = |own: u8, under: u8| match alpha {
            0 => own ^ under,
            _ => own.saturating_add(scale(under, 255 - alpha)),
        };
        Color::rgba(
            mix(red, under.red),
            mix(green, under.green),
            mix(blue, under.blue),
            mix(alpha, under.alpha),
        )
    }
}

fn scale(value: u8, factor: u8) -> u8 {
    ((u32::from(value) * u32::from(factor) + 127) / 255) as u8
}

fn map_channels(color: Color, map: impl Fn(u8) -> u8) -> Color {
    Color::rgba(map(color.red), map(color.green), map(color.blue), color.alpha)
}

/// A pointer's pixels and hotspot. It is at most 384 pixels each way, and never empty.
#[derive(Clone, PartialEq, Eq)]
pub struct Shape {
    size: Size,
    hotspot: Point,
    /// From the top down.
    pixels: Vec<Pixel>,
}

impl Shape {
    /// A shape with the pixel that `pixel` gives for each point.
    ///
    /// # Errors
    /// The size is too large, or does not hold the hotspot.
    pub fn from_fn(
        size: Size,
        hotspot: Point,
        pixel: impl FnMut(Point) -> Pixel,
    ) -> Result<Self, Error> {
        if size.width.max(size.height) > MAX_SIDE {
            return Err(Error::TooLarge { size, max_side: MAX_SIDE });
        }
        if hotspot.x >= size.width || hotspot.y >= size.height {
            return Err(Error::HotspotOutside { hotspot, size });
        }
        let mut pixels = Vec::with_capacity(size.area() as usize);
        pixels.extend(points(size).map(pixel));
        Ok(Self { size, hotspot, pixels })
    }

    /// A shape from a picture whose alpha is not premultiplied.
    ///
    /// # Errors
    /// As [`from_fn`](Self::from_fn).
    pub fn from_image(image: &Image<'_>, hotspot: Point) -> Result<Self, Error> {
        let pixel = |point| image.pixel(point).map_or(Pixel::TRANSPARENT, Pixel::cover);
        Self::from_fn(image.size(), hotspot, pixel)
    }

    /// A plain arrow, which stands in for the client's default pointer.
    pub fn arrow() -> &'static Self {
        const ROWS: [&str; 16] = [
            "#",
            "##",
            "#.#",
            "#..#",
            "#...#",
            "#....#",
            "#.....#",
            "#......#",
            "#.......#",
            "#........#",
            "#.....#####",
            "#..#..#",
            "#.# #..#",
            "##  #..#",
            "#    #..#",
            "      ##",
        ];
        static ARROW: LazyLock<Shape> = LazyLock::new(|| {
            let size = Size::new(11, ROWS.len() as u32);
            let pixel = |at: Point| match ROWS[at.y as usize].as_bytes().get(at.x as usize) {
                Some(b'#') => Pixel(Color::BLACK),
                Some(b'.') => Pixel(WHITE),
                _ => Pixel::TRANSPARENT,
            };
            Shape { size, hotspot: Point::ORIGIN, pixels: points(size).map(pixel).collect() }
        });
        &ARROW
    }

    /// Its width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The pixel that points.
    pub fn hotspot(&self) -> Point {
        self.hotspot
    }

    /// Its pixels, row by row from the top.
    pub fn pixels(&self) -> &[Pixel] {
        &self.pixels
    }

    /// Whether any pixel inverts the screen, which [`to_rgba`](Self::to_rgba) cannot say.
    pub fn has_inversion(&self) -> bool {
        self.pixels.iter().any(|pixel| pixel.is_inverting())
    }

    /// The shape as RGBA that is not premultiplied, for a window system's cursor. Inverting pixels
    /// are chequered in white and black, so that they show on any ground.
    ///
    /// # Errors
    /// The system refused the memory.
    pub fn to_rgba(&self) -> Result<ImageBuf, rdpgfx_pixels::Error> {
        let mut image = ImageBuf::new(self.size, PixelFormat::Rgba)?;
        let mut view = image.view_mut();
        for (Point { x, y }, pixel) in points(self.size).zip(&self.pixels) {
            let color = match (pixel.is_inverting(), (x + y) % 2) {
                (true, 0) => WHITE,
                (true, _) => Color::BLACK,
                (false, _) => pixel.straight(),
            };
            view.row_mut(y)[x as usize] = PixelFormat::Rgba.pack(color);
        }
        Ok(image)
    }

    /// Draws the shape with its hotspot at `position`. Returns the part of `target` that it lies
    /// on, if any.
    pub fn draw(&self, position: Point, target: &mut ImageMut<'_>) -> Option<Rect> {
        let hidden_left = self.hotspot.x.saturating_sub(position.x);
        let hidden_top = self.hotspot.y.saturating_sub(position.y);
        let left = position.x.saturating_sub(self.hotspot.x);
        let top = position.y.saturating_sub(self.hotspot.y);
        let width = (self.size.width - hidden_left).min(target.size().width.saturating_sub(left));
        let height = (self.size.height - hidden_top).min(target.size().height.saturating_sub(top));
        let area = Some(Rect::new(left, top, width, height)).filter(|area| !area.is_empty())?;

        let format = target.format();
        let rows = self.pixels.chunks_exact(self.size.width as usize).skip(hidden_top as usize);
        for (y, row) in (top..area.bottom()).zip(rows) {
            let under = &mut target.row_mut(y)[left as usize..];
            for (under, &pixel) in under.iter_mut().zip(&row[hidden_left as usize..]) {
                if pixel != Pixel::TRANSPARENT {
                    *under = format.pack(pixel.over(format.unpack(*under)));
                }
            }
        }
        Some(area)
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { size, hotspot, .. } = self;
        f.debug_struct("Shape")
            .field("size", size)
            .field("hotspot", hotspot)
            .finish_non_exhaustive()
    }
}

/// Row by row from the top.
pub(crate) fn points(size: Size) -> impl Iterator<Item = Point> {
    (0..size.height).flat_map(move |y| (0..size.width).map(move |x| Point::new(x, y)))
}
