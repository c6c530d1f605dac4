//! Finding what has moved: scrolling, and windows that are dragged. [`search`] guesses offsets, and
//! each is checked block by block.

mod search;

use rdpgfx_pixels::{Image, InstructionSet, PaddedImage, Point, Rect, jobs};

use self::search::{MotionSearch, Offset};
use crate::Move;
use crate::blocks::{BLOCK, Blocks, each, touching};
use crate::changes::{self, Change};

/// Fewer changed blocks than this are not searched for a move.
const LEAST_CHANGED: usize = 12;
/// From this many, searching in vain is worth avoiding.
const COSTLY_SEARCH: usize = 400;
/// Comparing this many blocks takes about as long as waking a thread.
const BLOCKS_PER_THREAD: usize = 1024;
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
    #[inline(always)]
    fn source_of(self, rect: Rect) -> Option<Rect> {
        let back = |at: u32, by: i16| at.checked_add_signed(-i32::from(by));
        Some(Rect::at(Point::new(back(rect.x, self.x)?, back(rect.y, self.y)?), rect.size()))
    }

    /// Whether `rect` of `new` is what lay this far back in `old`.
    #[inline(always)]
    fn explains(self, new: &Image<'_>, old: &Image<'_>, rect: Rect) -> bool {
        let on_surface = |from: &Rect| old.bounds().contains(*from) && new.bounds().contains(rect);
        let Some(from) = self.source_of(rect).filter(on_surface) else { return false };
        for y in 0..rect.height {
            let new = &new.row(rect.y + y)[rect.x as usize..][..rect.width as usize];
            let old = &old.row(from.y + y)[from.x as usize..][..rect.width as usize];
            if changes::differ_in_block(new, old) {
                return false;
            }
        }
        true
    }
}

struct Pictures<'a> {
    set: InstructionSet,
    image: &'a Image<'a>,
    reference: &'a mut PaddedImage,
    changes: &'a mut Blocks<Change>,
}

impl Pictures<'_> {
    /// Whether `offset` explains enough of a sample of the changed blocks. Smooth scrolling has a
    /// new one in every frame, and checking the old one in full would cost as much as the search.
    fn is_likely(&self, offset: Offset) -> bool {
        /// A prime, so that the sample does not fall into columns.
        const STEP: usize = 37;
        let (new, old) = (self.image, &self.reference.view());
        let changed =
            each(self.changes.bounds()).filter(|&block| self.changes[block] == Change::Found);
        let (mut tried, mut explained) = (0, 0);
        for rect in changed.step_by(STEP).map(|block| self.changes.pixels_of(block)) {
            tried += 1;
            explained +=
                usize::from(offset.explains(new, old, rect) && !changes::is_flat(new, rect));
        }
        tried * STEP < COSTLY_SEARCH || explained * 6 >= tried
    }

    /// Scores `offset` for those blocks of `area` whose state is `change`.
    fn score(&self, offset: Offset, area: Rect, change: Change, scores: &mut Blocks<i32>) {
        let (new, old, changes) = (self.image, &self.reference.view(), &*self.changes);
        let rows = (0..).zip(scores.rows_mut()).skip(area.y as usize).take(area.height as usize);
        jobs::for_each(rows, area.area() as usize / BLOCKS_PER_THREAD, |(y, scores)| {
            self.set.vectorize(
                #[inline(always)]
                || {
                    for x in area.x..area.right() {
                        let block = Point::new(x, y);
                        if changes[block] != change {
                            continue;
                        }
                        let rect = changes.pixels_of(block);
                        scores[x as usize] = match (offset.explains(new, old, rect), change) {
                            // Flat colour matches by chance, and is cheap anyway.
                            (true, Change::Found) if !changes::is_flat(new, rect) => SAVED,
                            (true, _) => 0,
                            (false, Change::Found) => USELESS,
                            (false, _) => SPOILT,
                        };
                    }
                },
            );
        });
    }
}

