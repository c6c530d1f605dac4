//! Brushes, and what is painted with them (MS-RDPEGDI 2.2.2.2.1.1.2.3).

use std::array;

use super::rop::Rop3;
use crate::depth::Pixel;

/// Eight rows of eight pixels, from the top.
pub(crate) type Tile = [[Pixel; 8]; 8];

/// Eight rows from the top, with the leftmost pixel in the highest bit.
pub(crate) type Mask = [u8; 8];

/// By `BrushHatch`. The lines are the clear bits, which take the foreground colour.
pub(crate) const HATCHES: [Mask; 6] = [
    [0xFF, 0xFF, 0xFF, 0x00, 0xFF, 0xFF, 0xFF, 0xFF],
    [0xF7; 8],
    [0x7F, 0xBF, 0xDF, 0xEF, 0xF7, 0xFB, 0xFD, 0xFE],
    [0xFE, 0xFD, 0xFB, 0xF7, 0xEF, 0xDF, 0xBF, 0x7F],
    [0xF7, 0xF7, 0xF7, 0x00, 0xF7, 0xF7, 0xF7, 0xF7],
    [0x7E, 0xBD, 0xDB, 0xE7, 0xE7, 0xDB, 0xBD, 0x7E],
];

/// The fourth byte of a pixel that the brush leaves alone.
pub(crate) const HOLE: u8 = 0;

/// A brush and a raster operation.
#[derive(Clone, Debug)]
pub(crate) struct Paint {
    pub(super) pattern: Pattern,
    pub(super) rop: Rop3,
}

#[derive(Clone, Debug)]
pub(super) enum Pattern {
    Solid(Pixel),
    /// Anchored at the surface's corner.
    Tiled(Box<Tile>),
}

impl Paint {
    pub(crate) fn solid(pixel: Pixel, rop: Rop3) -> Self {
        Self { pattern: Pattern::Solid(pixel), rop }
    }

    /// For an operation that takes no pattern.
    pub(crate) fn without_brush(rop: Rop3) -> Self {
        Self::solid([0, 0, 0, 0xFF], rop)
    }

    /// Repeats `tile`, with its first pixel at `x` and `y`.
    pub(crate) fn tiled(tile: &Tile, x: i32, y: i32, rop: Rop3) -> Self {
        let from = |index: usize, origin: i32| (index as i32 - origin).rem_euclid(8) as usize;
        let tile =
            array::from_fn(|row| array::from_fn(|column| tile[from(row, y)][from(column, x)]));
        Self { pattern: Pattern::Tiled(Box::new(tile)), rop }
    }

    /// The eight pixels from `x` on in row `y`.
    #[inline]
    pub(super) fn row(&self, x: i32, y: i32) -> [Pixel; 8] {
        match &self.pattern {
            Pattern::Solid(pixel) => [*pixel; 8],
            Pattern::Tiled(tile) => {
                array::from_fn(|column| tile[y as usize % 8][(x as usize + column) % 8])
            }
        }
    }
}

/// As in GDI, the set bits of a monochrome brush take the background colour.
pub(crate) fn colorize(mask: Mask, back: Pixel, fore: Pixel) -> Tile {
    mask.map(|bits| array::from_fn(|x| if bits & (0x80 >> x) != 0 { back } else { fore }))
}
