//! The cheapest way through one guessed match for each position, block by block.
//!
//! A parser that decides as it goes spends most of its time on mispredicted branches. Here one loop
//! guesses, another prices from the end backward, and neither branches on the data. Only the third,
//! which writes, does: once for a match.

use std::fmt;

use rdpgfx_bits::rarely;

use super::latest::{Latest, WORD, word};
use super::{Coder, common_length};

/// Small enough for the first-level cache.
const BLOCK: usize = 256;
/// Longer matches are priced as this long, and grow when they are written.
const LONGEST: usize = 127;
/// Every format's classes of distances begin at multiples of this.
const DISTANCE_STEP: usize = 32;
/// Farther matches are priced as this far.
const FARTHEST: usize = (1 << 17) - 1;
/// A block in which matches cover fewer bytes is noise, and so is probably what follows.
const NOISE_BELOW: usize = 12;
/// A match this long gives way to a farther one that is this much longer.
const PHRASE_FROM: usize = 6;
const PHRASE_GAIN: usize = 4;
/// A way is its price in bits, above this many bits for where its first match starts.
const PLACE_BITS: u32 = 12;
const PLACE_MASK: u32 = (1 << PLACE_BITS) - 1;
/// The price of a match that is too short to be one.
const NEVER: u32 = 1 << 30;

/// A format's prices, as parts of a way.
struct Prices {
    literals: [u32; 256],
    lengths: [u32; LONGEST + 1],
    /// In bits, with the shortest length's.
    distances: [u8; FARTHEST / DISTANCE_STEP + 1],
}

impl Prices {
    fn new<C: Coder>(coder: &C, max_distance: usize) -> Box<Self> {
        let bits =
            |distance: usize, length| coder.match_bits(distance.clamp(1, max_distance), length);
        let length = |length| match length < C::MIN_LENGTH {
            true => NEVER,
            false => (bits(1, length) - bits(1, C::MIN_LENGTH)) << PLACE_BITS,
        };
        Box::new(Self {
            literals: std::array::from_fn(|byte| coder.literal_bits(byte as u8) << PLACE_BITS),
            lengths: std::array::from_fn(length),
            distances: std::array::from_fn(|step| bits(step * DISTANCE_STEP, C::MIN_LENGTH) as u8),
        })
    }
}

pub(super) struct Sweep {
    max_distance: usize,
    latest: Latest,
    prices: Option<Box<Prices>>,
    /// How much history has been seen.
    seen: usize,
}

impl Sweep {
    pub(super) fn new(max_distance: usize) -> Self {
        Self { max_distance, latest: Latest::new(max_distance), prices: None, seen: 0 }
    }

    pub(super) fn slide(&mut self, count: usize) {
        self.latest.slide(count);
        self.seen = self.seen.saturating_sub(count);
    }

    pub(super) fn reset(&mut self) {
        self.slide(self.seen);
    }

    pub(super) fn parse(&mut self, history: &[u8], start: usize, coder: &mut impl Coder) {
        self.seen = history.len();
        let prices = self.prices.get_or_insert_with(|| Prices::new(coder, self.max_distance));
        let (mut distances, mut ways) = ([0; BLOCK], [0; BLOCK + LONGEST + 1]);
        let (mut written, mut block) = (start, start);
        while block + WORD <= history.len() {
            let distances = &mut distances[..BLOCK.min(history.len() + 1 - WORD - block)];
            let (end, mut covered) = (block + distances.len(), 0);
            self.latest.guess(history, block, distances);
            price(prices, history, block, distances, &mut ways);

            let mut way = ways[0];
            while let Some(&distance) = distances.get((way & PLACE_MASK) as usize) {
                let (mut position, mut distance) =
                    (block + (way & PLACE_MASK) as usize, distance as usize);
                // The match may have begun in the last block, or in noise that was skipped.
                while position > written.max(distance)
                    && history[position - 1] == history[position - 1 - distance]
                {
                    position -= 1;
                }
                write_literals(&history[written..position], coder);
                let wanted = &history[position..history.len().min(position + coder.max_length())];
                let mut length = common_length(wanted, &history[position - distance..]);
                if length >= PHRASE_FROM
                    && let Some(other) = self.latest.guess_phrase(history, position)
                {
                    let longer = common_length(wanted, &history[position - other..]);
                    if longer >= length + PHRASE_GAIN {
                        (distance, length) = (other, longer);
                    }
                }
                coder.write_match(distance, length);
                (written, covered) = (position + length, covered + length);
                way = ways[written.clamp(block, end) - block];
            }
            block = end.max(written);
            if covered < NOISE_BELOW {
                block = self.latest.skip(history, block);
            }
        }
        self.finish(history, written, block.max(written), coder);
    }

    /// Takes any match that pays from `position` on, where no whole word is left.
    fn finish(
        &mut self,
        history: &[u8],
        mut written: usize,
        position: usize,
        coder: &mut impl Coder,
    ) {
        for position in position..history.len() {
            let rest = &history[position..];
            let Some(&bytes) = rest.first_chunk() else { break };
            let distance = self.latest.guess_near(bytes, position);
            let source = position.checked_sub(distance).filter(|_| position >= written);
            let length = source.map_or(0, |source| common_length(rest, &history[source..]));
            let literals = rest[..length].iter().map(|&byte| coder.literal_bits(byte));
            if length >= bytes.len() && coder.match_bits(distance, length) < literals.sum() {
                write_literals(&history[written..position], coder);
                coder.write_match(distance, length);
                written = position + length;
            }
        }
        write_literals(&history[written..], coder);
    }
}

#[inline(always)]
fn write_literals(bytes: &[u8], coder: &mut impl Coder) {
    if !bytes.is_empty() {
        coder.write_literals(bytes);
    }
}

impl fmt::Debug for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.latest.fmt(f)
    }
}

/// Finds the cheapest of `ways` from each position of the block at `start` to its end.
#[inline(never)]
fn price(
    prices: &Prices,
    history: &[u8],
    start: usize,
    distances: &[u32],
    ways: &mut [u32; BLOCK + LONGEST + 1],
) {
    let count = distances.len().min(BLOCK);
    let Some(last) = history.len().checked_sub(WORD) else { return };
    let mut best = count as u32;
    ways[count..][..=LONGEST].fill(best);
    let (mut next_distance, mut length) = (0, 0);
    let words = history[start..start + count + WORD - 1].windows(WORD).map(word);
    for ((at, &distance), own) in (0..count).zip(distances).zip(words).rev() {
        let (distance, source) = (distance as usize, (start + at).wrapping_sub(distance as usize));
        let earlier = if source <= last {
            word(&history[source..source + WORD])
        } else {
            rarely();
            !own
        };
        // The last byte counts as differing, which spares a test for zero.
        let difference = (own ^ earlier) | 1 << 56;
        // Under the next position's distance, the match is one longer than it is there.
        let goes_on = (distance ^ next_distance) as u64 | difference & 0xFF == 0;
        let seen = (difference.trailing_zeros() / 8) as usize;
        length = std::hint::select_unpredictable(goes_on, LONGEST.min(length + 1), seen);
        next_distance = distance;

        let bits = u32::from(prices.distances[distance.min(FARTHEST) / DISTANCE_STEP]);
        let rest = ways[at + length] & !PLACE_MASK;
        let matched = rest + (bits << PLACE_BITS) + prices.lengths[length] + at as u32;
        best = matched.min(best + prices.literals[usize::from(own as u8)]);
        ways[at] = best;
    }
}
