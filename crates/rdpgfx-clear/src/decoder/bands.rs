//! The second layer: `CLEARCODEC_BANDS_DATA` (2.2.4.1.1.2) and its two caches.

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::{InstructionSet, Rect};
use rdpgfx_snapshot::{Save, Snapshot, Store, save_fields};

use super::canvas::Canvas;
use super::columns::{self, Column, GROUP};
use super::pixel::{Pixel, from_triplet, from_triplets};
use super::store::Ring;
use crate::Error;
use crate::wire::{
    MAX_BAND_HEIGHT, SHORT_VBAR_HIT, SHORT_VBAR_SLOTS, Triplet, VBAR_HIT, VBAR_SLOTS,
};

pub(super) struct Bands {
    pub(super) instruction_set: InstructionSet,
    caches: Caches,
    group: Box<[Column; GROUP]>,
}

impl Save for Bands {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let caches = self.caches.save(store)?;
        let instruction_set = self.instruction_set;
        Some(store.snapshot(0, move || {
            Ok(Self { instruction_set, caches: caches.restore()?, ..Self::new() })
        }))
    }
}

#[derive(Default)]
struct Caches {
    vbars: Ring<VBAR_SLOTS, MAX_BAND_HEIGHT>,
    short_vbars: Ring<SHORT_VBAR_SLOTS, MAX_BAND_HEIGHT>,
    /// The layer's first bad hit. Decoding goes on, or both cursors would fall behind for good.
    bad_hit: Option<Error>,
}

save_fields!(Caches { saved: vbars, short_vbars; default: bad_hit; });

impl Bands {
    pub(super) fn new() -> Self {
        Self {
            instruction_set: InstructionSet::best(),
            caches: Caches::default(),
            group: Box::new([[0; MAX_BAND_HEIGHT]; GROUP]),
        }
    }

    /// `CLEARCODEC_FLAG_CACHE_RESET`: the cursors go back, and the V-bars stay.
    pub(super) fn rewind(&mut self) {
        self.caches.vbars.cursor = 0;
        self.caches.short_vbars.cursor = 0;
    }

    pub(super) fn clear(&mut self) {
        self.rewind();
        self.caches.vbars.store.clear();
        self.caches.short_vbars.store.clear();
    }

    pub(super) fn decode(
        &mut self,
        reader: FieldReader<'_>,
        canvas: &mut Canvas<'_>,
    ) -> Result<(), Error> {
        let result = self.bands(reader, canvas);
        self.caches.bad_hit.take().map_or(result, Err)
    }

    fn bands(&mut self, mut reader: FieldReader<'_>, canvas: &mut Canvas<'_>) -> Result<(), Error> {
        while !reader.is_empty() {
            let offset = reader.offset();
            let rect = read_rect(&mut reader)?;
            let background = from_triplet(reader.array("blueBkg, greenBkg and redBkg")?);
            let band = &mut canvas.claim(rect, "CLEARCODEC_BAND", offset)?;
            let (width, height) = (rect.width as usize, rect.height as usize);
            for left in (0..width).step_by(GROUP) {
                let (mut count, mut result) = (0, Ok(()));
                for column in self.group.iter_mut().take(width - left) {
                    if let Err(error) = self.caches.vbar(&mut reader, background, height, column) {
                        result = Err(error);
                        break;
                    }
                    count += 1;
                }
                columns::write(self.instruction_set, &self.group, count, band, left);
                result?;
            }
        }
        Ok(())
    }
}

/// A band's edges, which are all inclusive.
#[inline(always)]
fn read_rect(reader: &mut FieldReader<'_>) -> Result<Rect, FieldError> {
    let left = u32::from(reader.u16("xStart")?);
    let right = u32::from(reader.u16("xEnd")?);
    reader.require(right >= left, "at least xStart")?;
    let top = u32::from(reader.u16("yStart")?);
    let bottom = u32::from(reader.u16("yEnd")?);
    let allowed = top..top + MAX_BAND_HEIGHT as u32;
    reader.require(allowed.contains(&bottom), "0 to 51 more than yStart")?;
    Ok(Rect::from_edges(left, top, right + 1, bottom + 1))
}

impl Caches {
    /// Reads one `CLEARCODEC_VBAR` into the first `height` pixels of `column`.
    #[inline(always)]
    fn vbar(
        &mut self,
        reader: &mut FieldReader<'_>,
        background: Pixel,
        height: usize,
        column: &mut Column,
    ) -> Result<(), FieldError> {
        let offset = reader.offset();
        let header = reader.u16("vBarHeader")?;
        if header & VBAR_HIT != 0 {
            let index = header & !VBAR_HIT;
            match self.vbars.store.get(index) {
                Some(vbar) if vbar.len() == height => column[..height].copy_from_slice(vbar),
                found => {
                    column.fill(background);
                    self.note_bad_hit("vBarIndex", offset, index, found.map(<[_]>::len), height);
                }
            }
            return Ok(());
        }

        column.fill(background);
        if header & SHORT_VBAR_HIT != 0 {
            let index = header & !SHORT_VBAR_HIT;
            let top = usize::from(reader.u8("shortVBarYOn")?);
            match self.short_vbars.store.get(index) {
                Some([]) => {}
                Some(short) if top + short.len() <= height => {
                    column[top..top + short.len()].copy_from_slice(short);
                }
                found => {
                    let (length, room) = (found.map(<[_]>::len), height.saturating_sub(top));
                    self.note_bad_hit("shortVBarIndex", offset, index, length, room);
                }
            }
        } else {
            let [top, end] = header.to_le_bytes().map(usize::from);
            let fits = top == end || top < end && end <= height;
            reader.require(fits, "shortVBarYOn and shortVBarYOff in order, within the band")?;
            let triplets = reader.bytes("shortVBarPixels", (end - top) * size_of::<Triplet>())?;
            let short = column.get_mut(top..end).unwrap_or_default();
            from_triplets(triplets, short);
            self.short_vbars.push(short.len()).copy_from_slice(short);
        }
        self.vbars.push(height).copy_from_slice(&column[..height]);
        Ok(())
    }

    #[cold]
    fn note_bad_hit(
        &mut self,
        field: &'static str,
        offset: usize,
        index: u16,
        length: Option<usize>,
        room: usize,
    ) {
        self.bad_hit.get_or_insert(match length {
            None => Error::EmptySlot { field, offset, index },
            Some(length) => {
                Error::WrongPixelCount { field, offset, pixels: length as u64, room: room as u64 }
            }
        });
    }
}
