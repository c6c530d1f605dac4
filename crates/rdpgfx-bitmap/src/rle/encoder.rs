//! Pixels to interleaved RLE.

use std::fmt;

use rdpgfx_pixels::{Color, Image};

use super::depth::{Depth, greys, to_high_color};
use super::palette::Palette;
use super::shrink::shrink;
use crate::{Error, RowOrder};

/// Encodes interleaved RLE bitmaps. It keeps eight bytes for each pixel of the largest so far.
#[derive(Clone)]
pub struct Encoder {
    palette: Palette,
    values: Vec<u32>,
    changes: Vec<u32>,
}

impl Encoder {
    /// An encoder whose palette runs through the greys, from black to white.
    pub fn new() -> Self {
        Self { palette: Palette::new(&greys()), values: Vec::new(), changes: Vec::new() }
    }

    /// Sets the colours of [`Depth::Bits8`]. Each pixel becomes the nearest; alpha is ignored.
    pub fn set_palette(&mut self, palette: &[Color; 256]) {
        self.palette = Palette::new(palette);
    }

    /// Appends `image` as one `RLE_BITMAP_STREAM`, without a `TS_CD_HEADER` or alpha.
    ///
    /// Rows are not padded: for a bitmap update, give a width that is a multiple of four. After an
    /// error `out` is as it was.
    pub fn encode(
        &mut self,
        image: &Image<'_>,
        depth: Depth,
        order: RowOrder,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        Error::check_size(image.size())?;
        let Self { palette, values, changes } = self;
        match depth {
            Depth::Bits8 => gather(image, order, values, |color| palette.nearest(color).into()),
            Depth::Bits15 => gather(image, order, values, to_high_color::<5>),
            Depth::Bits16 => gather(image, order, values, to_high_color::<6>),
            Depth::Bits24 => gather(image, order, values, |color| {
                u32::from_be_bytes([0, color.red, color.green, color.blue])
            }),
        }
        let width = image.size().width as usize;
        changes.clear();
        changes.extend_from_slice(&values[..width]);
        changes.extend(values[width..].iter().zip(&*values).map(|(value, above)| value ^ above));
        match depth {
            Depth::Bits8 => shrink::<1>(values, changes, width, depth.white(), out),
            Depth::Bits15 | Depth::Bits16 => {
                shrink::<2>(values, changes, width, depth.white(), out)
            }
            Depth::Bits24 => shrink::<3>(values, changes, width, depth.white(), out),
        }
        Ok(())
    }
}

fn gather(
    image: &Image<'_>,
    order: RowOrder,
    values: &mut Vec<u32>,
    mut value: impl FnMut(Color) -> u32,
) {
    let format = image.format();
    values.clear();
    for row in order.rows(image) {
        values.extend(row.iter().map(|pixel| value(format.unpack(*pixel))));
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}
