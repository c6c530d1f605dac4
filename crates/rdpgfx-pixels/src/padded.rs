//! An image laid out for work on tiles.

use std::fmt;

use crate::image::Layout;
use crate::{BYTES_PER_PIXEL, Color, Error, Image, ImageMut, PixelFormat, Size};

const CACHE_LINE: usize = 64;
/// Padding narrower rows would waste too large a share of them.
const LEAST_PADDED_ROW: u64 = 1024;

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
        Self::allocate(size, format, |mut pixels, length| {
            pixels.resize(length, format.pack(color));
            pixels
        })
    }

    /// An image of zeros, whose pages are first touched by whoever draws on them, on any thread.
    pub fn zeroed(size: Size, format: PixelFormat) -> Result<Self, Error> {
        Self::allocate(size, format, |reserved, length| {
            // Only `vec!` gets zeros from the system. The reservation has shown that it can.
            drop(reserved);
            vec![[0; BYTES_PER_PIXEL]; length]
        })
    }

    fn allocate(
        size: Size,
        format: PixelFormat,
        fill: impl FnOnce(Vec<[u8; BYTES_PER_PIXEL]>, usize) -> Vec<[u8; BYTES_PER_PIXEL]>,
    ) -> Result<Self, Error> {
        let allocate = || {
            let stride = usize::try_from(stride(size)).ok()?;
            let length = usize::try_from(Self::memory(size)).ok()?.checked_add(CACHE_LINE)?;
            let mut pixels = Vec::new();
            pixels.try_reserve_exact(length / BYTES_PER_PIXEL).ok()?;
            let pixels = fill(pixels, length / BYTES_PER_PIXEL);
            let start = pixels.as_ptr().addr().wrapping_neg() % CACHE_LINE;
            let start = start - start % BYTES_PER_PIXEL;
            Some(Self { pixels, start, layout: Layout { size, stride, format } })
        };
        allocate().ok_or(Error::OutOfMemory { size })
    }

    /// The bytes that the rows of an image of `size` take.
    pub fn memory(size: Size) -> u64 {
        stride(size).saturating_mul(size.height.into())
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

fn stride(size: Size) -> u64 {
    match u64::from(size.width) * BYTES_PER_PIXEL as u64 {
        _ if size.is_empty() => 0,
        row @ ..LEAST_PADDED_ROW => row,
        row => (row.div_ceil(CACHE_LINE as u64) | 1) * CACHE_LINE as u64,
    }
}
