//! Applying an upgrade (MS-RDPEGFX 3.3.8.2.1.2).

use fearless_simd::dispatch;
use rdpgfx_bits::MsbReader;
use rdpgfx_pixels::InstructionSet;

use super::{BandBits, Signs, Streams};
use crate::adapt::{MAX_FULL_RUNS, RunParameter};
use crate::mask::positions;
use crate::{Coefficients, Error};

/// Adds the bits in `streams` to `coefficients`.
///
/// One reader of each stream serves all `bands`, and a run of zeros carries over their borders. The
/// SRL stream reads as zeros past its end, so the zero byte that should close it may be missing.
///
/// # Errors
/// If the raw stream is too short. Nothing has changed then.
pub fn upgrade(
    set: InstructionSet,
    streams: Streams<'_>,
    bands: &[BandBits],
    signs: &mut Signs,
    coefficients: &mut Coefficients,
) -> Result<(), Error> {
    match set.level() {
        Some(level) => dispatch!(level, _ => apply(streams, bands, signs, coefficients)),
        None => apply(streams, bands, signs, coefficients),
    }
}

#[inline(always)]
fn apply(
    streams: Streams<'_>,
    bands: &[BandBits],
    signs: &mut Signs,
    coefficients: &mut Coefficients,
) -> Result<(), Error> {
    if signs.raw_bits(bands) > streams.raw.len() * 8 {
        return Err(Error::Truncated { length: streams.raw.len() });
    }
    let mut raw = MsbReader::new(streams.raw);
    let mut srl = SrlReader::new(streams.srl);
    let known_before = signs.known.clone();
    for band in bands.iter().filter(|band| band.count > 0) {
        let mut add = |index: usize, magnitude: u64, negative: bool| {
            let (step, sign) = ((magnitude << band.position) as i16, -i16::from(negative));
            let value = &mut coefficients[index];
            *value = value.wrapping_add((step ^ sign).wrapping_sub(sign));
        };
        for (first, known, mut unknown) in known_before.words(band.range.clone()) {
            for index in positions(known).map(|bit| first + bit) {
                add(index, raw.read(band.count), signs.negative.get(index));
            }
            while let Some(bit) = srl.next_value(&mut unknown) {
                let (magnitude, negative) = srl.read_value(band.count);
                add(first + bit, magnitude, negative);
                signs.known.put(first + bit, true);
                signs.negative.put(first + bit, negative);
            }
        }
    }
    Ok(())
}

/// MS-RDPEGFX 3.1.8.1.5.
struct SrlReader<'a> {
    bits: MsbReader<'a>,
    run: RunParameter,
    /// Zeros that have been read but not yet passed.
    zeros: usize,
    value_follows: bool,
}

impl<'a> SrlReader<'a> {
    #[inline(always)]
    fn new(data: &'a [u8]) -> Self {
        Self {
            bits: MsbReader::new(data),
            run: RunParameter::INITIAL,
            zeros: 0,
            value_follows: false,
        }
    }

    /// Takes bits from `candidates` up to the one whose value is not zero, if there is one.
    #[inline(always)]
    fn next_value(&mut self, candidates: &mut u64) -> Option<usize> {
        let count = candidates.count_ones() as usize;
        while !self.value_follows && self.zeros < count {
            self.read_run();
        }
        if self.zeros >= count {
            self.zeros -= count;
            return None;
        }
        for _ in 0..std::mem::take(&mut self.zeros) {
            *candidates &= *candidates - 1;
        }
        let bit = candidates.trailing_zeros() as usize;
        *candidates &= *candidates - 1;
        Some(bit)
    }

    #[inline(always)]
    fn read_run(&mut self) {
        self.bits.refill();
        let full_runs = self.bits.window().leading_zeros().min(MAX_FULL_RUNS);
        let zeros;
        (zeros, self.run) = self.run.full_runs(full_runs);
        self.zeros += zeros;
        self.bits.consume(full_runs);
        if full_runs < MAX_FULL_RUNS {
            self.bits.consume(1);
            self.zeros += self.bits.take(self.run.bits()) as usize;
            self.run.end_run();
            self.value_follows = true;
        }
    }

    /// A sign, then the magnitude in unary; the largest that `bits` can hold has no closing one.
    #[inline(always)]
    fn read_value(&mut self, bits: u32) -> (u64, bool) {
        self.value_follows = false;
        let negative = self.bits.read(1) != 0;
        let most_zeros = (1 << bits) - 2;
        let mut zeros = 0;
        loop {
            let step = self
                .bits
                .window()
                .leading_zeros()
                .min(self.bits.buffered() - 1)
                .min(most_zeros - zeros);
            self.bits.consume(step);
            zeros += step;
            let closed = (zeros < most_zeros) & (self.bits.peek(1) != 0);
            if closed | (zeros == most_zeros) {
                self.bits.consume(closed.into());
                return (u64::from(zeros) + 1, negative);
            }
            if self.bits.overran() {
                return (u64::from(most_zeros) + 1, negative);
            }
            self.bits.refill();
        }
    }
}
