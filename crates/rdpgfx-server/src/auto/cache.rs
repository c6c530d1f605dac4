//! The client's bitmap cache, as tiles keyed by their content.
//!
//! Storing a tile costs a PDU, and most are never needed again. So a tile is stored only as it is
//! about to be drawn over, and only if it stood for a while or has come and gone before.

use std::collections::HashMap;

use rdpgfx_pdu::{
    CacheEntryMetadata, CacheKey, CacheLimits, CacheSlot, CacheToSurface, Point16, SurfaceToCache,
};
use rdpgfx_pixels::tile::AREA;
use rdpgfx_pixels::{BYTES_PER_PIXEL, ImageBuf, PixelFormat};
use xxhash_rust::xxh3::Xxh3Default;

use super::{ActiveTile, Canvas, Fidelity, Plan, map_tiles};
use crate::Error;
use crate::blocks::each;
use crate::frame::FrameWriter;

/// Every slot is counted as a whole tile, so that a new one always fits in place of an old one.
const TILE_BYTES: u64 = (AREA * BYTES_PER_PIXEL) as u64;
/// Fewer changed blocks, or fewer novel pixels, are cheaper to send again than to store.
const LEAST_BLOCKS: usize = 4;
const LEAST_NOVEL: u32 = 64;
/// The top byte of the keys of exact tiles. Only those can be imported, as their pixels are known.
const EXACT_MARK: u64 = 0xE5 << 56;
const HASH_MASK: u64 = (1 << 56) - 1;
const PASSED_OVER_SLOTS: usize = 4096;

/// The hash of a tile's size and source pixels. Clients keep it from one connection to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Fingerprint(u64);

impl Fingerprint {
    fn of(canvas: &Canvas<'_>, tile: &ActiveTile) -> Option<Self> {
        let pixels = canvas.source.crop(canvas.blocks.pixels(tile.blocks)).ok()?;
        let mut hasher = Xxh3Default::new();
        pixels.rows().for_each(|row| hasher.update(row.as_flattened()));
        hasher.update(&pixels.size().width.to_le_bytes());
        Some(Self(hasher.digest() & HASH_MASK))
    }
}

#[derive(Debug, Default)]
struct Entry {
    fingerprint: Option<Fingerprint>,
    /// The client's pixels, or none if they equal the source.
    lossy: ImageBuf,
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
    /// Of those active tiles that are worth one.
    fingerprints: Vec<Option<Fingerprint>>,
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

    /// Stores those of `tiles` that are likely to be wanted again, as the client shows them.
    pub(super) fn remember(
        &mut self,
        canvas: &Canvas<'_>,
        tiles: &[ActiveTile],
        writer: &mut FrameWriter<'_>,
    ) -> Result<(), Error> {
        map_tiles(tiles, &mut self.fingerprints, |tile| {
            is_worth_storing(canvas, tile).then(|| Fingerprint::of(canvas, tile))?
        });
        for (index, tile) in tiles.iter().enumerate() {
            if let Some(fingerprint) = self.fingerprints[index] {
                self.store(canvas, tile, fingerprint, writer)?;
            }
        }
        Ok(())
    }

    fn store(
        &mut self,
        canvas: &Canvas<'_>,
        tile: &ActiveTile,
        fingerprint: Fingerprint,
        writer: &mut FrameWriter<'_>,
    ) -> Result<(), Error> {
        let seen = &mut self.passed_over[fingerprint.0 as usize % PASSED_OVER_SLOTS];
        let came_before = std::mem::replace(seen, fingerprint) == fingerprint;
        if self.slots.contains_key(&fingerprint) || (tile.streak > 1 && !came_before) {
            return Ok(());
        }

        let index = self.vacate();
        let entry = &mut self.entries[index];
        let rect = canvas.blocks.pixels(tile.blocks);
        let is_exact =
            each(tile.blocks).all(|block| canvas.blocks[block].fidelity == Fidelity::Exact);
        if is_exact {
            entry.lossy = ImageBuf::default();
        } else {
            entry.lossy.assign(&canvas.shown.view().crop(rect)?, PixelFormat::Bgrx)?;
        }
        let key = CacheKey(fingerprint.0 | if is_exact { EXACT_MARK } else { 0 });
        writer.send(SurfaceToCache { surface: writer.surface, key, slot: slot(index), rect })?;
        (entry.fingerprint, entry.was_used) = (Some(fingerprint), true);
        self.slots.insert(fingerprint, index);
        Ok(())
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

    /// Draws those of `tiles` that are in the cache.
    pub(super) fn recall(
        &mut self,
        canvas: &mut Canvas<'_>,
        tiles: &[ActiveTile],
        writer: &mut FrameWriter<'_>,
        lossless: bool,
    ) -> Result<(), Error> {
        if self.slots.is_empty() {
            return Ok(());
        }
        map_tiles(tiles, &mut self.fingerprints, |tile| {
            (tile.changed >= 2).then(|| Fingerprint::of(canvas, tile))?
        });
        for (at, tile) in tiles.iter().enumerate() {
            if let Some(&index) = self.fingerprints[at].and_then(|own| self.slots.get(&own)) {
                self.draw(canvas, tile, index, writer, lossless)?;
            }
        }
        Ok(())
    }

    fn draw(
        &mut self,
        canvas: &mut Canvas<'_>,
        tile: &ActiveTile,
        index: usize,
        writer: &mut FrameWriter<'_>,
        lossless: bool,
    ) -> Result<(), Error> {
        let rect = canvas.blocks.pixels(tile.blocks);
        let source = canvas.source.crop(rect)?;
        let entry = &mut self.entries[index];
        let is_exact = entry.lossy.size().is_empty();
        let Some(point) = Point16::from_point(rect.origin()).filter(|_| is_exact || !lossless)
        else {
            return Ok(());
        };
        writer.send(CacheToSurface {
            slot: slot(index),
            surface: writer.surface,
            points: (&point).into(),
        })?;
        entry.was_used = true;
        canvas
            .shown
            .view_mut()
            .copy_from(&if is_exact { source } else { entry.lossy.view() }, rect.origin());
        for block in each(tile.blocks) {
            let fidelity =
                if is_exact || canvas.is_exact(block) { Fidelity::Exact } else { Fidelity::Lossy };
            (canvas.blocks[block].plan, canvas.blocks[block].fidelity) = (Plan::Nothing, fidelity);
        }
        Ok(())
    }
}

fn is_worth_storing(canvas: &Canvas<'_>, tile: &ActiveTile) -> bool {
    let states = || each(tile.blocks).map(|block| canvas.blocks[block]);
    // A block without content has just been moved here, and was never shown like this.
    let novel = || states().map(|state| Some(u32::from(state.content?.novel))).sum::<Option<u32>>();
    tile.changed >= LEAST_BLOCKS
        && novel() >= Some(LEAST_NOVEL)
        && states().all(|state| state.fidelity <= Fidelity::Lossy)
}

fn slot(index: usize) -> CacheSlot {
    CacheSlot(index as u16 + 1)
}
