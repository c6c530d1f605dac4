//! Whether frames' timestamps are UTC or zero (2.2.2.11).

use std::fmt;
use std::time::Duration;

use rdpgfx_pdu::Timestamp;

use crate::Rule;
use crate::finding::{Log, require};

const DAY: u64 = 24 * 3600;
/// How far, in seconds, a server's clock may be from that of the machine that recorded it.
const TOLERANCE: u64 = 600;
/// A clock that starts before this is taken to count from the start of the session.
const JUST_AFTER_MIDNIGHT: Duration = Duration::from_secs(60);

/// What the timestamps so far say about the server's clock.
#[derive(Clone, Copy, Default)]
pub(crate) enum Clock {
    #[default]
    Unseen,
    /// It has shown only this time, at or just after midnight.
    Starting(Duration),
    Judged,
}

impl Clock {
    pub(crate) fn check(&mut self, timestamp: Timestamp, utc: Option<Duration>, log: &mut Log) {
        let fields = Fields::of(timestamp);
        if !fields.are_in_range() {
            return log.add(Rule::TimestampFields, format_args!("the timestamp is {fields}"));
        }
        let time = timestamp.time_of_day();
        if let Some(utc) = utc {
            let apart = time.as_secs().abs_diff(utc.as_secs() % DAY);
            let sent = Fields::of(Timestamp::from_time_of_day(utc));
            require!(
                log,
                time.is_zero() || apart.min(DAY - apart) <= TOLERANCE,
                TimestampNotUtc,
                "the timestamp is {fields}, in a packet of {sent} UTC"
            );
            return;
        }
        *self = match *self {
            Self::Unseen if time < JUST_AFTER_MIDNIGHT => Self::Starting(time),
            Self::Starting(first) if time <= first => Self::Starting(first),
            Self::Starting(first) => {
                // Zero may have meant that there was no time yet.
                let is_utc = first.is_zero() && time >= JUST_AFTER_MIDNIGHT;
                let first = Fields::of(Timestamp::from_time_of_day(first));
                require!(
                    log,
                    is_utc,
                    TimestampNotUtc,
                    "the clock starts at {first} and runs on to {fields}, like an uptime"
                );
                Self::Judged
            }
            _ => Self::Judged,
        };
    }
}

struct Fields {
    hours: u32,
    minutes: u32,
    seconds: u32,
    milliseconds: u32,
}

impl Fields {
    fn of(Timestamp(bits): Timestamp) -> Self {
        Self {
            hours: bits >> 22,
            minutes: bits >> 16 & 0x3F,
            seconds: bits >> 10 & 0x3F,
            milliseconds: bits & 0x3FF,
        }
    }

    fn are_in_range(&self) -> bool {
        self.hours < 24 && self.minutes < 60 && self.seconds < 60 && self.milliseconds < 1000
    }
}

impl fmt::Display for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { hours, minutes, seconds, milliseconds } = self;
        write!(f, "{hours:02}:{minutes:02}:{seconds:02}.{milliseconds:03}")
    }
}
