//! The two adaptive parameters (MS-RDPRFX 3.1.8.1.7.1). Each counts eighths of a bit.

use std::hint::select_unpredictable;

use rdpgfx_bits::MsbReader;

const MAX: u32 = 80;
const INITIAL: u32 = 8;
const FRACTION_BITS: u32 = 3;
const UP_AFTER_FULL_RUN: u32 = 4;
const DOWN_AFTER_RUN: u32 = 6;
/// The step in Golomb-Rice mode: up for a zero, down for anything else.
const STEP_PER_VALUE: i32 = 3;

/// The most full runs that [`RunParameter::full_runs`] takes at once. They cover more than a tile.
pub(crate) const MAX_FULL_RUNS: u32 = 23;

/// `RUN_SUMS[p]` is the zeros in the full runs that lead up to parameter `p`, were it unbounded,
/// so a difference of two entries gives any number of full runs without a loop. From 8, three runs
/// hold `RUN_SUMS[20] - RUN_SUMS[8]` = 2 + 2 + 4 zeros.
const RUN_SUMS: [u16; 256] = {
    let mut sums = [0; 256];
    let mut index = UP_AFTER_FULL_RUN as usize;
    while index < sums.len() {
        let before = index - UP_AFTER_FULL_RUN as usize;
        let parameter = if before < MAX as usize { before } else { MAX as usize };
        sums[index] = sums[before] + (1 << (parameter >> FRACTION_BITS));
        index += 1;
    }
    sums
};

/// `kp`: how long runs of zeros have been.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RunParameter(u32);

impl RunParameter {
    pub(crate) const INITIAL: Self = Self(INITIAL);

    /// `k`: a full run is `1 << k` zeros. RLGR codes no runs while it is zero.
    #[inline(always)]
    pub(crate) fn bits(self) -> u32 {
        self.0 >> FRACTION_BITS
    }

    /// The zeros in the next `count` full runs, and the parameter after them.
    #[inline(always)]
    pub(crate) fn full_runs(self, count: u32) -> (usize, Self) {
        let after = self.0 + count * UP_AFTER_FULL_RUN;
        let zeros = RUN_SUMS[usize::from(after as u8)] - RUN_SUMS[usize::from(self.0 as u8)];
        (zeros.into(), Self(after.min(MAX)))
    }

    /// Reads the length of a run, and adapts to it and to the value that follows. Reading stops
    /// early once the run is longer than a tile.
    #[inline(always)]
    pub(crate) fn read_run(&mut self, reader: &mut MsbReader<'_>) -> usize {
        reader.refill();
        let full_runs = reader.window().leading_zeros().min(MAX_FULL_RUNS);
        let zeros;
        (zeros, *self) = self.full_runs(full_runs);
        reader.consume(full_runs + 1);
        let remainder = reader.take(self.bits()) as usize;
        self.end_run();
        zeros + remainder
    }

    /// Splits a run of `zeros` into a count of full runs and a remainder, and adapts to them.
    #[inline(always)]
    pub(crate) fn split_run(&mut self, mut zeros: usize) -> (u32, u64) {
        let mut count = 0;
        while zeros >> self.bits() != 0 {
            zeros -= 1 << self.bits();
            self.0 = (self.0 + UP_AFTER_FULL_RUN).min(MAX);
            count += 1;
        }
        (count, zeros as u64)
    }

    /// Adapts to the value that ends a run.
    #[inline(always)]
    pub(crate) fn end_run(&mut self) {
        self.0 = self.0.saturating_sub(DOWN_AFTER_RUN);
    }

    /// Adapts to `count` values in Golomb-Rice mode, of which `zeros` were zero.
    #[inline(always)]
    pub(crate) fn after_values(&mut self, count: u32, zeros: u32) {
        // The mode is entered below 8 only, so the upper bound cannot be reached.
        let change = STEP_PER_VALUE * (2 * zeros as i32 - count as i32);
        self.0 = (self.0 as i32 + change).max(0) as u32;
    }
}

/// `krp`: how large values have been.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RiceParameter(u32);

impl RiceParameter {
    pub(crate) const INITIAL: Self = Self(INITIAL);

    /// `kr`: how many low bits of a value are sent as they are.
    #[inline(always)]
    pub(crate) fn bits(self) -> u32 {
        self.0 >> FRACTION_BITS
    }

    /// Adapts to a code whose unary part was `quotient`.
    #[inline(always)]
    pub(crate) fn adapt(&mut self, quotient: u32) {
        // The next code waits for this, so both outcomes are worked out side by side.
        let short = select_unpredictable(quotient == 0, self.0.saturating_sub(2), self.0);
        self.0 = select_unpredictable(quotient > 1, (self.0 + quotient).min(MAX), short);
    }
}
