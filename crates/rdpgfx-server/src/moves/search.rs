//! Scroll detection by feature matching.
//!
//! It hashes a sparse sample of pixel runs, the features, in the old and new pictures. Each match
//! votes for an offset. About one in 64 of the pixels at an edge starts a feature, chosen by its
//! hash as in content-defined chunking, so the same ones are chosen wherever they have moved to.

use std::ops::Range;

use rdpgfx_pixels::{Image, InstructionSet, Rect, jobs};

use crate::blocks::{BLOCK, Blocks};
use crate::changes::{Change, Pixel};

/// A feature's surroundings reach this far to the right, and down.
const REACH: usize = 16;
const DEPTH: u32 = 3;
/// The hashes that make a feature: one in 64, or one in 16 if fewer blocks than this have changed.
const SPARSE: u32 = 1 << 26;
const DENSE: u32 = 1 << 28;
const FEW_BLOCKS: usize = 400;
/// Every this many rows of the two pictures are searched. With no common factor, some of those rows
/// meet under any offset.
const NEW_ROW_STEP: usize = 5;
const OLD_ROW_STEP: usize = 2;
/// The pixels that are hashed in one go.
const STRETCH: usize = 256;
const GROUP: usize = u32::BITS as usize;
/// Searching this many blocks takes about as long as waking a thread.
const BLOCKS_PER_THREAD: usize = 256;
const BLOCKS_TO_SAMPLE: usize = 700;
const LEAST_VOTES: usize = 3;
const MOST_CANDIDATES: usize = 4;
/// Patterns match everywhere; by this many votes a row of blocks has had its say.
const MOST_VOTES: usize = 1 << 9;

/// From where a pixel was to where it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Offset {
    pub(super) y: i16,
    pub(super) x: i16,
}

#[derive(Clone, Copy, Debug, Default)]
struct Feature {
    /// Zero for a free place.
    hash: u32,
    x: i16,
    y: i16,
}

#[derive(Debug, Default)]
pub(super) struct MotionSearch {
    table: Vec<Feature>,
    strips: Vec<Strip>,
    votes: Vec<Offset>,
}

/// What was found in one row of blocks.
#[derive(Debug, Default)]
struct Strip {
    features: Vec<Feature>,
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
        let Self { table, strips, votes, .. } = self;
        let threads = changed / BLOCKS_PER_THREAD;
        let (below, room) = if changed < FEW_BLOCKS { (DENSE, 16) } else { (SPARSE, 4) };
        strips.resize_with(changes.bounds().height as usize, Strip::default);
        jobs::for_each((0..).zip(&mut *strips), threads, |(row, strip)| {
            strip.features.clear();
            features(set, new, changes, row, (NEW_ROW_STEP, below), |found| {
                strip.features.push(found)
            });
        });
        table.clear();
        table.resize((room * changed).next_power_of_two(), Feature::default());
        let mask = table.len() - 1;
        for &feature in strips.iter().flat_map(|strip| &strip.features) {
            let place = &mut table[feature.hash as usize >> 4 & mask];
            *place = if place.hash == 0 { feature } else { *place };
        }
        // A large change has votes to spare.
        let row_step = (changed / BLOCKS_TO_SAMPLE).clamp(1, 4) as u32;
        jobs::for_each((0..).zip(&mut *strips), threads, |(row, Strip { votes, .. })| {
            votes.clear();
            if row % row_step != 0 {
                return;
            }
            features(set, old, changes, row, (OLD_ROW_STEP, below), |was| {
                let is = table[was.hash as usize >> 4 & mask];
                let offset = Offset { x: is.x - was.x, y: is.y - was.y };
                if is.hash == was.hash && offset != Offset::default() && votes.len() < MOST_VOTES {
                    votes.push(offset);
                }
            });
        });

