//! What one block holds, judged by its own pixels.
//!
//! In drawn content nearly every pixel repeats the one to its left or above, and the rest are far
//! from both. In a photograph, or a two-way gradient, many are close to both but equal to neither.

use rdpgfx_pixels::{Image, InstructionSet, Rect};

use super::steps::Steps;

/// About how many pixels of two letters stand at an edge both ways.
const LEAST_INK: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Solid,
    /// Strokes on a plain background.
    Text,
    /// Anything else that is not shaded.
    Drawn,
    /// Looks like a photograph, but may be too small to be one.
    Shaded,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Content {
    pub(super) kind: Kind,
    pub(super) has_edge: bool,
    pub(super) has_line: bool,
    /// The pixels that repeat neither neighbour: roughly, what the block costs without loss.
    pub(super) novel: u16,
    /// About its bytes as Progressive, at the default quality.
    pub(super) detail: u8,
}

impl Content {
    pub(super) fn measure(set: InstructionSet, image: &Image<'_>, rect: Rect) -> Self {
        let Steps { novel, visible, hard, ink, flat, has_edge, has_line, is_solid } =
            Steps::count(set, image, rect);
        let (soft, area) = (novel - hard, rect.area() as u32);
        // Text that has been scaled or filtered has soft steps too, but between strokes and paper.
        // The dimmer it is, the more paper must show for it to count.
        let is_text = (ink >= LEAST_INK && flat * 5 >= area)
            || (hard >= LEAST_INK && flat * 3 >= area && visible * 4 >= novel * 3)
            || (visible >= 4 && flat * 2 >= area && visible * 2 >= novel);
        let kind = match () {
            () if is_solid => Kind::Solid,
            () if is_text => Kind::Text,
            () if soft >= hard.max(3) || novel * 4 >= area * 3 => Kind::Shaded,
            () => Kind::Drawn,
        };
        let detail = (2 + novel / 16 + visible / 6 + hard / 4 + ink / 4) as u8;
        Self { kind, has_edge, has_line, novel: novel as u16, detail }
    }
}
