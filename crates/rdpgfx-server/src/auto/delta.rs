//! How one block of the picture differs from the reference.

use rdpgfx_pixels::{Image, Rect};

use super::mask::Part;
use crate::blocks::BLOCK;
use crate::changes::{Pixel, color};

const WIDTH: usize = BLOCK as usize;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Delta {
    /// Holds every pixel that differs.
    pub(super) part: Part,
    /// The most by which any colour of any pixel does.
    pub(super) largest: u8,
}

impl Delta {
    #[inline(always)]
    pub(super) fn measure(image: &Image<'_>, reference: &Image<'_>, block: Rect) -> Self {
        let mut largest = [0_u8; 4 * WIDTH];
        let mut rows = 0;
        for y in 0..block.height {
            let (mut first, mut second) = ([[0; 4]; WIDTH], [[0; 4]; WIDTH]);
            let new = row(image, block, y, &mut first);
            let old = row(reference, block, y, &mut second);
            for ((largest, new), old) in
                largest.iter_mut().zip(new.as_flattened()).zip(old.as_flattened())
            {
                *largest = new.abs_diff(*old).max(*largest);
            }
            rows |= u16::from(crate::changes::differ(new, old)) << y;
        }
        let columns = largest.as_chunks::<4>().0;
        let differing = columns
            .iter()
            .enumerate()
            .fold(0, |bits, (x, &pixel)| bits | u16::from(color(pixel) != 0) << x);
        let largest =
            columns.iter().map(|pixel| pixel[0].max(pixel[1]).max(pixel[2])).fold(0, u8::max);
        Self { part: Part::spanning(differing, rows), largest }
    }
}

#[inline(always)]
fn row<'a>(
    image: &Image<'a>,
    block: Rect,
    y: u32,
    padded: &'a mut [Pixel; WIDTH],
) -> &'a [Pixel; WIDTH] {
    let row = &image.row(block.y + y)[block.x as usize..];
    row.first_chunk().unwrap_or_else(|| {
        padded[..row.len()].copy_from_slice(row);
        padded
    })
}
