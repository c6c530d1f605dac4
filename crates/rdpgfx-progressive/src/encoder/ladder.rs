//! The qualities that a tile passes through (MS-RDPEGFX 3.1.8.1.3).

use crate::wire::BitPositions;
use crate::{Band, Error, QuantTable};

/// 2.2.4.2.1.5.2.
const MAX_POSITION: u8 = 8;
/// A quant factor and the bits held back together make a step of at most 64 levels.
const COARSEST_FACTOR: u8 = 12;
const MAX_RUNGS: usize = MAX_POSITION as usize;

/// One intermediate quality: how many low bits of each coefficient are still held back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rung(pub(crate) [BitPositions; 3]);

impl Rung {
    /// Holds back `bits` for each of Y, Cb and Cr, in the order of [`Band::ALL`](crate::Band::ALL).
    pub const fn new(bits: [[u8; 10]; 3]) -> Self {
        Self(bits)
    }

    /// Holds back `bits` of every band.
    pub const fn uniform(bits: u8) -> Self {
        Self([[bits; 10]; 3])
    }

    /// Whether this holds back no more of any band than `other`, and less of some.
    pub(crate) fn is_finer_than(&self, other: &Self) -> bool {
        let mut pairs = self.0.as_flattened().iter().zip(other.0.as_flattened());
        self != other && pairs.all(|(ours, theirs)| ours <= theirs)
    }
}

/// The passes before full quality, coarsest first.
///
/// The default has two, which hold back two bits and one bit of the detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ladder {
    rungs: [[BitPositions; 3]; MAX_RUNGS],
    length: usize,
}

impl Ladder {
    /// No pass but the full one: simple tiles.
    pub const NONE: Self = Self { rungs: [[[0; 10]; 3]; MAX_RUNGS], length: 0 };

    /// Takes up to 8 rungs, each finer than the one before, that hold back 1 to 8 bits.
    pub fn new(rungs: &[Rung]) -> Result<Self, Error> {
        let mut ladder = Self::NONE;
        let mut above = Rung::uniform(MAX_POSITION + 1);
        for (index, rung) in rungs.iter().enumerate() {
            let in_range = rung.0.as_flattened().iter().all(|&bits| bits <= MAX_POSITION);
            if index == MAX_RUNGS
                || !in_range
                || !rung.is_finer_than(&above)
                || *rung == Rung::uniform(0)
            {
                return Err(Error::BadLadder { rung: index });
            }
            (ladder.rungs[index], ladder.length, above) = (rung.0, index + 1, *rung);
        }
        Ok(ladder)
    }

    /// This ladder without what would be too coarse on top of `tables`.
    pub(crate) fn limited_for(&self, tables: [QuantTable; 3]) -> Self {
        let mut limited = Self::NONE;
        for mut rung in self.rungs().iter().copied() {
            for (positions, table) in rung.iter_mut().zip(tables) {
                for (bits, band) in positions.iter_mut().zip(Band::ALL) {
                    *bits = COARSEST_FACTOR.saturating_sub(table.factor(band)).min(*bits);
                }
            }
            if Rung(rung) != Rung::uniform(0) && limited.rungs().last() != Some(&rung) {
                limited.rungs[limited.length] = rung;
                limited.length += 1;
            }
        }
        limited
    }

    pub(crate) fn rungs(&self) -> &[[BitPositions; 3]] {
        &self.rungs[..self.length]
    }

    /// The index and bits of the pass that follows `held`, or of the first. No index is full quality.
    pub(crate) fn next(&self, held: Option<Rung>) -> (Option<u8>, [BitPositions; 3]) {
        let follows =
            |&(_, &rung): &(u8, _)| held.is_none_or(|held| Rung(rung).is_finer_than(&held));
        let next = (0..).zip(self.rungs()).find(follows);
        next.map_or((None, Default::default()), |(index, &rung)| (Some(index), rung))
    }
}

impl Default for Ladder {
    fn default() -> Self {
        // An error in LL3 is a blotch, so it is sent sooner.
        let rung =
            |bits| Rung([[bits, bits, bits, bits, bits, bits, bits, bits, bits, bits - 1]; 3]);
        Self::new(&[rung(2), rung(1)]).unwrap_or(Self::NONE)
    }
}
