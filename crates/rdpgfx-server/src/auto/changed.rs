//! The first look at the tiles that have changed: the cache, and what is new in each block.

use fearless_simd::dispatch;
use rdpgfx_pixels::tile::TILES_PER_THREAD;
use rdpgfx_pixels::vector::prefetch_next_tile;
use rdpgfx_pixels::{Image, InstructionSet, Point, Rect, jobs};

use super::Frame;
use super::cache::{Fingerprint, Hasher, TileCache};
use super::content::Content;
use super::delta::Delta;
use super::mask::Part;
use super::shown::{ANIMATION_STREAK, Shown};
use crate::blocks::{BLOCKS_PER_TILE, Blocks, each, tiles};
use crate::changes::Change;

/// Fewer changed blocks, or fewer novel pixels, are cheaper to send again than to store.
const LEAST_BLOCKS_TO_STORE: usize = 4;
const LEAST_NOVEL_TO_STORE: u32 = 64;
const LEAST_BLOCKS_TO_RECALL: usize = 2;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ChangedTile {
    /// In columns and rows of blocks.
    pub(super) blocks: Rect,
    /// The hull and the number of those that differ from the reference.
    pub(super) hull: Rect,
    count: usize,
    /// Of the reference, if that is worth storing, and of the picture.
    old: Option<Fingerprint>,
    new: Option<Fingerprint>,
    /// For each block, in reading order.
    measures: [Option<(Delta, Content)>; (BLOCKS_PER_TILE * BLOCKS_PER_TILE) as usize],
}

impl ChangedTile {
    fn measure(
        &mut self,
        set: InstructionSet,
        image: &Image<'_>,
        reference: &Image<'_>,
        changes: &Blocks<Change>,
    ) {
        for (block, measure) in each(self.blocks).zip(&mut self.measures) {
            let rect = changes.pixels_of(block);
            let delta = match changes[block] {
                Change::Found => Delta::measure(set, image, reference, rect),
                Change::Unknown => Delta { part: Part::of(rect, block), largest: u8::MAX },
                _ => continue,
            };
            *measure = Some((delta, Content::measure(set, image, rect)));
        }
    }

    /// The blocks that differ from the reference.
    pub(super) fn changes(&self) -> impl Iterator<Item = (Point, Delta, Content)> {
        let blocks = each(self.blocks).zip(&self.measures);
        blocks
            .filter_map(|(block, measure)| measure.map(|(delta, content)| (block, delta, content)))
    }
}

#[derive(Debug, Default)]
pub(super) struct ChangedTiles {
    /// Those that the cache did not have.
    pub(super) tiles: Vec<ChangedTile>,
    /// The pixels of those that it had.
    pub(super) recalled: Vec<Rect>,
    /// In reading order: the first block and the fingerprint of each tile that differed from the
    /// reference in the last picture. One that still has it has only been waiting.
    seen: Vec<((u32, u32), Option<Fingerprint>)>,
}

