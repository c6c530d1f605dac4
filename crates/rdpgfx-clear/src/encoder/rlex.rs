//! `CLEARCODEC_SUBCODEC_RLEX` (2.2.4.1.1.3.1.1).

use std::cmp::Reverse;

use super::index::Hash;
use super::residual::put_run_length;
use super::tile::{NO_COLOR, Rgb, triplet};
use crate::wire::{MAX_PALETTE_COLORS, stop_index_bits};

const TABLE_BITS: u32 = 9;
const COLORS: usize = MAX_PALETTE_COLORS + 1;
const NONE: u8 = u8::MAX;

pub(super) struct Rlex {
    /// In order of appearance.
    palette: Vec<Rgb>,
    /// Palette index and length.
    runs: Vec<(u8, u32)>,
    /// How often one colour follows another. All zero between calls.
    follows: Vec<[u32; COLORS]>,
    /// The pairs that occur.
    pairs: Vec<[u8; 2]>,
}

impl Rlex {
    pub(super) fn new() -> Self {
        let follows = vec![[0; COLORS]; COLORS];
        Self { palette: Vec::new(), runs: Vec::new(), follows, pairs: Vec::new() }
    }

    /// Prepares `pixels`, and returns the number of their colours if a palette can hold them.
    pub(super) fn consider(&mut self, pixels: &[Rgb]) -> Option<u32> {
        self.palette.clear();
        self.runs.clear();
        let mut table = [(NO_COLOR, 0); 1 << TABLE_BITS];
        for run in pixels.chunk_by(|a, b| a == b) {
            let color = run[0];
            let mut at = Hash::default().with(color.into()).top_bits(TABLE_BITS);
            while table[at].0 != color {
                if table[at].0 != NO_COLOR {
                    at = (at + 1) % table.len();
                } else if self.palette.len() == MAX_PALETTE_COLORS {
                    return None;
                } else {
                    table[at] = (color, self.palette.len() as u8);
                    self.palette.push(color);
                }
            }
            self.runs.push((table[at].1, run.len() as u32));
        }
        Some(self.palette.len() as u32)
    }

    /// Links colours into chains, commonest pair first, so that neighbours in the picture are
    /// neighbours in the palette. Returns each colour's successor, and whether it starts a chain.
    fn chains(&mut self) -> ([u8; COLORS], [bool; COLORS]) {
        let Self { runs, follows, pairs, .. } = self;
        for pair in runs.windows(2) {
            let count = &mut follows[usize::from(pair[0].0)][usize::from(pair[1].0)];
            if *count == 0 {
                pairs.push([pair[0].0, pair[1].0]);
            }
            *count += 1;
        }
        pairs.sort_unstable_by_key(|&[a, b]| {
            (Reverse(follows[usize::from(a)][usize::from(b)]), a, b)
        });
        let (mut next, mut is_first) = ([NONE; COLORS], [true; COLORS]);
        let mut other_end: [usize; COLORS] = std::array::from_fn(|color| color);
        for [a, b] in pairs.drain(..).map(|pair| pair.map(usize::from)) {
            follows[a][b] = 0;
            if next[a] == NONE && is_first[b] && other_end[a] != b {
                (next[a], is_first[b]) = (b as u8, false);
                let (first, last) = (other_end[a], other_end[b]);
                (other_end[first], other_end[last]) = (last, first);
            }
        }
        (next, is_first)
    }

    /// Writes the pixels that were last considered.
    pub(super) fn write(&mut self, out: &mut Vec<u8>) {
        let (next, is_first) = self.chains();
        let colors = self.palette.len();
        out.push(colors as u8);
        let (mut rank, mut ranked) = ([0; COLORS], 0);
        for mut color in (0..colors).filter(|&color| is_first[color]) {
            while color != NONE.into() {
                out.extend(triplet(self.palette[color]));
                rank[color] = ranked;
                ranked += 1;
                color = next[color].into();
            }
        }

        let index_bits = stop_index_bits(colors);
        let max_depth = u8::MAX >> index_bits;
        let runs = self.runs.iter().map(|&(color, length)| (rank[usize::from(color)], length));
        let mut runs = runs.peekable();
        while let Some((first, length)) = runs.next() {
            let mut stop: u8 = first;
            while stop - first < max_depth && runs.next_if_eq(&(stop + 1, 1)).is_some() {
                stop += 1;
            }
            out.push((stop - first) << index_bits | stop);
            put_run_length(length - 1, out);
        }
    }
}
