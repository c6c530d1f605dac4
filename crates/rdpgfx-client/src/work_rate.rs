//! The bound on work over many messages: a token bucket that bytes and time fill.

use std::time::Duration;

use crate::{Fault, Limit, Limits};

/// A message counts as inflated, so that ZGFX does not get a plain stream refused, but as no more
/// than this many times its size, so that padding which compresses to nothing earns little.
const MAX_INFLATION: usize = 4;

/// The work that a stream has earned and not yet caused.
#[derive(Clone, Debug)]
pub(crate) struct WorkRate {
    /// Negative in debt. A PDU that starts in credit runs to its end.
    credit: i128,
    /// The credit at the start, and the most that time can restore.
    reserve: i128,
    per_byte: u64,
    per_second: u64,
    bytes: u64,
    done: u64,
    latest: Option<Duration>,
}

impl WorkRate {
    pub(crate) fn new(limits: &Limits) -> Self {
        let reserve = 2 * i128::from(limits.max_message_work);
        Self {
            credit: reserve,
            reserve,
            per_byte: limits.max_work_per_byte,
            per_second: limits.max_work_per_second,
            bytes: 0,
            done: 0,
            latest: None,
        }
    }

    /// Credits a message, and the time since the latest one.
    pub(crate) fn earn(&mut self, received: usize, inflated: usize, now: Duration) {
        let latest = self.latest.unwrap_or(now);
        self.latest = Some(latest.max(now));
        let nanoseconds = now.saturating_sub(latest).as_nanos() as i128;
        let for_time = nanoseconds.saturating_mul(self.per_second.into()) / 1_000_000_000;
        // An idle day must not pay for a day of work.
        self.credit = self.credit.max(self.credit.saturating_add(for_time).min(self.reserve));

        let bytes = inflated.clamp(received, received.saturating_mul(MAX_INFLATION));
        self.bytes = self.bytes.saturating_add(bytes as u64);
        let for_bytes = (bytes as i128).saturating_mul(self.per_byte.into());
        self.credit = self.credit.saturating_add(for_bytes);
    }

    #[inline]
    pub(crate) fn charge(&mut self, work: u64) {
        self.credit = self.credit.saturating_sub(work.into());
        self.done = self.done.saturating_add(work);
    }

    pub(crate) fn done(&self) -> u64 {
        self.done
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<(), Fault> {
        if self.credit < 0 { Err(self.refusal()) } else { Ok(()) }
    }

    #[cold]
    fn refusal(&self) -> Fault {
        let missing = self.credit.unsigned_abs().div_ceil(self.bytes.max(1).into());
        let needed = self.per_byte.saturating_add(missing.try_into().unwrap_or(u64::MAX));
        Fault::OverLimit { limit: Limit::WorkPerByte, needed, allowed: self.per_byte }
    }
}
