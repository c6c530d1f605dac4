//! Finding what has moved: scrolling, and windows that are dragged. [`search`] guesses offsets, and
//! each is checked block by block.

mod search;

use rdpgfx_pixels::{Image, InstructionSet, PaddedImage, Point, Rect};

use self::search::{MotionSearch, Offset};
use crate::Move;
use crate::blocks::{BLOCK, Blocks, each, touching};
use crate::changes::{self, Change};

/// Fewer changed blocks than this are not searched for a move.
const LEAST_CHANGED: usize = 12;
const MOST_MOVES: usize = 6;
// What moving a block is worth: it saves sending it, is of no use, or spoils one that was right.
const SAVED: i32 = 4;
const USELESS: i32 = -1;
const SPOILT: i32 = -6;
const LEAST_GAIN: i32 = 4 * SAVED;

impl Offset {
    fn of(hint: &Move) -> Option<Self> {
        let by = |from: u32, to: u32| i16::try_from(i64::from(to) - i64::from(from)).ok();
        let offset = Self { x: by(hint.from.x, hint.to.x)?, y: by(hint.from.y, hint.to.y)? };
        (offset != Self::default()).then_some(offset)
    }

    /// Where `rect` came from, if that is not left of or above the surface.
    fn source_of(self, rect: Rect) -> Option<Rect> {
        let back = |at: u32, by: i16| at.checked_add_signed(-i32::from(by));
        Some(Rect::at(Point::new(back(rect.x, self.x)?, back(rect.y, self.y)?), rect.size()))
    }

    fn explains(self, new: &Image<'_>, old: &Image<'_>, rect: Rect) -> bool {
        let from = self.source_of(rect).and_then(|from| old.crop(from).ok());
        from.zip(new.crop(rect).ok()).is_some_and(|(from, to)| changes::same(&from, &to))
    }
}

#[derive(Debug, Default)]
pub(crate) struct MoveFinder {
    search: MotionSearch,
    /// The offsets of the last frame's moves, which are likely to go on.
    recent: Vec<Offset>,
    scores: Blocks<i32>,
    sums: Vec<i32>,
}

impl MoveFinder {
    /// Adds to `moves` what has moved between `reference` and `image`, does the same to `reference`,
    /// and updates `changes` to match.
    pub(crate) fn find(
        &mut self,
        set: InstructionSet,
        image: &Image<'_>,
        hints: &[Move],
        reference: &mut PaddedImage,
        changes: &mut Blocks<Change>,
        moves: &mut Vec<Move>,
    ) {
        let count = |changes: &Blocks<Change>| {
            changes.all().iter().filter(|&&change| change == Change::Found).count()
        };
        if count(changes) < LEAST_CHANGED || changes.all().contains(&Change::Unknown) {
            return;
        }
        let mut attempt =
            |finder: &mut Self, offset, reference: &mut PaddedImage, changes: &mut _| {
                let found = (moves.len() < MOST_MOVES)
                    .then(|| finder.best_move(offset, image, &reference.view(), changes));
                let Some(found) = found.flatten() else { return };
                moves.push(found);
                reference.view_mut().copy_within(found.from, found.to);
                changes.fill(touching(found.destination()), Change::Suspected);
                changes::find(set, image, &reference.view(), changes);
            };
        for offset in hints.iter().filter_map(Offset::of).take(MOST_MOVES) {
            attempt(self, offset, reference, changes);
        }
        for index in 0..self.recent.len() {
            attempt(self, self.recent[index], reference, changes);
        }
        let changed = count(changes);
        if changed >= LEAST_CHANGED {
            for offset in self.search.candidates(set, (image, &reference.view()), changes, changed)
            {
                attempt(self, offset, reference, changes);
            }
        }
        self.recent.clear();
        self.recent.extend(moves.iter().filter_map(Offset::of));
        self.recent.dedup();
        self.recent.truncate(2);
    }

