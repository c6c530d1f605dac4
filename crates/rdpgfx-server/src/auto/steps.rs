//! Counting how far a block's pixels are from their neighbours to the left and above.
//!
//! A step is the largest difference in any of the three colours.

use fearless_simd::{dispatch, prelude::*, u8x32, u16x16, u32x8};
use rdpgfx_pixels::{Image, InstructionSet, Rect};

use crate::blocks::BLOCK;
use crate::changes::{Pixel, color};

/// A step of at most this many levels cannot be seen.
const FAINT_STEP: u8 = 2;
/// One of at most this many is shading or noise.
const SOFT_STEP: u8 = 8;
/// One of more than this many is an edge, which lossy coding would ring around.
const EDGE_STEP: u8 = 32;
const WIDTH: usize = BLOCK as usize;

/// Numbers of pixels. Those that are missing, at the picture's sides, repeat the nearest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Steps {
    /// With a step both ways.
    pub(super) novel: u32,
    /// With more than a faint one both ways.
    pub(super) visible: u32,
    /// With more than a soft one both ways.
    pub(super) hard: u32,
    /// At an edge both ways.
    pub(super) ink: u32,
    /// With no step either way.
    pub(super) flat: u32,
    pub(super) has_edge: bool,
    /// With more than a soft step either way.
    pub(super) has_line: bool,
    pub(super) is_solid: bool,
}

impl Steps {
    pub(super) fn count(set: InstructionSet, source: &Image<'_>, block: Rect) -> Self {
        match set.level() {
            Some(level) if block.height.is_multiple_of(2) => {
                dispatch!(level, simd => vector(simd, source, block))
            }
            _ => plain(source, block),
        }
    }
}

/// A row of the block, after the pixel to its left.
#[inline(always)]
fn row<'a>(
    source: &Image<'a>,
    block: Rect,
    y: u32,
    padded: &'a mut [Pixel; WIDTH + 1],
) -> &'a [Pixel; WIDTH + 1] {
    let (row, x) = (source.row(y), block.x as usize);
    row.get(x.wrapping_sub(1)..).and_then(<[Pixel]>::first_chunk).unwrap_or_else(|| {
        let own = &row[x..row.len().min(x + WIDTH)];
        padded.fill(own[own.len() - 1]);
        padded[0] = row[x.saturating_sub(1)];
        padded[1..=own.len()].copy_from_slice(own);
        padded
    })
}

fn plain(source: &Image<'_>, block: Rect) -> Steps {
    let step = |a: Pixel, b: Pixel| (0..3).map(|at| a[at].abs_diff(b[at])).fold(0, u8::max);
    let corner = source.row(block.y)[block.x as usize];
    let (mut steps, mut padded) = (Steps { is_solid: true, ..Steps::default() }, [[0; 4]; _]);
    for y in block.y..block.bottom() {
        let above = *row(source, block, y.saturating_sub(1), &mut padded);
        let own = row(source, block, y, &mut padded);
        for x in 1..=WIDTH {
            let (across, down) = (step(own[x], own[x - 1]), step(own[x], above[x]));
            let (least, most) = (across.min(down), across.max(down));
            steps.novel += u32::from(least > 0);
            steps.visible += u32::from(least > FAINT_STEP);
            steps.hard += u32::from(least > SOFT_STEP);
            steps.ink += u32::from(least > EDGE_STEP);
            steps.flat += u32::from(most == 0);
            steps.has_edge |= most > EDGE_STEP;
            steps.has_line |= most > SOFT_STEP;
            steps.is_solid &= color(own[x]) == color(corner);
        }
    }
    steps
}

