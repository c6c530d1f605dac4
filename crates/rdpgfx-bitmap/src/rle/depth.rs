//! The forms of a pixel in the stream.

use rdpgfx_pixels::Color;

/// The bits in a pixel of the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Depth {
    /// An index into the palette.
    Bits8,
    /// Five bits each of red, green and blue, with blue lowest.
    Bits15,
    /// Five bits of red, six of green and five of blue, with blue lowest.
    Bits16,
    /// A byte each of blue, green and red.
    Bits24,
}

impl Depth {
    /// The colour of a pixel of this depth.
    #[doc(hidden)]
    #[inline(always)]
    pub fn color(self, value: u32, palette: &[Color; 256]) -> Color {
        match self {
            Self::Bits8 => palette[value as usize % 256],
            Self::Bits15 => high_color::<5>(value),
            Self::Bits16 => high_color::<6>(value),
            Self::Bits24 => Color::rgb((value >> 16) as u8, (value >> 8) as u8, value as u8),
        }
    }

    /// The first foreground colour, and the colour of the WHITE order.
    pub(super) fn white(self) -> u32 {
        match self {
            Self::Bits8 => 0xFF,
            Self::Bits15 => 0x7FFF,
            Self::Bits16 => 0xFFFF,
            Self::Bits24 => 0xFF_FFFF,
        }
    }
}

/// The colour of a pixel with five bits of blue, `GREEN` of green and five of red.
#[inline(always)]
pub(super) fn high_color<const GREEN: u32>(value: u32) -> Color {
    Color::rgb(widen(value >> (5 + GREEN), 5), widen(value >> 5, GREEN), widen(value, 5))
}

/// Stretches a channel to 0 to 255 as FreeRDP does: the specification does not say how.
#[inline(always)]
fn widen(value: u32, bits: u32) -> u8 {
    let value = value & ((1 << bits) - 1);
    ((value << (8 - bits)) + (value >> (bits - 3))).min(255) as u8
}

/// The nearest pixel with five bits of blue, `GREEN` of green and five of red.
#[inline(always)]
pub(super) fn to_high_color<const GREEN: u32>(color: Color) -> u32 {
    let narrow =
        |value: u8, bits: u32| u32::from((u16::from(value) * ((1 << bits) - 1) + 127) / 255);
    narrow(color.red, 5) << (5 + GREEN) | narrow(color.green, GREEN) << 5 | narrow(color.blue, 5)
}

/// The palette until one is set.
pub(super) fn greys() -> [Color; 256] {
    std::array::from_fn(|index| Color::rgb(index as u8, index as u8, index as u8))
}
