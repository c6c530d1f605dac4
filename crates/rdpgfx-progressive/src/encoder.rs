//! The encoder: pixels in, payloads out.

mod adaptive;
mod ladder;
mod options;
mod tile;

use std::cmp::Reverse;
use std::fmt;

use rdpgfx_pixels::tile::{TILES_PER_THREAD, TileIndex, paint_each};
use rdpgfx_pixels::{Image, ImageMut, Rect, Region, jobs};

use self::adaptive::Coverage;
pub use self::ladder::{Ladder, Rung};
pub use self::options::EncoderOptions;
use self::tile::Tile;
use crate::grid::Grid;
use crate::wire::BitPositions;
use crate::wire::write::{self, FRAME_LENGTH, RECT_LENGTH, Tables, TileHead};
use crate::{Error, QuantTable, Wavelet};

/// The most quant tables that a region may have (2.2.4.2.1.5).
const MAX_TABLES: usize = 7;
/// A tile shows in at most 2,048 rectangles, so this many tiles always fit a region's counts.
const TILES_ALWAYS_FITTING: usize = 31;
/// Upgrades are made this many at a time, so that few are wasted when the budget runs out.
const UPGRADE_BATCH: usize = 2 * TILES_PER_THREAD;

/// Encodes the pictures of one surface. It tracks what the decoder holds, so every payload must be
/// sent, in order, as the `bitmapData` of a `WireToSurface2` PDU.
#[derive(Default)]
pub struct Encoder {
    options: EncoderOptions,
    tiles: Grid<Tile>,
    payloads: u32,
    /// What the last payload shows.
    region: Region,
    part: Region,
    tables: Vec<QuantTable>,
    /// The rungs that the payload's regions list.
    qualities: Vec<[BitPositions; 3]>,
    jobs: Vec<Job>,
    spare_blocks: Vec<Vec<u8>>,
}

/// A tile, taken from the grid so that a thread can own it, and its next pass.
struct Job {
    tile: Option<Box<Tile>>,
    pass: (TileHead, [BitPositions; 3]),
    /// Empty if the pass could not be made.
    block: Vec<u8>,
}

impl Job {
    fn index(&self) -> TileIndex {
        self.pass.0.index
    }
}

impl Encoder {
    /// An encoder for a surface that has had no tile yet.
    pub fn new(options: EncoderOptions) -> Self {
        Self { options: options.resolved(), ..Self::default() }
    }

    /// Changes the options from the next payload on. Unfinished tiles keep their quant tables, and
    /// go on from the next finer rung of the new ladder.
    pub fn set_options(&mut self, options: EncoderOptions) {
        self.options = options.resolved();
    }

    /// Starts again, for a new surface, keeping the memory.
    pub fn reset(&mut self) {
        self.tiles.all_mut().for_each(|tile| tile.is_known = false);
        self.payloads = 0;
        self.region.clear();
    }

    /// Appends a payload that shows the parts of `image`, the whole surface, that lie in `damage`:
    /// at full quality, or on the first rung if there is a ladder. A picture of another size than
    /// the last starts a new surface.
    ///
    /// # Errors
    /// `out` is as it was, and the encoder still in step with the decoder.
    pub fn encode(
        &mut self,
        image: &Image<'_>,
        damage: &[Rect],
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        self.tiles.fit(image.size())?;
        self.region.set(damage.iter().filter_map(|rect| rect.intersection(image.bounds())));
        let options = self.options;
        self.tables.clear();
        let table_indices = QuantTable::indices_in(options.tables, &mut self.tables);
        let (quality, positions) = options.ladder.next(None);
        self.qualities.clear();
        self.qualities.extend(quality.map(|_| positions));
        for index in self.region.rects().iter().flat_map(|&rect| TileIndex::covering(rect)) {
            let pass = (TileHead { index, table_indices, quality }, positions);
            self.jobs.push(Job { tile: None, pass, block: Vec::new() });
        }
        self.jobs.sort_unstable_by_key(Job::index);
        self.jobs.dedup_by_key(|job| job.index());
        for job in &mut self.jobs {
            job.tile = self.tiles.cell(job.index()).take();
            job.block = self.spare_blocks.pop().unwrap_or_default();
        }

        let threads = self.jobs.len() / TILES_PER_THREAD;
        jobs::for_each(self.jobs.chunks_mut(4), threads, |jobs| {
            for job in jobs {
                if options.keeps_tiles {
                    job.tile.get_or_insert_with(Tile::unknown);
                }
                let rect = job.index().rect().intersection(image.bounds()).unwrap_or_default();
                let Ok(pixels) = image.crop(rect) else { continue };
                let Job { tile, pass, block } = job;
                match tile.as_deref_mut() {
                    Some(tile) if options.is_adaptive => {
                        let coverage = Coverage::of(&self.region, pass.0.index.rect());
                        adaptive::first_pass(tile, &pixels, &coverage, &options, *pass, block)
                    }
                    tile => Tile::first_pass(tile, &pixels, &options, *pass, block),
                };
            }
        });
        let outcome = self.check_jobs();
        match outcome {
            Ok(()) => self.write_payload(options.wavelet_in_use(), out),
            // A forgotten tile is sent as an original next, which any decoder state can take.
            Err(_) => self.jobs.iter_mut().for_each(|job| job.tile = None),
        }
        self.return_jobs(0);
        outcome
    }