impl ChangedTiles {
    /// Plans the use of the cache, and measures the rest. The frames of a fade are worth storing:
    /// each is dear, and what fades in often fades out the same way.
    pub(super) fn find(
        &mut self,
        frame: &mut Frame<'_>,
        shown: &mut Shown,
        cache: &mut TileCache,
        is_fading: bool,
    ) {
        self.list(frame.changes);
        let reference = &frame.reference.view();
        let (image, changes, options) = (frame.image, &*frame.changes, frame.options);
        let moves = &frame.plan.moves;
        in_parallel(&mut self.tiles, |tiles| {
            let mut hasher = Hasher::new();
            for tile in tiles {
                let rect = changes.pixels(tile.blocks);
                prefetch_next(options.set, [image, reference], rect);
                // What has moved is still on the screen, and will hardly be back in the same place.
                let has_moved = moves.iter().any(|moved| moved.from.intersection(rect).is_some());
                if !has_moved && is_worth_storing(tile, changes, shown, is_fading) {
                    tile.old = hasher.fingerprint(reference, rect);
                }
                tile.new = hasher.fingerprint(image, rect);
                // Now, while the tile is in the processor's cache, unless that is likely to be wasted.
                if !tile.new.is_some_and(|new| cache.holds(new)) {
                    tile.measure(options.set, image, reference, changes);
                }
            }
        });
        for tile in &self.tiles {
            let Some(old) = tile.old else { continue };
            let has_stood = each(tile.blocks).all(|block| shown.history[block].streak <= 1);
            if cache.came_before(old) || has_stood || is_fading {
                frame.plan.commands.extend(cache.store(old, tile.blocks, &shown.loss));
            }
        }
        self.note_changes(frame, shown);

        self.recalled.clear();
        self.tiles.retain(|tile| {
            // One sharp frame amid a coarse animation would make it flash.
            let is_coarse = |block| {
                shown.history[block].streak >= ANIMATION_STREAK
                    && !shown.loss[block].mask.is_empty()
                    && shown.loss[block].quality < options.photo_quality()
            };
            let only_exact = options.lossless || !is_fading && each(tile.hull).any(is_coarse);
            let new = tile.new.filter(|_| tile.count >= LEAST_BLOCKS_TO_RECALL);
            let recall =
                new.and_then(|new| cache.recall(new, tile.blocks, &mut shown.loss, only_exact));
            let Some(recall) = recall else { return true };
            frame.plan.commands.push(recall);
            frame.changes.fill(tile.blocks, Change::None);
            shown.content.fill(tile.blocks, None);
            shown.review(shown.loss.around(tile.blocks));
            self.recalled.push(shown.loss.pixels(tile.blocks));
            false
        });
        for tile in &mut self.tiles {
            if tile.changes().next().is_none() {
                tile.measure(options.set, image, reference, frame.changes);
            }
            tile.changes().for_each(|(block, _, content)| shown.content[block] = Some(content));
        }
    }

    fn list(&mut self, changes: &Blocks<Change>) {
        self.tiles.clear();
        let area = changes.hull_of(changes.bounds(), Change::is_certain);
        for blocks in tiles(area, changes.bounds()) {
            let count = changes.rows(blocks).flatten().filter(|change| change.is_certain()).count();
            if count > 0 {
                let hull = changes.hull_of(blocks, Change::is_certain);
                self.tiles.push(ChangedTile { blocks, hull, count, ..ChangedTile::default() });
            }
        }
    }

    fn note_changes(&mut self, frame: &Frame<'_>, shown: &mut Shown) {
        let key = |tile: &ChangedTile| (tile.blocks.y, tile.blocks.x);
        for tile in &self.tiles {
            let seen = self.seen.binary_search_by_key(&key(tile), |seen| seen.0);
            if !seen.is_ok_and(|index| self.seen[index].1 == tile.new) {
                let changed = each(tile.blocks).filter(|&block| frame.changes[block].is_certain());
                changed.for_each(|block| shown.history[block].note_change(frame.now));
            }
        }
        self.seen.clear();
        self.seen.extend(self.tiles.iter().map(|tile| (key(tile), tile.new)));
    }
}

/// A tile's rows are too short for the processor to foresee.
fn prefetch_next(set: InstructionSet, images: [&Image<'_>; 2], tile: Rect) {
    let Some(level) = set.level() else { return };
    let tiles = images.into_iter().filter_map(|image| image.crop(tile).ok());
    dispatch!(level, simd => tiles.flat_map(|tile| tile.rows()).for_each(|row| prefetch_next_tile(simd, row)));
}

fn is_worth_storing(
    tile: &ChangedTile,
    changes: &Blocks<Change>,
    shown: &Shown,
    is_fading: bool,
) -> bool {
    // A block without content has just been moved here, and was never shown like this.
    let novel = || {
        shown
            .content
            .rows(tile.blocks)
            .flatten()
            .map(|it| Some(u32::from(it.as_ref()?.novel)))
            .sum::<Option<u32>>()
    };
    let is_sound = |block| {
        changes[block] != Change::Unknown && (is_fading || !shown.history[block].needs_review)
    };
    tile.count >= LEAST_BLOCKS_TO_STORE
        && novel() >= Some(LEAST_NOVEL_TO_STORE)
        && each(tile.blocks).all(is_sound)
}

fn in_parallel(tiles: &mut [ChangedTile], work: impl Fn(&mut [ChangedTile]) + Sync) {
    let threads = tiles.len() / (2 * TILES_PER_THREAD);
    jobs::for_each(tiles.chunks_mut(2 * TILES_PER_THREAD), threads, work);
}
