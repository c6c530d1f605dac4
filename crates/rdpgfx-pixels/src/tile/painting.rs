//! Sharing the painting of tiles among threads.
//!
//! An image divides into strips of rows, not into columns. So each thread takes a row of tiles, and
//! when none is left it helps with another's. A strip is locked only while a tile is drawn on it.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{array, iter};

use super::{SIDE, TILES_PER_THREAD, TileIndex};
use crate::{ImageMut, Rect, jobs};

/// Rows wait on the stack, so that nothing is allocated. These are enough for a 4K screen.
const ROWS_AT_ONCE: usize = 40;

/// The part of the target that one tile covers.
#[derive(Debug)]
pub struct TilePixels<'a, 'image> {
    strip: &'a Mutex<ImageMut<'image>>,
    visible: Rect,
}

impl TilePixels<'_, '_> {
    /// Lends the pixels. The row's other tiles may wait meanwhile, so do all decoding before.
    #[inline]
    pub fn draw(self, draw: impl FnOnce(&mut ImageMut<'_>)) {
        if let Ok(mut pixels) = lock(self.strip).crop(self.visible) {
            draw(&mut pixels);
        }
    }
}

struct Row<'image, Places> {
    /// For each place that no thread has taken yet, its tiles.
    places: Mutex<Places>,
    strip: Mutex<ImageMut<'image>>,
    bounds: Rect,
}

/// A helper starts at the far end of a row, away from the cache lines of the thread that it helps.
#[derive(Clone, Copy)]
enum Start {
    Left,
    Right,
}

impl<Places: DoubleEndedIterator> Row<'_, Places> {
    fn has_work(&self) -> bool {
        lock(&self.places).size_hint().0 > 0
    }

    fn take(&self, start: Start) -> Option<Places::Item> {
        match start {
            Start::Left => lock(&self.places).next(),
            Start::Right => lock(&self.places).next_back(),
        }
    }
}

/// Calls `paint` for each of `tiles`, which are in reading order, with the part of `target` that
/// the tile covers. Tiles run in parallel, but those for one place run in their order. Tiles
/// outside `target` are passed over.
pub fn paint_each<T: Send>(
    target: &mut ImageMut<'_>,
    tiles: &mut [T],
    index: impl Fn(&T) -> TileIndex + Sync,
    paint: impl Fn(&mut T, TilePixels<'_, '_>) + Sync,
) {
    let threads = tiles.len() / TILES_PER_THREAD;
    let mut strips = target.strips(SIDE).enumerate();
    let rows = tiles.chunk_by_mut(|a, b| index(a).row == index(b).row).map_while(|tiles| {
        let row = usize::from(index(&tiles[0]).row);
        let (_, strip) = strips.find(|(strip, _)| *strip == row)?;
        let places = Mutex::new(tiles.chunk_by_mut(|a, b| index(a) == index(b)));
        Some(Row { places, bounds: strip.bounds(), strip: Mutex::new(strip) })
    });
    let mut rows = rows.peekable();
    while rows.peek().is_some() {
        let batch: [_; ROWS_AT_ONCE] = array::from_fn(|_| rows.next());
        let batch = batch.iter().map_while(Option::as_ref);
        let mut round = batch.clone().cycle();
        let unfinished = iter::from_fn(|| {
            let count = batch.clone().count();
            round.by_ref().take(count).find(|row| row.has_work())
        });
        let own = batch.clone().map(|row| (row, Start::Left));
        let turns = own.chain(unfinished.map(|row| (row, Start::Right)));
        jobs::for_each(turns, threads, |(row, start)| {
            for tile in iter::from_fn(|| row.take(start)).flatten() {
                if let Some(visible) =
                    (Rect { y: 0, ..index(tile).rect() }).intersection(row.bounds)
                {
                    paint(tile, TilePixels { strip: &row.strip, visible });
                }
            }
        });
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
