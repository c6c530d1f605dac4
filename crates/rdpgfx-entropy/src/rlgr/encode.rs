//! The RLGR encoder.

use fearless_simd::dispatch;
use rdpgfx_bits::{MAX_BITS, MsbWriter, rarely};
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::AREA;

use super::{Entropy, bit_length};
use crate::adapt::{RiceParameter, RunParameter};
use crate::mask::Mask;
use crate::{Coefficients, Error};

/// Encodes `coefficients` at the start of `out`, and returns the length.
///
/// A final run of zeros is counted in full and followed by a value that lies beyond the tile:
/// decoders that stop at the last coefficient and those that always read a value both accept that.
pub fn encode(
    set: InstructionSet,
    entropy: Entropy,
    coefficients: &Coefficients,
    out: &mut [u8],
) -> Result<usize, Error> {
    let non_zero = &Mask::non_zero(set, coefficients, 0);
    let length = match set.level() {
        Some(level) => dispatch!(level, _ => by_entropy(entropy, coefficients, non_zero, out)),
        None => by_entropy(entropy, coefficients, non_zero, out),
    };
    length.ok_or(Error::OutputFull { capacity: out.len() })
}

/// A number and its length in bits.
type Code = (u64, u32);
const NOTHING: Code = (0, 0);

#[inline(always)]
fn by_entropy(
    entropy: Entropy,
    coefficients: &Coefficients,
    non_zero: &Mask,
    out: &mut [u8],
) -> Option<usize> {
    match entropy {
        Entropy::Rlgr1 => encode_all::<false>(coefficients, non_zero, out),
        Entropy::Rlgr3 => encode_all::<true>(coefficients, non_zero, out),
    }
}

#[inline(always)]
fn encode_all<const PAIRS: bool>(
    coefficients: &Coefficients,
    non_zero: &Mask,
    out: &mut [u8],
) -> Option<usize> {
    let mut writer = MsbWriter::new(out);
    let (mut run, mut rice) = (RunParameter::INITIAL, RiceParameter::INITIAL);
    let mut next = 0;
    while next < AREA {
        if run.bits() > 0 {
            let end = non_zero.next(next);
            let (full_runs, remainder) = run.split_run(end - next);
            let value = coefficients.get(end).copied().unwrap_or(1);
            let prefix = (1 << run.bits() | remainder) << 1 | u64::from(value < 0);
            let prefix = (prefix, full_runs + run.bits() + 2);
            let magnitude = u32::from(value.unsigned_abs()) - 1;
            golomb_rice(&mut writer, &mut rice, prefix, magnitude, NOTHING);
            run.end_run();
            next = end + 1;
        } else if PAIRS {
            let first = fold(coefficients[next]);
            let second = fold(coefficients.get(next + 1).copied().unwrap_or(0));
            let sum = first + second;
            golomb_rice(&mut writer, &mut rice, NOTHING, sum, (first.into(), bit_length(sum)));
            run.after_values(2, u32::from(first == 0) + u32::from(second == 0));
            next += 2;
        } else {
            let value = fold(coefficients[next]);
            golomb_rice(&mut writer, &mut rice, NOTHING, value, NOTHING);
            run.after_values(1, u32::from(value == 0));
            next += 1;
        }
    }
    writer.finish()
}

/// Writes the code of `value` between `prefix` and `suffix`, nearly always in one store.
#[inline(always)]
fn golomb_rice(
    writer: &mut MsbWriter<'_>,
    rice: &mut RiceParameter,
    (prefix, prefix_bits): Code,
    value: u32,
    (suffix, suffix_bits): Code,
) {
    let bits = rice.bits();
    let quotient = value >> bits;
    let tail = u64::from(value & ((1 << bits) - 1)) << suffix_bits | suffix;
    let tail_bits = 1 + bits + suffix_bits;
    let total = prefix_bits + quotient + tail_bits;
    if total <= MAX_BITS {
        // Adding one before the shift and taking it off after fills the gap with ones.
        writer.write((((prefix + 1) << quotient) - 1) << tail_bits | tail, total);
    } else {
        rarely();
        writer.write(prefix, prefix_bits);
        writer.repeat(true, quotient as usize);
        writer.write(tail, tail_bits);
    }
    rice.adapt(quotient);
}

/// 0, -1, 1, -2, 2... become 0, 1, 2, 3, 4...
#[inline(always)]
fn fold(value: i16) -> u32 {
    let value = i32::from(value);
    (value << 1 ^ value >> 31) as u32
}
