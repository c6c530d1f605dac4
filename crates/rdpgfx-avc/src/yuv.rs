//! The pictures that pass to and from an H.264 implementation.

use rdpgfx_pixels::Size;

use crate::Error;

/// A borrowed picture in three planes of bytes: Y, then U and V at half the width and height.
#[derive(Clone, Copy)]
pub struct Yuv420<'a> {
    size: Size,
    planes: [&'a [u8]; 3],
    strides: [usize; 3],
}

impl<'a> Yuv420<'a> {
    /// Views the Y, U and V `planes`, whose rows start `strides` bytes apart.
    ///
    /// # Errors
    /// If a side is zero or odd, or a plane or stride is too short. A last row needs no padding.
    pub fn new(size: Size, planes: [&'a [u8]; 3], strides: [usize; 3]) -> Result<Self, Error> {
        let fits = |plane: usize| {
            let [width, height] = [size.width, size.height].map(|n| n as usize >> plane.min(1));
            let needed = strides[plane].saturating_mul(height - 1).saturating_add(width);
            strides[plane] >= width && planes[plane].len() >= needed
        };
        if size.is_empty() || (size.width | size.height) & 1 != 0 || !(0..3).all(fits) {
            return Err(Error::BadPlanes { size });
        }
        Ok(Self { size, planes, strides })
    }

    /// The size of the Y plane.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The Y, U and V planes.
    pub fn planes(&self) -> [&'a [u8]; 3] {
        self.planes
    }

    /// The distance between rows in each plane, in bytes.
    pub fn strides(&self) -> [usize; 3] {
        self.strides
    }

    /// Row `y` of plane 0, 1 or 2, without its padding.
    #[inline(always)]
    pub(crate) fn row(&self, plane: usize, y: usize) -> &'a [u8] {
        &self.planes[plane][y * self.strides[plane]..][..self.size.width as usize >> plane.min(1)]
    }
}

impl std::fmt::Debug for Yuv420<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Yuv420").field("size", &self.size).finish_non_exhaustive()
    }
}

/// A borrowed picture in two planes of bytes: Y, then U and V in pairs at half the height.
#[derive(Clone, Copy)]
pub struct Nv12<'a> {
    pub(crate) size: Size,
    pub(crate) planes: [&'a [u8]; 2],
}

impl<'a> Nv12<'a> {
    /// The size of the Y plane.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The Y plane and the UV plane.
    pub fn planes(&self) -> [&'a [u8]; 2] {
        self.planes
    }

    /// The distance between rows in each plane, in bytes.
    pub fn strides(&self) -> [usize; 2] {
        [self.size.width as usize; 2]
    }
}

impl std::fmt::Debug for Nv12<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Nv12").field("size", &self.size).finish_non_exhaustive()
    }
}
