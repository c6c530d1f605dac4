//! Interleaved RLE to pixels.

use std::fmt;

use rdpgfx_pixels::{Color, ImageMut, InstructionSet};

use super::depth::{Depth, greys};
use super::expand::expand;
use crate::{Error, RowOrder};

/// Decodes interleaved RLE bitmaps. It keeps four bytes for each pixel of the largest so far.
#[derive(Clone)]
pub struct Decoder {
    palette: [Color; 256],
    values: Vec<u32>,
}

impl Decoder {
    /// A decoder whose palette runs through the greys, from black to white.
    pub fn new() -> Self {
        Self { palette: greys(), values: Vec::new() }
    }

    /// Sets the colours of [`Depth::Bits8`]. Their alpha is ignored.
    pub fn set_palette(&mut self, palette: &[Color; 256]) {
        self.palette = *palette;
    }

    /// Decodes one `RLE_BITMAP_STREAM` of the target's size, without a `TS_CD_HEADER`.
    ///
    /// The target's alpha stays as it is. After an error the target is untouched and the decoder
    /// can be used again.
    pub fn decode(
        &mut self,
        data: &[u8],
        depth: Depth,
        order: RowOrder,
        target: &mut ImageMut<'_>,
    ) -> Result<(), Error> {
        let width = target.size().width as usize;
        let area = width * target.size().height as usize;
        if self.values.len() < area {
            self.values = vec![0; area];
        }
        let values = &mut self.values[..area];
        match depth {
            Depth::Bits8 => expand::<1>(data, depth.white(), width, values)?,
            Depth::Bits15 | Depth::Bits16 => expand::<2>(data, depth.white(), width, values)?,
            Depth::Bits24 => expand::<3>(data, depth.white(), width, values)?,
        }
        // A loop for each depth, with no choice left inside it.
        let palette = &self.palette;
        InstructionSet::best().vectorize(
            #[inline(always)]
            || match depth {
                Depth::Bits8 => paint(values, order, target, |it| Depth::Bits8.color(it, palette)),
                Depth::Bits15 => {
                    paint(values, order, target, |it| Depth::Bits15.color(it, palette))
                }
                Depth::Bits16 => {
                    paint(values, order, target, |it| Depth::Bits16.color(it, palette))
                }
                Depth::Bits24 => {
                    paint(values, order, target, |it| Depth::Bits24.color(it, palette))
                }
            },
        );
        Ok(())
    }
}

#[inline(always)]
fn paint(values: &[u32], order: RowOrder, target: &mut ImageMut<'_>, color: impl Fn(u32) -> Color) {
    const FOURTH: u32 = 0xFF00_0000;
    let (format, size) = (target.format(), target.size());
    let opaque = if format.has_alpha() { 0 } else { FOURTH };
    let (red_shift, blue_shift) = if format.is_red_first() { (0, 16) } else { (16, 0) };
    for (y, pixels) in (0..size.height).zip(target.rows_mut()) {
        let values = &values[order.row(y, size.height) as usize * pixels.len()..];
        for (pixel, &value) in pixels.iter_mut().zip(values) {
            let Color { red, green, blue, .. } = color(value);
            let new =
                u32::from(red) << red_shift | u32::from(green) << 8 | u32::from(blue) << blue_shift;
            *pixel = (u32::from_le_bytes(*pixel) & FOURTH | opaque | new).to_le_bytes();
        }
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
