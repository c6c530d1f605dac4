//! What seeking may cost.

/// The settings of a [`SeekingPlayer`](crate::SeekingPlayer).
#[derive(Clone, Debug)]
#[must_use]
pub struct SeekOptions {
    pub(super) memory_budget: usize,
    pub(super) checkpoint_spacing: u64,
    pub(super) max_frames: u64,
}

impl Default for SeekOptions {
    fn default() -> Self {
        Self { memory_budget: 256 << 20, checkpoint_spacing: 1 << 27, max_frames: 1 << 22 }
    }
}

impl SeekOptions {
    /// The bytes that the checkpoints and the index may take. With less, seeks are as exact but
    /// slower. The default is 256 MiB.
    pub fn memory_budget(self, memory_budget: usize) -> Self {
        Self { memory_budget, ..self }
    }

    /// The work between two checkpoints while the budget lasts, counted in pixels copied as in the
    /// [`limits`](crate::PlayerOptions::limits). The default is 2²⁷.
    pub fn checkpoint_spacing(self, checkpoint_spacing: u64) -> Self {
        Self { checkpoint_spacing, ..self }
    }

    /// Bounds the index, which takes 48 bytes for a frame. Later frames play, but cannot be sought.
    /// The default is 2²², which is 38 hours at 30 frames a second.
    pub fn max_frames(self, max_frames: u64) -> Self {
        Self { max_frames, ..self }
    }
}
