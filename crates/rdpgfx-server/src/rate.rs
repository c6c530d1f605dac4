//! Keeping to a bitrate, with a bucket of credit that time fills and messages drain.

use std::num::NonZeroU64;
use std::time::Duration;

/// Credit that goes unused for longer than this lapses, which bounds a burst.
const BURST: Duration = Duration::from_millis(500);
/// A frame may plan to spend this much ahead, so that frames keep coming when credit is short.
const ADVANCE: Duration = Duration::from_millis(100);

#[derive(Debug, Default)]
pub(crate) struct Rate {
    bytes_per_second: Option<f64>,
    /// In bytes. A large frame takes it below zero, and the next waits until that is repaid.
    credit: f64,
    filled_at: Option<Duration>,
}

impl Rate {
    pub(crate) fn advance(&mut self, bitrate: Option<NonZeroU64>, now: Duration) {
        self.bytes_per_second = bitrate.map(|bits| bits.get() as f64 / 8.0);
        let elapsed = self.filled_at.replace(now).map_or(BURST, |then| now.saturating_sub(then));
        self.credit = self.bytes_per_second.map_or(0.0, |rate| {
            (self.credit + rate * elapsed.as_secs_f64()).min(rate * BURST.as_secs_f64())
        });
    }

    pub(crate) fn spend(&mut self, bytes: usize) {
        self.credit -= bytes as f64;
    }

    pub(crate) fn allows_frame(&self) -> bool {
        self.credit >= 0.0
    }

    /// The bytes that the next frame should keep to.
    pub(crate) fn budget(&self) -> usize {
        self.bytes_per_second
            .map_or(usize::MAX, |rate| (self.credit + rate * ADVANCE.as_secs_f64()) as usize)
    }
}
