//! How values lie on the wire. One description serves both reading and writing.

use nom::Parser;
use nom::sequence::preceded;
use rdpgfx_bits::FieldWriter;
use rdpgfx_bits::parse::{Input, Parsed, bytes, nested, u16, u32, u64};
use rdpgfx_pixels::{Color, PixelFormat, Point, Rect, Size};

pub(crate) use sealed::{TooLarge, Wire};

pub(crate) type Name = &'static str;
pub(crate) type Written = Result<(), TooLarge>;

// Public in name only, so that `Element` can build on them.
mod sealed {
    use super::{Input, Name, Parsed, Written};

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
        fn parse(input: Input<'a>, field: Name) -> Parsed<'a, Self>;
        #[doc(hidden)]
        fn write(self, out: &mut Vec<u8>, field: Name) -> Written;
    }
}

/// The names and form of the fields that carry a `T`. A bare name stands for `T`'s only form.
pub(crate) trait Layout<'a, T> {
    fn parse(self, input: Input<'a>) -> Parsed<'a, T>;
    fn write(self, value: T, out: &mut Vec<u8>) -> Written;
}

impl<'a, T: Wire<'a>> Layout<'a, T> for Name {
    #[inline]
    fn parse(self, input: Input<'a>) -> Parsed<'a, T> {
        T::parse(input, self)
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
            fn parse(input: Input<'_>, field: Name) -> Parsed<'_, Self> {
                $unsigned(field).map(|bits| Self::from_le_bytes(bits.to_le_bytes())).parse(input)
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
    fn parse(input: Input<'_>, field: Name) -> Parsed<'_, Self> {
        let edges = |input| {
            let (input, (left, top)) = (u16(field), u16(field)).parse(input)?;
            let right = u16(field)
                .verify(|right| left <= right, "a right edge that is not left of the left one");
            let bottom = u16(field)
                .verify(|bottom| top <= bottom, "a bottom edge that is not above the top one");
            let (input, (right, bottom)) = (right, bottom).parse(input)?;
            Ok((input, Self::from_edges(left.into(), top.into(), right.into(), bottom.into())))
        };
        nested(field, 8).and_then(edges).parse(input)
    }

    fn write(self, out: &mut Vec<u8>, field: Name) -> Written {
        let edges = [self.x, self.y, self.right(), self.bottom()];
        edges.into_iter().try_for_each(|edge| put_as_u16(out, edge, field))
    }
}

/// `RDPGFX_COLOR32`, 2.2.1.3.
impl Wire<'_> for Color {
    fn parse(input: Input<'_>, field: Name) -> Parsed<'_, Self> {
        u32(field).map(|pixel| PixelFormat::Bgra.unpack(pixel.to_le_bytes())).parse(input)
    }

    fn write(self, out: &mut Vec<u8>, _: Name) -> Written {
        out.extend_from_slice(&PixelFormat::Bgra.pack(self));
        Ok(())
    }
}

/// A 16-bit width and height.
pub(crate) struct Size16(pub(crate) Name, pub(crate) Name);

impl Layout<'_, Size> for Size16 {
    fn parse(self, input: Input<'_>) -> Parsed<'_, Size> {
        (u16(self.0), u16(self.1))
            .map(|(width, height)| Size::new(width.into(), height.into()))
            .parse(input)
    }

    fn write(self, size: Size, out: &mut Vec<u8>) -> Written {
        put_as_u16(out, size.width, self.0)?;
        put_as_u16(out, size.height, self.1)
    }
}

/// A 32-bit width and height.
pub(crate) struct Size32(pub(crate) Name, pub(crate) Name);

impl Layout<'_, Size> for Size32 {
    fn parse(self, input: Input<'_>) -> Parsed<'_, Size> {
        (u32(self.0), u32(self.1)).map(|(width, height)| Size::new(width, height)).parse(input)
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
    fn parse(self, input: Input<'_>) -> Parsed<'_, Point> {
        let origin = (u32("outputOriginX"), u32("outputOriginY")).map(|(x, y)| Point::new(x, y));
        preceded(u16("reserved"), origin).parse(input)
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
    fn parse(self, input: Input<'a>) -> Parsed<'a, &'a [u8]> {
        u32(self.0).flat_map(|length| bytes(self.1, length as usize)).parse(input)
    }

    fn write(self, bytes: &'a [u8], out: &mut Vec<u8>) -> Written {
        out.put_u32(at_most(u32::MAX, bytes.len() as u64, self.0)?);
        out.extend_from_slice(bytes);
        Ok(())
    }
}
