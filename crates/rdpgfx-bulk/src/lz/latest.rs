//! Where some bytes were last seen: one guess at a distance for each position.
//!
//! Entries are positions in the whole stream, cut short, so sliding the history touches none. A
//! stale one does no harm, as the caller compares the bytes.

use std::fmt;

/// The bytes that are read at each position.
pub(super) const WORD: usize = 8;
/// The bytes that the far table hashes.
pub(super) const FAR_BYTES: usize = 6;
/// The bytes that the table of phrases hashes.
const PHRASE_BYTES: usize = 24;
const PHRASE_BITS: u32 = 14;
const NEAR_BITS: u32 = 14;
const FAR_BITS: u32 = 16;
/// The far table fits the second-level cache, and so forgets soon. One hash in `1 << RARE_BITS` has
/// a table of its own, which reaches back as far as ZGFX does. A long repeat is sure to hold one.
const RARE_BITS: u32 = 5;
/// A far entry is a position, in the 22 bits that ZGFX's history needs, above this many more bits
/// of the hash.
const TAG_BITS: u32 = 10;
const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

pub(super) struct Latest {
    max_distance: usize,
    /// The stream position of the history's first byte.
    base: u32,
    near: Box<[u16; 1 << NEAR_BITS]>,
    /// The second half is for the rare hashes.
    far: Box<[u32; 2 << FAR_BITS]>,
    phrases: Box<[u32; 1 << PHRASE_BITS]>,
}

impl Latest {
    pub(super) fn new(max_distance: usize) -> Self {
        Self { max_distance, base: 0, near: zeros(), far: zeros(), phrases: zeros() }
    }

    pub(super) fn slide(&mut self, count: usize) {
        self.base = self.base.wrapping_add(count as u32);
    }

    /// Enters a position for each of `distances`, from `start` on, and guesses there. A guess is
    /// one that the format allows, but may point to before the history.
    ///
    /// No step waits for another or branches on the data, so the cache misses overlap.
    #[inline(never)]
    pub(super) fn guess(&mut self, history: &[u8], start: usize, distances: &mut [u32]) {
        let (near, far, reach) = (&mut *self.near, &mut *self.far, self.max_distance as u32);
        let mut here = self.base.wrapping_add(start as u32);
        for (distance, word) in distances.iter_mut().zip(history[start..].windows(WORD).map(word)) {
            let near_gap = enter_near(near, word as u32, here);
            let (slot, entry) = far_entry(word, here);
            let far_gap = gap(std::mem::replace(&mut far[slot], entry), entry);
            let gap = std::hint::select_unpredictable(far_gap < reach, far_gap, near_gap);
            *distance = reach.min(gap + 1);
            here = here.wrapping_add(1);
        }
    }

    /// Likewise for one position that has three bytes, but no whole word.
    pub(super) fn guess_near(&mut self, [a, b, c]: [u8; 3], position: usize) -> usize {
        let here = self.base.wrapping_add(position as u32);
        let gap = enter_near(&mut self.near, u32::from_le_bytes([a, b, c, 0]), here);
        self.max_distance.min(gap as usize + 1)
    }

    /// Enters the start of a match, and guesses at a longer one there.
    ///
    /// In ClearCodec a letter is over six bytes long, so the other tables find just that letter.
    #[inline(always)]
    pub(super) fn guess_phrase(&mut self, history: &[u8], position: usize) -> Option<usize> {
        let words = history[position..].first_chunk::<PHRASE_BYTES>()?.as_chunks().0;
        let mix = |hash: u64, &word| {
            (hash.rotate_left(29) ^ u64::from_le_bytes(word)).wrapping_mul(GOLDEN_RATIO)
        };
        let bits = (words.iter().fold(0, mix) >> (64 - PHRASE_BITS - TAG_BITS)) as u32;
        let entry = entry(self.base.wrapping_add(position as u32), bits);
        let old = std::mem::replace(&mut self.phrases[(bits >> TAG_BITS) as usize], entry);
        let gap = gap(old, entry) as usize;
        (gap < self.max_distance.min(position)).then_some(gap + 1)
    }

    /// Hops over noise from `position` on, and returns where something first repeats.
    ///
    /// The bytes themselves choose each hop, so two walks over the same bytes soon fall in step.
    pub(super) fn skip(&mut self, history: &[u8], mut position: usize) -> usize {
        while let Some(bytes) = history.get(position..position + WORD) {
            let (slot, entry) = far_entry(word(bytes), self.base.wrapping_add(position as u32));
            let gap = gap(self.far[slot], entry) as usize;
            if gap < self.max_distance.min(position)
                && history[position - gap - 1..][..FAR_BYTES] == bytes[..FAR_BYTES]
            {
                break;
            }
            self.far[slot] = entry;
            position += 1 + slot % 64;
        }
        position
    }
}

impl fmt::Debug for Latest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Latest").field("max_distance", &self.max_distance).finish_non_exhaustive()
    }
}

#[inline(always)]
pub(super) fn word(bytes: &[u8]) -> u64 {
    bytes.first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes))
}

/// Returns one less than the distance of the entry that was there.
#[inline(always)]
fn enter_near(near: &mut [u16; 1 << NEAR_BITS], bytes: u32, here: u32) -> u32 {
    let slot = (bytes << 8).wrapping_mul(0x9E37_79B1) >> (32 - NEAR_BITS);
    let was = std::mem::replace(&mut near[slot as usize], here as u16);
    (here as u16).wrapping_add(!was).into()
}

#[inline(always)]
fn far_entry(word: u64, here: u32) -> (usize, u32) {
    let hash = word.wrapping_mul(GOLDEN_RATIO << (8 * (WORD - FAR_BYTES)));
    let bits = hash >> (64 - RARE_BITS - FAR_BITS - TAG_BITS);
    let slot = (bits >> TAG_BITS) as usize;
    let table = if slot < 1 << FAR_BITS { 1 << FAR_BITS } else { 0 };
    (table | slot & ((1 << FAR_BITS) - 1), entry(here, bits as u32))
}

#[inline(always)]
fn entry(here: u32, hash: u32) -> u32 {
    here << TAG_BITS | hash & ((1 << TAG_BITS) - 1)
}

/// One less than the distance between two entries, or beyond any history if their tags differ.
#[inline(always)]
fn gap(old: u32, new: u32) -> u32 {
    new.wrapping_sub(old).rotate_right(TAG_BITS).wrapping_sub(1)
}

/// `Box::new` would build the table on the stack, and touch every page of it.
fn zeros<T: Clone + Default, const N: usize>() -> Box<[T; N]> {
    vec![T::default(); N].try_into().unwrap_or_else(|_| unreachable!("the length is `N`"))
}
