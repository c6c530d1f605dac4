//! Where colours change, at one bit for each pixel. All later analysis reads these bits.

use std::ops::Range;

use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, Rect};

pub(super) const WORD: u32 = u64::BITS;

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
    pub(super) fn find(&mut self, image: &Image<'_>, slab: Rect) {
        self.across.reset(slab);
        self.down.reset(slab);
        for y in slab.y..slab.bottom() {
            let row = image.row(y);
            let above = (y > slab.y).then(|| image.row(y - 1));
            for (index, part) in row.chunks(WORD as usize).enumerate() {
                let x = index * WORD as usize;
                let down = above.map_or(u64::MAX, |above| differences(part, &above[x..]));
                // Under an equal piece of row, only the first bit can be new.
                let across = if down == 0 {
                    self.across.row(y - 1)[index] & !1
                } else {
                    differences(&part[1..], part) << 1
                };
                let first = x > 0 && differ(part[0], row[x - 1]);
                self.across.row_mut(y)[index] = across | u64::from(first);
                self.down.row_mut(y)[index] = down;
            }
        }
    }

    pub(super) fn activity(&self, rect: Rect) -> Activity {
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
fn differ(a: [u8; BYTES_PER_PIXEL], b: [u8; BYTES_PER_PIXEL]) -> bool {
    (u32::from_le_bytes(a) ^ u32::from_le_bytes(b)) << 8 != 0
}

/// A bit for each pixel of `a`, 64 at the most, that differs from its partner in `b`.
#[inline(always)]
fn differences(a: &Row, b: &Row) -> u64 {
    /// Gathers the low bits of eight bytes into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let b = &b[..a.len()];
    if a == b {
        return 0;
    }
    let mut flags = [0; WORD as usize];
    for (flag, (&a, &b)) in flags.iter_mut().zip(a.iter().zip(b)) {
        *flag = u8::from(differ(a, b));
    }
    let bytes = flags.as_chunks().0.iter().rev();
    bytes.fold(0, |word, &eight| word << 8 | u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56)
}
