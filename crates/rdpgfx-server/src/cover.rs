//! Covering scattered blocks with few, large rectangles.
//!
//! Each rectangle costs a PDU, and a cut through a line of text spoils ClearCodec's V-bars, so a
//! rectangle may take in blocks that did not ask for it.

use rdpgfx_pixels::{Point, Rect};

use crate::blocks::Blocks;

/// Needless blocks that are cheaper than one more rectangle.
const FREE_BLOCKS: u64 = 4;
/// Blank blocks take time but hardly any bytes, so this many count as one.
const BLANKS_PER_BLOCK: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Want {
    Yes,
    Indifferent,
    /// Indifferent, and of one colour, so that it costs next to nothing.
    Blank,
    No,
}

#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    refusals: u32,
    blanks: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Cover {
    rects: Vec<Rect>,
    to_do: Vec<Rect>,
    /// The hull of the wanted blocks in each row, and in each column.
    lines: [Vec<Rect>; 2],
    suffixes: Vec<Rect>,
    /// For each corner, how many blocks above and left of it must stay uncovered, and are blank.
    sums: Vec<Counts>,
    origin: Point,
    stride: usize,
}

impl Cover {
    /// Rectangles of blocks that do not overlap, and hold all that want it and none that refuse.
    pub(crate) fn find<T: Copy>(
        &mut self,
        blocks: &Blocks<T>,
        want: impl Fn(T) -> Want,
    ) -> &[Rect] {
        self.find_in(blocks, blocks.bounds(), want)
    }

    /// The same for the blocks in `area` alone.
    pub(crate) fn find_in<T: Copy>(
        &mut self,
        blocks: &Blocks<T>,
        area: Rect,
        want: impl Fn(T) -> Want,
    ) -> &[Rect] {
        self.rects.clear();
        self.sum_up(blocks, area, &want);
        self.to_do.push(area);
        while let Some(area) = self.to_do.pop() {
            let (hull, wanted) = self.survey(blocks, &want, area);
            if wanted == 0 {
                continue;
            }
            let blanks = u64::from(self.count(hull, |counts| counts.blanks));
            let needless = hull.area() - wanted - blanks + blanks / BLANKS_PER_BLOCK;
            if !self.is_refused(hull) && needless <= wanted / 4 + FREE_BLOCKS {
                self.rects.push(hull);
            } else {
                let cuts = [0, 1].map(|axis| self.best_cut(axis));
                self.to_do.extend(
                    cuts.into_iter()
                        .flatten()
                        .min_by_key(|cut| cut.0)
                        .into_iter()
                        .flat_map(|cut| cut.1),
                );
            }
        }
        &self.rects
    }

    fn sum_up<T: Copy>(&mut self, blocks: &Blocks<T>, area: Rect, want: impl Fn(T) -> Want) {
        self.origin = area.origin();
        self.stride = area.width as usize + 1;
        self.sums.clear();
        self.sums.resize(self.stride, Counts::default());
        for row in blocks.rows(area) {
            let mut in_row = Counts::default();
            self.sums.push(in_row);
            for &block in row {
                in_row.refusals += u32::from(want(block) == Want::No);
                in_row.blanks += u32::from(want(block) == Want::Blank);
                let above = self.sums[self.sums.len() - self.stride];
                self.sums.push(Counts {
                    refusals: above.refusals + in_row.refusals,
                    blanks: above.blanks + in_row.blanks,
                });
            }
        }
    }

    /// Reads the summed-area table.
    fn count(&self, rect: Rect, kind: impl Fn(Counts) -> u32) -> u32 {
        let rect = rect.relative_to(self.origin);
        let corner = |x: u32, y: u32| kind(self.sums[y as usize * self.stride + x as usize]);
        corner(rect.right(), rect.bottom()) + corner(rect.x, rect.y)
            - corner(rect.x, rect.bottom())
            - corner(rect.right(), rect.y)
    }

    fn is_refused(&self, rect: Rect) -> bool {
        self.count(rect, |counts| counts.refusals) > 0
    }

