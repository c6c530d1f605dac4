//! Where, within a block, a photograph ends.
//!
//! Windows, frames and page margins are upright rectangles with a line of one colour at their edge.
//! Finding that line keeps the interface beside a photograph exact, and the photograph's last few
//! pixels out of ClearCodec, where they would cost ten times as much.

use std::ops::Range;

use rdpgfx_pixels::{Image, Point};

use super::mask::Part;
use crate::blocks::BLOCK;
use crate::changes::{Pixel, color};

/// A line that differs from the one before by this many levels, on average, is no part of a sky.
const LEAST_STEP: u32 = 4;

/// For columns and for rows: by how many the photographic neighbours before a block outnumber those
/// after it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sides([i8; 2]);

impl Sides {
    pub(super) fn of(around: [[bool; 3]; 3]) -> Self {
        let column = |x: usize| around.iter().map(|row| i8::from(row[x])).sum::<i8>();
        let row = |y: usize| around[y].iter().map(|&it| i8::from(it)).sum::<i8>();
        Self([column(0) - column(2), row(0) - row(2)])
    }
}

/// A block's columns or its rows.
struct Lines<'a> {
    image: &'a Image<'a>,
    are_columns: bool,
    /// The pixels of each line, in the surface's coordinates.
    extent: Range<u32>,
}

impl Lines<'_> {
    fn pixels(&self, line: u32) -> impl Iterator<Item = Pixel> {
        self.extent.clone().map(move |at| {
            let (x, y) = if self.are_columns { (line, at) } else { (at, line) };
            self.image.row(y)[x as usize]
        })
    }

    fn is_uniform(&self, line: u32) -> bool {
        let mut colors = self.pixels(line).map(color);
        colors.next().is_none_or(|first| colors.all(|other| other == first))
    }

    fn is_step(&self, line: u32, before: u32) -> bool {
        let step = |(a, b): (Pixel, Pixel)| {
            (0..3).map(|at| u32::from(a[at].abs_diff(b[at]))).fold(0, u32::max)
        };
        let steps: u32 = self.pixels(line).zip(self.pixels(before)).map(step).sum();
        steps >= LEAST_STEP * self.extent.len() as u32
    }

    /// How many of `lines`, counted from the start or the end, the photograph has, if it ends there.
    fn depth(&self, lines: Range<u32>, from_start: bool, is_photo: bool) -> Option<u32> {
        let count = lines.len() as u32;
        let line =
            |depth: u32| if from_start { lines.start + depth } else { lines.end - 1 - depth };
        let before = |line: u32| if from_start { line.saturating_sub(1) } else { line + 1 };
        let is_border = |&depth: &u32| {
            self.is_uniform(line(depth))
                && (!is_photo || depth > 0 && self.is_step(line(depth), before(line(depth))))
        };
        (0..count).find(is_border).or_else(|| {
            let last = (0..count).rfind(|&depth| !self.is_uniform(line(depth)))?;
            (last + 1 < count).then_some(last + 1)
        })
    }
}

/// The photograph's part of `block`, which as a whole looks like one or does not.
pub(super) fn photo_part(
    image: &Image<'_>,
    block: Point,
    Sides(sides): Sides,
    is_photo: bool,
) -> Part {
    let mut part = Part::of(image.bounds(), block);
    let mut is_cut = false;
    let order = if sides[0].abs() >= sides[1].abs() { [0, 1] } else { [1, 0] };
    for axis in order.into_iter().filter(|&axis| sides[axis] != 0) {
        let rect = part.rect(block);
        let (columns, rows) = (rect.x..rect.right(), rect.y..rect.bottom());
        let (lines, extent) = if axis == 0 { (columns, rows) } else { (rows, columns) };
        // A line of a few pixels is uniform by chance.
        if extent.len() < BLOCK as usize / 4 {
            break;
        }
        let from_start = sides[axis] > 0;
        let own = Lines { image, are_columns: axis == 0, extent };
        let Some(depth) = own.depth(lines, from_start, is_photo) else { continue };
        match (axis, from_start) {
            (0, true) => part.right = part.left + depth as u8,
            (0, false) => part.left = part.right - depth as u8,
            (_, true) => part.bottom = part.top + depth as u8,
            (_, false) => part.top = part.bottom - depth as u8,
        }
        part = part.or_empty();
        is_cut = true;
    }
    if is_photo || is_cut && is_busy(image, block, part) { part } else { Part::default() }
}

/// Whether most pixels of `part` equal none of their neighbours to the left and above.
pub(super) fn is_busy(image: &Image<'_>, block: Point, part: Part) -> bool {
    let rect = part.rect(block);
    let novel_in_row = |y: u32| {
        let (row, above) = (image.row(y), image.row(y.saturating_sub(1)));
        let is_novel = |&x: &usize| {
            let own = color(row[x]);
            [above[x], row[x.saturating_sub(1)], above[x.saturating_sub(1)]]
                .map(|it| color(it) != own)
                == [true; 3]
        };
        (rect.x as usize..rect.right() as usize).filter(is_novel).count() as u32
    };
    (rect.y..rect.bottom()).map(novel_in_row).sum::<u32>() * 2 > part.area()
}
