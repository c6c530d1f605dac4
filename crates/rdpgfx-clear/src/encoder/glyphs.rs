//! The mirror of the decoder's glyph cache (3.3.1.9).

use std::ops::Range;

use rdpgfx_pixels::{Image, InstructionSet};

use super::index::{Hash, Index};
use super::tile::{Rgb, Tile};
use crate::wire::GLYPH_SLOTS;

/// All slots at their largest would take 16 MB. This ring keeps the newest 2 MB.
const RING: usize = 1 << 19;

pub(super) enum Lookup {
    Hit(u16),
    Kept(u16),
}

pub(super) struct Glyphs {
    index: Index,
    /// Where each slot's pixels are, counting all that ever entered the ring.
    slots: Vec<Range<u64>>,
    ring: Vec<Rgb>,
    written: u64,
    cursor: usize,
    tile: Tile,
}

impl Glyphs {
    pub(super) fn new() -> Self {
        Self {
            index: Index::new(GLYPH_SLOTS),
            slots: vec![0..0; GLYPH_SLOTS],
            ring: vec![0; RING],
            written: 0,
            cursor: 0,
            tile: Tile::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.index.clear();
        self.cursor = 0;
    }

    pub(super) fn find_or_keep(&mut self, set: InstructionSet, image: &Image<'_>) -> Lookup {
        self.tile.load(set, image, image.bounds());
        let pixels = self.tile.pixels();
        let hash = Hash::of(pixels).with(image.size().width.into());
        let offset = |position: u64| (position % RING as u64) as usize;
        let found = self.index.find(hash, |slot| {
            let Range { start, end } = self.slots[slot];
            self.written - start <= RING as u64
                && self.ring[offset(start)..][..(end - start) as usize] == *pixels
        });
        if let Some(slot) = found {
            return Lookup::Hit(slot);
        }
        if offset(self.written) + pixels.len() > RING {
            self.written = self.written.next_multiple_of(RING as u64);
        }
        let (slot, start) = (self.cursor, self.written);
        self.ring[offset(start)..][..pixels.len()].copy_from_slice(pixels);
        self.written += pixels.len() as u64;
        self.slots[slot] = start..self.written;
        self.cursor = (slot + 1) % GLYPH_SLOTS;
        self.index.insert(hash, slot as u16);
        Lookup::Kept(slot as u16)
    }
}