        votes.clear();
        votes.extend(strips.iter().flat_map(|strip| &strip.votes));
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

/// Shows `visit` the features in the changed blocks of one `row`, on every `step`th line.
fn features(
    set: InstructionSet,
    image: &Image<'_>,
    changes: &Blocks<Change>,
    row: u32,
    (step, below): (usize, u32),
    mut visit: impl FnMut(Feature),
) {
    let (size, top) = (image.size(), row * BLOCK);
    let last_x = (size.width as usize).saturating_sub(REACH);
    let blocks = changes.rows(Rect { y: row, height: 1, ..changes.bounds() });
    let runs = blocks.flat_map(|blocks| blocks.chunk_by(|a, b| a == b));
    let mut end = 0;
    for run in runs.flat_map(|run| run.chunks(STRETCH / BLOCK as usize)) {
        let columns = end..(end + run.len() * BLOCK as usize).min(last_x);
        end += run.len() * BLOCK as usize;
        if run[0] == Change::Found && !columns.is_empty() {
            let lines = (top..(top + BLOCK).min(size.height.saturating_sub(DEPTH))).step_by(step);
            set.vectorize(
                #[inline(always)]
                || {
                    let mut hashes = [u32::MAX; STRETCH];
                    for y in lines {
                        search_line(image, columns.clone(), y, below, &mut hashes, &mut visit);
                    }
                },
            );
        }
    }
}

#[inline(always)]
fn search_line(
    image: &Image<'_>,
    columns: Range<usize>,
    y: u32,
    below: u32,
    hashes: &mut [u32; STRETCH],
    visit: &mut impl FnMut(Feature),
) {
    let (row, lower) = (&image.row(y)[columns.start..], &image.row(y + DEPTH)[columns.start..]);
    hash_row(row, lower, &mut hashes[..columns.len()]);
    for (x, group) in columns.step_by(GROUP).zip(hashes.as_chunks::<GROUP>().0) {
        let mut found = 0u32;
        for (at, &hash) in group.iter().enumerate() {
            found |= u32::from(hash < below) << at;
        }
        while found != 0 {
            let at = found.trailing_zeros() as usize;
            let hash = identify(image, x + at, y, group[at]) | 1;
            visit(Feature { hash, x: (x + at) as i16, y: y as i16 });
            found &= found - 1;
        }
    }
}

/// Adds a whole line of a feature's surroundings to its hash, to tell it from its look-alikes.
#[inline(always)]
fn identify(image: &Image<'_>, x: usize, y: u32, hash: u32) -> u32 {
    let line = &image.row(y + 1)[x..x + REACH];
    let mix = |hash: u32, &pixel| hash.rotate_left(5).wrapping_add(key(pixel));
    line.iter().fold(hash, mix).wrapping_mul(0x9E37_79B1).rotate_left(16)
}

/// Green, and the sum of red and blue: the same whichever of those comes first.
#[inline(always)]
fn key(pixel: Pixel) -> u32 {
    let pixel = u32::from_le_bytes(pixel);
    pixel & 0xFF00 | pixel.wrapping_add(pixel >> 16) & 0xFF
}

/// The hash of each pixel's surroundings, or the largest number where there is no edge.
#[inline(always)]
fn hash_row(row: &[Pixel], lower: &[Pixel], hashes: &mut [u32]) {
    let length = hashes.len();
    // Both rows' keys side by side, so that each load takes in two pixels.
    let mut keys = [0; STRETCH + REACH];
    for ((both, &upper), &lower) in keys[..length + REACH].iter_mut().zip(row).zip(lower) {
        *both = key(upper) | key(lower) << 16;
    }
    // With two colours a pixel is one bit, and among too few patterns none might be a feature.
    let [a, b, c, d, e, f] = [0, 1, 3, 7, 10, REACH].map(|x| &keys[x..length + x]);
    for at in 0..length {
        let near = a[at] ^ b[at].rotate_left(5) ^ c[at].rotate_left(11);
        let far = d[at] ^ e[at].rotate_left(3) ^ f[at].rotate_left(13);
        let hash = near.wrapping_mul(0x9E37_79B1).wrapping_add(far).wrapping_mul(0x85EB_CA6B);
        hashes[at] = if (a[at] ^ b[at]) << 16 == 0 { u32::MAX } else { hash };
    }
}