/// A video or a fade changes about as many blocks in every frame, and none of them by a move. After
/// two such frames only every fourth is searched.
#[derive(Debug, Default)]
struct Backoff {
    changed: usize,
    frames: u32,
}

impl Backoff {
    fn skips(&mut self, changed: usize) -> bool {
        let is_alike = changed >= COSTLY_SEARCH && changed.abs_diff(self.changed) <= changed / 16;
        self.frames = if is_alike { self.frames.wrapping_add(1) } else { 0 };
        self.frames >= 2 && !self.frames.is_multiple_of(4)
    }

    fn note(&mut self, changed: usize, has_found: bool) {
        self.changed = if has_found { 0 } else { changed };
    }
}

#[derive(Debug, Default)]
pub(crate) struct MoveFinder {
    backoff: Backoff,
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
        let mut pictures = Pictures { set, image, reference, changes };
        for offset in hints.iter().filter_map(Offset::of).take(MOST_MOVES) {
            self.attempt(offset, &mut pictures, moves);
        }
        for index in 0..self.recent.len() {
            if pictures.is_likely(self.recent[index]) {
                self.attempt(self.recent[index], &mut pictures, moves);
            }
        }
        let changed = count(pictures.changes);
        if changed >= LEAST_CHANGED && !self.backoff.skips(changed) {
            let (found, both) = (moves.len(), (image, &pictures.reference.view()));
            for offset in self.search.candidates(set, both, pictures.changes, changed) {
                self.attempt(offset, &mut pictures, moves);
            }
            self.backoff.note(changed, moves.len() > found);
        }
        self.recent.clear();
        self.recent.extend(moves.iter().filter_map(Offset::of));
        self.recent.dedup();
        self.recent.truncate(2);
    }

    fn attempt(&mut self, offset: Offset, pictures: &mut Pictures<'_>, moves: &mut Vec<Move>) {
        if moves.len() == MOST_MOVES {
            return;
        }
        let Some(blocks) = self.best_blocks(offset, pictures) else { return };
        let Pictures { set, image, reference, changes } = pictures;
        let to =
            grow(changes.pixels(blocks), |strip| offset.explains(image, &reference.view(), strip));
        let Some(from) = offset.source_of(to) else { return };
        moves.push(Move::new(from, to.origin()));
        reference.view_mut().copy_within(from, to.origin());
        changes.fill(touching(to), Change::Suspected);
        for block in each(blocks) {
            changes[block] = if self.scores[block] < 0 { Change::Found } else { Change::None };
        }
        changes::find(*set, image, &reference.view(), changes);
    }

    /// The rectangle of blocks that gains most from `offset`, if that is enough. It may take in a
    /// pointer or a rounded corner that did not move with it.
    fn best_blocks(&mut self, offset: Offset, pictures: &Pictures<'_>) -> Option<Rect> {
        let (scores, changes) = (&mut self.scores, &*pictures.changes);
        if scores.bounds() != changes.bounds() {
            *scores = Blocks::new(pictures.image.size(), 0);
        }
        let area = changes.hull_of(changes.bounds(), Change::is_certain);
        scores.fill(area, 0);
        pictures.score(offset, area, Change::Found, scores);
        let saved = scores.hull_of(area, |score| score == SAVED);
        // Every block of this hull has its source on the surface, since those at its edges do.
        pictures.score(offset, saved, Change::None, scores);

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

/// A long line without its ends, where a window's rounded corners show what is behind it.
fn without_corners(line: Rect) -> Rect {
    let trim = |length: u32| if length >= 8 * BLOCK { BLOCK } else { 0 };
    let (x, y) = (trim(line.width), trim(line.height));
    Rect::new(line.x + x, line.y + y, line.width - 2 * x, line.height - 2 * y)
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
            let Some(line) = side(rect).filter(|&line| fits(without_corners(line))) else { break };
            rect = rect.hull(line);
        }
    }
    rect
}
