//! Sending photographic blocks: Progressive, coarse while they move and refined once they are still,
//! or H.264 where they keep moving.
//!
//! Refinement is by difference tiles, not upgrades. Those need the reduce-extrapolate wavelet, which
//! costs more in every pass than differences do in the last.

use rdpgfx_pixels::{InstructionSet, Point, Quality, Rect};
use rdpgfx_progressive::{Band, Ladder, QuantTable, Rung};

use super::layer::Layer;
use super::{ActiveTile, Canvas, Fidelity, Plan, map_tiles};
use crate::Error;
use crate::blocks::each;
use crate::changes;
use crate::encoders::Encoders;

/// From this many changes in a row a tile is an animation, whose frames do not last.
const ANIMATION_STREAK: u32 = 3;
/// From this many, over this many tiles, it is a video.
const VIDEO_STREAK: u32 = 8;
const VIDEO_TILES: usize = 6;
/// The most bits that a first pass holds back to meet a bitrate.
const MAX_HELD_BACK: u8 = 4;
/// About what is left of a tile's bytes for each bit held back.
const SHARE_PER_BIT: f32 = 0.55;

/// What a tile's lossy blocks get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Route {
    Still,
    Animation,
    Video,
    /// To full quality, as a difference from the coarse tile.
    Refinement,
}

#[derive(Debug)]
pub(super) struct Lossy {
    layer: Layer,
    /// For each active tile, whether its lossy blocks are close enough as they are.
    are_close: Vec<bool>,
    routes: Vec<(Rect, Route)>,
    rects: Vec<Rect>,
    /// What a tile has lately cost, reckoned at full quality.
    tile_bytes: f32,
}

impl Default for Lossy {
    fn default() -> Self {
        Self {
            layer: Layer::default(),
            are_close: Vec::new(),
            routes: Vec::new(),
            rects: Vec::new(),
            tile_bytes: 800.0,
        }
    }
}

impl Lossy {
    pub(super) fn send(
        &mut self,
        canvas: &mut Canvas<'_>,
        tiles: &[ActiveTile],
        encoders: &mut Encoders<'_, '_>,
    ) -> Result<(), Error> {
        self.choose_routes(canvas, tiles, encoders);
        if self.routes.is_empty() {
            return Ok(());
        }
        if self.gather(canvas, Route::Video) >= VIDEO_TILES
            && encoders.send_video(&canvas.source, &self.rects)?
        {
            self.finish(canvas, Route::Video, Fidelity::Unknown);
        } else {
            let videos = self.routes.iter_mut().filter(|(_, route)| *route == Route::Video);
            videos.for_each(|(_, route)| *route = Route::Animation);
        }
        let held_back = self.bits_to_hold_back(encoders.budget);
        self.first_pass(canvas, Route::Still, held_back, encoders)?;
        self.first_pass(canvas, Route::Animation, held_back.max(1), encoders)?;
        self.first_pass(canvas, Route::Refinement, 0, encoders)
    }

    fn choose_routes(
        &mut self,
        canvas: &mut Canvas<'_>,
        tiles: &[ActiveTile],
        encoders: &Encoders<'_, '_>,
    ) {
        self.routes.clear();
        // One tile is always refined, so that a still screen converges at any bitrate.
        let mut refinements = ((encoders.budget as f32 / self.tile_bytes) as usize).max(1);
        let (set, tolerance) = (encoders.options.set, tolerance(encoders.options.photo_quality()));
        map_tiles(tiles, &mut self.are_close, |tile| {
            let tolerance = if tile.changed == 0 { tolerance } else { 2 * tolerance };
            planned(canvas, tile.blocks).all(|block| is_within(canvas, set, block, tolerance))
        });
        for (tile, &is_close) in tiles.iter().zip(&self.are_close) {
            if planned(canvas, tile.blocks).next().is_none() {
                continue;
            }
            let is_still = tile.changed == 0;
            if is_close {
                settle(
                    canvas,
                    tile.blocks,
                    if is_still { Fidelity::Lossy } else { Fidelity::Coarse },
                );
                continue;
            }
            if is_still && refinements == 0 {
                postpone(canvas, tile.blocks);
                continue;
            }
            refinements -= usize::from(is_still);
            let route = match tile.streak {
                _ if is_still => Route::Refinement,
                ..ANIMATION_STREAK => Route::Still,
                VIDEO_STREAK.. if encoders.can_send_video() => Route::Video,
                _ => Route::Animation,
            };
            self.routes.push((tile.blocks, route));
        }
    }

