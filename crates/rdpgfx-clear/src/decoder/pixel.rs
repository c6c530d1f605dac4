//! The decoder's own pixels, and their way into and out of the caller's format.

use rdpgfx_pixels::{BYTES_PER_PIXEL, PixelFormat};

use crate::wire::Triplet;

/// `0xFFRRGGBB`, whatever the target's format: the caches serve surfaces of all formats.
pub(super) type Pixel = u32;
pub(super) type Row = [[u8; BYTES_PER_PIXEL]];

const ALPHA: u32 = 0xFF00_0000;

#[inline(always)]
pub(super) fn from_triplet([blue, green, red]: Triplet) -> Pixel {
    u32::from_le_bytes([blue, green, red, u8::MAX])
}

/// Converts as many pixels as the shorter side has.
#[inline(always)]
pub(super) fn from_triplets(triplets: &[u8], pixels: &mut [Pixel]) {
    for (pixel, triplet) in pixels.iter_mut().zip(triplets.as_chunks().0) {
        *pixel = from_triplet(*triplet);
    }
}

#[inline(always)]
fn swap_red_and_blue(pixel: u32) -> u32 {
    pixel & 0xFF00_FF00 | (pixel & 0x00FF_00FF).rotate_left(16)
}

/// Writes as many pixels as the shorter side has, and keeps the row's alpha.
#[inline(always)]
pub(super) fn write_row(pixels: &[Pixel], row: &mut Row, format: PixelFormat) {
    let pairs = row.iter_mut().zip(pixels);
    let blend = |old: [u8; 4], new: u32| u32::from_le_bytes(old) & ALPHA | new & !ALPHA;
    match (format.is_red_first(), format.has_alpha()) {
        (false, false) => pairs.for_each(|(old, new)| *old = new.to_le_bytes()),
        (true, false) => pairs.for_each(|(old, new)| *old = swap_red_and_blue(*new).to_le_bytes()),
        (false, true) => pairs.for_each(|(old, new)| *old = blend(*old, *new).to_le_bytes()),
        (true, true) => {
            pairs.for_each(|(old, new)| *old = blend(*old, swap_red_and_blue(*new)).to_le_bytes());
        }
    }
}

/// The reverse of [`write_row`].
pub(super) fn read_row(row: &Row, format: PixelFormat, pixels: &mut [Pixel]) {
    for (pixel, bytes) in pixels.iter_mut().zip(row) {
        let value = u32::from_le_bytes(*bytes) | ALPHA;
        *pixel = if format.is_red_first() { swap_red_and_blue(value) } else { value };
    }
}
