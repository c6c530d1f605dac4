//! Finds the short V-bar of each column of a tile, and hashes it.
//!
//! It walks down sixteen columns at once, so the tile is never transposed and the loop vectorises.

use rdpgfx_pixels::InstructionSet;

use super::index::Hash;
use super::tile::{LANES, Rgb, Tile};

/// The part of a column from its first pixel that is not background to its last.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub(super) hash: Hash,
    pub(super) top: u8,
    pub(super) end: u8,
    /// Its pixels that differ from those above and to the left.
    pub(super) novel: u8,
    /// The whole column equals the one to its left.
    pub(super) repeats: bool,
}

pub(super) fn find(set: InstructionSet, tile: &Tile, background: Rgb, columns: &mut Vec<Column>) {
    columns.clear();
    set.vectorize(
        #[inline(always)]
        || {
            for x in (0..tile.rect.width as usize).step_by(LANES) {
                let group = Group::of(tile, x, background);
                columns.extend((0..LANES).map(|lane| group.column(lane)));
            }
        },
    );
    columns.truncate(tile.rect.width as usize);
    columns[0].repeats = false;
}

/// What is known of sixteen columns, down to some row.
#[derive(Default)]
struct Group {
    /// Rows, hash and novel pixels since the first ink.
    rows: [u32; LANES],
    running_hash: [u32; LANES],
    running_novel: [u32; LANES],
    /// The same as they were at the last ink.
    length: [u32; LANES],
    hash: [u32; LANES],
    novel: [u32; LANES],
    /// The bits in which any pixel differs from its left neighbour.
    changes: [u32; LANES],
    height: u32,
}

/// All ones if `condition` holds.
#[inline(always)]
fn mask(condition: bool) -> u32 {
    u32::from(condition).wrapping_neg()
}

impl Group {
    #[inline(always)]
    fn of(tile: &Tile, x: usize, background: Rgb) -> Self {
        let mut group = Self { height: tile.rect.height, ..Self::default() };
        let mut above = [background; LANES];
        for y in 0..tile.rect.height as usize {
            let (own, left) = tile.lanes(x, y);
            for lane in 0..LANES {
                group.add(lane, own[lane], [above[lane], left[lane]], background);
            }
            above = own;
        }
        group
    }

    #[inline(always)]
    fn add(&mut self, lane: usize, pixel: Rgb, [above, left]: [Rgb; 2], background: Rgb) {
        let ink = mask(pixel != background);
        let started = ink | mask(self.rows[lane] != 0);
        let mixed = (self.running_hash[lane].rotate_left(13) ^ pixel).wrapping_mul(0x9E37_79B1);
        self.rows[lane] += started & 1;
        self.running_hash[lane] = mixed & started;
        self.running_novel[lane] += started & mask(pixel != above) & mask(pixel != left) & 1;
        self.length[lane] = self.rows[lane] & ink | self.length[lane] & !ink;
        self.hash[lane] = self.running_hash[lane] & ink | self.hash[lane] & !ink;
        self.novel[lane] = self.running_novel[lane] & ink | self.novel[lane] & !ink;
        self.changes[lane] |= pixel ^ left;
    }

    #[inline(always)]
    fn column(&self, lane: usize) -> Column {
        let length = self.length[lane];
        let top = (self.height - self.rows[lane]) & mask(length != 0);
        Column {
            hash: Hash::default().with(u64::from(self.hash[lane]) << 8 | u64::from(length)),
            top: top as u8,
            end: (top + length) as u8,
            novel: self.novel[lane] as u8,
            repeats: self.changes[lane] == 0,
        }
    }
}
