//! The bitmap caches (MS-RDPEGDI 3.1.1.1.1).
//!
//! A bitmap is kept as it came, and decoded when it is drawn. Many are drawn just once, so its
//! pixels are kept only from the second time on: fresh memory costs more than decoding.

use std::array;

use rdpgfx_orders::WAITING_LIST_INDEX;
use rdpgfx_pixels::{Image, ImageBuf, PixelFormat, Size};
use rdpgfx_snapshot::save_fields;

use super::{Memory, Slots};
use crate::capabilities::{BITMAP_CACHES, Capabilities};
use crate::codecs::Codecs;
use crate::work::{DECODED_PIXEL, Work};
use crate::{Bitmap, Cache, Codec, Fault};

#[derive(Debug)]
struct Entry {
    size: Size,
    bits_per_pixel: u8,
    codec: Codec,
    data: Box<[u8]>,
    was_drawn: bool,
    pixels: Option<ImageBuf>,
}

save_fields!(Entry { saved: data, pixels; cloned: size, bits_per_pixel, codec, was_drawn; });

impl Entry {
    fn memory(&self) -> u64 {
        self.data.len() as u64 + 4 * self.size.area()
    }
}

#[derive(Debug)]
struct BitmapCache {
    entries: Slots<Entry>,
    waiting: Option<Entry>,
    is_persistent: bool,
}

save_fields!(BitmapCache { saved: entries, waiting; cloned: is_persistent; });

impl BitmapCache {
    fn slot(&mut self, index: u16) -> Result<&mut Option<Entry>, Fault> {
        if index == WAITING_LIST_INDEX { Ok(&mut self.waiting) } else { self.entries.slot(index) }
    }
}

#[derive(Debug)]
pub(crate) struct BitmapCaches {
    caches: [BitmapCache; BITMAP_CACHES],
    /// The cache and the index of the bitmap in `recent`.
    recent_entry: Option<(u8, u16)>,
    recent: ImageBuf,
}

save_fields!(BitmapCaches { saved: caches, recent; cloned: recent_entry; });

impl BitmapCaches {
    pub(crate) fn new() -> Self {
        let caches = array::from_fn(|id| BitmapCache {
            entries: Slots::new(Cache::Bitmap(id as u8), 0),
            waiting: None,
            is_persistent: false,
        });
        Self { caches, recent_entry: None, recent: ImageBuf::default() }
    }

    pub(crate) fn configure(&mut self, capabilities: &Capabilities) {
        for (cache, info) in self.caches.iter_mut().zip(capabilities.bitmaps) {
            cache.entries.set_capacity(info.entries);
            cache.is_persistent = info.is_persistent;
        }
    }

    /// After an error the entry is empty.
    pub(crate) fn store(
        &mut self,
        id: u8,
        index: u16,
        bitmap: &Bitmap<'_>,
        memory: &mut Memory,
    ) -> Result<(), Fault> {
        let slot = cache(&mut self.caches, id)?.slot(index)?;
        self.recent_entry.take_if(|recent| *recent == (id, index));
        memory.release(slot.take().map_or(0, |old| old.memory()));
        let &Bitmap { size, bits_per_pixel, codec, data, .. } = bitmap;
        if size.is_empty() {
            return Err(Fault::BadOrder { expected: "a bitmap that has pixels" });
        }
        let entry = Entry {
            size,
            bits_per_pixel,
            codec,
            data: data.into(),
            was_drawn: false,
            pixels: None,
        };
        memory.reserve(entry.memory())?;
        *slot = Some(entry);
        Ok(())
    }

    /// `None` for an entry that the client may have filled from its disk.
    pub(crate) fn get(
        &mut self,
        id: u8,
        index: u16,
        codecs: &mut Codecs,
        work: &mut Work,
    ) -> Result<Option<Image<'_>>, Fault> {
        let cache = cache(&mut self.caches, id)?;
        let is_persistent = cache.is_persistent && index != WAITING_LIST_INDEX;
        let entry = match cache.slot(index)? {
            Some(entry) => entry,
            None if is_persistent => return Ok(None),
            None => return Err(Fault::EmptyCacheEntry { cache: Cache::Bitmap(id), index }),
        };
        if entry.pixels.is_none() && self.recent_entry != Some((id, index)) {
            work.spend(DECODED_PIXEL * entry.size.area() + entry.data.len() as u64);
            let bitmap =
                Bitmap::new(entry.size.bounds(), entry.bits_per_pixel, entry.codec, &entry.data);
            self.recent_entry = None;
            codecs.decode_into(&bitmap, &mut self.recent)?;
            self.recent_entry = Some((id, index));
            if entry.was_drawn {
                entry.pixels = Some(ImageBuf::copy_of(&self.recent.view(), PixelFormat::Bgrx)?);
            }
            entry.was_drawn = true;
        }
        Ok(Some(entry.pixels.as_ref().unwrap_or(&self.recent).view()))
    }
}

fn cache(caches: &mut [BitmapCache], id: u8) -> Result<&mut BitmapCache, Fault> {
    caches.get_mut(usize::from(id)).ok_or(Fault::NoSuchCache { cache: Cache::Bitmap(id) })
}
