//! From the times of frames to a steady rate.

use std::time::Duration;

const NANOS_PER_SECOND: u128 = 1_000_000_000;

#[derive(Debug)]
pub(super) struct Pace {
    fps: u32,
    max_gap: Duration,
    /// The latest frame's place in the video, in billionths of a picture, so that nothing drifts.
    position: Option<u128>,
    latest_time: Option<Duration>,
    shortened: u64,
}

impl Pace {
    pub(super) fn new(fps: u32, max_gap: Duration) -> Self {
        Self { fps, max_gap, position: None, latest_time: None, shortened: 0 }
    }

    /// Takes a frame's time, and returns how many pictures the frame before it fills. Where a time
    /// is missing or runs backwards, that is one.
    pub(super) fn advance(&mut self, time: Option<Duration>) -> u64 {
        let gap = time.zip(self.latest_time).and_then(|(now, before)| now.checked_sub(before));
        self.latest_time = time;
        let Some(position) = &mut self.position else {
            // Starting at a half rounds each frame to the nearest picture.
            self.position = Some(NANOS_PER_SECOND / 2);
            return 0;
        };
        self.shortened += u64::from(gap > Some(self.max_gap));
        let before = *position / NANOS_PER_SECOND;
        *position += gap.map_or(NANOS_PER_SECOND, |gap| {
            gap.min(self.max_gap).as_nanos() * u128::from(self.fps)
        });
        (*position / NANOS_PER_SECOND - before) as u64
    }

    pub(super) fn fps(&self) -> u32 {
        self.fps
    }

    /// How many gaps were above the limit.
    pub(super) fn shortened(&self) -> u64 {
        self.shortened
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn repeats(millis: &[Option<u64>]) -> Vec<u64> {
        let mut pace = Pace::new(10, Duration::from_secs(2));
        millis.iter().map(|time| pace.advance(time.map(Duration::from_millis))).collect()
    }

    #[test]
    fn frames_are_repeated_and_dropped() {
        assert_eq!(repeats(&[7000, 7300, 7320, 7340, 7360, 7500].map(Some)), [0, 3, 0, 0, 1, 1]);
    }

    #[test]
    fn long_backward_and_unknown_gaps_are_bounded() {
        let times = [Some(0), Some(u64::MAX), Some(50), None, Some(900), Some(1100)];
        assert_eq!(repeats(&times), [0, 20, 1, 1, 1, 2]);
    }
}
