//! Pacing: how fast the link is, and how long it will be busy with what it was given.

mod estimator;

use std::num::NonZeroU64;
use std::time::Duration;

pub(crate) use self::estimator::Estimator;
use crate::budget::Allowance;

/// Changes are merged into a later frame while the link is busy for more seconds than this.
const MOST_BACKLOG: f32 = 0.1;

/// What a [`Server`](crate::Server) knows of the link to its client.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkState {
    /// How many frames await their acknowledgement.
    pub frames_in_flight: u32,
    /// The least time lately from sending a frame to its acknowledgement.
    pub round_trip: Option<Duration>,
    /// The link's rate in bits a second, once acknowledgements have shown that it is limited.
    pub estimate: Option<NonZeroU64>,
    /// How long it will be busy, at that rate or the options' bitrate.
    pub backlog: Duration,
}

/// Why a picture was deferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deferral {
    /// The client has not sent its capabilities. Try again after its next message.
    NotOpen,
    /// Frames await their acknowledgement. Try again after the client's next message.
    FramesInFlight,
    /// The last frame has not been taken with `next_message`. Try again when it has.
    NotTaken,
    /// The link is busy.
    #[non_exhaustive]
    LinkBusy {
        /// When to try again, on `update`'s clock.
        retry_at: Duration,
    },
}

#[derive(Debug, Default)]
pub(crate) struct Link {
    pub(crate) estimator: Estimator,
    /// The options' bitrate, in bytes a second.
    ceiling: Option<f32>,
    /// The bytes that a link of that rate would still hold.
    queued: f32,
    now: Duration,
}

impl Link {
    pub(crate) fn advance(&mut self, bitrate: Option<NonZeroU64>, now: Duration) {
        let elapsed = now.saturating_sub(self.now).as_secs_f32();
        self.queued = self.ceiling.map_or(0.0, |rate| (self.queued - rate * elapsed).max(0.0));
        self.ceiling = bitrate.map(|bits| bits.get() as f32 / 8.0);
        self.now = self.now.max(now);
    }

    /// The latest time that the caller has told.
    pub(crate) fn now(&self) -> Duration {
        self.now
    }

    pub(crate) fn spend(&mut self, bytes: usize) {
        self.queued += bytes as f32;
        self.estimator.spend(bytes);
    }

    /// The lower of the two rates, and the longer of the two backlogs.
    pub(crate) fn allowance(&self) -> Option<Allowance> {
        let given = self
            .ceiling
            .map(|rate| Allowance { bytes_per_second: rate, backlog: self.queued / rate });
        given.into_iter().chain(self.estimator.allowance(self.now)).reduce(|first, second| {
            Allowance {
                bytes_per_second: first.bytes_per_second.min(second.bytes_per_second),
                backlog: first.backlog.max(second.backlog),
            }
        })
    }

    /// If the link is too busy for any frame.
    pub(crate) fn deferral(&self) -> Option<Deferral> {
        self.busy_beyond(MOST_BACKLOG)
    }

    /// If it will be busy for more than `seconds`.
    pub(crate) fn busy_beyond(&self, seconds: f32) -> Option<Deferral> {
        let excess = self.allowance()?.backlog - seconds;
        // A millisecond more, so that rounding cannot make the retry too early.
        let wait = Duration::try_from_secs_f32(excess + 0.001).ok().filter(|_| excess > 0.0)?;
        Some(Deferral::LinkBusy { retry_at: self.now.saturating_add(wait) })
    }

    pub(crate) fn state(&self, frames_in_flight: u32) -> LinkState {
        let backlog = self.allowance().map_or(0.0, |link| link.backlog);
        LinkState {
            frames_in_flight,
            round_trip: self.estimator.round_trip(),
            estimate: self.estimator.rate().and_then(|rate| NonZeroU64::new((rate * 8.0) as u64)),
            backlog: Duration::try_from_secs_f32(backlog).unwrap_or_default(),
        }
    }
}
