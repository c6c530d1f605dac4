//! An image laid out for work on tiles.

use std::fmt;

use crate::image::Layout;
use crate::{BYTES_PER_PIXEL, Color, Error, Image, ImageMut, PixelFormat, Size};

const CACHE_LINE: usize = 64;
/// Padding narrower rows would waste too large a share of them.
const LEAST_PADDED_ROW: usize = 16 * CACHE_LINE;

/// An image whose rows start on cache lines, an odd number of them apart. Without that, the rows of
/// a tile would contend for a few sets of the cache at the usual widths of a screen.
#[derive(Default)]
pub struct PaddedImage {
    pixels: Vec<[u8; BYTES_PER_PIXEL]>,
    /// In bytes.
    start: usize,
    layout: Layout,
}

impl PaddedImage {
    /// An image of `color` all over.
    pub fn new(size: Size, format: PixelFormat, color: Color) -> Result<Self, Error> {
        let allocate = || {
            let row = usize::try_from(size.width).ok()?.checked_mul(BYTES_PER_PIXEL)?;
            let stride = match row {
                _ if size.is_empty() => 0,
                ..LEAST_PADDED_ROW => row,
                _ => (row.div_ceil(CACHE_LINE) | 1).checked_mul(CACHE_LINE)?,
            };
            let length = stride.checked_mul(size.height as usize)?.checked_add(CACHE_LINE)?;
            let mut pixels = Vec::new();
            pixels.try_reserve_exact(length / BYTES_PER_PIXEL).ok()?;
            pixels.resize(length / BYTES_PER_PIXEL, format.pack(color));
            let start = pixels.as_ptr().addr().wrapping_neg() % CACHE_LINE;
            let start = start - start % BYTES_PER_PIXEL;
            Some(Self { pixels, start, layout: Layout { size, stride, format } })
        };
        allocate().ok_or(Error::OutOfMemory { size })
    }

    /// An opaque black BGRX image.
    pub fn black(size: Size) -> Result<Self, Error> {
        Self::new(size, PixelFormat::Bgrx, Color::BLACK)
    }

    /// The width and height.
    #[inline]
    pub fn size(&self) -> Size {
        self.layout.size
    }

    /// The pixels, to read.
    #[inline]
    pub fn view(&self) -> Image<'_> {
        Image { data: &self.pixels.as_flattened()[self.start..], layout: self.layout }
    }

    /// The pixels, to write.
    #[inline]
    pub fn view_mut(&mut self) -> ImageMut<'_> {
        ImageMut { data: &mut self.pixels.as_flattened_mut()[self.start..], layout: self.layout }
    }
}

impl fmt::Debug for PaddedImage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PaddedImage").field(&self.layout).finish()
    }
}
