//! The second layer: `CLEARCODEC_BANDS_DATA` (2.2.4.1.1.2).

use rdpgfx_pixels::InstructionSet;

use super::columns::{self, Column};
use super::index::Hash;
use super::tile::{Rgb, Tile, put_triplets, triplet};
use super::vbars::{Found, Placement, VBar, VBars};
use crate::wire::{SHORT_VBAR_HIT, VBAR_HIT};

const SEEN_BITS: u32 = 11;

/// What the columns of a band would be sent as.
#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    /// Not counting those that repeat their left neighbour.
    pub(super) hits: u32,
    pub(super) short_hits: u32,
    pub(super) misses: u32,
    /// The pixels of the misses that differ from those above and to the left.
    pub(super) novel: u32,
}

/// The band that is being considered.
#[derive(Default)]
struct Band {
    height: u8,
    background: Rgb,
    columns: Vec<Column>,
}

impl Band {
    #[inline(always)]
    fn vbar(&self, column: &Column) -> VBar {
        let Self { background, height, .. } = *self;
        VBar {
            short_hash: column.hash,
            placement: Placement { background, top: column.top, height },
        }
    }
}

pub(super) struct Bands {
    pub(super) data: Vec<u8>,
    cache: VBars,
    band: Band,
    /// Lets a census notice the columns that the band itself will have cached: their hashes, and
    /// the number of the census.
    seen: Vec<(Hash, u64)>,
    censuses: u64,
}

impl Bands {
    pub(super) fn new() -> Self {
        Self {
            data: Vec::new(),
            cache: VBars::new(),
            band: Band::default(),
            seen: vec![(Hash::default(), 0); 1 << SEEN_BITS],
            censuses: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.cache.clear();
    }

    /// Prepares `tile` as a band. Returns how many of its pixels lie above or under a short V-bar.
    pub(super) fn load(&mut self, set: InstructionSet, tile: &Tile, background: Rgb) -> u64 {
        self.band.height = tile.rect.height as u8;
        self.band.background = background;
        columns::find(set, tile, background, &mut self.band.columns);
        let lengths = self.band.columns.iter().map(|column| u64::from(column.end - column.top));
        tile.rect.area() - lengths.sum::<u64>()
    }

    /// Looks up the band that was last loaded, and leaves the caches as they are.
    pub(super) fn census(&mut self) -> Census {
        self.censuses += 1;
        let mut census = Census::default();
        for column in self.band.columns.iter().filter(|column| !column.repeats) {
            let vbar = self.band.vbar(column);
            let hash = vbar.hash();
            let mark = (hash, self.censuses);
            if std::mem::replace(&mut self.seen[hash.top_bits(SEEN_BITS)], mark) == mark {
                census.hits += 1;
                continue;
            }
            match self.cache.guess(&vbar) {
                Found::Whole(_) => census.hits += 1,
                Found::Short(_) => census.short_hits += 1,
                Found::Nothing => {
                    census.misses += 1;
                    census.novel += u32::from(column.novel);
                }
            }
        }
        census
    }

    /// Writes the `CLEARCODEC_BAND` of `tile`, which was last loaded.
    pub(super) fn write(&mut self, tile: &Tile) {
        let Self { data, cache, band, .. } = self;
        let rect = tile.rect;
        for edge in [rect.x, rect.right() - 1, rect.y, rect.bottom() - 1] {
            data.extend((edge as u16).to_le_bytes());
        }
        data.extend(triplet(band.background));
        let mut left_slot = 0;
        for (x, column) in band.columns.iter().enumerate() {
            if column.repeats {
                data.extend((VBAR_HIT | left_slot).to_le_bytes());
                continue;
            }
            let vbar = band.vbar(column);
            let pixels = tile.column(x, column.top..column.end);
            left_slot = match cache.find(&vbar, &pixels) {
                Found::Whole(slot) => {
                    data.extend((VBAR_HIT | slot).to_le_bytes());
                    slot
                }
                Found::Short(slot) => {
                    data.extend((SHORT_VBAR_HIT | slot).to_le_bytes());
                    data.push(column.top);
                    cache.push_placed(&vbar, slot)
                }
                Found::Nothing => {
                    data.extend([column.top, column.end]);
                    let (short, kept) = cache.push_short(vbar.short_hash, pixels);
                    put_triplets(kept, data);
                    cache.push_placed(&vbar, short)
                }
            };
        }
    }
}
