//! Borrowed views of pixels.

use std::fmt;
use std::ops::Range;

use crate::{BYTES_PER_PIXEL, Color, Error, PixelFormat, Point, Rect, Size};

type Pixel = [u8; BYTES_PER_PIXEL];

/// Where the pixels lie in a buffer. Checked once, so that rows can be cut without failing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) size: Size,
    pub(crate) stride: usize,
    pub(crate) format: PixelFormat,
}

impl Layout {
    fn checked(
        length: usize,
        size: Size,
        stride: usize,
        format: PixelFormat,
    ) -> Result<Self, Error> {
        let row = u128::from(size.width) * BYTES_PER_PIXEL as u128;
        if (stride as u128) < row {
            return Err(Error::StrideTooShort { stride, width: size.width });
        }
        if size.is_empty() {
            return Ok(Self { size, stride: 0, format });
        }
        if (length as u128) < u128::from(size.height - 1) * stride as u128 + row {
            return Err(Error::BufferTooShort { length, size, stride });
        }
        Ok(Self { size, stride, format })
    }

    #[inline]
    pub(crate) fn offset(self, point: Point) -> usize {
        point.y as usize * self.stride + point.x as usize * BYTES_PER_PIXEL
    }

    #[inline]
    fn row(self, y: u32) -> Range<usize> {
        assert!(y < self.size.height, "the row lies below the image");
        self.offset(Point::new(0, y))..self.offset(Point::new(self.size.width, y))
    }

    /// The layout of `rect`, and the offset of its first pixel.
    #[inline]
    fn crop(self, rect: Rect) -> Result<(Self, usize), Error> {
        if !self.size.bounds().contains(rect) {
            return Err(Error::OutOfBounds { rect, size: self.size });
        }
        let (stride, start) =
            if rect.is_empty() { (0, 0) } else { (self.stride, self.offset(rect.origin())) };
        Ok((Self { size: rect.size(), stride, ..self }, start))
    }

    /// Bytes in a row, the step between rows, and the rows that hold pixels.
    #[inline]
    fn row_walk(self) -> (usize, usize, usize) {
        let rows = if self.size.is_empty() { 0 } else { self.size.height as usize };
        (self.size.width as usize * BYTES_PER_PIXEL, self.stride.max(1), rows)
    }
}

/// Pixels to read, top row first.
#[derive(Clone, Copy)]
pub struct Image<'a> {
    pub(crate) data: &'a [u8],
    pub(crate) layout: Layout,
}

/// Pixels to write, top row first.
pub struct ImageMut<'a> {
    pub(crate) data: &'a mut [u8],
    pub(crate) layout: Layout,
}

macro_rules! describe {
    ($($view:ident),*) => {$(
        impl $view<'_> {
            /// The width and height.
            #[inline]
            pub fn size(&self) -> Size {
                self.layout.size
            }

            /// The rectangle that covers every pixel.
            #[inline]
            pub fn bounds(&self) -> Rect {
                self.layout.size.bounds()
            }

            /// The bytes from the start of one row to the start of the next.
            #[inline]
            pub fn stride(&self) -> usize {
                self.layout.stride
            }

            /// The order of each pixel's bytes.
            #[inline]
            pub fn format(&self) -> PixelFormat {
                self.layout.format
            }

            /// The same bytes, taken to be in another format.
            #[inline]
            pub fn reinterpret(mut self, format: PixelFormat) -> Self {
                self.layout.format = format;
                self
            }
        }

        impl fmt::Debug for $view<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($view)).field(&self.layout).finish()
            }
        }
    )*};
}
describe!(Image, ImageMut);

impl<'a> Image<'a> {
    /// Views `data` as rows that start `stride` bytes apart. The last row needs no padding.
    pub fn new(
        data: &'a [u8],
        size: Size,
        stride: usize,
        format: PixelFormat,
    ) -> Result<Self, Error> {
        Ok(Self { layout: Layout::checked(data.len(), size, stride, format)?, data })
    }

