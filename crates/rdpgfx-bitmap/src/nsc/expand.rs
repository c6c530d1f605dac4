//! Run-length decoding of one plane (MS-RDPNSC 2.2.2.1).

use fearless_simd::{dispatch, prelude::*, u8x32};
use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::InstructionSet;

use super::{END_DATA, LONG_RUN};
use crate::Error;
use crate::planes::{LANES, SLACK};

/// A vector of literals, and the longest run segment after them.
const WINDOW: usize = LANES + 7;

/// Fills `plane`, up to its [`SLACK`], from `coded`.
pub(super) fn expand(
    set: InstructionSet,
    field: &'static str,
    mut coded: FieldReader<'_>,
    plane: &mut [u8],
) -> Result<(), Error> {
    let length = plane.len() - SLACK;
    let end = length.saturating_sub(END_DATA);
    let (read, mut written) = match set.level() {
        Some(level) => dispatch!(level, simd => vector(simd, coded.rest(), plane, end)),
        None => (0, 0),
    };
    coded.bytes(field, read)?;
    while written < end {
        let offset = coded.offset();
        let value = coded.u8(field)?;
        // The last segment is a literal even if EndData starts with the same value.
        if written + 1 == end || coded.rest().first() != Some(&value) {
            plane[written] = value;
            written += 1;
            continue;
        }
        coded.u8(field)?;
        let run = match coded.u8(field)? {
            LONG_RUN => coded.u32(field)? as usize,
            short => usize::from(short) + 2,
        };
        Error::check_run(field, offset, run, end - written)?;
        plane[written..written + run].fill(value);
        written += run;
    }
    plane[end..length].copy_from_slice(coded.bytes(field, length - end)?);
    Ok(())
}

/// Expands segments until one is faulty or near an end, and leaves that one to the plain loop.
/// Returns the bytes read and written.
#[inline(always)]
fn vector<S: Simd>(simd: S, coded: &[u8], plane: &mut [u8], end: usize) -> (usize, usize) {
    let (mut read, mut written) = (0, 0);
    while written + LANES < end {
        let Some(window) = coded[read..].first_chunk::<WINDOW>() else { break };
        let Some(out) = plane[written..].first_chunk_mut::<SLACK>() else { break };
        let bytes = u8x32::from_slice(simd, &window[..LANES]);
        bytes.store_slice(&mut out[..LANES]);
        let pairs = bytes.simd_eq(u8x32::from_slice(simd, &window[1..=LANES])).to_bitmask() as u32;
        if pairs == 0 {
            (read, written) = (read + LANES, written + LANES);
            continue;
        }
        let literals = pairs.trailing_zeros() as usize;
        let (value, factor) = (window[literals], window[literals + 2]);
        let (run, segment) = if factor == LONG_RUN {
            rdpgfx_bits::rarely();
            (u32::from_le_bytes(std::array::from_fn(|at| window[literals + 3 + at])) as usize, 7)
        } else {
            (usize::from(factor) + 2, 3)
        };
        if run > end - written - literals {
            break;
        }
        let values = u8x32::splat(simd, value);
        values.store_slice(&mut out[literals..][..LANES]);
        values.store_slice(&mut out[literals + LANES..][..LANES]);
        written += literals;
        if run > 2 * LANES {
            plane[written..written + run].fill(value);
        }
        (read, written) = (read + literals + segment, written + run);
    }
    (read, written)
}
