//! Hash chains over a history.
//!
//! Entries are positions in the whole stream, modulo 2^32, so sliding the history touches none.
//! A stale entry does no harm: its distance is checked, and then its bytes.

use std::fmt;

use super::{Coder, Effort, Match};

/// The bytes that the chains hash. The last three of a packet start no match of their own.
pub(super) const HASHED: usize = 4;
/// 8 MB of links. Older places are still found when they are the latest with their hash.
const MAX_CHAIN: usize = 1 << 21;
/// Three-byte and two-byte matches pay only when near, so the latest of each is enough.
const TRIPLE_BITS: u32 = 14;
const PAIR_BITS: u32 = 12;

pub(super) struct Index {
    max_distance: usize,
    /// The stream position of the history's first byte.
    base: u32,
    /// Everything in the history before this has been entered or passed over.
    entered: usize,
    heads: Vec<u32>,
    chain: Vec<u32>,
    triples: Vec<u32>,
    pairs: Vec<u32>,
}

impl Index {
    pub(super) fn new(max_distance: usize) -> Self {
        let chain = max_distance.next_power_of_two().min(MAX_CHAIN);
        Self {
            max_distance,
            // Puts the zeros of a fresh table out of reach.
            base: u32::MAX / 2,
            entered: 0,
            heads: vec![0; chain.min(1 << 17)],
            chain: vec![0; chain],
            triples: vec![0; 1 << TRIPLE_BITS],
            pairs: vec![0; 1 << PAIR_BITS],
        }
    }

    pub(super) fn slide(&mut self, count: usize) {
        self.base = self.base.wrapping_add(count as u32);
        self.entered = self.entered.saturating_sub(count);
    }

    pub(super) fn reset(&mut self) {
        self.slide(self.entered);
    }

    pub(super) fn search<'a>(
        &'a mut self,
        history: &'a [u8],
        start: usize,
        effort: Effort,
    ) -> Search<'a> {
        self.entered = self.entered.clamp(start.saturating_sub(self.max_distance), start);
        Search {
            history,
            effort,
            max_distance: self.max_distance,
            base: self.base,
            entered: &mut self.entered,
            heads: &mut self.heads,
            chain: &mut self.chain,
            triples: &mut self.triples,
            pairs: &mut self.pairs,
        }
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index").field("max_distance", &self.max_distance).finish_non_exhaustive()
    }
}

/// The index, borrowed as plain slices for one packet.
pub(super) struct Search<'a> {
    history: &'a [u8],
    effort: Effort,
    max_distance: usize,
    base: u32,
    entered: &'a mut usize,
    heads: &'a mut [u32],
    chain: &'a mut [u32],
    triples: &'a mut [u32],
    pairs: &'a mut [u32],
}

impl Search<'_> {
    /// Enters `position`, and returns the latest places that shared its 2, 3 and 4 bytes' hashes.
    #[inline(always)]
    fn enter<C: Coder>(&mut self, position: usize) -> [u32; 3] {
        let mut bytes = [0; HASHED];
        bytes.copy_from_slice(&self.history[position..position + HASHED]);
        let word = u32::from_le_bytes(bytes);
        let hash = |word: u32, bits: u32| (word.wrapping_mul(0x9E37_79B1) >> (32 - bits)) as usize;
        let here = self.base.wrapping_add(position as u32);
        let swap = |slot: &mut u32| std::mem::replace(slot, here);

        let pair = if C::MIN_LENGTH == 2 {
            swap(&mut self.pairs[hash(word << 16, PAIR_BITS)])
        } else {
            here
        };
        let triple = swap(&mut self.triples[hash(word << 8, TRIPLE_BITS)]);
        let quad = swap(&mut self.heads[hash(word, 17) & (self.heads.len() - 1)]);
        if self.effort.depth > 1 {
            self.chain[here as usize & (self.chain.len() - 1)] = quad;
        }
        [pair, triple, quad]
    }

    /// Leaves out most of a long match that ends at `end`: its source is in the index already.
    #[inline(always)]
    pub(super) fn pass_over(&mut self, end: usize, length: usize) {
        if length > 2 * self.effort.enough {
            *self.entered = (*self.entered).max(end - self.effort.enough / 2);
        }
    }

    /// Shows `visit` the matches at `position`, which leaves [`HASHED`] bytes to hash. Apart from
    /// those at cached distances, each is longer than `shortest - 1` and than the one before.
    #[inline(always)]
    pub(super) fn matches<C: Coder>(
        &mut self,
        position: usize,
        shortest: usize,
        coder: &C,
        mut visit: impl FnMut(Match),
    ) {
        for earlier in *self.entered..position {
            self.enter::<C>(earlier);
        }
        *self.entered = position + 1;
        let [pair, triple, mut candidate] = self.enter::<C>(position);

        let history = self.history;
        let wanted = &history[position..history.len().min(position + coder.max_length())];
        let reach = self.max_distance.min(position);
        let here = self.base.wrapping_add(position as u32);
        let mut longest = shortest.max(C::MIN_LENGTH) - 1;

        for &distance in coder.cached_distances() {
            let distance = distance as usize;
            if (1..=reach).contains(&distance) {
                let length = common_length(wanted, &history[position - distance..]);
                if length >= C::MIN_LENGTH {
                    visit(Match { distance, length });
                    longest = longest.max(length);
                }
            }
        }
        // Returns whether the search is over.
        let mut compare = |distance: usize| {
            let Some(&decisive) = wanted.get(longest) else { return true };
            if history[position - distance + longest] == decisive {
                let length = common_length(wanted, &history[position - distance..]);
                if length > longest {
                    visit(Match { distance, length });
                    longest = length;
                }
            }
            longest >= self.effort.enough
        };
        for near in [pair, triple].into_iter().skip(C::MIN_LENGTH - 2) {
            let distance = here.wrapping_sub(near) as usize;
            if near != candidate && (1..=reach).contains(&distance) && compare(distance) {
                return;
            }
        }
        let mut nearer = 0;
        for _ in 0..self.effort.depth {
            let distance = here.wrapping_sub(candidate) as usize;
            if distance <= nearer || distance > reach || compare(distance) {
                return;
            }
            (nearer, candidate) =
                (distance, self.chain[candidate as usize & (self.chain.len() - 1)]);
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
