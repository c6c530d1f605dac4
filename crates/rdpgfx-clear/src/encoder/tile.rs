//! The encoder's own pixels, and a copy of one rectangle in them.

use std::ops::Range;

use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, InstructionSet, PixelFormat, Rect};

use crate::wire::Triplet;

/// `0x00RRGGBB`, whatever the image's format.
pub(super) type Rgb = u32;

/// Equals no pixel.
pub(super) const NO_COLOR: Rgb = u32::MAX;

#[inline(always)]
pub(super) fn rgb(bytes: [u8; BYTES_PER_PIXEL], format: PixelFormat) -> Rgb {
    let value = u32::from_le_bytes(bytes);
    if format.is_red_first() { value.swap_bytes() >> 8 } else { value & 0x00FF_FFFF }
}

#[inline(always)]
pub(super) fn triplet(color: Rgb) -> Triplet {
    let [blue, green, red, _] = color.to_le_bytes();
    [blue, green, red]
}

pub(super) fn put_triplets(pixels: &[Rgb], out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + pixels.len() * size_of::<Triplet>(), 0);
    for (bytes, &pixel) in out[start..].as_chunks_mut().0.iter_mut().zip(pixels) {
        *bytes = triplet(pixel);
    }
}

/// How many pixels of a row are read at once.
pub(super) const LANES: usize = 16;

#[derive(Default)]
pub(super) struct Tile {
    pub(super) rect: Rect,
    /// One spare pixel, row after row, and at least [`LANES`] more.
    padded: Vec<Rgb>,
}

impl Tile {
    pub(super) fn load(&mut self, set: InstructionSet, image: &Image<'_>, rect: Rect) {
        self.rect = rect;
        let length = 1 + rect.area() as usize + LANES;
        if self.padded.len() < length {
            self.padded.resize(length, 0);
        }
        let format = image.format();
        let rows = self.padded[1..].chunks_exact_mut(rect.width as usize);
        set.vectorize(
            #[inline(always)]
            || {
                for (y, row) in (rect.y..rect.bottom()).zip(rows) {
                    for (pixel, &bytes) in row.iter_mut().zip(&image.row(y)[rect.x as usize..]) {
                        *pixel = rgb(bytes, format);
                    }
                }
            },
        );
    }

    /// Row after row.
    #[inline(always)]
    pub(super) fn pixels(&self) -> &[Rgb] {
        &self.padded[1..][..self.rect.area() as usize]
    }

    /// The pixels from (`x`, `y`) on, and those before each. Past the row's end they mean nothing.
    #[inline(always)]
    pub(super) fn lanes(&self, x: usize, y: usize) -> ([Rgb; LANES], [Rgb; LANES]) {
        let window = &self.padded[y * self.rect.width as usize + x..][..=LANES];
        (std::array::from_fn(|lane| window[lane + 1]), std::array::from_fn(|lane| window[lane]))
    }

    /// The pixels of column `x` in `rows`.
    #[inline(always)]
    pub(super) fn column(
        &self,
        x: usize,
        rows: Range<u8>,
    ) -> impl ExactSizeIterator<Item = Rgb> + Clone {
        let width = self.rect.width as usize;
        let pixels = &self.padded[1 + x..];
        rows.map(move |y| pixels[usize::from(y) * width])
    }
}
