//! A buffer of random bytes with padded rows, whose pixels a model can reach without the crate.

use fastrand::Rng;
use rdpgfx_pixels::{Image, ImageMut, PixelFormat, Point, Rect, Size};

pub(crate) const FORMATS: [PixelFormat; 4] =
    [PixelFormat::Bgrx, PixelFormat::Bgra, PixelFormat::Rgbx, PixelFormat::Rgba];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Canvas {
    pub(crate) size: Size,
    pub(crate) format: PixelFormat,
    stride: usize,
    bytes: Vec<u8>,
}

impl Canvas {
    /// The last row has no padding, and the stride need not be a multiple of four.
    pub(crate) fn new(rng: &mut Rng, size: Size, format: PixelFormat) -> Self {
        let padding = if rng.bool() { 0 } else { rng.usize(1..10) };
        let stride = size.width as usize * 4 + padding;
        let mut bytes = vec![0; (stride * size.height as usize).saturating_sub(padding)];
        rng.fill(&mut bytes);
        Self { size, format, stride, bytes }
    }

    /// Small, and now and then empty.
    pub(crate) fn any(rng: &mut Rng) -> Self {
        let (size, format) = (Size::new(rng.u32(..20), rng.u32(..20)), FORMATS[rng.usize(..4)]);
        Self::new(rng, size, format)
    }

    pub(crate) fn view(&self) -> Image<'_> {
        Image::new(&self.bytes, self.size, self.stride, self.format).unwrap()
    }

    pub(crate) fn view_mut(&mut self) -> ImageMut<'_> {
        ImageMut::new(&mut self.bytes, self.size, self.stride, self.format).unwrap()
    }

    /// Red, green, blue and alpha, which is 255 in a format without it.
    pub(crate) fn get(&self, point: Point) -> [u8; 4] {
        let pixel = &self.bytes[self.offset(point)..];
        let ([red, green, blue], has_alpha) = self.channels();
        [pixel[red], pixel[green], pixel[blue], if has_alpha { pixel[3] } else { 255 }]
    }

    pub(crate) fn set(&mut self, point: Point, [red, green, blue, alpha]: [u8; 4]) {
        let (start, (places, has_alpha)) = (self.offset(point), self.channels());
        for (place, level) in places.into_iter().zip([red, green, blue]) {
            self.bytes[start + place] = level;
        }
        self.bytes[start + 3] = if has_alpha { alpha } else { 255 };
    }

    fn offset(&self, point: Point) -> usize {
        point.y as usize * self.stride + point.x as usize * 4
    }

    fn channels(&self) -> ([usize; 3], bool) {
        match self.format {
            PixelFormat::Bgrx => ([2, 1, 0], false),
            PixelFormat::Bgra => ([2, 1, 0], true),
            PixelFormat::Rgbx => ([0, 1, 2], false),
            PixelFormat::Rgba => ([0, 1, 2], true),
            other => panic!("no model of {other:?}"),
        }
    }
}

/// Every point of an image, in reading order.
pub(crate) fn points(size: Size) -> impl Iterator<Item = Point> {
    (0..size.height).flat_map(move |y| (0..size.width).map(move |x| Point::new(x, y)))
}

/// Where `point` lies within `rect`, if it does.
pub(crate) fn within(rect: Rect, point: Point) -> Option<Point> {
    let (x, y) = (point.x.checked_sub(rect.x)?, point.y.checked_sub(rect.y)?);
    (x < rect.width && y < rect.height).then_some(Point::new(x, y))
}

/// Mostly below `limit`, and now and then large enough to overflow a sum.
pub(crate) fn any_rect(rng: &mut Rng, limit: u32) -> Rect {
    let mut number = || if rng.u8(..24) == 0 { u32::MAX - rng.u32(..3) } else { rng.u32(..limit) };
    Rect::new(number(), number(), number(), number())
}

/// A generator for each of `count` cases, with the seed to name in a failure.
pub(crate) fn cases(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    (0..count).map(|seed| (seed, Rng::with_seed(seed)))
}