    /// The buffer, from the first pixel on.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.data
    }

    /// The pixels of row `y`.
    ///
    /// # Panics
    /// If the image has no such row.
    #[inline]
    pub fn row(&self, y: u32) -> &'a [Pixel] {
        self.data[self.layout.row(y)].as_chunks().0
    }

    /// The rows, from the top. An image without pixels has none.
    #[inline]
    pub fn rows(
        &self,
    ) -> impl DoubleEndedIterator<Item = &'a [Pixel]> + ExactSizeIterator + Clone + use<'a> {
        let (length, step, rows) = self.layout.row_walk();
        self.data.chunks(step).take(rows).map(move |row| row[..length].as_chunks().0)
    }

    /// The colour at `point`, if that is inside the image.
    #[inline]
    pub fn pixel(&self, point: Point) -> Option<Color> {
        let row = (point.y < self.size().height).then(|| self.row(point.y))?;
        Some(self.format().unpack(*row.get(point.x as usize)?))
    }

    /// A view of `rect` alone.
    #[inline]
    pub fn crop(&self, rect: Rect) -> Result<Image<'a>, Error> {
        let (layout, start) = self.layout.crop(rect)?;
        Ok(Image { data: &self.data[start..], layout })
    }
}

impl<'a> ImageMut<'a> {
    /// Views `data` as rows that start `stride` bytes apart. The last row needs no padding.
    pub fn new(
        data: &'a mut [u8],
        size: Size,
        stride: usize,
        format: PixelFormat,
    ) -> Result<Self, Error> {
        Ok(Self { layout: Layout::checked(data.len(), size, stride, format)?, data })
    }

    /// The same pixels, to read.
    #[inline]
    pub fn view(&self) -> Image<'_> {
        Image { data: self.data, layout: self.layout }
    }

    /// The same pixels, borrowed for a shorter time.
    #[inline]
    pub fn view_mut(&mut self) -> ImageMut<'_> {
        ImageMut { data: self.data, layout: self.layout }
    }

    /// The pixels of row `y`.
    ///
    /// # Panics
    /// If the image has no such row.
    #[inline]
    pub fn row_mut(&mut self, y: u32) -> &mut [Pixel] {
        self.data[self.layout.row(y)].as_chunks_mut().0
    }

    /// The rows, from the top. An image without pixels has none.
    #[inline]
    pub fn rows_mut(
        &mut self,
    ) -> impl DoubleEndedIterator<Item = &mut [Pixel]> + ExactSizeIterator {
        let (length, step, rows) = self.layout.row_walk();
        self.data.chunks_mut(step).take(rows).map(move |row| row[..length].as_chunks_mut().0)
    }

    /// A view of `rect` alone.
    #[inline]
    pub fn crop(&mut self, rect: Rect) -> Result<ImageMut<'_>, Error> {
        self.view_mut().into_crop(rect)
    }

    /// Narrows this view to `rect`.
    #[inline]
    pub fn into_crop(self, rect: Rect) -> Result<Self, Error> {
        let (layout, start) = self.layout.crop(rect)?;
        Ok(Self { data: &mut self.data[start..], layout })
    }

    /// Cuts the image into strips of `height` rows (the last may have fewer), which different
    /// threads can write.
    #[inline]
    #[doc(hidden)]
    pub fn strips(&mut self, height: u32) -> impl ExactSizeIterator<Item = ImageMut<'_>> + Send {
        let (layout, height) = (self.layout, height.max(1));
        let (_, step, rows) = layout.row_walk();
        let chunks = self.data.chunks_mut(step.saturating_mul(height as usize));
        chunks.take(rows.div_ceil(height as usize)).enumerate().map(move |(index, data)| {
            let rows_left = layout.size.height - index as u32 * height;
            let size = Size::new(layout.size.width, rows_left.min(height));
            ImageMut { data, layout: Layout { size, ..layout } }
        })
    }
}
