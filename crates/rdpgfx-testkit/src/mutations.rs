//! Damaged copies of good input.

use fastrand::Rng;

/// Headers come first and hold most of the lengths, so all of these bytes are tried.
const HEAD: usize = 64;
const RANDOM_CUTS: usize = 64;
const RANDOM_FLIPS: usize = 512;

/// One piece of damage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mutation {
    /// The data ends early.
    Cut {
        /// The bytes that are left.
        length: usize,
    },
    /// One bit is inverted.
    Flip {
        /// The byte's offset.
        offset: usize,
        /// The bit, where 0 is the lowest.
        bit: u8,
    },
}

impl Mutation {
    fn apply(self, data: &[u8]) -> Vec<u8> {
        let mut damaged = data.to_vec();
        match self {
            Self::Cut { length } => damaged.truncate(length),
            Self::Flip { offset, bit } => damaged[offset] ^= 1 << bit,
        }
        damaged
    }
}

/// About a thousand damaged copies of `data`, each with what was done to it: every cut and bit
/// flip in the first 64 bytes, the loss of the last byte, and others that `seed` chooses.
pub fn mutations(data: &[u8], seed: u64) -> impl Iterator<Item = (Mutation, Vec<u8>)> {
    let mut rng = Rng::with_seed(seed);
    let mut all = Vec::new();
    for offset in 0..data.len().min(HEAD) {
        all.push(Mutation::Cut { length: offset });
        all.extend((0..8).map(|bit| Mutation::Flip { offset, bit }));
    }
    if data.len() > HEAD {
        let body = || HEAD..data.len();
        all.push(Mutation::Cut { length: data.len() - 1 });
        all.extend((0..RANDOM_CUTS).map(|_| Mutation::Cut { length: rng.usize(body()) }));
        all.extend(
            (0..RANDOM_FLIPS)
                .map(|_| Mutation::Flip { offset: rng.usize(body()), bit: rng.u8(..8) }),
        );
    }
    all.sort_unstable();
    all.dedup();
    all.into_iter().map(|mutation| (mutation, mutation.apply(data)))
}
