//! Choosing the matches of level 1.
//!
//! Only anchors are indexed and looked up: the places whose next eight bytes hash to a small
//! number. Equal data has equal anchors, so a long repeat is found from any one of them, and then
//! extended both ways.

use super::{HISTORY_SIZE, MatchDetails};
use crate::Level;
use crate::flags::Flags;
use crate::lz::common_length;
use crate::mppc::{Window, literal_code, match_code};

/// The bytes that an anchor is filed under, and so the shortest match.
const KEY_LENGTH: usize = 16;
/// What level 2 must be expected to spend on a repeat before level 1 takes it: the price of the
/// `MatchDetails`, and twice that for the matches of level 2 that the estimate does not see.
const BREAK_EVEN_BITS: u32 = 200;
/// A repeat that level 2 can reach costs a few bytes less there. From this length on, the room
/// that it would take in level 2's history is worth more.
const LONG_MATCH: usize = 128;

const POSITION_MASK: u32 = HISTORY_SIZE.next_power_of_two() as u32 - 1;
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

#[derive(Clone, Copy, Default)]
struct Anchor {
    /// The place in level 1's history, below spare bits of the key's hash that save most looks at
    /// it. It may be stale, so the bytes are compared all the same.
    tagged_position: u32,
    /// About how many bytes level 2 had taken in when this one reached it.
    level_2_time: u32,
}

#[derive(Clone, Copy)]
struct Repeat {
    source: usize,
    target: usize,
    length: usize,
    /// Whether level 2 still holds the source.
    is_near: bool,
}

pub(super) struct Finder {
    /// Buckets of `ways` anchors, the newest first.
    anchors: Box<[Anchor]>,
    ways: usize,
    bucket_bits: u32,
    /// A place is an anchor if its hash is at most this.
    max_anchor_hash: u64,
    level_2_time: u32,
    /// How many bytes level 2 holds.
    level_2_reach: u32,
}

impl Finder {
    pub(super) fn new(level: Level) -> Self {
        let (spacing, ways, bucket_bits) = match level {
            Level::Fast => (32, 1, 16),
            Level::Default => (8, 2, 17),
            Level::Best => (4, 8, 16),
        };
        Self {
            anchors: vec![Anchor::default(); ways << bucket_bits].into(),
            ways,
            bucket_bits,
            max_anchor_hash: u64::MAX / spacing,
            level_2_time: 0,
            level_2_reach: 0,
        }
    }

    /// Follows what level 2 did with a block of `length` bytes.
    pub(super) fn note_block(&mut self, length: usize, flags: Flags) {
        let held = if flags.is_flushed() { 0 } else { self.level_2_reach };
        self.level_2_time = self.level_2_time.wrapping_add(length as u32);
        self.level_2_reach = match flags.is_compressed() {
            true => (held + length as u32).min(Window::Large.size() as u32),
            false if length <= KEY_LENGTH => held,
            // The block's anchors never reached level 2, and cannot be told from older ones.
            false => 0,
        };
    }

    /// Replaces `matches` with those worth taking out of the packet `history[start..]`.
    pub(super) fn find(&mut self, history: &[u8], start: usize, matches: &mut Vec<MatchDetails>) {
        matches.clear();
        let (mut position, mut removed) = (start, 0);
        // The end of the last repeat, taken or not. No byte is weighed twice.
        let mut weighed = start;
        while let Some((anchor, key)) = self.next_anchor(history, position) {
            let literals = (anchor - start - removed) as u32;
            let now = self.level_2_time.wrapping_add(literals);
            let bucket = (key >> (64 - self.bucket_bits)) as usize * self.ways;
            let bucket = &mut self.anchors[bucket..][..self.ways];
            position = anchor + 1;

            let reach = self.level_2_reach + literals;
            let tag = (key >> 12) as u32 & !POSITION_MASK;
            let repeat = bucket.iter().filter_map(|earlier| {
                let source = earlier.tagged_position ^ tag;
                if source > POSITION_MASK || anchor < weighed {
                    return None;
                }
                let is_near = now.wrapping_sub(earlier.level_2_time) <= reach;
                extend(history, source as usize, anchor, weighed, is_near)
            });
            if let Some(repeat) = repeat.max_by_key(|repeat| (repeat.length, repeat.is_near)) {
                weighed = repeat.target + repeat.length;
                if pays(&history[repeat.target..weighed], repeat.is_near) {
                    matches.push(MatchDetails {
                        length: repeat.length as u16,
                        output_offset: (repeat.target - start) as u16,
                        history_offset: repeat.source as u32,
                    });
                    removed += repeat.length;
                    position = weighed;
                    continue;
                }
            }
            let mut newer = Anchor { tagged_position: tag | anchor as u32, level_2_time: now };
            for slot in bucket {
                newer = std::mem::replace(slot, newer);
            }
        }
    }

    /// The first anchor from `position` on, and the hash of its key.
    fn next_anchor(&self, history: &[u8], position: usize) -> Option<(usize, u64)> {
        history[position..].windows(KEY_LENGTH).enumerate().find_map(|(index, key)| {
            // Scrambled first, so that a run of zeros is not all anchors.
            let hash = (word(key) ^ MULTIPLIER).wrapping_mul(MULTIPLIER);
            (hash <= self.max_anchor_hash).then(|| {
                (
                    position + index,
                    (hash.rotate_left(32) ^ word(&key[8..])).wrapping_mul(MULTIPLIER),
                )
            })
        })
    }
}

#[inline(always)]
fn word(bytes: &[u8]) -> u64 {
    bytes.first_chunk().map_or(0, |&word| u64::from_le_bytes(word))
}

/// The repeat through `source` and `target`, back to `floor` at the most. The two never overlap,
/// since a match may hold only bytes that the receiver already has (3.1.8.2.2).
fn extend(
    history: &[u8],
    source: usize,
    target: usize,
    floor: usize,
    is_near: bool,
) -> Option<Repeat> {
    let earlier = history.get(source..target)?;
    if earlier.first_chunk::<KEY_LENGTH>()? != history[target..].first_chunk()? {
        return None;
    }
    let ahead = common_length(&history[target..history.len().min(target + earlier.len())], earlier);
    let before = history[..source].iter().rev().zip(history[floor..target].iter().rev());
    let back = before.take(earlier.len() - ahead).take_while(|(a, b)| a == b).count();
    Some(Repeat { source: source - back, target: target - back, length: back + ahead, is_near })
}

/// Whether level 1 sends the repeat `bytes` for less than level 2 would.
fn pays(bytes: &[u8], is_near: bool) -> bool {
    (!is_near || bytes.len() >= LONG_MATCH) && costs_enough(bytes)
}

/// Whether a greedy parse of `bytes` alone, at level 2's prices, passes [`BREAK_EVEN_BITS`].
fn costs_enough(bytes: &[u8]) -> bool {
    let mut last_seen = [0_u16; 64];
    let (mut position, mut bits) = (0, 0);
    while position < bytes.len() && bits <= BREAK_EVEN_BITS {
        let slot = &mut last_seen[usize::from(bytes[position]) % 64];
        let source = usize::from(std::mem::replace(slot, position as u16));
        let length = common_length(&bytes[position..], &bytes[source..]);
        let (step, code) = match source < position && length >= 3 {
            true => (length, match_code(Window::Large, position - source, length)),
            false => (1, literal_code(bytes[position])),
        };
        (position, bits) = (position + step, bits + code.bits);
    }
    bits > BREAK_EVEN_BITS
}
