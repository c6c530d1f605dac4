//! How one block of the picture differs from the reference.

use fearless_simd::{dispatch, prelude::*, u8x64, u32x16};
use rdpgfx_pixels::{Image, InstructionSet, Point, Rect};

use super::mask::Part;
use crate::blocks::{BLOCK, each};
use crate::changes::color;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Delta {
    /// Holds every pixel that differs.
    pub(super) part: Part,
    /// The most by which any colour of any pixel does.
    pub(super) largest: u8,
}

impl Delta {
    pub(super) fn measure(
        set: InstructionSet,
        image: &Image<'_>,
        reference: &Image<'_>,
        block: Rect,
    ) -> Self {
        match set.level() {
            Some(level) if block.width == BLOCK => {
                dispatch!(level, simd => vector(simd, image, reference, block))
            }
            _ => plain(image, reference, block),
        }
    }
}

fn plain(image: &Image<'_>, reference: &Image<'_>, block: Rect) -> Delta {
    let (mut columns, mut rows, mut largest) = (0, 0, 0);
    for Point { x, y } in each(block) {
        let (new, old) = (image.row(y)[x as usize], reference.row(y)[x as usize]);
        let difference = (0..3).map(|at| new[at].abs_diff(old[at])).fold(0, u8::max);
        columns |= u16::from(difference > 0) << (x - block.x);
        rows |= u16::from(difference > 0) << (y - block.y);
        largest = largest.max(difference);
    }
    Delta { part: Part::spanning(columns, rows), largest }
}

#[inline(always)]
fn vector<S: Simd>(simd: S, image: &Image<'_>, reference: &Image<'_>, block: Rect) -> Delta {
    let span = block.x as usize..(block.x + BLOCK) as usize;
    let colors = u32x16::splat(simd, color([0xFF; 4])).to_bytes();
    let (mut largest, mut rows) = (u8x64::splat(simd, 0), 0);
    for y in 0..block.height {
        let new = u8x64::from_slice(simd, image.row(block.y + y)[span.clone()].as_flattened());
        let old = u8x64::from_slice(simd, reference.row(block.y + y)[span.clone()].as_flattened());
        let difference = (new.max(old) - new.min(old)) & colors;
        rows |= u16::from(!difference.simd_eq(0).all_true()) << y;
        largest = largest.max(difference);
    }
    let columns = !u32x16::from_bytes(largest).simd_eq(0).to_bitmask() as u16;
    Delta { part: Part::spanning(columns, rows), largest: largest.iter().copied().fold(0, u8::max) }
}
