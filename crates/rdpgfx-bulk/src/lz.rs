//! Finding matches, for every format, at that format's prices.

mod index;
mod latest;
mod lazy;
mod optimal;
mod sweep;

pub(crate) use self::index::common_length;
use self::index::{HASHED, Index, Search};
use self::sweep::Sweep;
use crate::Level;

/// A format's prices, and its writer. Prices are in bits.
pub(crate) trait Coder {
    /// The shortest match that the format has: 2 or 3.
    const MIN_LENGTH: usize;

    /// The longest.
    fn max_length(&self) -> usize;

    fn literal_bits(&self, byte: u8) -> u32;

    fn match_bits(&self, distance: usize, length: usize) -> u32;

    /// Distances that are cheap just now, and so are tried at every position.
    fn cached_distances(&self) -> &[u32] {
        &[]
    }

    /// Writes all the literals between two matches at once. There is at least one.
    fn write_literals(&mut self, bytes: &[u8]);

    fn write_match(&mut self, distance: usize, length: usize);
}

/// How hard to look.
#[derive(Clone, Copy, Debug)]
struct Effort {
    /// A match this long is taken without looking further.
    enough: usize,
    /// A match shorter than this gives way to a better one that starts a byte later.
    lazy_below: usize,
    /// After each `1 << patience` barren bytes, one more position is stepped over.
    patience: u32,
}

/// Incompressible input is searched at every this many bytes, at the least.
const MAX_STEP: usize = 48;

/// An index of a history that the caller owns.
#[derive(Debug)]
pub(crate) struct Matcher(Strategy);

#[derive(Debug)]
enum Strategy {
    Greedy(Index),
    Lazy(Index),
    Sweep(Sweep),
    Optimal(Index, Vec<optimal::Node>),
}

impl Matcher {
    /// For a format whose prices never change, and whose matches go back at most `max_distance`
    /// bytes.
    pub(crate) fn new(level: Level, max_distance: usize) -> Self {
        match level {
            Level::Default => Self(Strategy::Sweep(Sweep::new(max_distance))),
            _ => Self::with_cached_distances(level, max_distance),
        }
    }

    /// For a format whose prices depend on the matches before.
    pub(crate) fn with_cached_distances(level: Level, max_distance: usize) -> Self {
        let index = |most_entries: usize| {
            Index::new(max_distance, (2 * max_distance).next_power_of_two().min(most_entries))
        };
        Self(match level {
            Level::Fast => Strategy::Greedy(index(1 << 16)),
            Level::Default => Strategy::Lazy(index(1 << 19)),
            Level::Best => Strategy::Optimal(index(1 << 21), Vec::new()),
        })
    }

    /// Writes `history[start..]` to `coder`. Matches stay inside `history`.
    pub(crate) fn parse(&mut self, history: &[u8], start: usize, coder: &mut impl Coder) {
        match &mut self.0 {
            Strategy::Greedy(index) => {
                let effort = Effort { enough: 8, lazy_below: 0, patience: 3 };
                Parser::<_, 2>::new(index, history, start, coder, effort).lazy();
            }
            Strategy::Lazy(index) => {
                let effort = Effort { enough: 24, lazy_below: 8, patience: 4 };
                Parser::<_, 8>::new(index, history, start, coder, effort).lazy();
            }
            Strategy::Sweep(sweep) => sweep.parse(history, start, coder),
            Strategy::Optimal(index, nodes) => {
                let effort = Effort { enough: 256, lazy_below: 0, patience: 8 };
                Parser::<_, 64>::new(index, history, start, coder, effort).optimal(nodes);
            }
        }
    }

    /// The caller has dropped the first `count` bytes of its history and moved the rest down.
    pub(crate) fn slide(&mut self, count: usize) {
        match &mut self.0 {
            Strategy::Greedy(index) | Strategy::Lazy(index) | Strategy::Optimal(index, _) => {
                index.slide(count);
            }
            Strategy::Sweep(sweep) => sweep.slide(count),
        }
    }

    /// The caller's history starts again from nothing. Takes constant time.
    pub(crate) fn reset(&mut self) {
        match &mut self.0 {
            Strategy::Greedy(index) | Strategy::Lazy(index) | Strategy::Optimal(index, _) => {
                index.reset();
            }
            Strategy::Sweep(sweep) => sweep.reset(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Match {
    distance: usize,
    length: usize,
}

/// One pass over one packet, comparing up to `WAYS` earlier places at each position.
struct Parser<'a, C, const WAYS: usize> {
    search: Search<'a, WAYS>,
    history: &'a [u8],
    coder: &'a mut C,
    effort: Effort,
    /// Everything before this has been written.
    literals_from: usize,
    /// Since here there has been no match but such short ones as noise has by chance.
    barren_from: usize,
}

impl<'a, C: Coder, const WAYS: usize> Parser<'a, C, WAYS> {
    #[inline(always)]
    fn new(
        index: &'a mut Index,
        history: &'a [u8],
        start: usize,
        coder: &'a mut C,
        effort: Effort,
    ) -> Self {
        Self {
            search: index.search(history, start),
            history,
            coder,
            effort,
            literals_from: start,
            barren_from: start,
        }
    }

    /// Where to look next, when there was nothing at `position`.
    #[inline(always)]
    fn after_miss(&mut self, position: usize) -> usize {
        let step = 1 + ((position - self.barren_from) >> self.effort.patience);
        if step < MAX_STEP {
            return position + step;
        }
        // A few entries of each step are enough to find a long repeat, which then grows backward.
        self.search.pass_over(position + MAX_STEP - MAX_STEP / 8);
        position + MAX_STEP
    }

    /// Writes the literals before `position`, then `found`, and returns where that ends.
    #[inline(always)]
    fn write(&mut self, mut position: usize, Match { distance, mut length }: Match) -> usize {
        // The match may have begun in a place that was stepped over.
        while position > self.literals_from.max(distance)
            && length < self.coder.max_length()
            && self.history[position - 1] == self.history[position - 1 - distance]
        {
            (position, length) = (position - 1, length + 1);
        }
        self.write_literals(position);
        self.coder.write_match(distance, length);
        self.literals_from = position + length;
        if length >= HASHED {
            self.barren_from = self.literals_from;
        }
        // The source of a long match is in the index already.
        if length > self.effort.enough {
            self.search.pass_over(self.literals_from - self.effort.enough / 4);
        }
        self.literals_from
    }

    #[inline(always)]
    fn write_literals(&mut self, end: usize) {
        if end > self.literals_from {
            self.coder.write_literals(&self.history[self.literals_from..end]);
        }
    }
}
