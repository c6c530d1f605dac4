//! Numbered slots of pixels, packed so that little memory is touched.

use rdpgfx_snapshot::{Save, Snapshot};

use super::pixel::Pixel;

#[derive(Clone, Copy)]
struct Slot {
    start: u32,
    capacity: u16,
    length: u16,
}

impl Slot {
    /// Not zero: a short V-bar may have no pixels.
    const NO_LENGTH: u16 = u16::MAX;
}

/// `SLOTS` slots of up to `MAX` pixels.
///
/// A slot first gets just the room that it needs. If it outgrows that, it moves once, to room for
/// `MAX`. So all of them fit in `2 * SLOTS * MAX` pixels, and real streams need far fewer.
#[derive(Default)]
pub(super) struct Store<const SLOTS: usize, const MAX: usize> {
    slots: Vec<Slot>,
    pixels: Vec<Pixel>,
    used: usize,
}

/// The pixels in a page of memory.
const PAGE: usize = 1024;

impl<const SLOTS: usize, const MAX: usize> Store<SLOTS, MAX> {
    #[inline(always)]
    pub(super) fn get(&self, index: u16) -> Option<&[Pixel]> {
        let slot = self.slots.get(usize::from(index))?;
        let (start, length) = (slot.start as usize, usize::from(slot.length));
        (slot.length != Slot::NO_LENGTH).then(|| &self.pixels[start..start + length])
    }

    /// Gives a slot a new length, and returns its pixels for the caller to fill.
    #[inline(always)]
    pub(super) fn replace(&mut self, index: u16, length: usize) -> &mut [Pixel] {
        let index = usize::from(index);
        debug_assert!(index < SLOTS && length <= MAX);
        if index >= self.slots.len() {
            self.add_slots(index);
        }
        let slot = &mut self.slots[index];
        slot.length = length as u16;
        if slot.length > slot.capacity {
            slot.capacity = if slot.capacity == 0 { slot.length } else { MAX as u16 };
            slot.start = self.used as u32;
            self.used += usize::from(slot.capacity);
        }
        let start = slot.start as usize;
        if self.used > self.pixels.len() {
            self.grow();
        }
        &mut self.pixels[start..][..length]
    }

    /// Reserves in large steps, as moving is dear, and touches a page at a time.
    #[cold]
    fn grow(&mut self) {
        let length = self.used.next_multiple_of(PAGE);
        if length > self.pixels.capacity() {
            let capacity =
                (4 * length).max(256 * PAGE).min((2 * SLOTS * MAX).next_multiple_of(PAGE));
            self.pixels.reserve_exact(capacity - self.pixels.len());
        }
        self.pixels.resize(length, 0);
    }

    #[cold]
    fn add_slots(&mut self, index: usize) {
        self.slots.reserve_exact(SLOTS - self.slots.len());
        let empty = Slot { start: 0, capacity: 0, length: Slot::NO_LENGTH };
        self.slots.resize((index + 1).next_multiple_of(256).min(SLOTS), empty);
    }

    pub(super) fn remove(&mut self, index: u16) {
        if let Some(slot) = self.slots.get_mut(usize::from(index)) {
            slot.length = Slot::NO_LENGTH;
        }
    }

    pub(super) fn clear(&mut self) {
        self.slots.clear();
        self.pixels.clear();
        self.used = 0;
    }
}

/// A store whose slots are filled in turn, round and round (MS-RDPEGFX 3.3.1.10 to 3.3.1.13).
#[derive(Default)]
pub(super) struct Ring<const SLOTS: usize, const MAX: usize> {
    pub(super) store: Store<SLOTS, MAX>,
    pub(super) cursor: u16,
}

impl<const SLOTS: usize, const MAX: usize> Ring<SLOTS, MAX> {
    /// Takes the slot at the cursor, and returns its pixels for the caller to fill.
    #[inline(always)]
    pub(super) fn push(&mut self, length: usize) -> &mut [Pixel] {
        let index = self.cursor;
        self.cursor = (index + 1) % SLOTS as u16;
        self.store.replace(index, length)
    }
}

impl<const SLOTS: usize, const MAX: usize> Save for Store<SLOTS, MAX> {
    fn save(&mut self, store: &mut rdpgfx_snapshot::Store) -> Option<Snapshot<Self>> {
        let to_words = |slot: &Slot| [slot.start, slot.capacity.into(), slot.length.into()];
        let from_words = |[start, capacity, length]: [u32; 3]| Slot {
            start,
            capacity: capacity as u16,
            length: length as u16,
        };
        let slots = store.values(&self.slots.iter().map(to_words).collect::<Vec<_>>());
        let pixels = self.pixels.save(store)?;
        let used = self.used;
        Some(store.snapshot(0, move || {
            let slots = slots.restore()?.into_iter().map(from_words).collect();
            Ok(Self { slots, pixels: pixels.restore()?, used })
        }))
    }
}

impl<const SLOTS: usize, const MAX: usize> Save for Ring<SLOTS, MAX> {
    fn save(&mut self, store: &mut rdpgfx_snapshot::Store) -> Option<Snapshot<Self>> {
        let saved = self.store.save(store)?;
        let cursor = self.cursor;
        Some(store.snapshot(0, move || Ok(Self { store: saved.restore()?, cursor })))
    }
}

#[cfg(test)]
mod tests {
    use super::{PAGE, Store};

    #[test]
    fn slots_that_keep_growing_stay_within_twice_their_largest_size() {
        let mut store = Store::<300, 52>::default();
        let reserved = (300, (2 * 300 * 52_usize).next_multiple_of(PAGE));
        for first_length in [51, 0] {
            store.clear();
            for length in first_length..=52 {
                (0..300).for_each(|index| store.replace(index, length).fill(index.into()));
                assert!((0..300).all(|i| store.get(i) == Some(&vec![i.into(); length])));
            }
            assert_eq!((store.slots.capacity(), store.pixels.capacity()), reserved);
        }
    }
}
