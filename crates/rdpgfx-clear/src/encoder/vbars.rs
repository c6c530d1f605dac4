//! The mirrors of the decoder's V-bar and short V-bar caches (3.3.1.10 to 3.3.1.13).

use super::index::{Hash, Index};
use super::tile::Rgb;
use crate::wire::{MAX_BAND_HEIGHT, SHORT_VBAR_SLOTS, VBAR_SLOTS};

/// Where a short V-bar stands in a band.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Placement {
    pub(super) background: Rgb,
    pub(super) top: u8,
    pub(super) height: u8,
}

/// One column of a band.
pub(super) struct VBar<'a> {
    pub(super) short: &'a [Rgb],
    pub(super) short_hash: Hash,
    pub(super) placement: Placement,
}

impl VBar<'_> {
    #[inline(always)]
    pub(super) fn hash(&self) -> Hash {
        let Placement { background, top, height } = self.placement;
        self.short_hash.with(u64::from(background) << 16 | u64::from(top) << 8 | u64::from(height))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Found {
    Whole(u16),
    Short(u16),
    Nothing,
}

/// A V-bar is kept as the serial number of its short V-bar and a placement, so pixels are stored
/// and compared once. Serial numbers never repeat.
pub(super) struct VBars {
    short_index: Index,
    short_pixels: Vec<Rgb>,
    /// Serial number and length.
    shorts: Vec<(u64, u8)>,
    short_cursor: usize,
    next_serial: u64,
    index: Index,
    vbars: Vec<(u64, Placement)>,
    cursor: usize,
}

impl VBars {
    pub(super) fn new() -> Self {
        Self {
            short_index: Index::new(SHORT_VBAR_SLOTS),
            short_pixels: vec![0; SHORT_VBAR_SLOTS * MAX_BAND_HEIGHT],
            shorts: vec![(0, 0); SHORT_VBAR_SLOTS],
            short_cursor: 0,
            next_serial: 0,
            index: Index::new(VBAR_SLOTS),
            vbars: vec![(0, Placement::default()); VBAR_SLOTS],
            cursor: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.short_index.clear();
        self.index.clear();
        (self.short_cursor, self.cursor) = (0, 0);
    }

    #[inline(always)]
    pub(super) fn find(&self, vbar: &VBar<'_>) -> Found {
        let short = self.short_index.find(vbar.short_hash, |slot| {
            self.short_pixels[slot * MAX_BAND_HEIGHT..][..self.shorts[slot].1.into()] == *vbar.short
        });
        let Some(short) = short else { return Found::Nothing };
        let key = (self.shorts[usize::from(short)].0, vbar.placement);
        let whole = self.index.find(vbar.hash(), |slot| self.vbars[slot] == key);
        whole.map_or(Found::Short(short), Found::Whole)
    }

    /// What the decoder does on a short V-bar miss.
    pub(super) fn push_new(&mut self, vbar: &VBar<'_>) {
        let (slot, length) = (self.short_cursor, vbar.short.len());
        self.short_pixels[slot * MAX_BAND_HEIGHT..][..length].copy_from_slice(vbar.short);
        self.shorts[slot] = (self.next_serial, length as u8);
        self.short_index.insert(vbar.short_hash, slot as u16);
        self.next_serial += 1;
        self.short_cursor = (slot + 1) % SHORT_VBAR_SLOTS;
        self.push_placed(vbar, slot as u16);
    }

    /// What the decoder does on a short V-bar hit.
    pub(super) fn push_placed(&mut self, vbar: &VBar<'_>, short: u16) {
        self.vbars[self.cursor] = (self.shorts[usize::from(short)].0, vbar.placement);
        self.index.insert(vbar.hash(), self.cursor as u16);
        self.cursor = (self.cursor + 1) % VBAR_SLOTS;
    }
}
