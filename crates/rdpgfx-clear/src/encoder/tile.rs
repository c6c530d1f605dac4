//! The encoder's own pixels, and a copy of one rectangle in them.

use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, PixelFormat, Rect};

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

#[derive(Default)]
pub(super) struct Tile {
    pub(super) rect: Rect,
    /// Row after row.
    pub(super) pixels: Vec<Rgb>,
}

impl Tile {
    pub(super) fn load(&mut self, image: &Image<'_>, rect: Rect) {
        self.rect = rect;
        self.pixels.clear();
        let format = image.format();
        for y in rect.y..rect.bottom() {
            let row = &image.row(y)[rect.x as usize..rect.right() as usize];
            self.pixels.extend(row.iter().map(|&bytes| rgb(bytes, format)));
        }
    }
}
