//! The mirrors of the decoder's V-bar and short V-bar caches (3.3.1.10 to 3.3.1.13).

use super::index::{Hash, Index};
use super::tile::Rgb;
use crate::wire::{MAX_BAND_HEIGHT, SHORT_VBAR_SLOTS, VBAR_SLOTS};

/// Room for the pixels of every slot at its longest, and for what is skipped at the end. So a short
/// V-bar's pixels last as long as its slot does.
const RING: usize = (SHORT_VBAR_SLOTS + 1) * MAX_BAND_HEIGHT;

/// Where a short V-bar stands in a band.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Placement {
    pub(super) background: Rgb,
    pub(super) top: u8,
    pub(super) height: u8,
}

/// One column of a band, without its pixels.
#[derive(Clone, Copy)]
pub(super) struct VBar {
    pub(super) short_hash: Hash,
    pub(super) placement: Placement,
}

impl VBar {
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

#[derive(Clone, Copy)]
struct Short {
    serial: u64,
    hash: Hash,
    /// Where its pixels are in the ring.
    start: u32,
    length: u8,
}

/// A V-bar is kept as the serial number of its short V-bar and a placement, so pixels are stored
/// and compared once. Serial numbers never repeat. Memory is touched only as the slots fill.
pub(super) struct VBars {
    short_index: Index,
    ring: Vec<Rgb>,
    ring_cursor: usize,
    shorts: Vec<Short>,
    short_cursor: usize,
    next_serial: u64,
    index: Index,
    vbars: Vec<(u64, Placement)>,
    cursor: usize,
}

impl VBars {
    pub(super) fn new() -> Self {
        Self {
            // A short V-bar that the index forgets costs all its pixels again.
            short_index: Index::new(2 * SHORT_VBAR_SLOTS),
            ring: vec![0; RING],
            ring_cursor: 0,
            shorts: Vec::with_capacity(SHORT_VBAR_SLOTS),
            short_cursor: 0,
            next_serial: 0,
            index: Index::new(VBAR_SLOTS),
            vbars: Vec::with_capacity(VBAR_SLOTS),
            cursor: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.short_index.clear();
        self.index.clear();
        (self.short_cursor, self.cursor) = (0, 0);
    }

    /// What `vbar` will most likely be sent as, by its hash alone.
    #[inline(always)]
    pub(super) fn guess(&self, vbar: &VBar) -> Found {
        self.find_by(vbar, |slot| self.shorts[slot].hash == vbar.short_hash)
    }

    #[inline(always)]
    pub(super) fn find(
        &self,
        vbar: &VBar,
        pixels: &(impl ExactSizeIterator<Item = Rgb> + Clone),
    ) -> Found {
        self.find_by(vbar, |slot| {
            let Short { start, length, .. } = self.shorts[slot];
            let kept = &self.ring[start as usize..][..length.into()];
            kept.len() == pixels.len()
                && kept.iter().zip(pixels.clone()).all(|(&kept, pixel)| kept == pixel)
        })
    }

    #[inline(always)]
    fn find_by(&self, vbar: &VBar, is_its_short: impl FnMut(usize) -> bool) -> Found {
        let short = self.short_index.find(vbar.short_hash, is_its_short);
        let Some(short) = short else { return Found::Nothing };
        let key = (self.shorts[usize::from(short)].serial, vbar.placement);
        let whole = self.index.find(vbar.hash(), |slot| self.vbars[slot] == key);
        whole.map_or(Found::Short(short), Found::Whole)
    }

    /// Keeps a short V-bar, as the decoder does on a miss. Returns its slot and its pixels.
    #[inline(always)]
    pub(super) fn push_short(
        &mut self,
        hash: Hash,
        pixels: impl ExactSizeIterator<Item = Rgb>,
    ) -> (u16, &[Rgb]) {
        let slot = self.short_cursor;
        let length = pixels.len();
        let start = if self.ring_cursor + length > RING { 0 } else { self.ring_cursor };
        let kept = &mut self.ring[start..start + length];
        kept.iter_mut().zip(pixels).for_each(|(kept, pixel)| *kept = pixel);
        let short =
            Short { serial: self.next_serial, hash, start: start as u32, length: length as u8 };
        put(&mut self.shorts, slot, short);
        self.short_index.insert(hash, slot as u16);
        self.next_serial += 1;
        self.ring_cursor = start + length;
        self.short_cursor = (slot + 1) % SHORT_VBAR_SLOTS;
        (slot as u16, kept)
    }

    /// Keeps a whole V-bar, as the decoder does on a short hit or a miss. Returns its slot.
    #[inline(always)]
    pub(super) fn push_placed(&mut self, vbar: &VBar, short: u16) -> u16 {
        let slot = self.cursor;
        put(&mut self.vbars, slot, (self.shorts[usize::from(short)].serial, vbar.placement));
        self.index.insert(vbar.hash(), slot as u16);
        self.cursor = (slot + 1) % VBAR_SLOTS;
        slot as u16
    }
}

/// Slots are first filled in order.
#[inline(always)]
fn put<T>(slots: &mut Vec<T>, slot: usize, value: T) {
    match slots.get_mut(slot) {
        Some(old) => *old = value,
        None => slots.push(value),
    }
}
