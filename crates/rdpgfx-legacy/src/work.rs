//! The account of work, in pixels copied, and its limits (docs/limits.md).

use std::time::Duration;

use crate::{Fault, Limit, ScreenOptions};

pub(crate) const DECODED_PIXEL: u64 = 4;
/// A pixel of a pattern, of a glyph, or of a raster operation other than a copy or a fill.
pub(crate) const COMBINED_PIXEL: u64 = 8;
/// A polygon's edge in one row, or a segment of a path.
pub(crate) const EDGE: u64 = 32;
pub(crate) const RESIZED_PIXEL: u64 = 32;
pub(crate) const ROW: u64 = 16;
pub(crate) const ORDER: u64 = 256;

#[derive(Clone, Debug)]
pub(crate) struct Work {
    done: u64,
    /// What `done` may reach in the current update.
    update_ceiling: u64,
    /// What `done` may reach with the bytes and the time so far.
    rate_ceiling: u64,
    per_update: u64,
    per_byte: u64,
    per_second: u64,
}

impl Work {
    pub(crate) fn new(options: &ScreenOptions) -> Self {
        Self {
            done: 0,
            update_ceiling: options.max_update_work,
            rate_ceiling: options.max_update_work.saturating_mul(2),
            per_update: options.max_update_work,
            per_byte: options.max_work_per_byte,
            per_second: options.max_work_per_second,
        }
    }

    pub(crate) fn done(&self) -> u64 {
        self.done
    }

    #[inline]
    pub(crate) fn spend(&mut self, work: u64) {
        self.done = self.done.saturating_add(work);
    }

    pub(crate) fn start_update(&mut self) {
        self.update_ceiling = self.done.saturating_add(self.per_update);
    }

    /// An update counts as at least one byte.
    pub(crate) fn earn_bytes(&mut self, bytes: usize) {
        let earned = self.per_byte.saturating_mul(bytes.max(1) as u64);
        self.rate_ceiling = self.rate_ceiling.saturating_add(earned);
    }

    /// Time pays only up to the starting credit.
    pub(crate) fn earn_time(&mut self, time: Duration) {
        let earned = time.as_micros().saturating_mul(self.per_second.into()) / 1_000_000;
        let raised = self.rate_ceiling.saturating_add(earned.try_into().unwrap_or(u64::MAX));
        let most = self.done.saturating_add(self.per_update.saturating_mul(2));
        self.rate_ceiling = self.rate_ceiling.max(raised.min(most));
    }

    #[inline]
    pub(crate) fn is_exhausted(&self) -> bool {
        self.done > self.update_ceiling.min(self.rate_ceiling)
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        if self.done > self.rate_ceiling {
            Err(Fault::OverLimit { limit: Limit::WorkPerByte })
        } else if self.done > self.update_ceiling {
            Err(Fault::OverLimit { limit: Limit::UpdateWork })
        } else {
            Ok(())
        }
    }
}
