//! Applying an upgrade (MS-RDPEGFX 3.3.8.2.1.2).

use std::ops::Range;

use rdpgfx_bits::{MsbReader, rarely};
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::SparsePlane;

use super::{BandBits, Signs, Streams};
use crate::Error;
use crate::adapt::RunParameter;
use crate::mask::{Ranks, positions, within};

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
    coefficients: &mut SparsePlane,
) -> Result<(), Error> {
    set.vectorize(
        #[inline(always)]
        || {
            if signs.raw_bits(bands) > streams.raw.len() * 8 {
                return Err(Error::Truncated { length: streams.raw.len() });
            }
            // The raw bits come first, as they are for the signs that were known before.
            add_raw(streams.raw, bands, signs, coefficients);
            add_srl(streams.srl, bands, signs, coefficients);
            Ok(())
        },
    )
}

#[inline(always)]
fn add(coefficients: &mut SparsePlane, index: usize, step: u32, negative: bool) {
    let (value, sign) = (&mut coefficients.open(index)[index], -i16::from(negative));
    *value = value.wrapping_add((step as i16 ^ sign).wrapping_sub(sign));
}

#[inline(always)]
fn add_raw(data: &[u8], bands: &[BandBits], signs: &Signs, coefficients: &mut SparsePlane) {
    let mut raw = MsbReader::new(data);
    for band in bands.iter().filter(|band| band.count > 0) {
        for (first, known, _) in signs.known.words(signs.maybe_known(band)) {
            let negative = signs.negative.word(first);
            for bit in positions(known) {
                if raw.buffered() < band.count {
                    raw.refill();
                }
                let step = (raw.take(band.count) as u32) << band.position;
                add(coefficients, first + bit, step, negative >> bit & 1 != 0);
            }
        }
    }
}

/// MS-RDPEGFX 3.1.8.1.5.
#[inline(always)]
fn add_srl(data: &[u8], bands: &[BandBits], signs: &mut Signs, coefficients: &mut SparsePlane) {
    let mut srl = SrlReader { bits: MsbReader::new(data), run: RunParameter::INITIAL };
    // Counted among the coefficients whose sign is unknown, from the start of the current word.
    let mut next = srl.run.read_run(&mut srl.bits);
    for band in bands.iter().filter(|band| band.count > 0) {
        // Up to the first known sign, that count is a plain distance.
        let Range { start, end } = band.range;
        let blank = (start + next).min(signs.maybe_known(band).start);
        next -= blank - start;
        if blank == end {
            continue;
        }
        for first in (blank / 64 * 64..end).step_by(64) {
            let unknown = !signs.known.word(first) & within(blank..end, first);
            let count = unknown.count_ones() as usize;
            if next < count {
                let (ranks, mut found, mut negatives) = (Ranks::new(unknown), 0, 0);
                while next < count {
                    let bit = ranks.position(next);
                    let (magnitude, negative) = srl.value(band.count);
                    add(coefficients, first + bit, magnitude << band.position, negative);
                    found |= 1 << bit;
                    negatives |= u64::from(negative) << bit;
                    next += 1 + srl.run.read_run(&mut srl.bits);
                }
                signs.learn(first, found, negatives);
            }
            next -= count;
        }
    }
}

struct SrlReader<'a> {
    bits: MsbReader<'a>,
    run: RunParameter,
}

impl SrlReader<'_> {
    /// A sign, then the magnitude in unary; the largest that `bits` can hold has no closing one.
    #[inline(always)]
    fn value(&mut self, bits: u32) -> (u32, bool) {
        let negative = self.bits.take(1) != 0;
        let (most_zeros, mut zeros) = ((1 << bits) - 2, 0);
        loop {
            let more = self.bits.window().leading_zeros().min(most_zeros - zeros);
            if more < self.bits.buffered() {
                zeros += more;
                self.bits.consume(more + u32::from(zeros < most_zeros));
                return (zeros + 1, negative);
            }
            rarely();
            zeros += self.bits.buffered();
            self.bits.consume(self.bits.buffered());
            if self.bits.overran() {
                return (most_zeros + 1, negative);
            }
            self.bits.refill();
        }
    }
}
