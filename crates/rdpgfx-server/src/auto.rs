//! The automatic encoder, for one surface.
//!
//! It keeps the client's pixels, and decides each frame from how they differ from the picture, so
//! no error builds up. A frame goes through these steps, each taking blocks off the next one's hands:
//! moves, the cache, then exact coding for interface and lossy coding for photographs.

mod cache;
mod classify;
mod exact;
mod layer;
mod lines;
mod lossy;
mod motion;
mod mover;
mod steps;

use std::time::Duration;

use rdpgfx_pixels::tile::{SIDE, TILES_PER_THREAD, TileIndex, paint_each};
use rdpgfx_pixels::{Image, PaddedImage, Point, Rect, Size, jobs};

pub(crate) use self::cache::TileCache;
use self::classify::{Classifier, Content};
use self::exact::Exact;
use self::lossy::Lossy;
use self::motion::MotionSearch;
use crate::Error;
use crate::blocks::{BLOCK, Blocks, each};
use crate::changes::{self, Change};
use crate::encoders::Encoders;

const BLOCKS_PER_TILE: u32 = SIDE / BLOCK;
/// Changes further apart than this are separate events, not an animation.
const ANIMATION_GAP: Duration = Duration::from_millis(200);

/// How well the client's pixels in a block match the picture, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fidelity {
    Exact,
    /// As close as the quality setting gets.
    Lossy,
    /// To be improved once the block is still.
    Coarse,
    /// The mirror does not know them: a new surface, or H.264.
    Unknown,
}

/// What a block gets in this frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Plan {
    Nothing,
    Exact,
    Lossy,
}

#[derive(Clone, Copy, Debug)]
struct Block {
    fidelity: Fidelity,
    plan: Plan,
    /// Worked out when first needed after a change.
    content: Option<Content>,
}

/// When a tile has been changing.
#[derive(Clone, Copy, Debug, Default)]
struct History {
    changed_at: Duration,
    /// When it counts as still, if it does not change again.
    still_at: Duration,
    /// How many changes in a row came at the pace of an animation.
    streak: u32,
}

impl History {
    fn note_change(&mut self, now: Duration) {
        let gap = now.saturating_sub(self.changed_at);
        let goes_on = self.streak > 0 && gap <= ANIMATION_GAP;
        self.streak = if goes_on { self.streak.saturating_add(1) } else { 1 };
        self.changed_at = now;
        // Refining between two frames of an animation would be wasted.
        self.still_at = now + if goes_on { gap * 3 / 2 } else { Duration::ZERO };
    }
}

/// A tile that has work in this frame.
#[derive(Clone, Copy, Debug)]
struct ActiveTile {
    /// In columns and rows of blocks.
    blocks: Rect,
    /// How many of them changed. With none, the tile is being improved.
    changed: usize,
    streak: u32,
}

/// The picture, the client's version of it, and what is known of each block.
#[derive(Debug)]
struct Canvas<'a> {
    source: Image<'a>,
    shown: &'a mut PaddedImage,
    blocks: &'a mut Blocks<Block>,
}

impl Canvas<'_> {
    fn is_exact(&self, block: Point) -> bool {
        changes::equal(&self.source, &self.shown.view(), self.blocks.pixels_of(block))
    }
}

#[derive(Debug)]
pub(crate) struct Auto {
    shown: PaddedImage,
    blocks: Blocks<Block>,
    /// For each tile, in reading order.
    histories: Vec<History>,
    active: Vec<ActiveTile>,
    /// The changed pixels of each tile.
    changed: Vec<Rect>,
    motion: MotionSearch,
    classifier: Classifier,
    lossy: Lossy,
    exact: Exact,
}

impl Auto {
    pub(crate) fn new(size: Size) -> Result<Self, Error> {
        let blocks = Blocks::new(
            size,
            Block { fidelity: Fidelity::Unknown, plan: Plan::Nothing, content: None },
        );
        Ok(Self {
            shown: PaddedImage::black(size)?,
            histories: vec![History::default(); tiles(blocks.bounds()).count()],
            blocks,
            active: Vec::new(),
            changed: Vec::new(),
            motion: MotionSearch::default(),
            classifier: Classifier::default(),
            lossy: Lossy::default(),
            exact: Exact::default(),
        })
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.blocks.all().iter().all(|block| block.fidelity <= Fidelity::Lossy)
    }