    fn tiles(&self, route: Route) -> impl Iterator<Item = Rect> + '_ {
        self.routes.iter().filter(move |(_, own)| *own == route).map(|&(tile, _)| tile)
    }

    /// Lists the pixels that take `route`, and returns their number of tiles.
    fn gather(&mut self, canvas: &Canvas<'_>, route: Route) -> usize {
        self.rects.clear();
        for &(tile, _) in self.routes.iter().filter(|(_, own)| *own == route) {
            if planned(canvas, tile).count() as u64 == tile.area() {
                self.rects.push(canvas.blocks.pixels(tile));
            } else {
                self.rects
                    .extend(planned(canvas, tile).map(|block| canvas.blocks.pixels_of(block)));
            }
        }
        self.tiles(route).count()
    }

    fn finish(&self, canvas: &mut Canvas<'_>, route: Route, fidelity: Fidelity) {
        self.tiles(route).for_each(|tile| settle(canvas, tile, fidelity));
    }

    /// The fewest with which this frame's first passes are likely to fit `budget`.
    fn bits_to_hold_back(&self, budget: usize) -> u8 {
        let tiles = self.tiles(Route::Still).chain(self.tiles(Route::Animation)).count();
        let fits = |&bits: &u8| {
            tiles as f32 * self.tile_bytes * SHARE_PER_BIT.powi(bits.into()) <= budget as f32
        };
        (0..MAX_HELD_BACK).find(fits).unwrap_or(MAX_HELD_BACK)
    }

    fn first_pass(
        &mut self,
        canvas: &mut Canvas<'_>,
        route: Route,
        held_back: u8,
        encoders: &mut Encoders<'_, '_>,
    ) -> Result<(), Error> {
        let count = self.gather(canvas, route);
        if count == 0 {
            return Ok(());
        }
        let tiles = self.routes.iter().filter(|(_, own)| *own == route);
        self.layer.update(canvas, tiles.map(|&(tile, _)| tile))?;
        if !encoders.can_send_progressive() {
            return self.remotefx(canvas, route, encoders);
        }
        let before = encoders.writer.channel.queued_bytes();
        let shown = Some(canvas.shown.view_mut());
        encoders.progressive(ladder(held_back)?, &self.layer.view(), &self.rects, shown)?;
        let each = (encoders.writer.channel.queued_bytes() - before) as f32 / count as f32;
        self.tile_bytes = self.tile_bytes.midpoint(each / SHARE_PER_BIT.powi(held_back.into()));
        self.finish(canvas, route, if held_back == 0 { Fidelity::Lossy } else { Fidelity::Coarse });
        Ok(())
    }

    /// For a thin client, which takes RemoteFX in place of Progressive (2.2.3.1).
    fn remotefx(
        &self,
        canvas: &mut Canvas<'_>,
        route: Route,
        encoders: &mut Encoders<'_, '_>,
    ) -> Result<(), Error> {
        encoders.remotefx(&self.layer.view(), &self.rects, Some(canvas.shown.view_mut()))?;
        self.finish(canvas, route, Fidelity::Lossy);
        Ok(())
    }
}

fn planned<'a>(canvas: &'a Canvas<'_>, tile: Rect) -> impl Iterator<Item = Point> + 'a {
    each(tile).filter(|&block| canvas.blocks[block].plan == Plan::Lossy)
}

/// Marks the tile's lossy blocks as done for this frame.
fn settle(canvas: &mut Canvas<'_>, tile: Rect, fidelity: Fidelity) {
    for block in each(tile) {
        let state = &mut canvas.blocks[block];
        if state.plan == Plan::Lossy {
            (state.plan, state.fidelity) = (Plan::Nothing, fidelity);
        }
    }
}

fn postpone(canvas: &mut Canvas<'_>, tile: Rect) {
    for block in each(tile) {
        let plan = &mut canvas.blocks[block].plan;
        *plan = if *plan == Plan::Lossy { Plan::Nothing } else { *plan };
    }
}

fn is_within(canvas: &Canvas<'_>, set: InstructionSet, block: Point, tolerance: u64) -> bool {
    let rect = canvas.blocks.pixels_of(block);
    canvas.blocks[block].fidelity != Fidelity::Unknown
        && set.vectorize(
            #[inline(always)]
            || changes::squared_error(&canvas.source, &canvas.shown.view(), rect),
        ) <= tolerance * rect.area()
}

/// The squared error in a pixel, over its three channels, that sending it again would not lessen.
fn tolerance(quality: Quality) -> u64 {
    let table = QuantTable::balanced(quality);
    let steps: u32 =
        [Band::Hl1, Band::Hl2].iter().map(|&band| u32::from(table.factor(band) - 6)).sum();
    (3 << steps) / 4
}

/// A first pass that holds back `bits`. An error in LL3 is a blotch, so that holds back one fewer.
fn ladder(bits: u8) -> Result<Ladder, rdpgfx_progressive::Error> {
    if bits == 0 {
        return Ok(Ladder::NONE);
    }
    Ladder::new(&[Rung::new([Band::ALL.map(|band| bits - u8::from(band == Band::Ll3)); 3])])
}
