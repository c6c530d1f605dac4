//! Finds text lines, icons and pictures, by cutting along flat rows and flat columns in turn.

use std::ops::Range;

use rdpgfx_pixels::Rect;

use super::edges::{Edges, WORD, bits_within, words_of};
use crate::wire::MAX_BAND_HEIGHT;

const MAX_HEIGHT: u32 = MAX_BAND_HEIGHT as u32;
/// Bounds the scratch memory of a block.
const MAX_WIDTH: u32 = 2048;
/// Bounds the work and the stack. Each level reads two bits of each pixel a few times.
const MAX_DEPTH: u32 = 32;
/// Narrower gaps, such as those between words, cost less than the header of another band.
const MIN_GAP: u32 = 40;
/// An upright stroke with this much room around it is a table's rule, not a letter. Each cell then
/// gets a band with its own background.
const RULE_GAP: u32 = 8;
/// Marks this thin, and this near to what is under them, are the dots and accents of a line.
const ACCENT: u32 = 2;
/// Anything taller may be two lines of text that touch.
const TALL_LINE: u32 = 22;

/// Calls `emit` with disjoint blocks, none taller than a band. What lies between them is flat.
pub(super) fn cut(edges: &Edges, slab: Rect, emit: &mut dyn FnMut(Rect)) {
    Layout { edges, emit }.cut(slab, 0);
}

struct Layout<'a> {
    edges: &'a Edges,
    emit: &'a mut dyn FnMut(Rect),
}

fn with_rows(rect: Rect, rows: Range<u32>) -> Rect {
    Rect::from_edges(rect.x, rows.start, rect.right(), rows.end)
}

fn with_columns(rect: Rect, columns: Range<u32>) -> Rect {
    Rect::from_edges(columns.start, rect.y, columns.end, rect.bottom())
}

impl Layout<'_> {
    fn cut(&mut self, rect: Rect, depth: u32) {
        let next = depth + 1;
        if rect.is_empty()
            || depth < MAX_DEPTH
                && (self.cut_rows(rect, next)
                    || self.cut_columns(rect, next)
                    || self.cut_in_two(rect, next))
        {
            return;
        }
        for y in (rect.y..rect.bottom()).step_by(MAX_HEIGHT as usize) {
            for x in (rect.x..rect.right()).step_by(MAX_WIDTH as usize) {
                let (width, height) = (rect.right() - x, rect.bottom() - y);
                (self.emit)(Rect::new(x, y, width.min(MAX_WIDTH), height.min(MAX_HEIGHT)));
            }
        }
    }

    /// Drops the rows of one colour. Returns whether there were any to drop.
    fn cut_rows(&mut self, rect: Rect, depth: u32) -> bool {
        let edges = self.edges;
        let mut busy =
            (rect.y..rect.bottom()).filter(|&y| edges.across.any(y, rect.x + 1..rect.right()));
        let Some(first) = busy.next() else { return rect.width > 1 };
        let mut rows = first..first + 1;
        for y in busy {
            if y > rows.end && (y - rows.end > ACCENT || rows.end - rows.start > ACCENT) {
                self.cut(with_rows(rect, rows.clone()), depth);
                rows.start = y;
            }
            rows.end = y + 1;
        }
        let smaller = rows != (rect.y..rect.bottom());
        if smaller {
            self.cut(with_rows(rect, rows), depth);
        }
        smaller
    }

    /// Drops margins, wide gaps and upright rules. Returns whether there were any to drop.
    fn cut_columns(&mut self, rect: Rect, depth: u32) -> bool {
        if rect.height == 1 {
            return false;
        }
        let edges = self.edges;
        let is_gap = |gap: Range<u32>| {
            let width = gap.end - gap.start;
            let changes = edges.across.count(rect.y, gap.start + 1..gap.end);
            let margin = gap.start == rect.x || gap.end == rect.right();
            let rule = changes > 0 && (rect.height > TALL_LINE || width >= RULE_GAP);
            // A gradient has flat columns too, but is cheaper in bands.
            (margin || rule || width >= MIN_GAP) && changes <= 8 + width / 16
        };
        let columns = rect.x..rect.right();
        let (mut start, mut end) = (rect.x, rect.x);
        for index in words_of(&columns) {
            let rows = rect.y + 1..rect.bottom();
            let mut busy = rows.fold(0, |busy, y| busy | edges.down.row(y)[index as usize]);
            busy &= bits_within(index, &columns);
            while busy != 0 {
                let x = index * WORD + busy.trailing_zeros();
                if x > end && is_gap(end..x) {
                    self.cut(with_columns(rect, start..end), depth);
                    start = x;
                }
                end = x + 1;
                busy &= busy - 1;
            }
        }
        if end < rect.right() && !is_gap(end..rect.right()) {
            end = rect.right();
        }
        let smaller = (start..end) != columns;
        if smaller {
            self.cut(with_columns(rect, start..end), depth);
        }
        smaller
    }

    /// Cuts at a row that is nearly flat. Failing that, halves whatever is too tall for a band,
    /// since the halves may have flat rows of their own.
    fn cut_in_two(&mut self, rect: Rect, depth: u32) -> bool {
        if rect.height <= TALL_LINE {
            return false;
        }
        let middle = rect.y + rect.height / 4..rect.bottom() - rect.height / 4;
        let (mut total, mut quietest) = (0, (u32::MAX, 0));
        for y in middle.clone() {
            let changes = self.edges.across.count(y, rect.x + 1..rect.right());
            total += changes;
            quietest = quietest.min((changes, y));
        }
        let mean = total / (middle.end - middle.start);
        let y = if mean >= 32 && quietest.0 * 6 < mean {
            quietest.1
        } else if rect.height <= MAX_HEIGHT {
            return false;
        } else if rect.width > rect.height.max(128) {
            let x = rect.x + rect.width / 2;
            self.cut(with_columns(rect, rect.x..x), depth);
            self.cut(with_columns(rect, x..rect.right()), depth);
            return true;
        } else {
            rect.y + rect.height.div_ceil(MAX_HEIGHT) / 2 * MAX_HEIGHT
        };
        self.cut(with_rows(rect, rect.y..y), depth);
        self.cut(with_rows(rect, y..rect.bottom()), depth);
        true
    }
}
