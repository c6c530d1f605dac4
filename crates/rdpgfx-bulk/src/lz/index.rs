//! A hash table over a history, whose every row holds the latest places with that hash.
//!
//! A lookup costs one cache miss, where a hash chain costs one for each link. Entries are positions
//! in the whole stream, cut short, so sliding the history touches none. A stale entry does no harm:
//! its distance is checked, and then its bytes.

use std::fmt;

use super::{Coder, Match};

/// The bytes that the rows hash. The last three of a packet start no match of their own.
pub(super) const HASHED: usize = 4;
/// Enough for ZGFX's history. The rest of an entry is more of the hash, which spares most
/// comparisons with bytes that differ.
const POSITION_MASK: u32 = (1 << 22) - 1;
/// Three-byte and two-byte matches pay only when near, so the latest of each is enough.
const TRIPLE_BITS: u32 = 14;
const PAIR_BITS: u32 = 12;

pub(super) struct Index {
    max_distance: usize,
    /// The stream position of the history's first byte.
    base: u32,
    /// Everything in the history before this has been entered or passed over.
    entered: usize,
    rows: Vec<u32>,
    short: Box<ShortMatches>,
}

struct ShortMatches {
    triples: [u16; 1 << TRIPLE_BITS],
    pairs: [u16; 1 << PAIR_BITS],
}

impl Index {
    /// An index of about `entries` places, which is a power of two.
    pub(super) fn new(max_distance: usize, entries: usize) -> Self {
        let short = Box::new(ShortMatches { triples: [0; _], pairs: [0; _] });
        Self { max_distance, base: 0, entered: 0, rows: vec![0; entries], short }
    }

    pub(super) fn slide(&mut self, count: usize) {
        self.base = self.base.wrapping_add(count as u32);
        self.entered = self.entered.saturating_sub(count);
    }

    pub(super) fn reset(&mut self) {
        self.slide(self.entered);
    }

    pub(super) fn search<'a, const WAYS: usize>(
        &'a mut self,
        history: &'a [u8],
        start: usize,
    ) -> Search<'a, WAYS> {
        self.entered = self.entered.clamp(start.saturating_sub(self.max_distance), start);
        Search {
            history,
            max_distance: self.max_distance,
            base: self.base,
            entered: &mut self.entered,
            rows: self.rows.as_chunks_mut().0,
            short: &mut self.short,
        }
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index").field("max_distance", &self.max_distance).finish_non_exhaustive()
    }
}

/// The index, borrowed for one packet as rows of `WAYS` entries.
pub(super) struct Search<'a, const WAYS: usize> {
    history: &'a [u8],
    max_distance: usize,
    base: u32,
    entered: &'a mut usize,
    rows: &'a mut [[u32; WAYS]],
    short: &'a mut ShortMatches,
}

/// What the index held for a position before that was entered.
struct Candidates<const WAYS: usize> {
    /// The distances of the latest pair and triple.
    near: [u16; 2],
    entry: u32,
    row: [u32; WAYS],
}

impl<const WAYS: usize> Search<'_, WAYS> {
    #[inline(always)]
    fn enter<C: Coder>(&mut self, position: usize, bytes: &[u8]) -> Candidates<WAYS> {
        let word = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        let hash = |word: u32, bits: u32| (word.wrapping_mul(0x9E37_79B1) >> (32 - bits)) as usize;
        let here = self.base.wrapping_add(position as u32);
        let swap =
            |slot: &mut u16| (here as u16).wrapping_sub(std::mem::replace(slot, here as u16));
        let pairs = &mut self.short.pairs;
        let pair =
            if C::MIN_LENGTH == 2 { swap(&mut pairs[hash(word << 16, PAIR_BITS)]) } else { 0 };
        let triple = swap(&mut self.short.triples[hash(word << 8, TRIPLE_BITS)]);

        let wide = (u64::from(word).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32;
        let entry = wide & !POSITION_MASK | here & POSITION_MASK;
        let slot = &mut self.rows[(wide >> 4) as usize & (self.rows.len() - 1)];
        let row = *slot;
        *slot = std::array::from_fn(|way| if way == 0 { entry } else { row[way - 1] });
        Candidates { near: [pair, triple], entry, row }
    }

    /// Enters the positions before `end` that are still missing.
    #[inline(always)]
    fn enter_until<C: Coder>(&mut self, end: usize) {
        let (history, start) = (self.history, *self.entered);
        for (position, bytes) in (start..end).zip(history[start..].windows(HASHED)) {
            self.enter::<C>(position, bytes);
        }
    }

    /// Leaves the positions before `end` out of the index.
    #[inline(always)]
    pub(super) fn pass_over(&mut self, end: usize) {
        *self.entered = end.clamp(*self.entered, self.history.len());
    }

    /// Shows `visit` the matches at `position`, which leaves [`HASHED`] bytes to hash, until one is
    /// long `enough`. Apart from those at cached distances, each is at least `shortest` and longer
    /// than the one before.
    #[inline(always)]
    pub(super) fn matches<C: Coder>(
        &mut self,
        position: usize,
        (shortest, enough): (usize, usize),
        coder: &C,
        mut visit: impl FnMut(Match),
    ) {
        self.enter_until::<C>(position);
        *self.entered = position + 1;
        let history = self.history;
        let Candidates { near, entry, row } = self.enter::<C>(position, &history[position..]);

        let wanted = &history[position..history.len().min(position + coder.max_length())];
        let reach = self.max_distance.min(position);
        let mut longest = shortest.max(C::MIN_LENGTH) - 1;
        for &distance in coder.cached_distances() {
            let distance = distance as usize;
            if distance.wrapping_sub(1) < reach {
                let length = common_length(wanted, &history[position - distance..]);
                if length >= C::MIN_LENGTH {
                    visit(Match { distance, length });
                    longest = longest.max(length);
                }
            }
        }

        let mut ways = 0u64;
        for (way, other) in row.iter().enumerate() {
            ways |= u64::from((other ^ entry) <= POSITION_MASK) << way;
        }
        let far = std::iter::from_fn(|| {
            let other = row.get(ways.trailing_zeros() as usize)?;
            ways &= ways - 1;
            Some((entry.wrapping_sub(*other) & POSITION_MASK) as usize)
        });
        let near = near.into_iter().skip(C::MIN_LENGTH - 2).map(usize::from);
        for distance in near.chain(far) {
            if longest >= enough.min(wanted.len()) {
                return;
            }
            if distance.wrapping_sub(1) < reach
                && history[position - distance + longest] == wanted[longest]
            {
                let length = common_length(wanted, &history[position - distance..]);
                if length > longest {
                    visit(Match { distance, length });
                    longest = length;
                }
            }
        }
    }
}

/// How many bytes of `wanted` stand at the start of `source`, which is no shorter.
#[inline(always)]
pub(crate) fn common_length(wanted: &[u8], source: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in wanted.as_chunks().0.iter().zip(source.as_chunks().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + wanted[length..].iter().zip(&source[length..]).take_while(|(a, b)| a == b).count()
}
