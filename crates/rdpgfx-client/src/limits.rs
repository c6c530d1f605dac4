//! Bounds on memory and work.

use std::fmt;

use rdpgfx_pixels::Size;

use crate::Fault;
use crate::work_rate::WorkRate;

/// What a server may make the client spend. Each bound is checked before the spending.
///
/// The defaults admit four 4K monitors, with as much again for gaps between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Pixels of one surface.
    pub max_surface_pixels: u64,
    /// Surfaces at one time.
    pub max_surfaces: u64,
    /// Bytes of all surfaces together, with the most that their codec state can take.
    pub max_surface_memory: u64,
    /// Bytes of the bitmaps in the cache. Below 100 MiB the client asks for the small cache, which
    /// needs 16 MiB.
    pub max_cache_memory: u64,
    /// Pixels of the output, and of one window.
    pub max_output_pixels: u64,
    /// Bytes of one message once inflated, and of the messages that wait to be run.
    pub max_message_size: usize,
    /// Work for one message, counted in pixels copied. Decoding or scaling a pixel counts as four.
    pub max_message_work: u64,
    /// Work that each byte received pays for, over all messages. Here a scaled pixel counts as 16.
    /// A client starts with twice `max_message_work` in reserve. `u64::MAX` lifts the bound.
    /// A compressed message counts as inflated, up to four times its size.
    pub max_work_per_byte: u64,
    /// Work that each second of [`receive`](crate::Client::receive)'s `now` pays for, up to that
    /// reserve. Set it to zero for a recording, which can claim any times.
    pub max_work_per_second: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_surface_pixels: 8192 * 8192,
            max_surfaces: 1024,
            max_surface_memory: 1536 << 20,
            max_cache_memory: 100 << 20,
            max_output_pixels: 8192 * 8192,
            max_message_size: 128 << 20,
            max_message_work: 1 << 30,
            max_work_per_byte: 1 << 21,
            max_work_per_second: 1 << 30,
        }
    }
}

/// Names a field of [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::max_surface_pixels`].
    SurfacePixels,
    /// [`Limits::max_surfaces`].
    Surfaces,
    /// [`Limits::max_surface_memory`].
    SurfaceMemory,
    /// [`Limits::max_cache_memory`].
    CacheMemory,
    /// [`Limits::max_output_pixels`].
    OutputPixels,
    /// [`Limits::max_message_size`].
    MessageSize,
    /// [`Limits::max_message_work`].
    MessageWork,
    /// [`Limits::max_work_per_byte`], beyond what [`Limits::max_work_per_second`] has paid for.
    WorkPerByte,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SurfacePixels => "max_surface_pixels",
            Self::Surfaces => "max_surfaces",
            Self::SurfaceMemory => "max_surface_memory",
            Self::CacheMemory => "max_cache_memory",
            Self::OutputPixels => "max_output_pixels",
            Self::MessageSize => "max_message_size",
            Self::MessageWork => "max_message_work",
            Self::WorkPerByte => "max_work_per_byte",
        })
    }
}

impl Limit {
    #[inline]
    pub(crate) fn check(self, needed: u64, allowed: u64) -> Result<(), Fault> {
        if needed > allowed {
            Err(Fault::OverLimit { limit: self, needed, allowed })
        } else {
            Ok(())
        }
    }
}

/// The work of decoding or scaling a pixel, where copying one is 1.
pub(crate) const COMPUTED_PIXEL: u64 = 4;
/// What scaling a pixel really costs, which the rate of work goes by. One message is held to the
/// lower figure, so that it can scale the largest output.
const SCALED_PIXEL: u64 = 16;
/// The work of starting on a PDU or a rectangle, however small.
pub(crate) const STEP: u64 = 64;
/// The work of starting on a row, which is likely to miss the processor's cache.
const ROW: u64 = 16;

/// The work of filling or copying `size`.
#[inline]
pub(crate) fn copy_work(size: Size) -> u64 {
    size.area().saturating_add(STEP + ROW * u64::from(size.height))
}

/// The work that the current message has caused, and that the stream may still cause.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    spent: u64,
    allowed: u64,
    pub(crate) rate: WorkRate,
}

impl Budget {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { spent: 0, allowed: limits.max_message_work, rate: WorkRate::new(limits) }
    }

    pub(crate) fn start_message(&mut self) {
        self.spent = 0;
    }

    #[inline]
    pub(crate) fn spend(&mut self, work: u64) -> Result<(), Fault> {
        // A refused claim can be of any size, and no more of it is done than the message had left.
        self.rate.charge(work.min(self.left()));
        self.spent = self.spent.saturating_add(work);
        Limit::MessageWork.check(self.spent, self.allowed)
    }

    pub(crate) fn left(&self) -> u64 {
        self.allowed.saturating_sub(self.spent)
    }

    /// Counts work that cannot be refused any more. The next PDU pays for it.
    #[inline]
    pub(crate) fn owe(&mut self, work: u64) {
        self.rate.charge(work);
        self.spent = self.spent.saturating_add(work);
    }

    /// Like [`owe`](Self::owe), for composing what would take `work` to copy.
    pub(crate) fn owe_composition(&mut self, work: u64, is_scaled: bool) {
        if is_scaled {
            self.rate.charge(work.saturating_mul(SCALED_PIXEL));
            self.spent = self.spent.saturating_add(work.saturating_mul(COMPUTED_PIXEL));
        } else {
            self.owe(work);
        }
    }
}
