//! The cheapest way through a stretch of overlapping matches, as a shortest path.

use super::index::HASHED;
use super::{Coder, Match, Parser};

/// A stretch is cut here even if matches still overlap, which bounds the memory.
const MAX_STRETCH: usize = 4096;

/// The cheapest known way to a position: its price, and its last step. A literal has distance 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    bits: u32,
    distance: u32,
    length: u32,
}

impl Node {
    const UNREACHED: Self = Self { bits: u32::MAX, distance: 0, length: 0 };

    #[inline(always)]
    fn offer(&mut self, bits: u32, distance: usize, length: usize) {
        if bits < self.bits {
            *self = Self { bits, distance: distance as u32, length: length as u32 };
        }
    }
}

impl<C: Coder, const WAYS: usize> Parser<'_, C, WAYS> {
    pub(super) fn optimal(mut self, nodes: &mut Vec<Node>) {
        let mut position = self.literals_from;
        while position + HASHED <= self.history.len() {
            let (length, long_match) = self.explore(position, nodes);
            self.write_path(position, &mut nodes[..=length]);
            position = match long_match {
                Some(found) => self.write(position + length, found),
                None if length == 1 => self.after_miss(position),
                None => position + length,
            };
        }
        self.write_literals(self.history.len());
    }

    /// Prices every way forward from `start`, until all ways meet or a match is long enough to
    /// take as it is. Returns how far that was, and that match.
    fn explore(&mut self, start: usize, nodes: &mut Vec<Node>) -> (usize, Option<Match>) {
        let (coder, enough) = (&*self.coder, self.effort.enough);
        nodes.clear();
        nodes.extend([Node { bits: 0, ..Node::UNREACHED }, Node::UNREACHED]);
        let mut at = 0;
        while at + 1 < nodes.len() {
            let (position, bits) = (start + at, nodes[at].bits);
            nodes[at + 1].offer(bits + coder.literal_bits(self.history[position]), 0, 1);
            let (mut long_match, mut previous) = (None, Match::default());
            if position + HASHED <= self.history.len() && at < MAX_STRETCH {
                self.search.matches(position, (0, enough), coder, |found| {
                    if found.length >= enough {
                        long_match = Some(found);
                        return;
                    }
                    nodes.resize(nodes.len().max(at + found.length + 1), Node::UNREACHED);
                    // A nearer match has already offered the lengths that it reaches.
                    let covered =
                        if previous.distance < found.distance { previous.length } else { 0 };
                    for length in C::MIN_LENGTH.max(covered + 1)..=found.length {
                        let bits = bits + coder.match_bits(found.distance, length);
                        nodes[at + length].offer(bits, found.distance, length);
                    }
                    previous = found;
                });
            }
            if long_match.is_some() {
                return (at, long_match);
            }
            at += 1;
        }
        (at, None)
    }

    /// Writes the matches on the way to the last node.
    fn write_path(&mut self, start: usize, nodes: &mut [Node]) {
        // Each node holds the step that leads to it. Walking back, make it hold the step away.
        let mut at = nodes.len() - 1;
        let mut step = nodes[at];
        while at > 0 {
            at -= step.length as usize;
            step = std::mem::replace(&mut nodes[at], step);
        }
        while at + 1 < nodes.len() {
            let (distance, length) = (nodes[at].distance as usize, nodes[at].length as usize);
            if distance != 0 {
                self.write(start + at, Match { distance, length });
            }
            at += length;
        }
    }
}
