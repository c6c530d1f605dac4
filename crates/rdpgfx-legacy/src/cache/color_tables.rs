//! The colour tables of cached 8-bit bitmaps (MS-RDPEGDI 3.1.1.1.3).

use std::array;

use rdpgfx_pixels::{Image, ImageBuf, PixelFormat};
use rdpgfx_snapshot::save_fields;

use super::Slots;
use crate::depth::Pixel;
use crate::framebuffer::Palette;
use crate::work::{DECODED_PIXEL, Work};
use crate::{Cache, Fault};

#[derive(Debug)]
struct Table {
    colors: Palette,
    /// The palette that `indices` were chosen from.
    palette: Palette,
    indices: [u8; 256],
}

save_fields!(Table { cloned: colors, palette, indices; });

#[derive(Debug)]
pub(crate) struct ColorTables {
    tables: Slots<Table>,
    translated: ImageBuf,
}

save_fields!(ColorTables { saved: tables; default: translated; });

impl ColorTables {
    pub(crate) fn new() -> Self {
        Self { tables: Slots::new(Cache::ColorTable, 6), translated: ImageBuf::default() }
    }

    pub(crate) fn store(&mut self, index: u8, colors: Palette) -> Result<(), Fault> {
        let indices = array::from_fn(|index| index as u8);
        *self.tables.slot(index.into())? = Some(Table { colors, palette: colors, indices });
        Ok(())
    }

    /// Turns indices into a table into those of the palette's nearest colours. Without that table
    /// they are taken as they are.
    pub(crate) fn translate<'a>(
        &'a mut self,
        bitmap: Image<'a>,
        index: u8,
        palette: &Palette,
        work: &mut Work,
    ) -> Result<Image<'a>, Fault> {
        let Some(table) = self.tables.get_mut(index.into()).filter(|it| it.colors != *palette)
        else {
            return Ok(bitmap);
        };
        if table.palette != *palette {
            work.spend(DECODED_PIXEL * 256 * 256);
            table.palette = *palette;
            table.indices = array::from_fn(|index| nearest(table.colors[index], index, palette));
        }
        work.spend(DECODED_PIXEL * bitmap.size().area());
        self.translated.assign(&bitmap, PixelFormat::Bgrx)?;
        for pixel in self.translated.view_mut().rows_mut().flatten() {
            let index = table.indices[usize::from(pixel[0])];
            *pixel = [index, index, index, 0xFF];
        }
        Ok(self.translated.view())
    }
}

/// Among equals `preferred` wins, since raster operations work on the index.
fn nearest(color: Pixel, preferred: usize, palette: &Palette) -> u8 {
    let distance = |other: Pixel| -> u32 {
        color.iter().zip(other).map(|(one, other)| u32::from(one.abs_diff(other)).pow(2)).sum()
    };
    let rank =
        |&index: &u8| (distance(palette[usize::from(index)]), usize::from(index) != preferred);
    (0..=u8::MAX).min_by_key(rank).unwrap_or_default()
}
