//! When to take a checkpoint, and which to give up.

use rdpgfx_snapshot::Store;

use super::cursor::{Checkpoint, Cursor};

pub(super) struct Checkpoints {
    /// In the recording's order.
    all: Vec<Checkpoint>,
    store: Store,
    /// It widens as checkpoints are given up, so that new ones are no denser than the old.
    spacing: u64,
    /// The work at which the next one is due.
    due: u64,
}

impl Checkpoints {
    pub(super) fn new(spacing: u64) -> Self {
        Self { all: Vec::new(), store: Store::default(), spacing, due: spacing }
    }

    pub(super) fn memory(&self) -> usize {
        self.store.memory() + self.all.capacity() * size_of::<Checkpoint>()
    }

    /// The last from which `frame` can be played.
    pub(super) fn before(&self, frame: u64) -> Option<&Checkpoint> {
        self.all[..self.all.partition_point(|it| it.frames < frame)].last()
    }

    /// The last that lies no more than `steps` into the recording.
    pub(super) fn within(&self, steps: u64) -> Option<&Checkpoint> {
        self.all[..self.all.partition_point(|it| it.place.steps <= steps)].last()
    }

    /// Takes one if it is due.
    pub(super) fn offer(&mut self, cursor: &mut Cursor) {
        if cursor.place.work < self.due || !cursor.player.is_between_frames() {
            return;
        }
        let saved = cursor.save(&mut self.store);
        // An H.264 decoder that cannot be saved now may be after its next key frame.
        let wait = if saved.is_some() { self.spacing } else { self.spacing / 8 };
        self.due = cursor.place.work.saturating_add(wait);
        self.all.extend(saved);
    }

    /// Gives up checkpoints until they fit, each time the one that leaves the smallest gap.
    pub(super) fn thin(&mut self, budget: usize) {
        if self.all.is_empty() || self.memory() <= budget {
            return;
        }
        while self.memory() > budget
            && let Some(index) = (0..self.all.len()).min_by_key(|&index| self.gap_without(index))
        {
            self.spacing = self.spacing.max(self.gap_without(index) / 2);
            self.all.remove(index);
            self.all.shrink_to(2 * self.all.len());
        }
        self.store.forget_dropped();
    }

    fn gap_without(&self, index: usize) -> u64 {
        let previous = index.checked_sub(1).map_or(0, |index| self.all[index].place.work);
        self.all.get(index + 1).map_or(self.due, |next| next.place.work) - previous
    }
}
