//! An image that owns its pixels.

use std::fmt;

use crate::image::Layout;
use crate::{BYTES_PER_PIXEL, Color, Error, Image, ImageMut, PixelFormat, Size};

/// An image that owns its pixels, with no padding between rows. The default has no pixels.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct ImageBuf {
    data: Vec<u8>,
    layout: Layout,
}

impl ImageBuf {
    /// An opaque black image.
    pub fn new(size: Size, format: PixelFormat) -> Result<Self, Error> {
        let mut image = Self::default();
        image.reset(size, format)?;
        Ok(image)
    }

    /// Takes over `data`, which holds the rows back to back.
    pub fn from_vec(mut data: Vec<u8>, size: Size, format: PixelFormat) -> Result<Self, Error> {
        let stride = (size.width as usize).saturating_mul(BYTES_PER_PIXEL);
        let layout = Image::new(&data, size, stride, format)?.layout;
        data.truncate(stride * size.height as usize);
        Ok(Self { data, layout })
    }

    /// A copy of `source`, converted to `format`.
    pub fn copy_of(source: &Image<'_>, format: PixelFormat) -> Result<Self, Error> {
        let mut image = Self::default();
        image.assign(source, format)?;
        Ok(image)
    }

    /// Becomes an opaque black image, in the memory that it has if that is enough.
    pub fn reset(&mut self, size: Size, format: PixelFormat) -> Result<(), Error> {
        self.reshape(size, format)?;
        self.view_mut().fill(size.bounds(), Color::BLACK);
        Ok(())
    }

    /// Becomes a copy of `source`, in the memory that it has if that is enough.
    pub fn assign(&mut self, source: &Image<'_>, format: PixelFormat) -> Result<(), Error> {
        self.reshape(source.size(), format)?;
        self.view_mut().copy_from(source, crate::Point::ORIGIN);
        Ok(())
    }

    /// Leaves old bytes in place: the caller writes every pixel.
    fn reshape(&mut self, size: Size, format: PixelFormat) -> Result<(), Error> {
        let length = usize::try_from(size.area())
            .ok()
            .and_then(|area| area.checked_mul(BYTES_PER_PIXEL))
            .ok_or(Error::OutOfMemory { size })?;
        let missing = length.saturating_sub(self.data.len());
        self.data.try_reserve_exact(missing).map_err(|_| Error::OutOfMemory { size })?;
        self.data.resize(length, 0);
        let stride = length.checked_div(size.height as usize).unwrap_or(0);
        self.layout = Layout { size, stride, format };
        Ok(())
    }

    /// The width and height.
    #[inline]
    pub fn size(&self) -> Size {
        self.layout.size
    }

    /// The order of each pixel's bytes.
    #[inline]
    pub fn format(&self) -> PixelFormat {
        self.layout.format
    }

    /// The pixels, to read.
    #[inline]
    pub fn view(&self) -> Image<'_> {
        Image { data: &self.data, layout: self.layout }
    }

    /// The pixels, to write.
    #[inline]
    pub fn view_mut(&mut self) -> ImageMut<'_> {
        ImageMut { data: &mut self.data, layout: self.layout }
    }

    /// The rows, back to back.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.data
    }

    /// Gives up the buffer.
    pub fn into_vec(self) -> Vec<u8> {
        self.data
    }
}

impl fmt::Debug for ImageBuf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ImageBuf").field(&self.layout).finish()
    }
}
