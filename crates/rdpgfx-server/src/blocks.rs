//! A value for each 16x16 block of a surface.

use std::ops::{Index, IndexMut};

use rdpgfx_pixels::tile::SIDE;
use rdpgfx_pixels::{Point, Rect, Size};

/// A block's width and height: one cache line of pixels, and about one line of text.
pub(crate) const BLOCK: u32 = 16;
pub(crate) const BLOCKS_PER_TILE: u32 = SIDE / BLOCK;

/// Indexed by a block's column and row.
#[derive(Debug, Default)]
pub(crate) struct Blocks<T> {
    surface: Size,
    columns: usize,
    values: Vec<T>,
}

impl<T: Copy> Blocks<T> {
    pub(crate) fn new(surface: Size, value: T) -> Self {
        let all = touching(surface.bounds());
        Self { surface, columns: all.width as usize, values: vec![value; all.area() as usize] }
    }

    /// All blocks, as columns and rows.
    pub(crate) fn bounds(&self) -> Rect {
        touching(self.surface.bounds())
    }

    /// The pixels of `blocks`.
    pub(crate) fn pixels(&self, blocks: Rect) -> Rect {
        let (right, bottom) = (blocks.right() * BLOCK, blocks.bottom() * BLOCK);
        let Size { width, height } = self.surface;
        Rect::from_edges(blocks.x * BLOCK, blocks.y * BLOCK, right.min(width), bottom.min(height))
    }

    pub(crate) fn pixels_of(&self, block: Point) -> Rect {
        self.pixels(Rect::new(block.x, block.y, 1, 1))
    }

    pub(crate) fn all(&self) -> &[T] {
        &self.values
    }

    /// The smallest part of `blocks` that holds all whose value `counts`.
    pub(crate) fn hull_of(&self, blocks: Rect, counts: impl Fn(T) -> bool) -> Rect {
        let spans = (blocks.y..).zip(self.rows(blocks)).filter_map(|(y, row)| {
            let (first, last) =
                (row.iter().position(|&it| counts(it))?, row.iter().rposition(|&it| counts(it))?);
            Some(Rect::new(blocks.x + first as u32, y, (last + 1 - first) as u32, 1))
        });
        spans.fold(Rect::default(), Rect::hull)
    }

    /// The rows of `blocks`.
    pub(crate) fn rows(&self, blocks: Rect) -> impl Iterator<Item = &[T]> {
        let rows = self.values.chunks_exact(self.columns).skip(blocks.y as usize);
        rows.take(blocks.height as usize)
            .map(move |row| &row[blocks.x as usize..blocks.right() as usize])
    }

    pub(crate) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        self.values.chunks_exact_mut(self.columns)
    }

    pub(crate) fn update(&mut self, blocks: Rect, mut change: impl FnMut(&mut T)) {
        for row in self.rows_mut().skip(blocks.y as usize).take(blocks.height as usize) {
            row[blocks.x as usize..blocks.right() as usize].iter_mut().for_each(&mut change);
        }
    }

    /// `blocks`, and those that touch them.
    pub(crate) fn around(&self, blocks: Rect) -> Rect {
        let all = self.bounds();
        let (right, bottom) =
            (all.width.min(blocks.right() + 1), all.height.min(blocks.bottom() + 1));
        Rect::from_edges(blocks.x.saturating_sub(1), blocks.y.saturating_sub(1), right, bottom)
    }

    pub(crate) fn fill(&mut self, blocks: Rect, value: T) {
        for row in self.rows_mut().skip(blocks.y as usize).take(blocks.height as usize) {
            row[blocks.x as usize..blocks.right() as usize].fill(value);
        }
    }
}

/// The column and row of each of `blocks`, in reading order.
#[inline]
pub(crate) fn each(blocks: Rect) -> impl Iterator<Item = Point> {
    (blocks.y..blocks.bottom())
        .flat_map(move |y| (blocks.x..blocks.right()).map(move |x| Point::new(x, y)))
}

/// The tiles that `area` touches, each as its blocks within `all`, in reading order.
pub(crate) fn tiles(area: Rect, all: Rect) -> impl Iterator<Item = Rect> {
    let starts = |start: u32, end: u32| {
        (start - start % BLOCKS_PER_TILE..end).step_by(BLOCKS_PER_TILE as usize)
    };
    starts(area.y, area.bottom()).flat_map(move |y| {
        let tile = move |x| Rect::new(x, y, BLOCKS_PER_TILE, BLOCKS_PER_TILE).intersection(all);
        starts(area.x, area.right()).filter_map(tile)
    })
}

/// The blocks that hold any of `pixels`.
pub(crate) fn touching(pixels: Rect) -> Rect {
    let (right, bottom) = (pixels.right().div_ceil(BLOCK), pixels.bottom().div_ceil(BLOCK));
    Rect::from_edges(pixels.x / BLOCK, pixels.y / BLOCK, right, bottom)
}

impl<T> Index<Point> for Blocks<T> {
    type Output = T;

    #[inline]
    fn index(&self, block: Point) -> &T {
        &self.values[block.y as usize * self.columns + block.x as usize]
    }
}

impl<T> IndexMut<Point> for Blocks<T> {
    #[inline]
    fn index_mut(&mut self, block: Point) -> &mut T {
        &mut self.values[block.y as usize * self.columns + block.x as usize]
    }
}
