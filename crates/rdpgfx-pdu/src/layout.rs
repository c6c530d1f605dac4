//! How values lie on the wire. One description serves both reading and writing.

use rdpgfx_bits::{FieldError, FieldReader, FieldWriter};
use rdpgfx_pixels::{Color, PixelFormat, Point, Rect, Size};

pub(crate) use sealed::{TooLarge, Wire};

pub(crate) type Name = &'static str;
pub(crate) type Parsed<T> = Result<T, FieldError>;
pub(crate) type Written = Result<(), TooLarge>;

// Public in name only, so that `Element` can build on them.
mod sealed {
    use super::{FieldReader, Name, Parsed, Written};

    /// [`crate::Error::TooLarge`], before the PDU is known.
    #[derive(Debug)]
    pub struct TooLarge {
        pub(crate) field: Name,
        pub(crate) value: u64,
        pub(crate) max: u64,
    }

    /// A type with only one form on the wire.
    pub trait Wire<'a>: Copy {
        #[doc(hidden)]
        fn read(reader: &mut FieldReader<'a>, field: Name) -> Parsed<Self>;
        #[doc(hidden)]
        fn write(self, out: &mut Vec<u8>, field: Name) -> Written;
    }
}

/// The names and form of the fields that carry a `T`. A bare name stands for `T`'s only form.
pub(crate) trait Layout<'a, T> {
    fn read(self, reader: &mut FieldReader<'a>) -> Parsed<T>;
    fn write(self, value: T, out: &mut Vec<u8>) -> Written;
}

impl<'a, T: Wire<'a>> Layout<'a, T> for Name {
    #[inline]
    fn read(self, reader: &mut FieldReader<'a>) -> Parsed<T> {
        T::read(reader, self)
    }

    #[inline]
    fn write(self, value: T, out: &mut Vec<u8>) -> Written {
        value.write(out, self)
    }
}

pub(crate) fn at_most<T: Into<u64> + TryFrom<u64>>(
    max: T,
    value: u64,
    field: Name,
) -> Result<T, TooLarge> {
    let max = max.into();
    T::try_from(value).ok().filter(|_| value <= max).ok_or(TooLarge { field, value, max })
}

fn put_as_u16(out: &mut Vec<u8>, value: u32, field: Name) -> Written {
    out.put_u16(at_most(u16::MAX, value.into(), field)?);
    Ok(())
}

macro_rules! integers {
    ($($integer:ident by $unsigned:ident),*) => {$(
        impl Wire<'_> for $integer {
            #[inline]
            fn read(reader: &mut FieldReader<'_>, field: Name) -> Parsed<Self> {
                Ok(Self::from_le_bytes(reader.$unsigned(field)?.to_le_bytes()))
            }

            #[inline]
            fn write(self, out: &mut Vec<u8>, _: Name) -> Written {
                out.extend_from_slice(&self.to_le_bytes());
                Ok(())
            }
        }
    )*};
}
integers!(u16 by u16, u32 by u32, u64 by u64, i16 by u16, i32 by u32);

/// `RDPGFX_RECT16`, 2.2.1.2.
impl Wire<'_> for Rect {
    #[inline]
    fn read(reader: &mut FieldReader<'_>, field: Name) -> Parsed<Self> {
        let mut edges = reader.nested(field, 8)?;
        let (left, top) = (edges.u16(field)?, edges.u16(field)?);
        let right = edges.u16(field)?;
        edges.require(left <= right, "a right edge that is not left of the left one")?;
        let bottom = edges.u16(field)?;
        edges.require(top <= bottom, "a bottom edge that is not above the top one")?;
        Ok(Self::from_edges(left.into(), top.into(), right.into(), bottom.into()))
    }

    fn write(self, out: &mut Vec<u8>, field: Name) -> Written {
        let edges = [self.x, self.y, self.right(), self.bottom()];
        edges.into_iter().try_for_each(|edge| put_as_u16(out, edge, field))
    }
}

/// `RDPGFX_COLOR32`, 2.2.1.3.
impl Wire<'_> for Color {
    fn read(reader: &mut FieldReader<'_>, field: Name) -> Parsed<Self> {
        Ok(PixelFormat::Bgra.unpack(reader.array(field)?))
    }

    fn write(self, out: &mut Vec<u8>, _: Name) -> Written {
        out.extend_from_slice(&PixelFormat::Bgra.pack(self));
        Ok(())
    }
}

/// A 16-bit width and height.
pub(crate) struct Size16(pub(crate) Name, pub(crate) Name);

impl Layout<'_, Size> for Size16 {
    fn read(self, reader: &mut FieldReader<'_>) -> Parsed<Size> {
        Ok(Size::new(reader.u16(self.0)?.into(), reader.u16(self.1)?.into()))
    }

    fn write(self, size: Size, out: &mut Vec<u8>) -> Written {
        put_as_u16(out, size.width, self.0)?;
        put_as_u16(out, size.height, self.1)
    }
}

/// A 32-bit width and height.
pub(crate) struct Size32(pub(crate) Name, pub(crate) Name);

impl Layout<'_, Size> for Size32 {
    fn read(self, reader: &mut FieldReader<'_>) -> Parsed<Size> {
        Ok(Size::new(reader.u32(self.0)?, reader.u32(self.1)?))
    }

    fn write(self, size: Size, out: &mut Vec<u8>) -> Written {
        out.put_u32(size.width);
        out.put_u32(size.height);
        Ok(())
    }
}

/// The reserved field and the origin of a mapping to the output, 2.2.2.15.
pub(crate) struct OutputOrigin;

impl Layout<'_, Point> for OutputOrigin {
    fn read(self, reader: &mut FieldReader<'_>) -> Parsed<Point> {
        reader.u16("reserved")?;
        Ok(Point::new(reader.u32("outputOriginX")?, reader.u32("outputOriginY")?))
    }

    fn write(self, origin: Point, out: &mut Vec<u8>) -> Written {
        out.put_u16(0);
        out.put_u32(origin.x);
        out.put_u32(origin.y);
        Ok(())
    }
}

/// A 32-bit length, then that many bytes.
pub(crate) struct Bytes(pub(crate) Name, pub(crate) Name);

impl<'a> Layout<'a, &'a [u8]> for Bytes {
    #[inline]
    fn read(self, reader: &mut FieldReader<'a>) -> Parsed<&'a [u8]> {
        let length = reader.u32(self.0)?;
        reader.bytes(self.1, length as usize)
    }

    fn write(self, bytes: &'a [u8], out: &mut Vec<u8>) -> Written {
        out.put_u32(at_most(u32::MAX, bytes.len() as u64, self.0)?);
        out.extend_from_slice(bytes);
        Ok(())
    }
}
