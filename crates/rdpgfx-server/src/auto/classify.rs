//! Telling interface from photographs.
//!
//! In drawn content nearly every pixel repeats the one to its left or above, and the rest are far
//! from both. In a photograph, or a two-way gradient, many are close to both but equal to neither.

use rdpgfx_pixels::{Image, InstructionSet, Point, Rect, jobs};

use super::steps::Steps;
use super::{ActiveTile, Canvas, Plan};
use crate::ServerOptions;
use crate::blocks::{BLOCK, each};

/// Measuring this many tiles takes about as long as waking a thread.
const TILES_PER_THREAD: usize = 12;
/// About how many pixels of two letters stand at an edge both ways.
const LEAST_INK: u32 = 12;
/// Fewer joined blocks than this are an icon, which is worth its exact pixels.
const PHOTO_BLOCKS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Solid,
    Drawn,
    /// Looks like a photograph, but may be too small to be one.
    Shaded,
    Photo,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Content {
    pub(super) kind: Kind,
    pub(super) has_edge: bool,
    /// The pixels that repeat neither neighbour: roughly, what the block costs.
    pub(super) novel: u16,
}

#[derive(Debug, Default)]
pub(super) struct Classifier {
    patch: Vec<Point>,
}

impl Classifier {
    /// Turns the plans of photographic blocks from exact to lossy.
    pub(super) fn plan(
        &mut self,
        canvas: &mut Canvas<'_>,
        tiles: &[ActiveTile],
        options: &ServerOptions,
    ) {
        let (source, set) = (&canvas.source, options.set);
        let rows = (0..).step_by(BLOCK as usize).zip(canvas.blocks.rows_mut());
        jobs::for_each(rows, tiles.len() / TILES_PER_THREAD, |(y, row)| {
            for (x, block) in (0..)
                .step_by(BLOCK as usize)
                .zip(row)
                .filter(|(_, block)| block.plan != Plan::Nothing)
            {
                let rect = Rect::new(x, y, BLOCK, BLOCK).intersection(source.bounds());
                block.content = block.content.or_else(|| Some(measure(set, source, rect?)));
            }
        });
        tiles.iter().for_each(|tile| self.plan_tile(canvas, tile, options));
    }

    fn plan_tile(&mut self, canvas: &mut Canvas<'_>, tile: &ActiveTile, options: &ServerOptions) {
        let (mut photos, mut has_edge) = (0, false);
        for block in each(tile.blocks) {
            if canvas.blocks[block].plan != Plan::Nothing {
                let content = content(canvas, options.set, block);
                has_edge |= content.has_edge;
                if !options.lossless
                    && content.kind != Kind::Solid
                    && self.is_photo(canvas, options.set, block)
                {
                    canvas.blocks[block].plan = Plan::Lossy;
                    photos += 1;
                }
            }
        }
        // Flat stretches of a smooth picture come free with its tile, and would cost a hole in it.
        if photos > 0 && !has_edge {
            for block in each(tile.blocks) {
                let state = &mut canvas.blocks[block];
                if let (Plan::Exact, Some(content)) = (state.plan, &mut state.content) {
                    (state.plan, content.kind) = (Plan::Lossy, Kind::Photo);
                }
            }
        }
    }

    /// Whether `start` is one of enough shaded blocks that touch.
    fn is_photo(&mut self, canvas: &mut Canvas<'_>, set: InstructionSet, start: Point) -> bool {
        match content(canvas, set, start).kind {
            Kind::Shaded => self.patch.clear(),
            kind => return kind == Kind::Photo,
        }
        let all = canvas.blocks.bounds();
        // On a tiny surface, all that there is must do.
        let enough = PHOTO_BLOCKS.min(all.area() as usize);
        self.patch.push(start);
        let (mut next, mut joins_photo) = (0, false);
        while next < self.patch.len() && self.patch.len() < enough && !joins_photo {
            let Point { x, y } = self.patch[next];
            let around = Rect::from_edges(x.saturating_sub(1), y.saturating_sub(1), x + 2, y + 2);
            for neighbour in each(around.intersection(all).unwrap_or_default()) {
                match content(canvas, set, neighbour).kind {
                    Kind::Photo => joins_photo = true,
                    Kind::Shaded if !self.patch.contains(&neighbour) => self.patch.push(neighbour),
                    _ => {}
                }
                if joins_photo {
                    break;
                }
            }
            next += 1;
        }
        let is_photo = joins_photo || self.patch.len() >= enough;
        for &block in self.patch.iter().filter(|_| is_photo) {
            canvas.blocks[block].content.iter_mut().for_each(|content| content.kind = Kind::Photo);
        }
        is_photo
    }
}

pub(super) fn content(canvas: &mut Canvas<'_>, set: InstructionSet, block: Point) -> Content {
    let (source, rect) = (&canvas.source, canvas.blocks.pixels_of(block));
    *canvas.blocks[block].content.get_or_insert_with(|| measure(set, source, rect))
}

fn measure(set: InstructionSet, source: &Image<'_>, rect: Rect) -> Content {
    let Steps { novel, hard, ink, flat, has_edge, is_solid } = Steps::count(set, source, rect);
    let soft = novel - hard;
    // Text that has been scaled or filtered has soft steps too, but between strokes and paper.
    let is_ink_on_paper = ink >= LEAST_INK && u64::from(flat) * 5 >= rect.area();
    let kind = if is_solid {
        Kind::Solid
    } else if !is_ink_on_paper && (soft >= hard.max(3) || u64::from(novel) * 4 >= rect.area() * 3) {
        Kind::Shaded
    } else {
        Kind::Drawn
    };
    Content { kind, has_edge, novel: novel as u16 }
}
