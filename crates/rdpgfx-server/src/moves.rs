//! Turning a guessed offset into a `SurfaceToSurface`: scrolling, and windows that are dragged.

use rdpgfx_pixels::{Image, InstructionSet, PaddedImage, Point, Rect};

use super::classify::{self, Kind};
use super::motion::Offset;
use super::{Auto, Canvas, Fidelity};
use crate::Error;
use crate::blocks::{BLOCK, Blocks, each, touching};
use crate::changes::{self, Change};
use crate::encoders::Encoders;

/// Fewer changed blocks than this are not searched for a move.
const LEAST_CHANGED: usize = 12;
const MOST_MOVES: usize = 6;
// What moving a block is worth: it saves sending it, is of no use, or spoils one that was right.
const SAVED: i32 = 4;
const USELESS: i32 = -1;
const SPOILT: i32 = -6;
const LEAST_GAIN: i32 = 4 * SAVED;

impl Offset {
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

impl Auto {
    /// Moves what has moved, on the client and in `source`, updates `changes` to match, and says
    /// whether there was anything.
    pub(super) fn send_moves(
        &mut self,
        image: &Image<'_>,
        source: &mut PaddedImage,
        changes: &mut Blocks<Change>,
        encoders: &mut Encoders<'_, '_>,
    ) -> Result<bool, Error> {
        let count = |changes: &Blocks<Change>| {
            changes.all().iter().filter(|&&change| change == Change::Found).count()
        };
        if count(changes) < LEAST_CHANGED
            || self.blocks.all().iter().all(|block| block.fidelity == Fidelity::Unknown)
        {
            return Ok(false);
        }
        let earlier = self.motion.recent.len();
        for index in 0..earlier {
            self.try_offset(self.motion.recent[index], image, source, changes, encoders)?;
        }
        let changed = count(changes);
        if changed >= LEAST_CHANGED {
            for offset in self.motion.candidates(
                encoders.options.set,
                (image, &source.view()),
                changes,
                changed,
            ) {
                self.try_offset(offset, image, source, changes, encoders)?;
            }
        }
        self.motion.recent.drain(..earlier);
        self.motion.recent.dedup();
        self.motion.recent.truncate(2);
        Ok(!self.motion.recent.is_empty())
    }

    fn try_offset(
        &mut self,
        offset: Offset,
        image: &Image<'_>,
        source: &mut PaddedImage,
        changes: &mut Blocks<Change>,
        encoders: &mut Encoders<'_, '_>,
    ) -> Result<(), Error> {
        if self.motion.recent.len() >= MOST_MOVES {
            return Ok(());
        }
        let Some(blocks) = self.best_blocks(offset, image, &source.view(), changes) else {
            return Ok(());
        };
        let to =
            grow(changes.pixels(blocks), |strip| offset.explains(image, &source.view(), strip));
        let Some(from) = offset.source_of(to) else { return Ok(()) };
        encoders.prepare_scratch(image.size().width)?;
        encoders.writer.copy(encoders.writer.surface, from, to.origin())?;
        self.motion.recent.push(offset);
        source.view_mut().copy_within(from, to.origin());
        self.shown.view_mut().copy_within(from, to.origin());
        self.move_fidelity(offset, to, &source.view(), encoders.options.set);
        changes.fill(touching(to), Change::Suspected);
        changes::find(encoders.options.set, image, &source.view(), changes);
        Ok(())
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
        let scores = &mut self.motion.scores;
        if scores.bounds() != changes.bounds() {
            *scores = Blocks::new(new.size(), 0);
        }
        let area = changes.hull(changes.bounds(), Change::Found);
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
        let (sums, mut best, mut gain) = (&mut self.motion.sums, saved, 0);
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

    /// Each block that was moved onto is as bad as the worst that it now holds a part of.
    fn move_fidelity(&mut self, offset: Offset, to: Rect, source: &Image<'_>, set: InstructionSet) {
        let blocks = touching(to);
        // Against the direction of the move, so that a block is read before it is replaced.
        let order = |start: u32, length: u32, by: i16| {
            (0..length).map(move |step| start + if by > 0 { length - 1 - step } else { step })
        };
        for y in order(blocks.y, blocks.height, offset.y) {
            for x in order(blocks.x, blocks.width, offset.x) {
                let block = Point::new(x, y);
                let rect = self.blocks.pixels_of(block);
                let from = rect
                    .intersection(to)
                    .and_then(|part| offset.source_of(part))
                    .unwrap_or_default();
                let kept = (!to.contains(rect)).then_some(block);
                let parts =
                    || each(touching(from)).chain(kept).map(|part| self.blocks[part].fidelity);
                let (best, worst) = (parts().min(), parts().max());
                let fidelity = match worst.unwrap_or(Fidelity::Unknown) {
                    Fidelity::Lossy | Fidelity::Coarse
                        if changes::equal(source, &self.shown.view(), rect) =>
                    {
                        Fidelity::Exact
                    }
                    // Text that shared a block with a photograph now has one of its own.
                    Fidelity::Lossy
                        if best == Some(Fidelity::Exact) && self.is_drawn(source, set, block) =>
                    {
                        Fidelity::Coarse
                    }
                    worst => worst,
                };
                (self.blocks[block].fidelity, self.blocks[block].content) = (fidelity, None);
            }
        }
    }

    fn is_drawn(&mut self, source: &Image<'_>, set: InstructionSet, block: Point) -> bool {
        self.blocks[block].content = None;
        let canvas =
            &mut Canvas { source: *source, shown: &mut self.shown, blocks: &mut self.blocks };
        classify::content(canvas, set, block).kind == Kind::Drawn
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
