//! The decoder: payloads in, pixels out.

mod tile;

use std::fmt;
use std::ops::Range;

use rdpgfx_pixels::tile::{TileIndex, paint_each};
use rdpgfx_pixels::{Damage, ImageMut, InstructionSet, Rect, Region, Size};
use rdpgfx_snapshot::save_fields;

use self::tile::Tile;
use crate::Error;
use crate::grid::{self, Grid};
use crate::wire::parse::Payload;

/// Decodes the Progressive payloads of one surface into the caller's pixels.
///
/// The coefficients belong to the surface: keep the decoder until that is deleted, whatever
/// encoding contexts come and go (3.3.1.3).
#[derive(Default)]
pub struct Decoder {
    set: InstructionSet,
    tiles: Grid<Tile>,
    /// Counts the channel's frames, so that a tile can tell whether it came in this one.
    frame: u64,
    payload: Payload,
    region: Region,
    jobs: Vec<Job>,
    damage: Damage,
}

save_fields!(Decoder { saved: tiles; cloned: set, frame; default: payload, region, jobs, damage; });

/// A tile, taken from the grid so that a thread can own it, and the passes that it gets.
struct Job {
    index: TileIndex,
    tile: Option<Box<Tile>>,
    passes: Range<usize>,
    outcome: Result<(), Error>,
}

impl Decoder {
    /// A decoder for a surface that has had no tile yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses `set` rather than the best instruction set.
    #[must_use]
    pub fn with_instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }

    /// The most bytes that the tiles of a surface of `size` can take. Each is allocated when it
    /// first arrives.
    pub fn memory_bound(size: Size) -> u64 {
        let each = size_of::<Tile>() + size_of::<Job>() + size_of::<usize>();
        grid::tile_count(size).saturating_mul(each as u64)
    }

    /// Decodes the `bitmapData` of one `WireToSurface2` PDU into `target`, the whole surface, and
    /// returns what was painted. Alpha is left as it is. A target of another size than the last
    /// starts a new surface.
    ///
    /// # Errors
    /// Every sound tile is still painted: see [`damage`](Self::damage). A tile whose data is bad
    /// keeps its pixels and is forgotten, so it is right again from its next original tile on.
    pub fn decode(&mut self, data: &[u8], target: &mut ImageMut<'_>) -> Result<&[Rect], Error> {
        self.damage.clear();
        self.tiles.fit(target.size())?;
        let mut outcome = self.payload.parse(data, target.size());
        self.region.set(self.payload.rects.iter().copied());
        self.collect_jobs();

        let (set, passes, region) = (self.set, &self.payload.passes, &self.region);
        paint_each(
            target,
            &mut self.jobs,
            |job| job.index,
            |job, pixels| {
                job.outcome = passes[job.passes.clone()]
                    .iter()
                    .try_for_each(|pass| tile::apply(&mut job.tile, set, pass, data));
                match &job.tile {
                    Some(tile) if job.outcome.is_ok() => {
                        tile.components.paint(set, job.index, region, pixels)
                    }
                    _ => job.tile = None,
                }
            },
        );

        for Job { index, mut tile, outcome: own, .. } in self.jobs.drain(..) {
            outcome = outcome.and(own);
            if let Some(tile) = &mut tile {
                self.damage.extend(region.clip(index.rect()));
                tile.frame = self.frame;
            }
            *self.tiles.cell(index) = tile;
        }
        outcome.map(|()| self.damage.rects())
    }

    /// Rectangles that cover what the last call painted, whether or not it failed.
    pub fn damage(&self) -> &[Rect] {
        self.damage.rects()
    }

    /// Call this at each `EndFrame` PDU. Until then, a region may show tiles that came in earlier
    /// payloads (2.2.4.2.1.5).
    pub fn end_frame(&mut self) {
        self.frame += 1;
    }

    /// Forgets every tile, for a new surface.
    pub fn reset(&mut self) {
        self.tiles.clear();
        self.damage.clear();
    }

    /// Lists, once each and in reading order, the tiles that get a pass or that the region shows.
    fn collect_jobs(&mut self) {
        let passes = &mut self.payload.passes;
        passes.sort_unstable_by_key(|pass| (pass.index, pass.offset));
        let mut end = 0;
        for own in passes.chunk_by(|a, b| a.index == b.index) {
            let (index, passes) = (own[0].index, end..end + own.len());
            end = passes.end;
            self.jobs.push(Job {
                index,
                tile: self.tiles.cell(index).take(),
                passes,
                outcome: Ok(()),
            });
        }
        for index in self.region.rects().iter().flat_map(|&rect| TileIndex::covering(rect)) {
            if let tile @ Some(_) = self.tiles.cell(index).take_if(|tile| tile.frame == self.frame)
            {
                self.jobs.push(Job { index, tile, passes: 0..0, outcome: Ok(()) });
            }
        }
        self.jobs.sort_unstable_by_key(|job| job.index);
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("frame", &self.frame).finish_non_exhaustive()
    }
}
