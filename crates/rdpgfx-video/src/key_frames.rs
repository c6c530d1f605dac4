//! When to code a key frame. A seek decodes from the one before, and some players seek only to one.

/// Bounds on the work of a seek.
const MAX_PICTURES: u32 = 250;
const MAX_BYTES: u64 = 4 << 20;
/// On a large screen, the bytes may also reach this many key frames.
const MAX_KEY_FRAMES_OF_BYTES: u64 = 4;
/// In milliseconds: the interval while the changes cost half as much as a key frame, and otherwise.
const BUSY_INTERVAL: u64 = 10_000;
const QUIET_INTERVAL: u64 = 60_000;

/// A key frame and the pictures since.
pub(crate) struct Group {
    start: u64,
    key_bytes: u64,
    pictures: u32,
    other_bytes: u64,
}

impl Group {
    pub(crate) fn new(time: u64, bytes: u32) -> Self {
        Self { start: time, key_bytes: bytes.into(), pictures: 1, other_bytes: 0 }
    }

    pub(crate) fn add(&mut self, bytes: u32) {
        self.pictures += 1;
        self.other_bytes += u64::from(bytes);
    }

    /// Time alone never makes a key frame of a repeat, so a still screen stays cheap.
    pub(crate) fn is_over(&self, time: u64, is_repeat: bool) -> bool {
        let is_busy = 2 * self.other_bytes >= self.key_bytes;
        let interval = if is_busy { BUSY_INTERVAL } else { QUIET_INTERVAL };
        self.pictures >= MAX_PICTURES
            || self.other_bytes >= MAX_BYTES.max(MAX_KEY_FRAMES_OF_BYTES * self.key_bytes)
            || (!is_repeat && time - self.start >= interval)
    }
}