    /// Fills `lines`, and returns the hull and number of the wanted blocks in `area`.
    fn survey<T: Copy>(
        &mut self,
        blocks: &Blocks<T>,
        want: impl Fn(T) -> Want,
        area: Rect,
    ) -> (Rect, u64) {
        let [rows, columns] = &mut self.lines;
        for (lines, count) in [(&mut *rows, area.height), (&mut *columns, area.width)] {
            lines.clear();
            lines.resize(count as usize, Rect::default());
        }
        let mut wanted = 0;
        for ((y, values), row) in (area.y..).zip(blocks.rows(area)).zip(&mut *rows) {
            for ((x, &value), column) in (area.x..).zip(values).zip(&mut *columns) {
                if want(value) == Want::Yes {
                    let first = |line: &Rect| {
                        if line.is_empty() { Point::new(x, y) } else { line.origin() }
                    };
                    *row = Rect::from_edges(first(row).x, y, x + 1, y + 1);
                    *column = Rect::from_edges(x, first(column).y, x + 1, y + 1);
                    wanted += 1;
                }
            }
        }
        (rows.iter().copied().fold(Rect::default(), Rect::hull), wanted)
    }

    /// The two hulls on either side of the cheapest cut between lines, and that price. Among equal
    /// cuts the most even wins, which keeps the recursion shallow.
    fn best_cut(&mut self, axis: usize) -> Option<((u64, u64), [Rect; 2])> {
        self.suffixes.clear();
        self.suffixes.extend(self.lines[axis].iter().rev().scan(Rect::default(), |hull, &line| {
            *hull = hull.hull(line);
            Some(*hull)
        }));
        let is_refused = |rect: Rect| !rect.is_empty() && self.is_refused(rect);
        let price = |rect: Rect| rect.area() * if is_refused(rect) { 3 } else { 2 };
        let (mut before, mut best) = (Rect::default(), None);
        for (&line, &after) in self.lines[axis].iter().zip(self.suffixes.iter().rev().skip(1)) {
            before = before.hull(line);
            let price = (price(before) + price(after), before.area().abs_diff(after.area()));
            if !before.is_empty()
                && !after.is_empty()
                && best.is_none_or(|(least, _)| price < least)
            {
                best = Some((price, [after, before]));
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use rdpgfx_pixels::Size;

    use super::*;

    #[test]
    fn every_wanted_block_is_covered_once_and_no_refusing_one() {
        for seed in 0..100 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut blocks = Blocks::new(Size::new(320, 200), Want::Indifferent);
            for _ in 0..rng.usize(..40) {
                let patch = Rect::new(rng.u32(..20), rng.u32(..13), rng.u32(1..8), rng.u32(1..5));
                let want = if rng.u8(..3) == 0 { Want::No } else { Want::Yes };
                blocks.fill(patch.intersection(blocks.bounds()).unwrap(), want);
            }
            let rects = Cover::default().find(&blocks, |want| want).to_vec();
            for (x, y) in (0..13).flat_map(|y| (0..20).map(move |x| (x, y))) {
                let count =
                    rects.iter().filter(|rect| rect.contains(Rect::new(x, y, 1, 1))).count();
                let allowed = match blocks[Point::new(x, y)] {
                    Want::Yes => 1..=1,
                    Want::Indifferent | Want::Blank => 0..=1,
                    Want::No => 0..=0,
                };
                assert!(allowed.contains(&count), "seed {seed}");
            }
        }
    }

    #[test]
    fn ragged_lines_on_a_blank_page_share_a_rectangle() {
        let count = |page: Want| {
            let mut blocks = Blocks::new(Size::new(640, 480), page);
            for (y, width) in (0..).zip([30, 4, 25, 2, 9, 28]) {
                blocks.fill(Rect::new(0, y, width, 1), Want::Yes);
            }
            Cover::default().find(&blocks, |want| want).len()
        };
        assert_eq!(count(Want::Blank), 1);
        assert!(count(Want::Indifferent) > 1);
    }

    #[test]
    fn near_blocks_share_a_rectangle_and_far_ones_do_not() {
        let mut blocks = Blocks::new(Size::new(640, 480), Want::Indifferent);
        for wanted in [Rect::new(2, 2, 5, 2), Rect::new(8, 2, 4, 2), Rect::new(30, 20, 1, 1)] {
            blocks.fill(wanted, Want::Yes);
        }
        let expected = [Rect::new(2, 2, 10, 2), Rect::new(30, 20, 1, 1)];
        assert_eq!(Cover::default().find(&blocks, |want| want), expected);
    }
}