    fn best_move(
        &mut self,
        offset: Offset,
        new: &Image<'_>,
        old: &Image<'_>,
        changes: &Blocks<Change>,
    ) -> Option<Move> {
        let blocks = self.best_blocks(offset, new, old, changes)?;
        let to = grow(changes.pixels(blocks), |strip| offset.explains(new, old, strip));
        Some(Move::new(offset.source_of(to)?, to.origin()))
    }

    /// The rectangle of blocks that gains most from `offset`, if that is enough. It may take in a
    /// pointer or a rounded corner that did not move with it.
    fn best_blocks(
        &mut self,
        offset: Offset,
        new: &Image<'_>,
        old: &Image<'_>,
        changes: &Blocks<Change>,
    ) -> Option<Rect> {
        let scores = &mut self.scores;
        if scores.bounds() != changes.bounds() {
            *scores = Blocks::new(new.size(), 0);
        }
        let area = changes.hull_of(changes.bounds(), Change::is_certain);
        let mut saved = Rect::default();
        for block in each(area).filter(|&block| changes[block] == Change::Found) {
            let rect = changes.pixels_of(block);
            scores[block] = match offset.explains(new, old, rect) {
                // Flat colour matches by chance, and is cheap anyway.
                true if changes::is_flat(new, rect) => 0,
                true => SAVED,
                false => USELESS,
            };
            if scores[block] == SAVED {
                saved = saved.hull(Rect::new(block.x, block.y, 1, 1));
            }
        }
        // Every block of this hull has its source on the surface, since those at its edges do.
        for block in each(saved).filter(|&block| changes[block] != Change::Found) {
            scores[block] =
                if offset.explains(new, old, changes.pixels_of(block)) { 0 } else { SPOILT };
        }

        // The best rows for these columns, then the best columns for those rows, and once more.
        let (sums, mut best, mut gain) = (&mut self.sums, saved, 0);
        for _ in 0..2 {
            sums.clear();
            sums.extend(
                scores
                    .rows(Rect { y: saved.y, height: saved.height, ..best })
                    .map(|row| row.iter().sum::<i32>()),
            );
            let (start, length, _) = best_span(sums)?;
            (best.y, best.height) = (saved.y + start, length);
            sums.clear();
            sums.resize(saved.width as usize, 0);
            for row in scores.rows(Rect { x: saved.x, width: saved.width, ..best }) {
                sums.iter_mut().zip(row).for_each(|(sum, score)| *sum += score);
            }
            let (start, length, sum) = best_span(sums)?;
            (best.x, best.width, gain) = (saved.x + start, length, sum);
        }
        (gain >= LEAST_GAIN).then_some(best)
    }
}

/// The start, length and sum of the span with the largest sum, if any is positive.
fn best_span(values: &[i32]) -> Option<(u32, u32, i32)> {
    let (mut best, mut start, mut sum) = (None, 0, 0);
    for (at, value) in (0..).zip(values) {
        sum += value;
        if sum <= 0 {
            (start, sum) = (at + 1, 0);
        } else if best.is_none_or(|(_, _, most)| sum > most) {
            best = Some((start, at + 1 - start, sum));
        }
    }
    best
}

/// Pushes each side of `rect` out, by up to two blocks, over the lines that `fits` accepts.
fn grow(mut rect: Rect, fits: impl Fn(Rect) -> bool) -> Rect {
    let sides: [fn(Rect) -> Option<Rect>; 4] = [
        |rect| Some(Rect { y: rect.y.checked_sub(1)?, height: 1, ..rect }),
        |rect| Some(Rect { y: rect.bottom(), height: 1, ..rect }),
        |rect| Some(Rect { x: rect.x.checked_sub(1)?, width: 1, ..rect }),
        |rect| Some(Rect { x: rect.right(), width: 1, ..rect }),
    ];
    for side in sides {
        for _ in 0..2 * BLOCK {
            let Some(line) = side(rect).filter(|&line| fits(line)) else { break };
            rect = rect.hull(line);
        }
    }
    rect
}
