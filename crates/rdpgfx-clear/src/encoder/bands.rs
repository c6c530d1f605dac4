//! The second layer: `CLEARCODEC_BANDS_DATA` (2.2.4.1.1.2).

use rdpgfx_pixels::Rect;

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
    /// The pixels that lie above or under a short V-bar.
    pub(super) background: u32,
}

#[derive(Clone, Copy)]
struct Column {
    top: u8,
    end: u8,
    hash: Hash,
}

/// The band that is being considered.
#[derive(Default)]
struct Band {
    rect: Rect,
    background: Rgb,
    /// Column after column.
    pixels: Vec<Rgb>,
    columns: Vec<Column>,
}

impl Band {
    fn load(&mut self, tile: &Tile, background: Rgb) {
        (self.rect, self.background) = (tile.rect, background);
        let (width, height) = (tile.rect.width as usize, tile.rect.height as usize);
        self.pixels.resize(tile.pixels.len(), 0);
        self.columns.clear();
        for (x, column) in self.pixels.chunks_exact_mut(height).enumerate() {
            let mut ink = 0_u64;
            for (y, pixel) in column.iter_mut().enumerate() {
                *pixel = tile.pixels[y * width + x];
                ink = ink << 1 | u64::from(*pixel != background);
            }
            let (top, end) = match ink {
                0 => (0, 0),
                _ => (height - 1 - ink.ilog2() as usize, height - ink.trailing_zeros() as usize),
            };
            let hash = Hash::of(&column[top..end]);
            self.columns.push(Column { top: top as u8, end: end as u8, hash });
        }
    }

    #[inline(always)]
    fn vbar(&self, x: usize) -> VBar<'_> {
        let (Column { top, end, hash }, height) = (self.columns[x], self.rect.height as u8);
        VBar {
            short: &self.pixels[x * usize::from(height)..][top.into()..end.into()],
            short_hash: hash,
            placement: Placement { background: self.background, top, height },
        }
    }

    fn novel_pixels(&self, x: usize) -> u32 {
        let (Column { top, end, .. }, height) = (self.columns[x], self.rect.height as usize);
        let column = |x: usize| &self.pixels[x * height..][top.into()..end.into()];
        let (own, left) = (column(x), column(x.saturating_sub(1)));
        let pixels = own.iter().zip(own.iter().zip(left).skip(1));
        let novel = pixels.map(|(above, (own, left))| (own != above) & ((own != left) | (x == 0)));
        novel.map(u32::from).sum::<u32>() + u32::from(top < end)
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

    /// Prepares `tile` as a band, and leaves the caches as they are.
    pub(super) fn consider(&mut self, tile: &Tile, background: Rgb) -> Census {
        self.band.load(tile, background);
        self.censuses += 1;
        let mut census = Census::default();
        let mut previous = None;
        for x in 0..self.band.columns.len() {
            let vbar = self.band.vbar(x);
            census.background += tile.rect.height - vbar.short.len() as u32;
            let hash = vbar.hash();
            if previous.replace(hash) == Some(hash) {
                continue;
            }
            let mark = (hash, self.censuses);
            if std::mem::replace(&mut self.seen[hash.top_bits(SEEN_BITS)], mark) == mark {
                census.hits += 1;
                continue;
            }
            match self.cache.find(&vbar) {
                Found::Whole(_) => census.hits += 1,
                Found::Short(_) => census.short_hits += 1,
                Found::Nothing => {
                    census.misses += 1;
                    census.novel += self.band.novel_pixels(x);
                }
            }
        }
        census
    }

    /// Writes the `CLEARCODEC_BAND` that was last considered.
    pub(super) fn write(&mut self) {
        let Self { data, cache, band, .. } = self;
        let rect = band.rect;
        for edge in [rect.x, rect.right() - 1, rect.y, rect.bottom() - 1] {
            data.extend((edge as u16).to_le_bytes());
        }
        data.extend(triplet(band.background));
        for x in 0..band.columns.len() {
            let vbar = band.vbar(x);
            let top = vbar.placement.top;
            match cache.find(&vbar) {
                Found::Whole(slot) => data.extend((VBAR_HIT | slot).to_le_bytes()),
                Found::Short(slot) => {
                    data.extend((SHORT_VBAR_HIT | slot).to_le_bytes());
                    data.push(top);
                    cache.push_placed(&vbar, slot);
                }
                Found::Nothing => {
                    data.extend([top, top + vbar.short.len() as u8]);
                    put_triplets(vbar.short, data);
                    cache.push_new(&vbar);
                }
            }
        }
    }
}
