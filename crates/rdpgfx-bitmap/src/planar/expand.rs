//! Run-length and delta decoding of one plane (MS-RDPEGDI 3.1.9.2.3).

use fearless_simd::{dispatch, prelude::*, u8x16, u8x32};
use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::InstructionSet;

use crate::Error;
use crate::planes::{LANES, SLACK};

/// The longest segment is a control byte and 15 raw values. One more makes them a vector.
const WINDOW: usize = 17;

/// Fills `plane`, up to its [`SLACK`], with rows of `width` values.
pub(super) fn expand(
    set: InstructionSet,
    field: &'static str,
    reader: &mut FieldReader<'_>,
    width: usize,
    plane: &mut [u8],
) -> Result<(), Error> {
    let length = plane.len() - SLACK;
    let (read, written) = match set.level() {
        Some(level) => dispatch!(level, simd => vector_rows(simd, reader.rest(), width, plane)),
        None => (0, 0),
    };
    reader.bytes(field, read)?;
    for row in plane[written..length].chunks_exact_mut(width) {
        plain_row(field, reader, row)?;
    }
    match set.level() {
        Some(level) => dispatch!(level, simd => vector_deltas(simd, width, &mut plane[..length])),
        None => plain_deltas(width, &mut plane[..length]),
    }
    Ok(())
}

/// The count of raw values and the run length in a control byte (2.2.2.5.1.2).
#[inline(always)]
fn split(control: u8) -> (usize, usize) {
    match (usize::from(control >> 4), usize::from(control & 0x0F)) {
        (extra, sixteens @ (1 | 2)) => (0, 16 * sixteens + extra),
        short => short,
    }
}

fn plain_row(
    field: &'static str,
    reader: &mut FieldReader<'_>,
    mut row: &mut [u8],
) -> Result<(), Error> {
    let mut last = 0;
    while !row.is_empty() {
        let offset = reader.offset();
        let control = reader.u8(field)?;
        reader.require(control != 0, "a controlByte other than 0")?;
        let (raw, run) = split(control);
        Error::check_run(field, offset, raw + run, row.len())?;
        let values = reader.bytes(field, raw)?;
        last = values.last().copied().unwrap_or(last);
        row[..raw].copy_from_slice(values);
        row[raw..raw + run].fill(last);
        row = &mut row[raw + run..];
    }
    Ok(())
}

/// Expands rows until one is faulty or near the input's end, and leaves that one to
/// [`plain_row`]. Returns the bytes read and written.
#[inline(always)]
fn vector_rows<S: Simd>(simd: S, coded: &[u8], width: usize, plane: &mut [u8]) -> (usize, usize) {
    let length = plane.len() - SLACK;
    let (mut rest, mut written) = (coded, 0);
    while written < length {
        let row_start = (coded.len() - rest.len(), written);
        let row_end = written + width;
        let mut last = u8x32::splat(simd, 0);
        while written < row_end {
            let Some(window) = rest.first_chunk::<WINDOW>() else { return row_start };
            let out = &mut plane[written..written + 2 * LANES];
            let (high, low) = (usize::from(window[0] >> 4), usize::from(window[0] & 0x0F));
            if matches!(low, 1 | 2) {
                last.store_slice(&mut out[..LANES]);
                last.store_slice(&mut out[LANES..]);
                written += 16 * low + high;
                rest = &rest[1..];
                continue;
            }
            if high > 0 {
                out[..16].copy_from_slice(&window[1..]);
                last = u8x32::splat(simd, window[high]);
            } else if low == 0 {
                return row_start;
            }
            last.split().0.store_slice(&mut out[high..high + 16]);
            written += high + low;
            rest = &rest[1 + high..];
        }
        if written > row_end {
            return row_start;
        }
    }
    (coded.len() - rest.len(), written)
}

/// Adds each row to the one before. The low bit is the sign: 0, 1, 2, 3 stand for 0, -1, 1, -2.
fn plain_deltas(width: usize, plane: &mut [u8]) {
    for at in width..plane.len() {
        let delta = (plane[at] >> 1) ^ (plane[at] & 1).wrapping_neg();
        plane[at] = plane[at - width].wrapping_add(delta);
    }
}

#[inline(always)]
fn vector_deltas<S: Simd>(simd: S, width: usize, plane: &mut [u8]) {
    // A row ends in two vectors that may overlap. They are kept in registers, because a load that
    // spans two recent stores would stall.
    macro_rules! add_above {
        ($vector:ident, $lanes:expr) => {{
            macro_rules! load {
                ($values:expr) => {
                    $vector::from_slice(simd, &$values[..$lanes])
                };
            }
            let last_at = width - $lanes;
            let before_at = last_at.saturating_sub(1) / $lanes * $lanes;
            let (mut above, rest) = plane.split_at_mut(width);
            let (mut before, mut last) = (load!(above[before_at..]), load!(above[last_at..]));
            for row in rest.chunks_exact_mut(width) {
                let starts = row[..before_at].as_chunks_mut::<$lanes>().0.iter_mut();
                for (values, above) in starts.zip(above.as_chunks::<$lanes>().0) {
                    (load!(above) + deltas(load!(values))).store_slice(values);
                }
                before += deltas(load!(row[before_at..]));
                last += deltas(load!(row[last_at..]));
                before.store_slice(&mut row[before_at..][..$lanes]);
                last.store_slice(&mut row[last_at..]);
                above = row;
            }
        }};
    }
    match width {
        LANES.. => add_above!(u8x32, LANES),
        16.. => add_above!(u8x16, 16),
        _ => plain_deltas(width, plane),
    }
}

#[inline(always)]
fn deltas<S: Simd, V: SimdInt<S, Element = u8>>(coded: V) -> V {
    // The right side is all ones if the sign bit is set, and zero if not.
    (coded >> 1) ^ !((coded & 1) - 1)
}
