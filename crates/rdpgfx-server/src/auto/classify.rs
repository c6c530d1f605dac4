//! Telling interface from photographs.
//!
//! In drawn content nearly every pixel repeats the one to its left or above, and the rest are far
//! from both. In a photograph, or a two-way gradient, many are close to both but equal to neither.

use rdpgfx_pixels::{Image, InstructionSet, Point, Rect, jobs};

use super::{ActiveTile, Canvas, Plan};
use crate::ServerOptions;
use crate::blocks::{BLOCK, each};
use crate::changes::Pixel;

/// A step of at most this many levels is shading or noise.
const SOFT_STEP: u8 = 8;
/// One of more than this many is an edge, which lossy coding would ring around.
const EDGE_STEP: u8 = 32;
/// Measuring this many tiles takes about as long as waking a thread.
const TILES_PER_THREAD: usize = 16;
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
        let rows = (0..).step_by(WIDTH).zip(canvas.blocks.rows_mut());
        jobs::for_each(rows, tiles.len() / TILES_PER_THREAD, |(y, row)| {
            for (x, block) in
                (0..).step_by(WIDTH).zip(row).filter(|(_, block)| block.plan != Plan::Nothing)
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
    set.vectorize(
        #[inline(always)]
        || count_steps(source, rect),
    )
}

const WIDTH: usize = BLOCK as usize;

/// A row of the block after the pixel to its left. Missing pixels repeat the nearest.
#[inline(always)]
fn row_with_left(source: &Image<'_>, rect: Rect, y: u32) -> ([Pixel; WIDTH], [Pixel; WIDTH]) {
    let (row, x) = (source.row(y), rect.x as usize);
    if let Some(wide) =
        row.get(x.wrapping_sub(1)..).and_then(<[Pixel]>::first_chunk::<{ WIDTH + 1 }>)
    {
        return (std::array::from_fn(|at| wide[at + 1]), std::array::from_fn(|at| wide[at]));
    }
    let pixel = |at: usize| row[at.min(row.len() - 1)];
    (
        std::array::from_fn(|at| pixel(x + at)),
        std::array::from_fn(|at| pixel((x + at).saturating_sub(1))),
    )
}

/// The largest difference in any channel. The fourth bytes are all alike.
#[inline(always)]
fn steps(first: &[Pixel; WIDTH], second: &[Pixel; WIDTH]) -> [u32; WIDTH] {
    let mut bytes = [[0; 4]; WIDTH];
    let pairs = first.as_flattened().iter().zip(second.as_flattened());
    bytes
        .as_flattened_mut()
        .iter_mut()
        .zip(pairs)
        .for_each(|(step, (a, b))| *step = a.abs_diff(*b));
    let mut steps = [0; WIDTH];
    for (step, bytes) in steps.iter_mut().zip(bytes) {
        let word = u32::from_le_bytes(bytes);
        *step = (word & 0xFF).max(word >> 8 & 0xFF).max(word >> 16);
    }
    steps
}

#[inline(always)]
fn count_steps(source: &Image<'_>, rect: Rect) -> Content {
    let (mut above, _) = row_with_left(source, rect, rect.y.saturating_sub(1));
    let corner = u32::from_le_bytes(source.row(rect.y)[rect.x as usize]);
    let [mut novel, mut hard, mut ink, mut flat, mut largest, mut varies] = [[0u32; WIDTH]; 6];
    for y in rect.y..rect.bottom() {
        let (row, left) = row_with_left(source, rect, y);
        let (across, down) = (steps(&row, &left), steps(&row, &above));
        for at in 0..WIDTH {
            let least = across[at].min(down[at]);
            novel[at] += u32::from(least > 0);
            hard[at] += u32::from(least > SOFT_STEP.into());
            ink[at] += u32::from(least > EDGE_STEP.into());
            flat[at] += u32::from(across[at] | down[at] == 0);
            largest[at] = largest[at].max(across[at]).max(down[at]);
            varies[at] |= u32::from_le_bytes(row[at]) ^ corner;
        }
        above = row;
    }
    let (novel, hard): (u32, u32) = (novel.iter().sum(), hard.iter().sum());
    let soft = novel - hard;
    // Text that has been scaled or filtered has soft steps too, but between strokes and paper.
    let is_ink_on_paper = ink.iter().sum::<u32>() >= LEAST_INK
        && u64::from(flat.iter().sum::<u32>()) * 5 >= rect.area();
    let kind = if varies == [0; WIDTH] {
        Kind::Solid
    } else if !is_ink_on_paper && (soft >= hard.max(3) || u64::from(novel) * 4 >= rect.area() * 3) {
        Kind::Shaded
    } else {
        Kind::Drawn
    };
    Content {
        kind,
        has_edge: largest.iter().any(|&step| step > EDGE_STEP.into()),
        novel: novel as u16,
    }
}
