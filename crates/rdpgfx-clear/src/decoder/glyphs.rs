//! The glyph cache (MS-RDPEGFX 3.3.1.9). A glyph has an area but no shape (4.1.1.5).

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::{Image, ImageMut, Size};
use rdpgfx_snapshot::{Save, Snapshot};

use super::pixel::{read_row, write_row};
use super::store::Store;
use crate::Error;
use crate::wire::{GLYPH_SLOTS, MAX_GLYPH_AREA};

/// A `glyphIndex` that is in range, for a bitmap that is small enough.
#[derive(Clone, Copy)]
pub(super) struct GlyphSlot {
    index: u16,
    offset: usize,
}

pub(super) fn read_slot(reader: &mut FieldReader<'_>, size: Size) -> Result<GlyphSlot, FieldError> {
    let offset = reader.offset();
    let index = reader.u16("glyphIndex")?;
    reader.require(usize::from(index) < GLYPH_SLOTS, "0 to 3999")?;
    reader.require(size.area() <= MAX_GLYPH_AREA as u64, "none for a bitmap over 1024 pixels")?;
    Ok(GlyphSlot { index, offset })
}

#[derive(Default)]
pub(super) struct Glyphs(Store<GLYPH_SLOTS, MAX_GLYPH_AREA>);

impl Glyphs {
    pub(super) fn paint(&self, slot: GlyphSlot, target: &mut ImageMut<'_>) -> Result<(), Error> {
        let (field, GlyphSlot { index, offset }) = ("glyphIndex", slot);
        let glyph = self.0.get(index).ok_or(Error::EmptySlot { field, offset, index })?;
        let (size, format) = (target.size(), target.format());
        let (pixels, room) = (glyph.len() as u64, size.area());
        if pixels != room {
            return Err(Error::WrongPixelCount { field, offset, pixels, room });
        }
        for (row, pixels) in target.rows_mut().zip(glyph.chunks(size.width.max(1) as usize)) {
            write_row(pixels, row, format);
        }
        Ok(())
    }

    pub(super) fn keep(&mut self, slot: GlyphSlot, image: &Image<'_>) {
        let size = image.size();
        let glyph = self.0.replace(slot.index, size.area() as usize);
        for (row, pixels) in image.rows().zip(glyph.chunks_mut(size.width.max(1) as usize)) {
            read_row(row, image.format(), pixels);
        }
    }

    pub(super) fn forget(&mut self, slot: GlyphSlot) {
        self.0.remove(slot.index);
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }
}

impl Save for Glyphs {
    fn save(&mut self, store: &mut rdpgfx_snapshot::Store) -> Option<Snapshot<Self>> {
        let saved = self.0.save(store)?;
        Some(store.snapshot(0, move || saved.restore().map(Self)))
    }
}
