//! How a session's pixel values are held.
//!
//! Every surface has four bytes to a pixel, so that most orders copy or fill what will be shown.
//! At 8 bits a pixel is the grey of its palette index, and is looked up on its way to the screen.

use std::array;
use std::sync::LazyLock;

use rdpgfx_bitmap::rle;
use rdpgfx_pixels::{Color, PixelFormat};

/// Blue, green, red and 255.
pub(crate) type Pixel = [u8; 4];

pub(crate) const OPAQUE: u32 = 0xFF00_0000;

pub(crate) static GREYS: LazyLock<[Color; 256]> =
    LazyLock::new(|| array::from_fn(|level| Color::rgb(level as u8, level as u8, level as u8)));

/// The colour depth of a session.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Depth {
    Indexed,
    Bits15,
    #[default]
    Bits16,
    TrueColor,
}

impl Depth {
    pub(crate) fn of(bits_per_pixel: u16) -> Option<Self> {
        match bits_per_pixel {
            8 => Some(Self::Indexed),
            15 => Some(Self::Bits15),
            16 => Some(Self::Bits16),
            24 | 32 => Some(Self::TrueColor),
            _ => None,
        }
    }

    /// The pixel of a value in a bitmap or a brush, where blue is lowest.
    pub(crate) fn pixel(self, value: u32) -> Pixel {
        let depth = match self {
            Self::Indexed => rle::Depth::Bits8,
            Self::Bits15 => rle::Depth::Bits15,
            Self::Bits16 => rle::Depth::Bits16,
            Self::TrueColor => rle::Depth::Bits24,
        };
        PixelFormat::Bgrx.pack(depth.color(value, &GREYS))
    }

    /// The pixel of a `TS_COLOR` (MS-RDPEGDI 2.2.2.2.1.1.1.8). At 15 and 16 bits servers put a
    /// pixel value in its first two bytes.
    pub(crate) fn color(self, [first, second, third]: [u8; 3]) -> Pixel {
        match self {
            Self::TrueColor => [third, second, first, 0xFF],
            _ => self.pixel(u16::from_le_bytes([first, second]).into()),
        }
    }
}

/// Five bits widen by repeating, which bitwise operations preserve. Six bits of green do not, so
/// an operation narrows them first, and widens its result.
///
/// The decoders show both 62 and 63 as 255. A result of 62 is kept as 254, so that a second
/// inversion undoes the first.
const WIDE_GREEN: [u8; 64] = {
    let mut table = [0; 64];
    let mut value = 0;
    while value < 62 {
        table[value] = (value * 4 + value / 8) as u8;
        value += 1;
    }
    table[62] = 254;
    table[63] = 255;
    table
};

const NARROW_GREEN: [u8; 256] = {
    let mut table = [0; 256];
    let mut level = 1;
    while level < 256 {
        let below = table[level - 1];
        table[level] = below + (WIDE_GREEN[below as usize + 1] as usize == level) as u8;
        level += 1;
    }
    table
};

#[inline]
pub(crate) fn narrow_green([blue, green, red, fourth]: Pixel) -> Pixel {
    [blue, NARROW_GREEN[usize::from(green)], red, fourth]
}

#[inline]
pub(crate) fn widen_green([blue, green, red, fourth]: Pixel) -> Pixel {
    [blue, WIDE_GREEN[usize::from(green % 64)], red, fourth]
}
