//! The client's bitmap cache, as tiles keyed by their content.
//!
//! Storing a tile costs a PDU, and most are never needed again. So a tile is stored only as it is
//! about to be drawn over, and only if it stood for a while or has come and gone before.

use std::collections::HashMap;

use rdpgfx_pdu::{CacheEntryMetadata, CacheKey, CacheLimits, CacheSlot};
use rdpgfx_pixels::tile::AREA;
use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, ImageMut, PixelFormat, Point, Rect};
use xxhash_rust::xxh3::xxh3_64;

use super::shown::Loss;
use crate::blocks::{Blocks, each};
use crate::plan::Command;

/// Every slot is counted as a whole tile, so that a new one always fits in place of an old one.
const TILE_BYTES: u64 = (AREA * BYTES_PER_PIXEL) as u64;
/// The top byte of the keys of exact tiles. Only those can be imported, as their pixels are known.
const EXACT_MARK: u64 = 0xE5 << 56;
const HASH_MASK: u64 = (1 << 56) - 1;
const PASSED_OVER_SLOTS: usize = 4096;

/// The hash of a tile's pixels, as opaque BGRX, and its width. Clients keep it from one connection
/// to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Fingerprint(u64);

/// Room for what is hashed.
pub(super) struct Hasher([u8; TILE_BYTES as usize + size_of::<u32>()]);

impl Hasher {
    pub(super) fn new() -> Self {
        Self([0; _])
    }

    pub(super) fn fingerprint(&mut self, image: &Image<'_>, tile: Rect) -> Option<Fingerprint> {
        let stride = tile.width as usize * BYTES_PER_PIXEL;
        let length = stride * tile.height as usize;
        let mut copy =
            ImageMut::new(&mut self.0[..length], tile.size(), stride, PixelFormat::Bgrx).ok()?;
        copy.copy_from(&image.crop(tile).ok()?, Point::ORIGIN);
        let bytes = &mut self.0[..length + size_of::<u32>()];
        bytes[length..].copy_from_slice(&tile.width.to_le_bytes());
        Some(Fingerprint(xxh3_64(bytes) & HASH_MASK))
    }
}

#[derive(Debug, Default)]
struct Entry {
    fingerprint: Option<Fingerprint>,
    /// Of each block, in reading order. Empty if the tile is exact.
    loss: Vec<Loss>,
    /// Cleared as the eviction passes, and spared once if set.
    was_used: bool,
}

#[derive(Debug, Default)]
pub(crate) struct TileCache {
    capacity: usize,
    /// Slot `n` is at `n - 1`.
    entries: Vec<Entry>,
    slots: HashMap<Fingerprint, usize>,
    /// Where eviction looks next.
    hand: usize,
    /// Tiles that were not stored, to notice when one comes round again.
    passed_over: Vec<Fingerprint>,
}

impl TileCache {
    pub(crate) fn new(limits: CacheLimits) -> Self {
        let capacity = usize::from(limits.slots).min((limits.bytes / TILE_BYTES) as usize);
        Self {
            capacity,
            passed_over: vec![Fingerprint::default(); PASSED_OVER_SLOTS],
            ..Self::default()
        }
    }

    /// Takes the start of `offer` into free slots, as far as it holds any tile of ours, and returns
    /// those slots.
    pub(crate) fn import(&mut self, offer: &[CacheEntryMetadata]) -> Vec<CacheSlot> {
        let is_ours = |entry: &CacheEntryMetadata| entry.key.0 & !HASH_MASK == EXACT_MARK;
        let fitting = offer.iter().take(self.capacity - self.entries.len());
        let fitting =
            fitting.take_while(|entry| u64::from(entry.bitmap_length) <= TILE_BYTES).count();
        let count = offer[..fitting].iter().rposition(is_ours).map_or(0, |last| last + 1);
        let import = |entry: &CacheEntryMetadata| {
            let index = self.entries.len();
            let fingerprint = Some(Fingerprint(entry.key.0 & HASH_MASK));
            let fingerprint =
                fingerprint.filter(|own| is_ours(entry) && !self.slots.contains_key(own));
            self.slots.extend(fingerprint.map(|fingerprint| (fingerprint, index)));
            self.entries.push(Entry { fingerprint, ..Entry::default() });
            slot(index)
        };
        offer[..count].iter().map(import).collect()
    }

    pub(super) fn holds(&self, fingerprint: Fingerprint) -> bool {
        self.slots.contains_key(&fingerprint)
    }

    /// Notes that a tile is going, and says whether it has gone before.
    pub(super) fn came_before(&mut self, fingerprint: Fingerprint) -> bool {
        let seen = &mut self.passed_over[fingerprint.0 as usize % PASSED_OVER_SLOTS];
        std::mem::replace(seen, fingerprint) == fingerprint
    }

    /// Stores the tile of `blocks` as the client shows it, unless the cache has it as good.
    pub(super) fn store(
        &mut self,
        fingerprint: Fingerprint,
        blocks: Rect,
        loss: &Blocks<Loss>,
    ) -> Option<Command> {
        let own = || each(blocks).map(|block| loss[block]);
        let worst = |losses: &mut dyn Iterator<Item = Loss>| {
            losses
                .filter(|loss| !loss.mask.is_empty())
                .map(|loss| loss.quality.get())
                .min()
                .unwrap_or(u8::MAX)
        };
        let quality = worst(&mut own());
        let index = match self.slots.get(&fingerprint) {
            Some(&index) if worst(&mut self.entries[index].loss.iter().copied()) >= quality => {
                return None;
            }
            Some(&index) => index,
            None => self.vacate(),
        };
        let (entry, is_exact) = (&mut self.entries[index], quality == u8::MAX);
        entry.loss.clear();
        entry.loss.extend(own().filter(|_| !is_exact));
        entry.fingerprint = Some(fingerprint);
        entry.was_used = true;
        self.slots.insert(fingerprint, index);
        let key = CacheKey(fingerprint.0 | if is_exact { EXACT_MARK } else { 0 });
        Some(Command::Store { rect: loss.pixels(blocks), key, slot: slot(index) })
    }

    /// A free slot, or else one that has not been used since eviction last passed it.
    fn vacate(&mut self) -> usize {
        if self.entries.len() < self.capacity {
            self.entries.push(Entry::default());
            return self.entries.len() - 1;
        }
        loop {
            let index = self.hand;
            self.hand = (index + 1) % self.capacity;
            let entry = &mut self.entries[index];
            if !std::mem::take(&mut entry.was_used) {
                entry.fingerprint.take().inspect(|old| _ = self.slots.remove(old));
                return index;
            }
        }
    }

    /// Draws the tile of `blocks` if the cache has it, and gives `loss` the loss that it has there.
    pub(super) fn recall(
        &mut self,
        fingerprint: Fingerprint,
        blocks: Rect,
        loss: &mut Blocks<Loss>,
        only_exact: bool,
    ) -> Option<Command> {
        let index = *self.slots.get(&fingerprint)?;
        let entry =
            Some(&mut self.entries[index]).filter(|entry| entry.loss.is_empty() || !only_exact)?;
        entry.was_used = true;
        for (at, block) in each(blocks).enumerate() {
            loss[block] = entry.loss.get(at).copied().unwrap_or_default();
        }
        Some(Command::Recall { slot: slot(index), place: loss.pixels(blocks).origin() })
    }
}

fn slot(index: usize) -> CacheSlot {
    CacheSlot(index as u16 + 1)
}
