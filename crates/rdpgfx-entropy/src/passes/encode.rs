//! Making an upgrade (MS-RDPEGFX 3.2.8.1.5.2).

use rdpgfx_bits::MsbWriter;
use rdpgfx_pixels::InstructionSet;

use super::{BandBits, Signs, Streams};
use crate::adapt::RunParameter;
use crate::mask::{Mask, positions};
use crate::{Coefficients, Error};

/// Writes into `buffer` the next bits of what `target` has and `held` lacks.
///
/// This changes nothing: to send the result, apply it with [`upgrade`](super::upgrade), as the
/// decoder will.
pub fn encode_upgrade<'a>(
    set: InstructionSet,
    target: &Coefficients,
    held: &Coefficients,
    bands: &[BandBits],
    signs: &Signs,
    buffer: &'a mut [u8],
) -> Result<Streams<'a>, Error> {
    let full = Error::OutputFull { capacity: buffer.len() };
    set.vectorize(
        #[inline(always)]
        || {
            let (raw, srl) = buffer.split_at_mut_checked(signs.raw_bits(bands).div_ceil(8))?;
            let values = &next_bits(target, held, bands);
            let length = write(values, &Mask::non_zero(set, values, 0), bands, signs, raw, srl)?;
            Some(Streams { srl: &srl[..length], raw })
        },
    )
    .ok_or(full)
}

/// `UpgradeQ`: what remains to be sent, without the bits that still stay behind.
#[inline(always)]
fn next_bits(target: &Coefficients, held: &Coefficients, bands: &[BandBits]) -> Coefficients {
    let mut values = [0; _];
    for BandBits { range, count, position } in bands {
        let pairs = target[range.clone()].iter().zip(&held[range.clone()]);
        for (value, (target, held)) in values[range.clone()].iter_mut().zip(pairs) {
            let remaining = target.wrapping_sub(*held);
            let magnitude =
                (remaining.unsigned_abs() >> (position & 15) & ((1 << (count & 15)) - 1)) as i16;
            *value = if remaining < 0 { -magnitude } else { magnitude };
        }
    }
    values
}

/// Fills `raw`, and returns the length of the SRL stream.
#[inline(always)]
fn write(
    values: &Coefficients,
    non_zero: &Mask,
    bands: &[BandBits],
    signs: &Signs,
    raw: &mut [u8],
    srl: &mut [u8],
) -> Option<usize> {
    let (mut raw, mut srl) = (MsbWriter::new(raw), MsbWriter::new(srl));
    let (mut run, mut zeros) = (RunParameter::INITIAL, 0);
    for band in bands.iter().filter(|band| band.count > 0) {
        let words = signs.known.words(band.range.clone()).zip(non_zero.words(band.range.clone()));
        for ((first, known, mut unknown), (_, non_zero, _)) in words {
            for bit in positions(known) {
                raw.write(values[first + bit].unsigned_abs().into(), band.count);
            }
            for bit in positions(unknown & non_zero) {
                zeros += (unknown & ((1 << bit) - 1)).count_ones() as usize;
                unknown &= !1 << bit;
                let value = values[first + bit];
                write_run(&mut srl, &mut run, std::mem::take(&mut zeros));
                srl.write((value < 0).into(), 1);
                srl.repeat(false, usize::from(value.unsigned_abs()) - 1);
                let closed = u32::from(value.unsigned_abs()) + 1 < 1 << band.count;
                srl.write(closed.into(), closed.into());
            }
            zeros += unknown.count_ones() as usize;
        }
    }
    // The last zeros need no count if a full run covers them.
    if zeros > 0 {
        srl.repeat(false, run.split_run(zeros - 1).0 as usize + 1);
    }
    if srl.bit_position() > 0 {
        srl.aligned_bytes(&[0]);
    }
    srl.finish()
}

#[inline(always)]
fn write_run(srl: &mut MsbWriter<'_>, run: &mut RunParameter, zeros: usize) {
    let (full_runs, remainder) = run.split_run(zeros);
    srl.write(1 << run.bits() | remainder, full_runs + 1 + run.bits());
    run.end_run();
}
