//! The two times that the server derives from its caller's.

use std::time::{Duration, SystemTime};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// No machine has been up for 31 years: so large a `now` is Unix time.
const LEAST_UNIX_TIME: Duration = Duration::from_secs(1_000_000_000);
/// Where a recording's timestamps start if nothing says when it was made.
const NOON: Duration = Duration::from_secs(12 * 60 * 60);

/// The time of day for frames' timestamps, which are UTC or zero (MS-RDPEGFX 2.2.2.11).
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

/// The time by which animations are recognised. It all but stands still while the server itself
/// defers pictures, or else a slow link would make any video look like a row of still photographs.
#[derive(Debug, Default)]
pub(crate) struct AnimationClock {
    now: Duration,
    called_at: Option<Duration>,
    cadence: Duration,
    pub(crate) is_stopped: bool,
}

impl AnimationClock {
    pub(crate) fn advance(&mut self, now: Duration) {
        let elapsed = now.saturating_sub(self.called_at.replace(now).unwrap_or(now));
        self.cadence = elapsed;
        // No two pictures get the same time, whatever the caller's clock does.
        let step = if self.is_stopped { Duration::ZERO } else { elapsed.min(DAY) };
        self.now += step.max(Duration::from_millis(1));
    }

    pub(crate) fn now(&self) -> Duration {
        self.now
    }

    /// The time between the last two calls.
    pub(crate) fn cadence(&self) -> Duration {
        self.cadence
    }
}
