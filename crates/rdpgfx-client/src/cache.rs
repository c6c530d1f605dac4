//! The bitmap cache (MS-RDPEGFX 3.3.1.4).

use std::cmp::Reverse;

use rdpgfx_pdu::{CacheKey, CacheLimits, CacheSlot};
use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, PixelFormat, Size};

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
}

pub(crate) struct Cache {
    confirmed: CacheLimits,
    max_memory: u64,
    /// Indexed by slot, and as long as the highest one used needs.
    slots: Vec<Option<Entry>>,
    bytes: u64,
    spares: Vec<Vec<u8>>,
}

impl Cache {
    pub(crate) fn new(confirmed: CacheLimits, limits: &Limits) -> Self {
        let max_memory = limits.max_cache_memory;
        Self { confirmed, max_memory, slots: Vec::new(), bytes: 0, spares: Vec::new() }
    }

    /// The slots and bytes that can be filled.
    pub(crate) fn capacity(&self) -> (usize, u64) {
        (self.confirmed.slots.into(), self.confirmed.bytes.min(self.max_memory))
    }

    #[inline]
    pub(crate) fn read(&mut self, slot: CacheSlot) -> Result<Image<'_>, Fault> {
        let index = self.index(slot)?;
        let Some(Some(entry)) = self.slots.get_mut(index) else {
            return Err(Fault::EmptyCacheSlot { slot });
        };
        entry.reads = entry.reads.saturating_add(1);
        Ok(entry.bitmap.view())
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
        self.slots[index] = Some(Entry { bitmap, reads: 0 });
    }
}
