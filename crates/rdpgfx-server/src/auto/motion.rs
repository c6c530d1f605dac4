//! Guessing by how much things have moved.
//!
//! About one in 64 of the pixels at an edge is a landmark, chosen by a hash of its surroundings, so
//! the same ones are chosen wherever they have moved to. Landmarks on some rows of the new picture
//! are looked for among all of the old one's, and each pair votes for its offset.

use rdpgfx_pixels::{Image, InstructionSet};

use crate::blocks::{BLOCK, Blocks};
use crate::changes::{Change, color};

/// A landmark's surroundings reach this far to the right, and down.
const REACH: usize = 16;
const DEPTH: u32 = 3;
const LANDMARK_BELOW: u32 = 1 << 26;
/// Every this many rows of the new picture are searched for landmarks.
const NEW_ROW_STEP: usize = 5;
const LEAST_VOTES: usize = 3;
const MOST_CANDIDATES: usize = 4;
/// Patterns match everywhere; by this many votes the picture is clear.
const MOST_VOTES: usize = 1 << 15;

/// From where a pixel was to where it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Offset {
    pub(super) y: i16,
    pub(super) x: i16,
}

#[derive(Clone, Copy, Debug, Default)]
struct Landmark {
    /// Zero for a free place.
    hash: u32,
    x: i16,
    y: i16,
}

#[derive(Debug, Default)]
pub(super) struct MotionSearch {
    /// The offsets of the last frame's moves, which are likely to go on.
    pub(super) recent: Vec<Offset>,
    pub(super) scores: Blocks<i32>,
    pub(super) sums: Vec<i32>,
    table: Vec<Landmark>,
    hashes: Vec<u32>,
    votes: Vec<Offset>,
}

impl MotionSearch {
    /// The likeliest offsets between `old` and `new`, best first.
    pub(super) fn candidates(
        &mut self,
        set: InstructionSet,
        (new, old): (&Image<'_>, &Image<'_>),
        changes: &Blocks<Change>,
        changed: usize,
    ) -> impl Iterator<Item = Offset> + use<> {
        let Self { table, hashes, votes, .. } = self;
        table.clear();
        table.resize((4 * changed).next_power_of_two(), Landmark::default());
        let mask = table.len() - 1;
        landmarks(set, new, changes, NEW_ROW_STEP, hashes, |landmark| {
            let place = &mut table[landmark.hash as usize >> 4 & mask];
            *place = if place.hash == 0 { landmark } else { *place };
        });
        votes.clear();
        landmarks(set, old, changes, 1, hashes, |was| {
            let is = table[was.hash as usize >> 4 & mask];
            let offset = Offset { x: is.x - was.x, y: is.y - was.y };
            if is.hash == was.hash && offset != Offset::default() && votes.len() < MOST_VOTES {
                votes.push(offset);
            }
        });

        votes.sort_unstable();
        let mut best = [(0, Offset::default()); MOST_CANDIDATES];
        for same in votes.chunk_by(|a, b| a == b) {
            if same.len() > best[MOST_CANDIDATES - 1].0 {
                best[MOST_CANDIDATES - 1] = (same.len(), same[0]);
                best.sort_unstable_by(|a, b| b.cmp(a));
            }
        }
        best.into_iter().filter(|(votes, _)| *votes >= LEAST_VOTES).map(|(_, offset)| offset)
    }
}

/// Shows `visit` the landmarks in the changed blocks of every `step`th row.
fn landmarks(
    set: InstructionSet,
    image: &Image<'_>,
    changes: &Blocks<Change>,
    step: usize,
    hashes: &mut Vec<u32>,
    mut visit: impl FnMut(Landmark),
) {
    let size = image.size();
    let last_x = (size.width as usize).saturating_sub(REACH);
    hashes.resize(last_x.next_multiple_of(BLOCK as usize), 0);
    for (top, blocks) in (0..).step_by(BLOCK as usize).zip(changes.rows(changes.bounds())) {
        let mut end = 0;
        for run in blocks.chunk_by(|a, b| a == b) {
            let start = end;
            end += run.len() * BLOCK as usize;
            let length = end.min(last_x).saturating_sub(start);
            if run[0] != Change::Found || length == 0 {
                continue;
            }
            for y in (top..(top + BLOCK).min(size.height.saturating_sub(DEPTH))).step_by(step) {
                let hashes = &mut hashes[..length.next_multiple_of(BLOCK as usize)];
                hashes[length..].fill(u32::MAX);
                set.vectorize(
                    #[inline(always)]
                    || {
                        hash_row(
                            &image.row(y)[start..],
                            &image.row(y + DEPTH)[start..],
                            &mut hashes[..length],
                        );
                        for (x, group) in (start..)
                            .step_by(BLOCK as usize)
                            .zip(hashes.as_chunks::<{ BLOCK as usize }>().0)
                        {
                            if group.iter().fold(u32::MAX, |least, &hash| least.min(hash))
                                < LANDMARK_BELOW
                            {
                                for (x, &hash) in
                                    (x..).zip(group).filter(|(_, hash)| **hash < LANDMARK_BELOW)
                                {
                                    visit(Landmark {
                                        hash: identify(image, x, y, hash) | 1,
                                        x: x as i16,
                                        y: y as i16,
                                    });
                                }
                            }
                        }
                    },
                );
            }
        }
    }
}

/// Adds a whole line of a landmark's surroundings to its hash, to tell it from its look-alikes.
#[inline(always)]
fn identify(image: &Image<'_>, x: usize, y: u32, hash: u32) -> u32 {
    let line = &image.row(y + 1)[x..x + REACH];
    let mix = |hash: u32, &pixel| hash.rotate_left(5).wrapping_add(color(pixel));
    line.iter().fold(hash, mix).wrapping_mul(0x9E37_79B1).rotate_left(16)
}

/// The hash of each pixel's surroundings, or the largest number where there is no edge.
#[inline(always)]
fn hash_row(row: &[[u8; 4]], lower: &[[u8; 4]], hashes: &mut [u32]) {
    let length = hashes.len();
    let (a, b, c, d) =
        (&row[..length], &row[1..=length], &row[7..length + 7], &row[REACH..length + REACH]);
    let (e, f) = (&lower[3..length + 3], &lower[11..length + 11]);
    // With two colours a pixel is one bit, and among too few patterns none might be a landmark.
    let [g, h] = [3, 10].map(|x| &row[x..length + x]);
    let [i, j, k] = [0, 8, 15].map(|x| &lower[x..length + x]);
    for at in 0..length {
        let more = color(g[at])
            ^ color(h[at]) << 2
            ^ color(i[at]) << 4
            ^ color(j[at]) << 6
            ^ color(k[at]) << 8;
        let near = color(a[at]) ^ color(b[at]) << 7 ^ color(e[at]) << 3;
        let far = color(c[at]) ^ color(d[at]) << 8 ^ color(f[at]) << 5;
        let hash = (near ^ more.rotate_left(9))
            .wrapping_mul(0x9E37_79B1)
            .wrapping_add(far)
            .wrapping_mul(0x85EB_CA6B);
        hashes[at] = if color(a[at]) == color(b[at]) { u32::MAX } else { hash };
    }
}
