//! Planning the pixels that are to be exact: flat areas as fills, the rest as ClearCodec bitmaps.

use rdpgfx_pixels::{Color, Image, Point, Rect, Region, Size};

use super::content::Kind;
use super::mask::Part;
use super::shown::Shown;
use super::work::Work;
use crate::blocks::{Blocks, each};
use crate::changes;
use crate::cover::{Cover, Want};
use crate::plan::{Command, Plan};

/// A background of fewer blocks is as cheap inside ClearCodec.
const BACKGROUND_BLOCKS: usize = 128;
/// Narrower strips are cheap however they are cut.
const LEAST_STRIP_WIDTH: u32 = 128;
/// About what a command takes after ZGFX, and each pixel that repeats neither neighbour.
const COMMAND_BYTES: f32 = 20.0;
const NOVEL_PIXEL_BYTES: f32 = 0.7;

#[derive(Debug)]
pub(super) struct ExactPlanner {
    wants: Blocks<Want>,
    cover: Cover,
    rects: Vec<Rect>,
    /// What is to be exact in blocks that a photograph shares.
    margins: Region,
}

impl ExactPlanner {
    pub(super) fn new(size: Size) -> Self {
        Self {
            wants: Blocks::new(size, Want::No),
            cover: Cover::default(),
            rects: Vec::new(),
            margins: Region::new(),
        }
    }

    /// Adds the commands for `work`, which lies within `area`, and notes their effect in `shown`.
    pub(super) fn plan(
        &mut self,
        reference: &Image<'_>,
        work: &mut Blocks<Work>,
        area: Rect,
        shown: &mut Shown,
        plan: &mut Plan,
    ) {
        let first = plan.commands.len();
        self.rects.clear();
        for block in each(area) {
            let Work { photo, exact, is_held, .. } = work[block];
            self.wants[block] = match (exact.is_empty(), photo.is_empty()) {
                (false, true) => Want::Yes,
                (true, true) if !is_held && shown.loss[block].mask.is_empty() => {
                    let is_solid = shown.content[block].is_some_and(|it| it.kind == Kind::Solid);
                    if is_solid { Want::Blank } else { Want::Indifferent }
                }
                _ => Want::No,
            };
            if !exact.is_empty() {
                let novel =
                    shown.content[block].filter(|_| photo.is_empty()).map_or(0, |it| it.novel);
                plan.command_bytes += f32::from(novel) * NOVEL_PIXEL_BYTES;
                self.rects.extend(
                    exact.without(photo).filter(|_| !photo.is_empty()).map(|part| part.rect(block)),
                );
            }
        }
        self.margins.set(self.rects.drain(..));

        self.rects.extend(self.cover.find_in(&self.wants, area, |want| want));
        let mut any_filled = false;
        for &blocks in &self.rects {
            any_filled |= fill_background(reference, blocks, (work, &mut self.wants), shown, plan);
        }
        if any_filled {
            self.rects.clear();
            self.rects.extend(self.cover.find_in(&self.wants, area, |want| want));
        }
        let has_scrolled = !plan.moves.is_empty();
        for &blocks in &self.rects {
            let wanted = each(blocks).filter(|&block| self.wants[block] == Want::Yes);
            let rect =
                wanted.map(|block| work[block].exact.rect(block)).fold(Rect::default(), Rect::hull);
            paint(reference, rect, has_scrolled, shown, plan);
        }
        for &rect in self.margins.rects() {
            paint(reference, rect, false, shown, plan);
        }
        plan.command_bytes += (plan.commands.len() - first) as f32 * COMMAND_BYTES;
    }
}

fn paint(
    reference: &Image<'_>,
    rect: Rect,
    has_scrolled: bool,
    shown: &mut Shown,
    plan: &mut Plan,
) {
    shown.paint_exactly(rect);
    plan.commands.push(if changes::is_flat(reference, rect) {
        Command::Fill { rect, color: color_at(reference, rect.origin()) }
    } else if has_scrolled && rect.width >= LEAST_STRIP_WIDTH {
        Command::Strip(rect)
    } else {
        Command::Bitmap(rect)
    });
}

/// Fills all of `blocks` with one colour, if most of them are just that, and plans the others anew.
fn fill_background(
    reference: &Image<'_>,
    blocks: Rect,
    (work, wants): (&mut Blocks<Work>, &mut Blocks<Want>),
    shown: &mut Shown,
    plan: &mut Plan,
) -> bool {
    if blocks.area() < BACKGROUND_BLOCKS as u64 {
        return false;
    }
    let content = &shown.content;
    let solid_color = |block| {
        let is_solid = content[block].is_some_and(|content| content.kind == Kind::Solid);
        is_solid.then(|| color_at(reference, content.pixels_of(block).origin()))
    };
    // Boyer and Moore's vote: if one colour has the majority, it is left standing.
    let (mut leader, mut lead) = (None, 0);
    for color in each(blocks).map(solid_color) {
        leader = if lead == 0 { color } else { leader };
        lead += if color == leader { 1 } else { -1 };
    }
    let count = each(blocks).filter(|&block| solid_color(block) == leader).count();
    let is_most = count >= BACKGROUND_BLOCKS && count as u64 * 5 >= blocks.area() * 4;
    let Some(color) = leader.filter(|_| is_most) else { return false };
    let rect = content.pixels(blocks);
    for block in each(blocks) {
        let is_done = solid_color(block) == leader;
        wants[block] = if is_done { Want::Blank } else { Want::Yes };
        work[block].exact = Part::of(rect, block);
    }
    plan.commands.push(Command::Fill { rect, color });
    shown.paint_exactly(rect);
    true
}

fn color_at(reference: &Image<'_>, point: Point) -> Color {
    reference.pixel(point).unwrap_or(Color::BLACK)
}
