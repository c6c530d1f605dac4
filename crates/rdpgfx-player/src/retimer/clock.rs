//! From a capture's times to times of day that play at the same pace.

use std::time::Duration;

use rdpgfx_pdu::Timestamp;

const DAY: Duration = Duration::from_secs(24 * 3600);
/// A player takes a longer step between two times of day for one in the other direction.
const LONGEST_STEP: Duration = Duration::from_secs(12 * 3600 - 1);
/// How far the network's delay may vary before the server's timestamps count as unusable.
const TOLERANCE: Duration = Duration::from_millis(250);
/// A capture whose times lie before the year 2000 has a clock of its own, not UTC.
const YEAR_2000: Duration = Duration::from_secs(946_684_800);
/// The midnight from which the results count. Any would do that makes them pass for Unix time.
const EPOCH: Duration = Duration::from_secs(20_000 * DAY.as_secs());

#[derive(Debug, Default)]
pub(super) struct Clock {
    /// The first result. No later one lies before it.
    start: Duration,
    last: Option<Reading>,
    pub(super) shortened_pauses: u64,
}

#[derive(Clone, Copy, Debug)]
struct Reading {
    captured: Duration,
    result: Duration,
}

impl Clock {
    /// The time for a frame. The first frame sets the clock, by the server's timestamp if it can.
    pub(super) fn advance(&mut self, captured: Duration, sent: Option<Timestamp>) -> Duration {
        let result = match self.last {
            None => {
                self.start = EPOCH + first_time_of_day(captured, sent);
                self.start
            }
            Some(last) => {
                let step = captured.abs_diff(last.captured);
                self.shortened_pauses += u64::from(step > LONGEST_STEP);
                let step = step.min(LONGEST_STEP);
                if captured < last.captured {
                    last.result.saturating_sub(step)
                } else {
                    last.result.saturating_add(step)
                }
            }
        };
        self.last = Some(Reading { captured, result });
        let result = result.max(self.start);
        // A timestamp of zero stands for none.
        let is_midnight = Timestamp::from_time_of_day(result) == Timestamp::default();
        result.saturating_add(Duration::from_millis(is_midnight.into()))
    }
}

fn first_time_of_day(captured: Duration, sent: Option<Timestamp>) -> Duration {
    match sent.and_then(time_of_day) {
        Some(time) => time,
        None if captured >= YEAR_2000 => Timestamp::from_time_of_day(captured).time_of_day(),
        None => DAY / 2,
    }
}

/// Unless the timestamp is zero, or has a field out of range.
fn time_of_day(timestamp: Timestamp) -> Option<Duration> {
    let time = timestamp.time_of_day();
    (!time.is_zero() && Timestamp::from_time_of_day(time) == timestamp).then_some(time)
}

/// Whether the server's timestamp is near enough to the time that its frame should have.
pub(super) fn agrees(sent: Timestamp, wanted: Duration) -> bool {
    time_of_day(sent).is_some_and(|sent| {
        let apart = sent.abs_diff(Timestamp::from_time_of_day(wanted).time_of_day());
        apart.min(DAY - apart) <= TOLERANCE
    })
}
