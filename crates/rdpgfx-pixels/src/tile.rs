//! The grid of 64x64 tiles that RemoteFX and Progressive lay over a surface (MS-RDPRFX 3.1.8.1.1).

mod plane;

pub use self::plane::{Plane, Scratch, SparsePlane, leading_zeros, with_scratch};
use crate::{ImageMut, Rect, jobs};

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

/// Calls `paint` for each of `tiles`, which are in reading order, with the part of `target` that
/// the tile covers. Rows of tiles run in parallel. Tiles outside `target` are passed over.
pub fn paint_each<T: Send>(
    target: &mut ImageMut<'_>,
    tiles: &mut [T],
    index: impl Fn(&T) -> TileIndex + Sync,
    paint: impl Fn(&mut T, &mut ImageMut<'_>) + Sync,
) {
    let threads = tiles.len() / TILES_PER_THREAD;
    let mut strips = target.strips(SIDE).enumerate();
    let rows = tiles.chunk_by_mut(|a, b| index(a).row == index(b).row).filter_map(|tiles| {
        let row = usize::from(index(&tiles[0]).row);
        Some((tiles, strips.find(|(strip, _)| *strip == row)?.1))
    });
    jobs::for_each(rows, threads, |(tiles, mut strip)| {
        for tile in tiles {
            let visible = Rect { y: 0, ..index(tile).rect() }.intersection(strip.bounds());
            if let Some(Ok(mut pixels)) = visible.map(|rect| strip.crop(rect)) {
                paint(tile, &mut pixels);
            }
        }
    });
}
