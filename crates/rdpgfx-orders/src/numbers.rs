//! The encodings of numbers that orders share.

use nom::Parser;
use nom::combinator::cond;
use rdpgfx_bits::parse::{FieldParser, bytes, u8, u16};

#[inline]
pub(crate) fn i8<'a>(field: &'static str) -> impl FieldParser<'a, i8> {
    u8(field).map(u8::cast_signed)
}

#[inline]
pub(crate) fn i16<'a>(field: &'static str) -> impl FieldParser<'a, i16> {
    u16(field).map(u16::cast_signed)
}

#[inline]
pub(crate) fn array<'a, const N: usize>(field: &'static str) -> impl FieldParser<'a, [u8; N]> {
    bytes(field, N).map(|bytes: &[u8]| std::array::from_fn(|index| bytes[index]))
}

/// Seven bits, or fifteen if the first byte's top bit is set: the value, and how many bits it has.
#[inline]
fn packed<'a>(field: &'static str) -> impl FieldParser<'a, (u16, u32)> {
    u8(field).flat_map(move |first| {
        cond(first & 0x80 != 0, u8(field)).map(move |second| match second {
            Some(second) => (u16::from_be_bytes([first & 0x7F, second]), 15),
            None => (first.into(), 7),
        })
    })
}

/// MS-RDPEGDI 2.2.2.2.1.2.1.2.
#[inline]
pub(crate) fn two_byte_unsigned<'a>(field: &'static str) -> impl FieldParser<'a, u16> {
    packed(field).map(|(value, _)| value)
}

/// Sign and magnitude (2.2.2.2.1.2.1.3).
#[inline]
pub(crate) fn two_byte_signed<'a>(field: &'static str) -> impl FieldParser<'a, i16> {
    packed(field).map(|(value, bits): (u16, u32)| {
        let sign = 1 << (bits - 1);
        let magnitude = (value & !sign).cast_signed();
        if value & sign == 0 { magnitude } else { -magnitude }
    })
}

/// Two's complement, in a list of points or rectangles (2.2.2.2.1.1.1.4).
#[inline]
pub(crate) fn packed_delta<'a>(field: &'static str) -> impl FieldParser<'a, i16> {
    packed(field)
        .map(|(value, bits): (u16, u32)| (value << (16 - bits)).cast_signed() >> (16 - bits))
}

/// 2.2.2.2.1.2.1.4.
#[inline]
pub(crate) fn four_byte_unsigned<'a>(field: &'static str) -> impl FieldParser<'a, u32> {
    u8(field).flat_map(move |first| {
        bytes(field, usize::from(first >> 6)).map(move |rest: &[u8]| {
            rest.iter().fold(u32::from(first & 0x3F), |value, &byte| value << 8 | u32::from(byte))
        })
    })
}

#[cfg(test)]
mod tests {
    use rdpgfx_bits::parse::Input;

    use super::*;

    #[test]
    fn the_values_that_the_specification_gives() {
        assert_eq!(Input::new(&[0x9A, 0x1B]).read(two_byte_unsigned("")), Ok(0x1A1B));
        assert_eq!(Input::new(&[0xDA, 0x1B]).read(two_byte_signed("")), Ok(-0x1A1B));
        assert_eq!(Input::new(&[0x42]).read(two_byte_signed("")), Ok(-2));
        assert_eq!(Input::new(&[0x9A, 0x1B, 0x1C]).read(four_byte_unsigned("")), Ok(0x1A1B1C));
    }
}
