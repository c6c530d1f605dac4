//! The grid of 64x64 tiles that RemoteFX and Progressive lay over a surface (MS-RDPRFX 3.1.8.1.1).

mod painting;
mod plane;

pub use self::painting::{TilePixels, paint_each};
pub use self::plane::{Plane, Scratch, SparsePlane, leading_zeros, with_scratch};
use crate::Rect;

/// A tile's width and height.
pub const SIDE: u32 = 64;
/// The pixels, or coefficients, of one component of a tile.
pub const AREA: usize = (SIDE * SIDE) as usize;

/// A tile takes a few microseconds and waking a thread some tens, so fewer are not worth one.
pub const TILES_PER_THREAD: usize = 8;

/// A tile's place in the grid. Tiles sort in reading order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TileIndex {
    /// `yIdx`.
    pub row: u16,
    /// `xIdx`.
    pub column: u16,
}

impl TileIndex {
    /// The pixels that the tile covers.
    #[inline]
    pub fn rect(self) -> Rect {
        Rect::new(u32::from(self.column) * SIDE, u32::from(self.row) * SIDE, SIDE, SIDE)
    }

    /// The tiles that `rect` touches, in reading order.
    pub fn covering(rect: Rect) -> impl Iterator<Item = Self> + Clone {
        let span = move |start: u32, end: u32| {
            let end = if rect.is_empty() { 0 } else { end.div_ceil(SIDE) };
            (start / SIDE..end).map_while(|index| u16::try_from(index).ok())
        };
        span(rect.y, rect.bottom())
            .flat_map(move |row| span(rect.x, rect.right()).map(move |column| Self { row, column }))
    }
}

/// How many fraction bits a plane's samples have (MS-RDPRFX 4.2.4.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FixedPoint {
    /// 11.5, as in RDP 7.1 and 8.0.
    Q5 = 5,
    /// 12.4, as in RDP 8.1. Extrapolated samples need its extra range.
    Q4 = 4,
}

impl FixedPoint {
    /// The number of fraction bits.
    #[inline(always)]
    pub const fn bits(self) -> u32 {
        self as u32
    }
}
