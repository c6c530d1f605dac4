//! The time of day for frames' timestamps, which are UTC or zero (MS-RDPEGFX 2.2.2.11).

use std::time::{Duration, SystemTime};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// No machine has been up for 31 years: so large a `now` is Unix time.
const LEAST_UNIX_TIME: Duration = Duration::from_secs(1_000_000_000);
/// Where a recording's timestamps start if nothing says when it was made.
const NOON: Duration = Duration::from_secs(12 * 60 * 60);

#[derive(Debug, Default)]
pub(crate) struct Clock {
    /// A value of `now`, and the Unix time at that moment.
    reference: Option<(Duration, Duration)>,
    /// Players take a recording's pace from its timestamps, so those cannot be zero.
    pub(crate) is_recording: bool,
}

impl Clock {
    pub(crate) fn set(&mut self, now: Duration, utc: SystemTime) {
        let unix_time = utc.duration_since(SystemTime::UNIX_EPOCH).ok();
        self.reference = unix_time.map(|unix_time| (now, unix_time));
    }

    /// The time since a midnight of UTC, or zero if that is not known.
    pub(crate) fn time_of_day(&mut self, now: Duration) -> Duration {
        let (then, unix_time) = match self.reference {
            Some(reference) => reference,
            None if now >= LEAST_UNIX_TIME => return now,
            None if self.is_recording => *self.reference.insert((now, NOON)),
            None => return Duration::ZERO,
        };
        (unix_time + DAY).saturating_add(now).saturating_sub(then)
    }
}