    /// Sends what it takes to show `image`, which differs from `source` where `changes` says, and
    /// makes `source` equal it.
    pub(crate) fn update(
        &mut self,
        image: &Image<'_>,
        source: &mut PaddedImage,
        changes: &mut Blocks<Change>,
        encoders: &mut Encoders<'_, '_>,
    ) -> Result<(), Error> {
        let has_moved = self.send_moves(image, source, changes, encoders)?;
        self.find_active_tiles(changes, encoders.writer.now);
        if self.active.is_empty() {
            return Ok(());
        }
        // What is about to be drawn over may first go to the cache.
        let canvas =
            &Canvas { source: source.view(), shown: &mut self.shown, blocks: &mut self.blocks };
        encoders.shared.cache.remember(canvas, &self.active, encoders.writer)?;
        self.take_changes(image, source, changes);

        let canvas =
            &mut Canvas { source: source.view(), shown: &mut self.shown, blocks: &mut self.blocks };
        encoders.shared.cache.recall(
            canvas,
            &self.active,
            encoders.writer,
            encoders.options.lossless,
        )?;
        self.classifier.plan(canvas, &self.active, encoders.options);
        self.lossy.send(canvas, &self.active, encoders)?;
        self.exact.send(canvas, has_moved, encoders)
    }

    /// Lists the tiles that changed, and those that are due for improvement with their blocks planned.
    fn find_active_tiles(&mut self, changes: &Blocks<Change>, now: Duration) {
        self.active.clear();
        for (blocks, history) in tiles(self.blocks.bounds()).zip(&mut self.histories) {
            let changed = each(blocks).filter(|&block| changes[block] == Change::Found).count();
            if changed > 0 {
                history.note_change(now);
                self.active.push(ActiveTile { blocks, changed, streak: history.streak });
            } else if now >= history.still_at {
                history.streak = if now > history.changed_at + ANIMATION_GAP {
                    0
                } else {
                    history.streak.min(1)
                };
                let mut is_due = false;
                for block in each(blocks) {
                    if self.blocks[block].fidelity > Fidelity::Lossy {
                        (self.blocks[block].plan, is_due) = (Plan::Exact, true);
                    }
                }
                self.active.extend(is_due.then_some(ActiveTile { blocks, changed: 0, streak: 0 }));
            }
        }
    }

    /// Plans the changed blocks, and takes them into `source`.
    fn take_changes(
        &mut self,
        image: &Image<'_>,
        source: &mut PaddedImage,
        changes: &mut Blocks<Change>,
    ) {
        self.changed.clear();
        for &ActiveTile { blocks, .. } in self.active.iter().filter(|tile| tile.changed > 0) {
            for block in each(blocks).filter(|&block| changes[block] == Change::Found) {
                self.blocks[block] =
                    Block { plan: Plan::Exact, content: None, ..self.blocks[block] };
            }
            self.changed.push(changes.pixels(changes.hull(blocks, Change::Found)));
            changes.fill(blocks, Change::None);
        }
        copy_in_tiles(image, &mut self.changed, source);
    }
}

/// Makes `results` hold what `read` gives for each of `tiles`, on threads if they are many.
fn map_tiles<T: Default + Send>(
    tiles: &[ActiveTile],
    results: &mut Vec<T>,
    read: impl Fn(&ActiveTile) -> T + Sync,
) {
    results.resize_with(tiles.len(), T::default);
    let batches = tiles.chunks(TILES_PER_THREAD).zip(results.chunks_mut(TILES_PER_THREAD));
    jobs::for_each(batches, tiles.len() / (2 * TILES_PER_THREAD), |(tiles, results)| {
        tiles.iter().zip(results).for_each(|(tile, result)| *result = read(tile));
    });
}

/// Copies `rects` of `from`. Each lies within one tile, and those are in reading order.
fn copy_in_tiles(from: &Image<'_>, rects: &mut [Rect], to: &mut PaddedImage) {
    let index = |rect: &Rect| TileIndex::covering(*rect).next().unwrap_or_default();
    paint_each(&mut to.view_mut(), rects, index, |rect, tile| {
        if let Ok(pixels) = from.crop(*rect) {
            let corner = rect.relative_to(index(rect).rect().origin()).origin();
            tile.draw(|tile| tile.copy_from(&pixels, corner));
        }
    });
}

/// The tiles of a surface whose blocks are `all`, each as its blocks, in reading order.
fn tiles(all: Rect) -> impl Iterator<Item = Rect> {
    let starts = |length: u32| (0..length).step_by(BLOCKS_PER_TILE as usize);
    let corners = starts(all.height).flat_map(move |y| starts(all.width).map(move |x| (x, y)));
    corners.filter_map(move |(x, y)| {
        Rect::new(x, y, BLOCKS_PER_TILE, BLOCKS_PER_TILE).intersection(all)
    })
}
