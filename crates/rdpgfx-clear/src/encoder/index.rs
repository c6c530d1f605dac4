//! Finds cache slots by a hash of their content. It only suggests: the caller compares pixels.

use super::tile::Rgb;

const WAYS: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Hash(u64);

impl Hash {
    #[inline(always)]
    pub(super) fn with(self, value: u64) -> Self {
        Self((self.0.rotate_left(29) ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }

    #[inline(always)]
    pub(super) fn of(pixels: &[Rgb]) -> Self {
        let (pairs, rest) = pixels.as_chunks();
        let first = rest.first().map_or(0, |&pixel| u64::from(pixel));
        let hash = Self::default().with(first << 16 | pixels.len() as u64);
        pairs.iter().fold(hash, |hash, &[a, b]| hash.with(u64::from(a) << 32 | u64::from(b)))
    }

    /// The best-mixed `count` bits.
    #[inline(always)]
    pub(super) fn top_bits(self, count: u32) -> usize {
        (self.0 >> (u64::BITS - count)) as usize
    }

    /// Never zero, which marks an empty entry.
    #[inline(always)]
    fn tag(self) -> u16 {
        (self.0 >> 32) as u16 | 1
    }
}

/// Buckets of tags and slots, newest first. A full bucket forgets its oldest entry.
pub(super) struct Index {
    buckets: Vec<[[u16; 2]; WAYS]>,
    bits: u32,
}

impl Index {
    pub(super) fn new(slots: usize) -> Self {
        let buckets = slots.next_power_of_two();
        Self { buckets: vec![[[0; 2]; WAYS]; buckets], bits: buckets.ilog2() }
    }

    pub(super) fn clear(&mut self) {
        self.buckets.fill([[0; 2]; WAYS]);
    }

    #[inline(always)]
    pub(super) fn find(&self, hash: Hash, mut matches: impl FnMut(usize) -> bool) -> Option<u16> {
        let mut bucket = self.buckets[hash.top_bits(self.bits)].into_iter();
        bucket.find(|&[tag, slot]| tag == hash.tag() && matches(slot.into())).map(|[_, slot]| slot)
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, hash: Hash, slot: u16) {
        let bucket = &mut self.buckets[hash.top_bits(self.bits)];
        *bucket = [[hash.tag(), slot], bucket[0], bucket[1], bucket[2]];
    }
}
