//! How the client's pixels stand to the reference: which were sent with loss, and when they changed.

use std::time::Duration;

use rdpgfx_pixels::{Point, Quality, Rect, Size};

use super::ANIMATION_GAP;
use super::content::Content;
use super::mask::{Mask, Part};
use crate::Move;
use crate::blocks::{BLOCK, Blocks, each, touching};

/// From this many changes in a row a block is an animation, whose frames do not last.
pub(super) const ANIMATION_STREAK: u8 = 3;

/// The pixels of a block that are not exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Loss {
    pub(super) mask: Mask,
    /// The lowest at which any of them was sent.
    pub(super) quality: Quality,
}

impl Loss {
    fn add(&mut self, mask: Mask, quality: Quality) {
        if !mask.is_empty() {
            self.quality = if self.mask.is_empty() { quality } else { self.quality.min(quality) };
            self.mask = self.mask.union(mask);
        }
    }
}

/// When a block has been changing, in milliseconds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct History {
    changed_at: u64,
    /// It counts as still if it does not change again for so long.
    patience: u16,
    /// How many changes in a row came at the pace of an animation.
    pub(super) streak: u8,
    /// Its loss is to be looked at again once it is still.
    pub(super) needs_review: bool,
}

impl History {
    pub(super) fn note_change(&mut self, now: Duration) {
        let now = now.as_millis() as u64;
        let gap = now.saturating_sub(self.changed_at);
        let goes_on = self.streak > 0 && gap <= ANIMATION_GAP.as_millis() as u64;
        // A block that is moved onto and then drawn on has changed once.
        if goes_on && gap == 0 {
            return;
        }
        self.streak = if goes_on { self.streak.saturating_add(1) } else { 1 };
        self.changed_at = now;
        // Refining between two frames of an animation would be wasted.
        self.patience = if goes_on { (gap + gap.min(100) / 2) as u16 } else { 0 };
    }

    /// What moves, or is uncovered by a move, changes in every frame too, but its pixels last.
    pub(super) fn note_move(&mut self, now: Duration) {
        self.note_change(now);
        self.streak = self.streak.min(ANIMATION_STREAK - 1);
    }

    pub(super) fn has_changed(self, now: Duration) -> bool {
        self.changed_at == now.as_millis() as u64
    }

    /// Whether it has changed in this picture, or is between two frames of an animation.
    pub(super) fn is_changing(self, now: Duration) -> bool {
        (now.as_millis() as u64) < self.changed_at + u64::from(self.patience.max(1))
    }
}

#[derive(Debug)]
pub(super) struct Shown {
    pub(super) loss: Blocks<Loss>,
    pub(super) history: Blocks<History>,
    /// Of the picture, worked out when first needed after a change.
    pub(super) content: Blocks<Option<Content>>,
    /// Holds all blocks that need a review.
    pub(super) to_review: Rect,
}

impl Shown {
    pub(super) fn new(size: Size) -> Self {
        Self {
            loss: Blocks::new(size, Loss::default()),
            history: Blocks::new(size, History::default()),
            content: Blocks::new(size, None),
            to_review: Rect::default(),
        }
    }

    /// Has those of `blocks` that have any loss reviewed.
    pub(super) fn review(&mut self, blocks: Rect) {
        for block in each(blocks) {
            if !self.loss[block].mask.is_empty() {
                self.review_block(block);
            }
        }
    }

    pub(super) fn review_block(&mut self, block: Point) {
        self.history[block].needs_review = true;
        self.to_review = self.to_review.hull(Rect::new(block.x, block.y, 1, 1));
    }

    pub(super) fn paint_exactly(&mut self, rect: Rect) {
        for block in each(touching(rect)) {
            let mask = &mut self.loss[block].mask;
            if !mask.is_empty() {
                *mask = mask.without(Part::of(rect, block));
            }
        }
    }

