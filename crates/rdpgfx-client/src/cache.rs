//! The bitmap cache (MS-RDPEGFX 3.3.1.4).

use std::cmp::Reverse;

use rdpgfx_pdu::{CacheKey, CacheLimits, CacheSlot};
use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, PixelFormat, Size};
use rdpgfx_snapshot::{Memo, Save, Snapshot, Store, save_fields};

use crate::{Fault, Limit, Limits, PersistentCache};

/// Buffers of evicted bitmaps are kept for new ones, up to this many and this large: 8 MiB in all.
const MAX_SPARES: usize = 256;
const MAX_SPARE_LENGTH: usize = 32 << 10;

/// A cached picture. Without alpha, its fourth bytes are 255.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Bitmap {
    pub(crate) key: CacheKey,
    pub(crate) size: Size,
    pub(crate) format: PixelFormat,
    pub(crate) pixels: Vec<u8>,
}

save_fields!(Bitmap { saved: pixels; cloned: key, size, format; });

impl Bitmap {
    #[inline]
    pub(crate) fn view(&self) -> Image<'_> {
        let stride = self.size.width as usize * BYTES_PER_PIXEL;
        Image::new(&self.pixels, self.size, stride, self.format).expect("a bitmap holds its rows")
    }
}

struct Entry {
    bitmap: Bitmap,
    reads: u32,
    saved: Memo<Bitmap>,
}

/// A slot's bitmap in a snapshot.
#[derive(Clone)]
struct SavedEntry {
    size: Size,
    bitmap: Snapshot<Bitmap>,
}

pub(crate) struct Cache {
    confirmed: CacheLimits,
    max_memory: u64,
    /// Indexed by slot, and as long as the highest one used needs.
    slots: Vec<Option<Entry>>,
    /// In a restored cache, the slots that have not been read since. Restoring all 100 MiB at once
    /// would take much of the time that a seek has.
    unrestored: Vec<Option<SavedEntry>>,
    bytes: u64,
    spares: Vec<Vec<u8>>,
}

impl Cache {
    pub(crate) fn new(confirmed: CacheLimits, limits: &Limits) -> Self {
        Self::empty(confirmed, limits.max_cache_memory)
    }

    fn empty(confirmed: CacheLimits, max_memory: u64) -> Self {
        Self {
            confirmed,
            max_memory,
            slots: Vec::new(),
            unrestored: Vec::new(),
            bytes: 0,
            spares: Vec::new(),
        }
    }

    /// The slots and bytes that can be filled.
    pub(crate) fn capacity(&self) -> (usize, u64) {
        (self.confirmed.slots.into(), self.confirmed.bytes.min(self.max_memory))
    }

