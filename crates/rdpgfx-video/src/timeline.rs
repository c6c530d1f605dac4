//! When pictures are written. Times are in milliseconds from the video's start.

use std::time::Duration;

/// A longer time without any frame is shortened to this: a week. It is most likely a clock that
/// was set.
pub const MAX_PAUSE: Duration = Duration::from_secs(7 * 24 * 3600);
pub(crate) const TICKS_PER_SECOND: u32 = 1000;

/// The least time between the repeats of a still picture, and the most.
const REPEAT_INTERVALS: [u64; 2] = [1000, 24 * 3_600_000];
/// Between those, the interval is the picture's age divided by this.
const REPEAT_BACKOFF: u64 = 8;

pub(crate) struct Timeline {
    max_fps: u64,
    /// The latest of the caller's times.
    latest: Duration,
    /// That time in the video.
    now: Duration,
    shortened_pauses: u64,
}

impl Timeline {
    pub(crate) fn new(max_fps: u32) -> Self {
        let max_fps = max_fps.into();
        Self { max_fps, latest: Duration::ZERO, now: Duration::ZERO, shortened_pauses: 0 }
    }

    /// The video's time for one of the caller's. It never runs backwards.
    pub(crate) fn advance(&mut self, time: Duration) -> u64 {
        let pause = time.saturating_sub(self.latest);
        self.latest += pause;
        self.shortened_pauses += u64::from(pause > MAX_PAUSE);
        self.now += pause.min(MAX_PAUSE);
        (self.now + Duration::from_micros(500)).as_millis() as u64
    }

    pub(crate) fn shortened_pauses(&self) -> u64 {
        self.shortened_pauses
    }

    /// Each slot has at most one picture. Slots are centred on the multiples of the interval, so
    /// frames that come at the highest rate all show, in spite of jitter.
    pub(crate) fn slot(&self, time: u64) -> u64 {
        let second = u64::from(TICKS_PER_SECOND);
        time.saturating_mul(self.max_fps).saturating_add(second / 2) / second
    }

    pub(crate) fn slot_length(&self) -> u64 {
        u64::from(TICKS_PER_SECOND) / self.max_fps
    }

    /// When to repeat a picture that stands from `since` to `until`. Many players move their clock,
    /// and end a seek, only at a picture. The repeats thin out, so an hour takes 60 and a week 100.
    pub(crate) fn repeats(&self, since: u64, until: u64) -> impl Iterator<Item = u64> + use<> {
        let [shortest, longest] = REPEAT_INTERVALS;
        let margin = self.slot_length();
        let next = move |&time: &u64| {
            Some(time + ((time - since) / REPEAT_BACKOFF).clamp(shortest, longest))
        };
        std::iter::successors(Some(since), next)
            .skip(1)
            .take_while(move |time| time + margin <= until)
    }
}
