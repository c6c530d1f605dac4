//! The RLGR decoder.

use fearless_simd::dispatch;
use rdpgfx_bits::{MsbReader, rarely};
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::SparsePlane;

use super::{Entropy, bit_length};
use crate::adapt::{MAX_FULL_RUNS, RiceParameter, RunParameter};
use crate::{Coefficients, Error};

/// No 16-bit value needs a longer unary part; stopping here keeps the arithmetic in range.
const MAX_QUOTIENT: u32 = 1 << 20;

/// Decodes `data` into `out`.
///
/// Decoding stops once the last coefficient is covered, which Windows relies on, and ignores any
/// bytes after that. Values beyond 16 bits wrap around.
pub fn decode(
    set: InstructionSet,
    entropy: Entropy,
    data: &[u8],
    out: &mut Coefficients,
) -> Result<(), Error> {
    out.fill(0);
    decode_onto_zeros(set, entropy, data, out)
}

/// Like [`decode`], but touches no more of `out` than it must.
#[doc(hidden)]
pub fn decode_sparse(
    set: InstructionSet,
    entropy: Entropy,
    data: &[u8],
    out: &mut SparsePlane,
) -> Result<(), Error> {
    out.clear();
    // Every stream starts with a run.
    let start = { RunParameter::INITIAL }.read_run(&mut MsbReader::new(data));
    decode_onto_zeros(set, entropy, data, out.open(start))
}

fn decode_onto_zeros(
    set: InstructionSet,
    entropy: Entropy,
    data: &[u8],
    out: &mut Coefficients,
) -> Result<(), Error> {
    // The loop is scalar, but inside the dispatch it is compiled with LZCNT and BMI2.
    let complete = match (set.level(), entropy) {
        (Some(level), Entropy::Rlgr1) => dispatch!(level, _ => decode_all::<false>(data, out)),
        (Some(level), Entropy::Rlgr3) => dispatch!(level, _ => decode_all::<true>(data, out)),
        (None, Entropy::Rlgr1) => decode_all::<false>(data, out),
        (None, Entropy::Rlgr3) => decode_all::<true>(data, out),
    };
    if complete { Ok(()) } else { Err(Error::Truncated { length: data.len() }) }
}

#[inline(always)]
fn decode_all<const PAIRS: bool>(data: &[u8], out: &mut Coefficients) -> bool {
    let mut reader = MsbReader::new(data);
    let (mut run, mut rice) = (RunParameter::INITIAL, RiceParameter::INITIAL);
    let mut next = 0;
    while next < out.len() {
        reader.refill();
        if run.bits() > 0 {
            let full_runs = reader.window().leading_zeros().min(MAX_FULL_RUNS);
            let (zeros, adapted) = run.full_runs(full_runs);
            if next + zeros >= out.len() {
                rarely();
                // Padding looks like more runs: count only those that were needed.
                reader.consume(run.split_run(out.len() - next - 1).0 + 1);
                break;
            }
            run = adapted;
            reader.consume(full_runs + 1);
            next += zeros + reader.peek(run.bits()) as usize;
            reader.consume(run.bits());
            let Some(slot) = out.get_mut(next) else { break };
            let sign = -(reader.take(1) as i16);
            let magnitude = (golomb_rice(&mut reader, &mut rice) + 1) as i16;
            *slot = (magnitude ^ sign).wrapping_sub(sign);
            run.end_run();
            next += 1;
        } else if PAIRS {
            let sum = golomb_rice(&mut reader, &mut rice);
            if bit_length(sum) > reader.buffered() {
                rarely();
                reader.refill();
            }
            let first = reader.take(bit_length(sum)) as u32;
            let second = sum.wrapping_sub(first);
            out[next] = unfold(first);
            if let Some(slot) = out.get_mut(next + 1) {
                *slot = unfold(second);
            }
            run.after_values(2, u32::from(first == 0) + u32::from(second == 0));
            next += 2;
        } else {
            let value = golomb_rice(&mut reader, &mut rice);
            out[next] = unfold(value);
            run.after_values(1, u32::from(value == 0));
            next += 1;
        }
    }
    !reader.overran()
}

#[inline(always)]
fn golomb_rice(reader: &mut MsbReader<'_>, rice: &mut RiceParameter) -> u32 {
    let bits = rice.bits();
    let mut quotient = reader.window().leading_ones();
    let remainder = if quotient + 1 + bits <= reader.buffered() {
        // The zero that ends the unary part is the top bit here, so it adds nothing.
        let remainder = reader.window() << quotient >> (63 - bits);
        reader.consume(quotient + 1 + bits);
        remainder
    } else {
        rarely();
        quotient = long_unary(reader);
        reader.read(bits + 1)
    };
    rice.adapt(quotient);
    quotient << bits | remainder as u32
}

/// Counts and consumes ones, however many refills that takes.
#[inline(always)]
fn long_unary(reader: &mut MsbReader<'_>) -> u32 {
    let mut total = 0;
    loop {
        reader.refill();
        let ones = reader.window().leading_ones().min(reader.buffered());
        reader.consume(ones);
        total = (total + ones).min(MAX_QUOTIENT);
        if reader.buffered() > 0 {
            return total;
        }
    }
}

/// 0, 1, 2, 3, 4... stand for 0, -1, 1, -2, 2...
#[inline(always)]
fn unfold(value: u32) -> i16 {
    ((value >> 1) ^ (value & 1).wrapping_neg()) as i16
}