    #[inline]
    pub(crate) fn read(&mut self, slot: CacheSlot) -> Result<Image<'_>, Fault> {
        let index = self.index(slot)?;
        if let Some(Some(_)) = self.unrestored.get(index) {
            self.restore(slot)?;
        }
        let Some(Some(entry)) = self.slots.get_mut(index) else {
            return Err(Fault::EmptyCacheSlot { slot });
        };
        entry.reads = entry.reads.saturating_add(1);
        Ok(entry.bitmap.view())
    }

    #[cold]
    fn restore(&mut self, slot: CacheSlot) -> Result<(), Fault> {
        if let Some(SavedEntry { size, bitmap }) = self.take_unrestored(slot.0.into()) {
            self.insert(slot, bitmap.restore().map_err(|_| Fault::OutOfMemory { size })?);
        }
        Ok(())
    }

    #[inline]
    fn take_unrestored(&mut self, index: usize) -> Option<SavedEntry> {
        let entry = self.unrestored.get_mut(index)?.take()?;
        self.bytes -= entry.size.area() * BYTES_PER_PIXEL as u64;
        Some(entry)
    }

    /// Fills an empty slot.
    pub(crate) fn store(
        &mut self,
        slot: CacheSlot,
        key: CacheKey,
        image: &Image<'_>,
    ) -> Result<(), Fault> {
        let (size, format) = (image.size(), image.format());
        let length = self.admit(size)?;
        let fits = |spare: &Vec<u8>| (length..=length + length / 4).contains(&spare.capacity());
        let spare = self.spares.iter().rposition(fits);
        let mut pixels = spare.map_or_else(Vec::new, |index| self.spares.swap_remove(index));
        pixels.clear();
        pixels.try_reserve_exact(length).map_err(|_| Fault::OutOfMemory { size })?;
        image.rows().for_each(|row| pixels.extend_from_slice(row.as_flattened()));
        self.insert(slot, Bitmap { key, size, format, pixels });
        Ok(())
    }

    pub(crate) fn import(&mut self, slot: CacheSlot, bitmap: Bitmap) -> Result<(), Fault> {
        self.evict(slot)?;
        self.admit(bitmap.size)?;
        self.insert(slot, bitmap);
        Ok(())
    }

    /// An empty slot is no fault: in a recording it may have been filled by an import.
    pub(crate) fn evict(&mut self, slot: CacheSlot) -> Result<(), Fault> {
        let index = self.index(slot)?;
        self.take_unrestored(index);
        if let Some(Entry { bitmap, .. }) = self.slots.get_mut(index).and_then(Option::take) {
            self.bytes -= bitmap.pixels.len() as u64;
            if bitmap.pixels.capacity() <= MAX_SPARE_LENGTH {
                if self.spares.len() == MAX_SPARES {
                    // Sizes that nothing asks for must not hold their places for ever.
                    self.spares.drain(..MAX_SPARES / 8);
                }
                self.spares.push(bitmap.pixels);
            }
        }
        Ok(())
    }

    /// The most read come first, as a server may import only the start of an offer.
    pub(crate) fn export(&self) -> PersistentCache {
        let mut entries: Vec<_> = self.slots.iter().flatten().collect();
        entries.retain(|entry| !entry.bitmap.size.is_empty());
        entries.sort_by_key(|entry| Reverse(entry.reads));
        let mut keys = std::collections::HashSet::new();
        entries.retain(|entry| keys.insert(entry.bitmap.key));
        PersistentCache { bitmaps: entries.into_iter().map(|entry| entry.bitmap.clone()).collect() }
    }

    #[inline]
    fn index(&self, slot: CacheSlot) -> Result<usize, Fault> {
        if !self.confirmed.contains(slot) {
            return Err(Fault::NoSuchCacheSlot { slot, slots: self.confirmed.slots });
        }
        Ok(slot.0.into())
    }

    /// The bytes of a bitmap of `size`, if there is room for it.
    fn admit(&self, size: Size) -> Result<usize, Fault> {
        let length = size.area() * BYTES_PER_PIXEL as u64;
        let needed = self.bytes + length;
        if needed > self.confirmed.bytes {
            return Err(Fault::CacheFull { needed, size: self.confirmed.bytes });
        }
        Limit::CacheMemory.check(needed, self.max_memory)?;
        Ok(length as usize)
    }

    fn insert(&mut self, slot: CacheSlot, bitmap: Bitmap) {
        let index = usize::from(slot.0);
        if index >= self.slots.len() {
            self.slots.resize_with(index + 1, || None);
        }
        self.bytes += bitmap.pixels.len() as u64;
        self.slots[index] = Some(Entry { bitmap, reads: 0, saved: Memo::NONE });
    }
}

/// A restored cache is for playing: it exports only what has been read since.
impl Save for Cache {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let mut entries = self.unrestored.clone();
        entries.resize(entries.len().max(self.slots.len()), None);
        for (slot, entry) in self.slots.iter_mut().zip(&mut entries) {
            if let Some(Entry { bitmap, saved, .. }) = slot {
                let size = bitmap.size;
                *entry =
                    Some(SavedEntry { size, bitmap: saved.get_or_save(|| bitmap.save(store))? });
            }
        }
        let Self { confirmed, max_memory, bytes, .. } = *self;
        Some(store.snapshot(size_of_val(&*entries), move || {
            Ok(Self { unrestored: entries.clone(), bytes, ..Self::empty(confirmed, max_memory) })
        }))
    }
}