    /// The tiles that are short of full quality, in reading order.
    pub fn refinable(&self) -> impl Iterator<Item = Rect> + '_ {
        let tiles = self.tiles.all().filter(|(_, tile)| tile.rung().is_some());
        tiles.filter_map(|(index, _)| index.rect().intersection(self.tiles.size().bounds()))
    }

    /// Appends a payload of at most `budget` bytes that takes tiles one rung up, the coarsest
    /// first, and returns how many. With none it appends nothing.
    ///
    /// Only tiles that touch `within` are refined, and only that part of them is painted: leave out
    /// whatever other commands have drawn over since.
    ///
    /// # Errors
    /// `out` and the encoder are as they were.
    pub fn refine(
        &mut self,
        within: &[Rect],
        budget: usize,
        out: &mut Vec<u8>,
    ) -> Result<usize, Error> {
        let bounds = self.tiles.size().bounds();
        self.region.set(within.iter().filter_map(|rect| rect.intersection(bounds)));
        self.collect_upgrades();
        let fitting = self.make_upgrades(budget);
        self.return_jobs(*fitting.as_ref().unwrap_or(&0));

        let set = self.options.set;
        self.jobs.sort_unstable_by_key(Job::index);
        let threads = self.jobs.len() / TILES_PER_THREAD;
        jobs::for_each(self.jobs.iter_mut(), threads, |Job { tile, pass, block }| {
            tile.iter_mut().for_each(|tile| tile.commit(set, pass.1, block));
        });
        self.part.set(self.jobs.iter().flat_map(|job| self.region.clip(job.index().rect())));
        std::mem::swap(&mut self.part, &mut self.region);
        if !self.jobs.is_empty() {
            self.write_payload(Wavelet::ReduceExtrapolate, out);
        }
        self.return_jobs(0);
        fitting
    }

    /// What the last payload shows.
    pub fn damage(&self) -> &[Rect] {
        self.region.rects()
    }

    /// Paints into `target`, the whole surface, what a decoder makes of the last payload. It paints
    /// nothing if that had neither a ladder nor differences, as no tile is kept then.
    pub fn reconstruct(&mut self, target: &mut ImageMut<'_>) {
        for index in self.region.rects().iter().flat_map(|&rect| TileIndex::covering(rect)) {
            if let tile @ Some(_) = self.tiles.cell(index).take() {
                let head = TileHead { index, table_indices: [0; 3], quality: None };
                self.jobs.push(Job { tile, pass: (head, Default::default()), block: Vec::new() });
            }
        }
        self.jobs.sort_unstable_by_key(Job::index);
        paint_each(target, &mut self.jobs, Job::index, |job, pixels| {
            if let Some(tile) = &job.tile {
                tile.held.paint(self.options.set, job.index(), &self.region, pixels);
            }
        });
        self.return_jobs(0);
    }

    /// Lists the refinable tiles in the region, the coarsest first.
    fn collect_upgrades(&mut self) {
        self.tables.clear();
        for index in self.region.rects().iter().flat_map(|&rect| TileIndex::covering(rect)) {
            let cell = self.tiles.cell(index);
            let Some((rung, tables)) =
                cell.as_ref().and_then(|tile| Some((tile.rung()?, tile.tables())))
            else {
                continue;
            };
            // Tiles with yet other tables wait for the next payload.
            if self.tables.len()
                + tables.iter().filter(|table| !self.tables.contains(table)).count()
                <= MAX_TABLES
            {
                let (quality, positions) = self.options.ladder.next(Some(rung));
                let head = TileHead {
                    index,
                    table_indices: QuantTable::indices_in(tables, &mut self.tables),
                    quality,
                };
                let block = self.spare_blocks.pop().unwrap_or_default();
                self.jobs.push(Job { tile: cell.take(), pass: (head, positions), block });
            }
        }
        let held_back = |job: &Job| {
            let rung = job.tile.as_ref().and_then(|tile| tile.rung());
            rung.map_or(0, |rung| rung.0.as_flattened().iter().sum::<u8>())
        };
        self.jobs.sort_unstable_by_key(|job| (Reverse(held_back(job)), job.index()));
        self.keep_one_quality();
    }

    /// Windows lists at most one quality in a region. Tiles that are due for another than the
    /// coarsest wait for the next payload.
    fn keep_one_quality(&mut self) {
        self.qualities.clear();
        let coarsest = self.jobs.iter().find(|job| job.pass.0.quality.is_some());
        self.qualities.extend(coarsest.map(|job| job.pass.1));
        let waits = |job: &Job| job.pass.0.quality.is_some() && self.qualities != [job.pass.1];
        self.jobs.sort_by_key(waits);
        let keep = self.jobs.partition_point(|job| !waits(job));
        self.return_jobs(keep);
        for job in &mut self.jobs {
            job.pass.0.quality = job.pass.0.quality.map(|_| 0);
        }
    }

    /// Makes upgrades until one does not fit, and returns how many do.
    fn make_upgrades(&mut self, budget: usize) -> Result<usize, Error> {
        let region_length = self.tables(Wavelet::ReduceExtrapolate).region_length();
        let (set, mut needed, mut fitting) = (self.options.set, FRAME_LENGTH, 0);
        for batch in self.jobs.chunks_mut(UPGRADE_BATCH) {
            let threads = batch.len() / TILES_PER_THREAD;
            jobs::for_each(batch.iter_mut(), threads, |job| {
                job.tile.iter().for_each(|tile| _ = tile.upgrade(set, job.pass, &mut job.block));
            });
            for job in batch {
                let tile = job.index().rect();
                if job.block.is_empty() {
                    return Err(Error::TileTooLarge { tile });
                }
                // The worst case: a new region as often as can be, and no rectangles joined.
                needed += if fitting % TILES_ALWAYS_FITTING == 0 { region_length } else { 0 };
                needed += job.block.len() + self.region.clip(tile).count() * RECT_LENGTH;
                if needed > budget {
                    return Ok(fitting);
                }
                fitting += 1;
            }
        }
        Ok(fitting)
    }

    fn check_jobs(&self) -> Result<(), Error> {
        let failed = self.jobs.iter().find(|job| job.block.is_empty());
        failed.map_or(Ok(()), |job| Err(Error::TileTooLarge { tile: job.index().rect() }))
    }

    fn tables(&self, wavelet: Wavelet) -> Tables<'_> {
        Tables { wavelet, quant: &self.tables, qualities: &self.qualities }
    }

    /// One region, unless the counts of tiles or rectangles pass 16 bits.
    fn write_payload(&mut self, wavelet: Wavelet, out: &mut Vec<u8>) {
        if self.payloads == 0 {
            write::headers(out);
        }
        let fits = self.jobs.len().max(self.region.rects().len()) <= u16::MAX.into();
        let regions = self.jobs.chunks(if fits { usize::MAX } else { TILES_ALWAYS_FITTING });
        write::frame_begin(out, self.payloads, regions.len());
        for jobs in regions {
            if !fits {
                self.part.set(jobs.iter().flat_map(|job| self.region.clip(job.index().rect())));
            }
            let rects = if fits { self.region.rects() } else { self.part.rects() };
            write::region(out, self.tables(wavelet), rects, jobs.iter().map(|job| &job.block[..]));
        }
        write::frame_end(out);
        self.payloads = self.payloads.checked_add(1).unwrap_or(1);
    }

    /// Puts back the tiles of all jobs but the first `keep`.
    fn return_jobs(&mut self, keep: usize) {
        // In reverse, so that each tile of a like frame gets the buffer that it had.
        for Job { tile, pass, mut block } in self.jobs.drain(keep..).rev() {
            *self.tiles.cell(pass.0.index) = tile;
            block.clear();
            self.spare_blocks.extend(Some(block).filter(|block| block.capacity() > 0));
        }
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("options", &self.options).finish_non_exhaustive()
    }
}
