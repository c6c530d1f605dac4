//! Where colours change, at one bit for each pixel. All later analysis reads these bits.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*, u8x64, u32x16};
use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, InstructionSet, Rect};

pub(super) const WORD: u32 = u64::BITS;
/// All of a pixel but its alpha.
const COLOR_BITS: u32 = u32::from_ne_bytes([0xFF, 0xFF, 0xFF, 0]);

/// A bit for each pixel of a slab, addressed as the image is.
#[derive(Default)]
pub(super) struct Mask {
    words: Vec<u64>,
    stride: usize,
    top: u32,
}

/// The bits of word `index` that lie within `columns`, which must touch it.
#[inline(always)]
pub(super) fn bits_within(index: u32, columns: &Range<u32>) -> u64 {
    let first = index * WORD;
    u64::MAX << columns.start.saturating_sub(first)
        & u64::MAX >> (first + WORD).saturating_sub(columns.end)
}

/// The words that hold `columns`.
#[inline(always)]
pub(super) fn words_of(columns: &Range<u32>) -> Range<u32> {
    if columns.is_empty() { 0..0 } else { columns.start / WORD..columns.end.div_ceil(WORD) }
}

impl Mask {
    pub(super) fn reset(&mut self, slab: Rect) {
        (self.stride, self.top) = (slab.width.div_ceil(WORD) as usize, slab.y);
        self.words.clear();
        self.words.resize(self.stride * slab.height as usize, 0);
    }

    #[inline(always)]
    pub(super) fn row(&self, y: u32) -> &[u64] {
        &self.words[(y - self.top) as usize * self.stride..][..self.stride]
    }

    #[inline(always)]
    fn row_mut(&mut self, y: u32) -> &mut [u64] {
        &mut self.words[(y - self.top) as usize * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub(super) fn span(&self, y: u32, columns: Range<u32>) -> impl Iterator<Item = u64> {
        let row = self.row(y);
        words_of(&columns).map(move |index| row[index as usize] & bits_within(index, &columns))
    }

    pub(super) fn count(&self, y: u32, columns: Range<u32>) -> u32 {
        self.span(y, columns).map(u64::count_ones).sum()
    }

    pub(super) fn any(&self, y: u32, columns: Range<u32>) -> bool {
        self.span(y, columns).any(|word| word != 0)
    }

    pub(super) fn fill(&mut self, rect: Rect) {
        let columns = rect.x..rect.right();
        for y in rect.y..rect.bottom() {
            let row = self.row_mut(y);
            for index in words_of(&columns) {
                row[index as usize] |= bits_within(index, &columns);
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Edges {
    /// The pixel differs from the one to its left.
    pub(super) across: Mask,
    /// The pixel differs from the one above it.
    pub(super) down: Mask,
}

/// How busy a rectangle is.
#[derive(Clone, Copy)]
pub(super) struct Activity {
    /// Runs of one colour along the rows.
    pub(super) runs: u32,
    /// Those that do not start with the colour above them, so that ZGFX is unlikely to match them.
    pub(super) novel: u32,
}

type Row = [[u8; BYTES_PER_PIXEL]];

impl Edges {
    pub(super) fn find(&mut self, set: InstructionSet, image: &Image<'_>, slab: Rect) {
        match set.level() {
            Some(level) => dispatch!(level, simd => self.find_with(
                image,
                slab,
                #[inline(always)]
                |a, b| differences_simd(simd, a, b)
            )),
            None => self.find_with(image, slab, differences),
        }
    }

    #[inline(always)]
    fn find_with(
        &mut self,
        image: &Image<'_>,
        slab: Rect,
        differences: impl Fn(&Row, &Row) -> u64,
    ) {
        self.across.reset(slab);
        self.down.reset(slab);
        for y in slab.y..slab.bottom() {
            let row = image.row(y);
            let above = (y > slab.y).then(|| image.row(y - 1));
            for (index, part) in row.chunks(WORD as usize).enumerate() {
                let x = index * WORD as usize;
                let down = match above {
                    Some(above) => differences(part, &above[x..]),
                    None => u64::MAX,
                };
                // Under an equal piece of row, only the first bit can be new.
                let across = if down == 0 {
                    self.across.row(y - 1)[index] & !1
                } else if x > 0 {
                    differences(part, &row[x - 1..])
                } else {
                    differences(&part[1..], part) << 1
                };
                let first = x > 0 && differ(part[0], row[x - 1]);
                self.across.row_mut(y)[index] = across | u64::from(first);
                self.down.row_mut(y)[index] = down;
            }
        }
    }

    /// The instruction set brings the instruction that counts bits.
    pub(super) fn activity(&self, set: InstructionSet, rect: Rect) -> Activity {
        set.vectorize(
            #[inline(always)]
            || self.activity_inline(rect),
        )
    }

    #[inline(always)]
    fn activity_inline(&self, rect: Rect) -> Activity {
        let columns = rect.x + 1..rect.right();
        let mut activity = Activity { runs: rect.height, novel: 1 };
        for y in rect.y..rect.bottom() {
            let first_row = if y == rect.y { u64::MAX } else { 0 };
            let down = self.down.span(y, columns.clone());
            for (across, down) in self.across.span(y, columns.clone()).zip(down) {
                activity.runs += across.count_ones();
                activity.novel += (across & (down | first_row)).count_ones();
            }
        }
        activity
    }
}

#[inline(always)]
pub(super) fn differ(a: [u8; BYTES_PER_PIXEL], b: [u8; BYTES_PER_PIXEL]) -> bool {
    (u32::from_le_bytes(a) ^ u32::from_le_bytes(b)) << 8 != 0
}

/// A bit for each pixel of `a`, 64 at the most, that differs from its partner in `b`.
#[inline(always)]
fn differences(a: &Row, b: &Row) -> u64 {
    a.iter().zip(b).rev().fold(0, |word, (&a, &b)| word << 1 | u64::from(differ(a, b)))
}

#[inline(always)]
fn differences_simd<S: Simd>(simd: S, a: &Row, b: &Row) -> u64 {
    const LANES: usize = 16;
    let Some(last) = a.len().checked_sub(LANES) else { return differences(a, b) };
    let mut word = 0;
    for at in [0, LANES, 2 * LANES, 3 * LANES] {
        // In a short piece the vectors overlap.
        let at = at.min(last);
        let a: u32x16<S> = u8x64::from_slice(simd, a[at..at + LANES].as_flattened()).bitcast();
        let b: u32x16<S> = u8x64::from_slice(simd, b[at..at + LANES].as_flattened()).bitcast();
        let same = ((a ^ b) & COLOR_BITS).simd_eq(0).to_bitmask();
        word |= (same ^ 0xFFFF) << at;
    }
    word
}
