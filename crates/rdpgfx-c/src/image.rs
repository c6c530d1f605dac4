//! The caller's pictures.

use std::slice;

use rdpgfx::{Image, ImageMut, PixelFormat, Size};

use crate::buffers::{array, check_array};
use crate::failure::{Failure, Result};

/// One of `RDPGFX_PIXEL_FORMAT_*`: the order of a pixel's four bytes in memory.
pub type RdpgfxPixelFormat = u32;
/// Blue, green, red and a spare byte.
pub const RDPGFX_PIXEL_FORMAT_BGRX: RdpgfxPixelFormat = 0;
/// Blue, green, red and alpha.
pub const RDPGFX_PIXEL_FORMAT_BGRA: RdpgfxPixelFormat = 1;
/// Red, green, blue and a spare byte.
pub const RDPGFX_PIXEL_FORMAT_RGBX: RdpgfxPixelFormat = 2;
/// Red, green, blue and alpha.
pub const RDPGFX_PIXEL_FORMAT_RGBA: RdpgfxPixelFormat = 3;

/// A picture in your buffer, top row first. Only calls that draw write to it. The whole buffer is
/// the library's during a call, the space between rows too.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct RdpgfxImage {
    /// The top left pixel, at any alignment.
    pub data: *mut u8,
    /// The buffer's bytes: at least `stride * (height - 1) + 4 * width`.
    pub length: usize,
    /// The bytes from one row to the next: at least `4 * width`.
    pub stride: usize,
    /// The columns.
    pub width: u32,
    /// The rows.
    pub height: u32,
    /// The order of a pixel's bytes.
    pub format: RdpgfxPixelFormat,
}

impl RdpgfxImage {
    fn pixel_format(&self) -> Result<PixelFormat> {
        match self.format {
            RDPGFX_PIXEL_FORMAT_BGRX => Ok(PixelFormat::Bgrx),
            RDPGFX_PIXEL_FORMAT_BGRA => Ok(PixelFormat::Bgra),
            RDPGFX_PIXEL_FORMAT_RGBX => Ok(PixelFormat::Rgbx),
            RDPGFX_PIXEL_FORMAT_RGBA => Ok(PixelFormat::Rgba),
            other => Err(Failure::unknown("pixel format", other)),
        }
    }

    /// # Safety
    /// `data` is null, or has `length` bytes that nobody changes while the view lives.
    pub(crate) unsafe fn view(&self) -> Result<Image<'_>> {
        // SAFETY: the contract is the same.
        let bytes = unsafe { array(self.data, self.length, "the image's data") }?;
        let size = Size::new(self.width, self.height);
        Ok(Image::new(bytes, size, self.stride, self.pixel_format()?)?)
    }

    /// # Safety
    /// `data` is null, or has `length` writable bytes that nobody else uses during `'a`.
    pub(crate) unsafe fn view_mut<'a>(&self) -> Result<ImageMut<'a>> {
        let bytes = if self.length == 0 {
            &mut []
        } else {
            check_array(self.data, self.length, "the image's data")?;
            // SAFETY: the pointer and the length have been checked, and the caller vouches for the
            // bytes.
            unsafe { slice::from_raw_parts_mut(self.data, self.length) }
        };
        let size = Size::new(self.width, self.height);
        Ok(ImageMut::new(bytes, size, self.stride, self.pixel_format()?)?)
    }
}

impl From<Image<'_>> for RdpgfxImage {
    fn from(image: Image<'_>) -> Self {
        let format = match image.format() {
            PixelFormat::Bgra => RDPGFX_PIXEL_FORMAT_BGRA,
            PixelFormat::Rgbx => RDPGFX_PIXEL_FORMAT_RGBX,
            PixelFormat::Rgba => RDPGFX_PIXEL_FORMAT_RGBA,
            _ => RDPGFX_PIXEL_FORMAT_BGRX,
        };
        Self {
            data: image.bytes().as_ptr().cast_mut(),
            length: image.bytes().len(),
            stride: image.stride(),
            width: image.size().width,
            height: image.size().height,
            format,
        }
    }
}
