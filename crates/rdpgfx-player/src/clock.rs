//! Gives each frame its time since the first.

use std::time::Duration;

#[derive(Clone, Copy)]
pub(crate) struct Clock {
    frame_interval: Duration,
    /// The first timestamp that a frame had.
    start: Option<Duration>,
    last: Option<Duration>,
}

impl Clock {
    pub(crate) fn new(frame_interval: Duration) -> Self {
        Self { frame_interval, start: None, last: None }
    }

    /// The time of the next frame, which is never before that of the last.
    pub(crate) fn frame(&mut self, timestamp: Option<Duration>) -> Duration {
        let time = match timestamp {
            Some(timestamp) => timestamp.saturating_sub(*self.start.get_or_insert(timestamp)),
            None => self.last.map_or(Duration::ZERO, |it| it.saturating_add(self.frame_interval)),
        };
        *self.last.insert(time.max(self.last.unwrap_or_default()))
    }
}
