//! The colour depths of an XOR mask, and their pixels.

use rdpgfx_pixels::Color;

/// The bits for each pixel of a shape's XOR mask (MS-RDPBCGR 2.2.9.1.1.4.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// Black and white.
    Bpp1 = 1,
    /// The palette's first 16 colours.
    Bpp4 = 4,
    /// The palette's colours.
    Bpp8 = 8,
    /// Five bits each of red, green and blue.
    Bpp15 = 15,
    /// The same with six of green.
    Bpp16 = 16,
    /// Eight bits of each.
    Bpp24 = 24,
    /// The same with alpha.
    Bpp32 = 32,
}

impl Depth {
    pub(crate) fn from_bits(bits: u16) -> Option<Self> {
        use Depth::*;
        [Bpp1, Bpp4, Bpp8, Bpp15, Bpp16, Bpp24, Bpp32].into_iter().find(|&it| it as u16 == bits)
    }

    fn stored_bits(self) -> usize {
        if self == Self::Bpp15 { 16 } else { self as usize }
    }

    /// A row's bytes, which are padded to an even number.
    pub(crate) fn stride(self, width: u32) -> usize {
        (width as usize * self.stored_bits()).div_ceil(16) * 2
    }

    /// The value of pixel `x`. Where pixels share a byte, the first has the high bits.
    pub(crate) fn get(self, row: &[u8], x: u32) -> u32 {
        let bits = self.stored_bits();
        let start = x as usize * bits;
        if bits < 8 {
            return u32::from(row[start / 8] >> (8 - bits - start % 8)) & ((1 << bits) - 1);
        }
        let bytes = &row[start / 8..][..bits / 8];
        bytes.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte))
    }

    /// Sets pixel `x` of a row that starts as zeros.
    pub(crate) fn put(self, row: &mut [u8], x: u32, value: u32) {
        let bits = self.stored_bits();
        let start = x as usize * bits;
        if bits < 8 {
            row[start / 8] |= (value as u8) << (8 - bits - start % 8);
        } else {
            row[start / 8..][..bits / 8].copy_from_slice(&value.to_le_bytes()[..bits / 8]);
        }
    }

    /// The colour of a value. Without a palette, indices are levels of grey.
    pub(crate) fn color(self, value: u32, palette: &[[u8; 3]]) -> Color {
        let field = |shift: u32, bits: u32| {
            let high = ((value >> shift) << (8 - bits)) as u8;
            high | high >> bits
        };
        match self {
            Self::Bpp4 | Self::Bpp8 if !palette.is_empty() => {
                let [red, green, blue] = palette.get(value as usize).copied().unwrap_or_default();
                Color::rgb(red, green, blue)
            }
            Self::Bpp1 | Self::Bpp4 | Self::Bpp8 => {
                let grey = (value * 255 / ((1 << self as u32) - 1)) as u8;
                Color::rgb(grey, grey, grey)
            }
            Self::Bpp15 => Color::rgb(field(10, 5), field(5, 5), field(0, 5)),
            Self::Bpp16 => Color::rgb(field(11, 5), field(5, 6), field(0, 5)),
            Self::Bpp24 | Self::Bpp32 => {
                let [blue, green, red, alpha] = value.to_le_bytes();
                Color::rgba(red, green, blue, if self == Self::Bpp32 { alpha } else { 255 })
            }
        }
    }

    /// The value nearest to a colour.
    pub(crate) fn value(self, color: Color, palette: &[[u8; 3]]) -> u32 {
        let Color { red, green, blue, alpha } = color;
        let field = |channel: u8, shift: u32, bits: u32| u32::from(channel >> (8 - bits)) << shift;
        match self {
            Self::Bpp1 | Self::Bpp4 | Self::Bpp8 => {
                let distance = |&value: &u32| {
                    let other = self.color(value, palette);
                    let pairs = [(red, other.red), (green, other.green), (blue, other.blue)];
                    pairs.iter().map(|&(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>()
                };
                (0..1 << self as u32).min_by_key(distance).unwrap_or(0)
            }
            Self::Bpp15 => field(red, 10, 5) | field(green, 5, 5) | field(blue, 0, 5),
            Self::Bpp16 => field(red, 11, 5) | field(green, 5, 6) | field(blue, 0, 5),
            Self::Bpp24 | Self::Bpp32 => u32::from_le_bytes([blue, green, red, alpha]),
        }
    }
}