    pub(super) fn paint_with_loss(&mut self, rect: Rect, quality: Quality) {
        for block in each(touching(rect)) {
            let (loss, part) = (&mut self.loss[block], Part::of(rect, block));
            loss.mask = loss.mask.without(part);
            loss.add(Mask::of(part), quality);
        }
    }

    /// The loss goes along with the pixels.
    pub(super) fn follow(&mut self, moved: Move, now: Duration) {
        let to = moved.destination();
        let blocks = touching(to);
        // Against the direction of the move, so that a block is read before it is replaced.
        let order = |start: u32, length: u32, is_forward: bool| {
            (0..length).map(move |step| start + if is_forward { length - 1 - step } else { step })
        };
        let has_loss = |blocks| self.loss.rows(blocks).flatten().any(|loss| !loss.mask.is_empty());
        if has_loss(blocks) || has_loss(touching(moved.from)) {
            for y in order(blocks.y, blocks.height, moved.to.y > moved.from.y) {
                for x in order(blocks.x, blocks.width, moved.to.x > moved.from.x) {
                    let block = Point::new(x, y);
                    let (part, brought) = (Part::of(to, block), self.loss_brought(moved, block));
                    let loss = &mut self.loss[block];
                    loss.mask = loss.mask.without(part);
                    loss.add(brought.mask.within(part), brought.quality);
                }
            }
            self.review(self.loss.around(blocks));
        }
        self.content.fill(blocks, None);
        self.history.update(blocks, |history| history.note_move(now));
    }

    /// The loss in the 16x16 pixels that `moved` would bring to `block`.
    fn loss_brought(&self, moved: Move, block: Point) -> Loss {
        // One block further on, since the source may start just outside the surface.
        let x = (block.x + 1) * BLOCK + moved.from.x - moved.to.x;
        let y = (block.y + 1) * BLOCK + moved.from.y - moved.to.y;
        let all = self.loss.bounds();
        let parts = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(across, down)| {
            let source = Point::new(
                (x / BLOCK + across).wrapping_sub(1),
                (y / BLOCK + down).wrapping_sub(1),
            );
            if source.x < all.width && source.y < all.height {
                self.loss[source]
            } else {
                Loss::default()
            }
        });
        let lossy = parts.iter().filter(|part| !part.mask.is_empty());
        let Some(quality) = lossy.map(|part| part.quality).min() else { return Loss::default() };
        let mask = Mask::window(parts.map(|part| part.mask), Point::new(x % BLOCK, y % BLOCK));
        Loss { mask, quality }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loss_follows_a_move_pixel_for_pixel() {
        let (size, mut rng) = (Size::new(70, 50), fastrand::Rng::with_seed(1));
        let mut shown = Shown::new(size);
        let mut expected = [[false; 70]; 50];
        for _ in 0..300 {
            let own = Size::new(rng.u32(1..=70), rng.u32(1..=50));
            let [from, to] = [(); 2]
                .map(|()| Point::new(rng.u32(..=70 - own.width), rng.u32(..=50 - own.height)));
            let (before, kind) = (expected, rng.u8(..4));
            match kind {
                0 => shown.paint_exactly(Rect::at(to, own)),
                1 => shown.paint_with_loss(Rect::at(to, own), Quality::DEFAULT),
                _ => shown.follow(Move::new(Rect::at(from, own), to), Duration::ZERO),
            }
            for Point { x, y } in each(own.bounds()) {
                let moved = before[(from.y + y) as usize][(from.x + x) as usize];
                expected[(to.y + y) as usize][(to.x + x) as usize] = kind == 1 || kind > 1 && moved;
            }
            for Point { x, y } in each(size.bounds()) {
                let block = Point::new(x / BLOCK, y / BLOCK);
                let pixel = shown.loss[block].mask.within(Part::of(Rect::new(x, y, 1, 1), block));
                assert_eq!(!pixel.is_empty(), expected[y as usize][x as usize]);
            }
        }
    }
}
