//! Fades: much text or interface that changes a little, frame after frame.
//!
//! Exact, each frame of one costs as much as a new screen, and wavelets smear text. So a frame that
//! is close to the one shown is skipped, and the others go through ClearCodec with the colours of
//! their strokes rounded. Backgrounds stay exact, and so does all once the fade ends.

use std::time::Duration;

use rdpgfx_pixels::{Image, ImageMut, InstructionSet, Quality, Rect};

use crate::blocks::BLOCK;
use crate::changes::{Pixel, color};

/// A block that changes by more than this has new content.
pub(super) const FAINT: u8 = 96;
/// With fewer novel pixels than this, the exact frame is cheap.
pub(super) const LEAST_NOVEL: u32 = 12_000;
/// No frame of a fade is skipped this long after the first that was.
pub(super) const LONGEST_HOLD: Duration = Duration::from_millis(50);

const WIDTH: usize = BLOCK as usize;

/// The [`error`] with which a frame may be skipped: what its `novel` pixels would cost, but at the
/// default quality no more than leaves its `blocks` at 34 dB.
pub(super) fn tolerance(quality: Quality, novel: u32, blocks: usize) -> f32 {
    let pixels = blocks as f32 * (BLOCK * BLOCK) as f32;
    f32::from(Quality::MAX.get() - quality.get()).powi(2) * (1.3 * novel as f32).min(pixels / 16.0)
}

/// The sum of the squared differences in one colour, judged by two rows of each of `blocks`.
pub(super) fn error(image: &Image<'_>, reference: &Image<'_>, blocks: &[Rect]) -> f32 {
    let mut sum = 0;
    for block in blocks {
        for y in [block.y + block.height / 5, block.y + block.height * 2 / 3] {
            let span = block.x as usize..block.right() as usize;
            let pairs = image.row(y)[span.clone()].iter().zip(&reference.row(y)[span]);
            let squares = |(new, old): (&Pixel, &Pixel)| {
                (0..3).map(|at| u32::from(new[at].abs_diff(old[at])).pow(2)).sum::<u32>()
            };
            sum += u64::from(pairs.map(squares).sum::<u32>());
        }
    }
    sum as f32 * (BLOCK / 2) as f32 / 3.0
}

/// Copies `block` of `image` to `target`, with every colour rounded to a multiple of `step`. Flat
/// pixels keep theirs, and those near the background take that, so no speckle shows around text.
pub(super) fn posterise(
    set: InstructionSet,
    image: &Image<'_>,
    block: Rect,
    step: u8,
    target: &mut ImageMut<'_>,
) {
    let (left, width) = (block.x as usize, block.width as usize);
    if width < WIDTH || left == 0 {
        return;
    }
    let span =
        |y: u32, x: usize| image.row(y)[x..].first_chunk::<WIDTH>().copied().unwrap_or_default();
    let background = background(image, block);
    let (step, reciprocal) = (u32::from(step), (1_u32 << 16).div_ceil(step.into()));
    set.vectorize(
        #[inline(always)]
        || {
            for y in block.y..block.bottom() {
                let (own, before, above) =
                    (span(y, left), span(y, left - 1), span(y.saturating_sub(1), left));
                let out = &mut target.row_mut(y)[left..left + WIDTH];
                for (x, out) in out.iter_mut().enumerate() {
                    let pixel = color(own[x]);
                    let channel = |value: u32, at: u32| value >> at & 0xFF;
                    let rounded = |at: u32| {
                        ((((channel(pixel, at) + step / 2) * reciprocal) >> 16) * step).min(255)
                            << at
                    };
                    let distance = |at: u32| channel(pixel, at).abs_diff(channel(background, at));
                    let is_near = distance(0).max(distance(8)).max(distance(16)) <= step / 2;
                    let is_flat = (pixel == color(before[x])) & (pixel == color(above[x]));
                    let stroke = rounded(0) | rounded(8) | rounded(16);
                    let chosen = if is_flat {
                        pixel
                    } else if is_near {
                        background
                    } else {
                        stroke
                    };
                    *out = (chosen | 0xFF00_0000).to_le_bytes();
                }
            }
        },
    );
}

/// The colour that most pairs of equal pixels have, on some rows, by Boyer and Moore's vote.
fn background(image: &Image<'_>, block: Rect) -> u32 {
    let (mut leader, mut lead) = (0, 0);
    for y in (block.y..block.bottom()).step_by(3) {
        for &[first, second] in image.row(y)[block.x as usize..block.right() as usize].as_chunks().0
        {
            if color(first) == color(second) {
                leader = if lead == 0 { color(first) } else { leader };
                lead += if color(first) == leader { 1 } else { -1 };
            }
        }
    }
    leader
}