/// Two rows at a time, so that their steps fill a vector of bytes.
#[inline(always)]
fn vector<S: Simd>(simd: S, source: &Image<'_>, block: Rect) -> Steps {
    let corner = color(source.row(block.y)[block.x as usize]);
    let (corner, mut padded) = (u32x8::splat(simd, corner).to_bytes(), [[0; 4]; _]);
    let mut above = load(simd, &row(source, block, block.y.saturating_sub(1), &mut padded)[1..]);
    let [mut novel, mut visible, mut hard, mut ink, mut busy, mut largest, mut varies] =
        [u8x32::splat(simd, 0); 7];
    for pair in 0..block.height / 2 {
        let y = block.y + 2 * pair;
        let upper = row(source, block, y, &mut padded);
        let (upper, upper_left) = (load(simd, &upper[1..]), load(simd, upper));
        let lower = row(source, block, y + 1, &mut padded);
        let (lower, lower_left) = (load(simd, &lower[1..]), load(simd, lower));

        let across = fold_bytes(fold_halves(upper, upper_left), fold_halves(lower, lower_left));
        let down = fold_bytes(fold_halves(upper, above), fold_halves(lower, upper));
        let (least, most) = (across.min(down), across.max(down));
        novel += least.min(1);
        visible += least.saturating_sub(FAINT_STEP).min(1);
        hard += least.saturating_sub(SOFT_STEP).min(1);
        ink += least.saturating_sub(EDGE_STEP).min(1);
        busy += most.min(1);
        largest = largest.max(most);
        varies |= upper[0] ^ corner | upper[1] ^ corner | lower[0] ^ corner | lower[1] ^ corner;
        above = lower;
    }
    Steps {
        novel: sum(novel),
        visible: sum(visible),
        hard: sum(hard),
        ink: sum(ink),
        flat: block.height * BLOCK - sum(busy),
        has_edge: largest.simd_gt(EDGE_STEP).any_true(),
        has_line: largest.simd_gt(SOFT_STEP).any_true(),
        is_solid: varies.simd_eq(0).all_true(),
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, pixels: &[Pixel]) -> [u8x32<S>; 2] {
    let (bytes, colors) = (pixels.as_flattened(), u32x8::splat(simd, color([0xFF; 4])).to_bytes());
    [
        u8x32::from_slice(simd, &bytes[..32]) & colors,
        u8x32::from_slice(simd, &bytes[32..64]) & colors,
    ]
}

/// The differences between two rows, each pixel's four bytes folded into two by taking the larger.
#[inline(always)]
fn fold_halves<S: Simd>(own: [u8x32<S>; 2], other: [u8x32<S>; 2]) -> u16x16<S> {
    let left = u32x8::from_bytes(own[0].max(other[0]) - own[0].min(other[0]));
    let right = u32x8::from_bytes(own[1].max(other[1]) - own[1].min(other[1]));
    let (low, high) = (left & 0xFFFF | right << 16, left >> 16 | right & 0xFFFF_0000);
    u16x16::from_bytes(low.to_bytes().max(high.to_bytes()))
}

/// The same from two bytes into one.
#[inline(always)]
fn fold_bytes<S: Simd>(upper: u16x16<S>, lower: u16x16<S>) -> u8x32<S> {
    (upper & 0xFF | lower << 8).to_bytes().max((upper >> 8 | lower & 0xFF00).to_bytes())
}

#[inline(always)]
fn sum<S: Simd>(counts: u8x32<S>) -> u32 {
    counts.iter().copied().map(u32::from).sum()
}

#[cfg(test)]
mod tests {
    use rdpgfx_pixels::{PaddedImage, Size};

    use super::*;
    use crate::blocks::{Blocks, each};

    #[test]
    fn every_instruction_set_counts_as_the_plain_one() {
        let mut random = fastrand::Rng::with_seed(7);
        for spread in [1, 2, 12, 40, 255] {
            let mut picture = PaddedImage::black(Size::new(75, 38)).unwrap();
            for pixel in picture.view_mut().rows_mut().flatten() {
                pixel[3] = random.u8(..);
                pixel[random.usize(..3)] = random.u8(..spread) * u8::from(random.bool());
            }
            let blocks = Blocks::new(picture.size(), ());
            for rect in each(blocks.bounds()).map(|block| blocks.pixels_of(block)) {
                let expected = plain(&picture.view(), rect);
                assert_eq!(expected.is_solid, spread == 1);
                for set in InstructionSet::available() {
                    assert_eq!(Steps::count(set, &picture.view(), rect), expected, "{set:?}");
                }
            }
        }
    }
}
