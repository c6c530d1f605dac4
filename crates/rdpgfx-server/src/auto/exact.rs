//! Sending the blocks that are to be exact: flat areas as fills, the rest through ClearCodec.

use rdpgfx_pdu::SolidFill;
use rdpgfx_pixels::{Color, Point, Rect};

use super::classify::Kind;
use super::lines::{self, Completed, Completer, Side};
use super::{Block, Canvas, Fidelity, Plan};
use crate::blocks::{each, touching};
use crate::changes;
use crate::cover::{Cover, Want};
use crate::encoders::Encoders;
use crate::{Codec, Error};

/// A background of fewer blocks is as cheap inside ClearCodec.
const BACKGROUND_BLOCKS: usize = 128;

#[derive(Debug, Default)]
pub(super) struct Exact {
    cover: Cover,
    rects: Vec<Rect>,
    completer: Completer,
}

impl Exact {
    pub(super) fn send(
        &mut self,
        canvas: &mut Canvas<'_>,
        has_scrolled: bool,
        encoders: &mut Encoders<'_, '_>,
    ) -> Result<(), Error> {
        let Self { cover, rects, completer } = self;
        let want = |block: Block| match (block.plan, block.fidelity) {
            (Plan::Exact, _) => Want::Yes,
            (_, Fidelity::Exact) => Want::Indifferent,
            _ => Want::No,
        };
        rects.clear();
        rects.extend(cover.find(canvas.blocks, want));
        let mut any_filled = false;
        for &blocks in &*rects {
            any_filled |= fill_background(canvas, blocks, encoders)?;
        }
        if any_filled {
            rects.clear();
            rects.extend(cover.find(canvas.blocks, want));
        }

        for &blocks in &*rects {
            let whole = canvas.blocks.pixels(blocks);
            let is_known =
                each(blocks).all(|block| canvas.blocks[block].fidelity != Fidelity::Unknown);
            let wrong = if is_known {
                changes::tighten(&canvas.source, &canvas.shown.view(), whole)
            } else {
                Some(whole)
            };
            if let Some(rect) = wrong {
                if changes::is_flat(&canvas.source, rect) {
                    fill(canvas, rect, color_at(canvas, rect.origin()), encoders)?;
                } else if has_scrolled && is_known && rect.width >= lines::LEAST_WIDTH {
                    send_strip(canvas, rect, completer, encoders)?;
                } else {
                    clear(canvas, rect, encoders)?;
                }
            }
            for block in each(blocks) {
                (canvas.blocks[block].plan, canvas.blocks[block].fidelity) =
                    (Plan::Nothing, Fidelity::Exact);
            }
        }
        Ok(())
    }
}

/// Sends what scrolling has uncovered, in whole lines of text.
fn send_strip(
    canvas: &mut Canvas<'_>,
    strip: Rect,
    completer: &mut Completer,
    encoders: &mut Encoders<'_, '_>,
) -> Result<(), Error> {
    let mut rest = lines::take_in_whole_lines(&canvas.source, strip);
    for side in [Side::Top, Side::Bottom] {
        if !rest.is_empty()
            && let Some(scratch) = encoders.own.offscreen
            && let Some(Completed { line, real, place }) =
                completer.complete(&canvas.source, rest, side)?
        {
            encoders.send_through(scratch, &line, real, place.origin())?;
            canvas.shown.view_mut().copy_from(&line.crop(real)?, place.origin());
            rest.y += if side == Side::Top { place.height } else { 0 };
            rest.height -= place.height;
        }
    }
    changes::tighten(&canvas.source, &canvas.shown.view(), rest)
        .map_or(Ok(()), |_| clear(canvas, rest, encoders))
}

fn clear(
    canvas: &mut Canvas<'_>,
    rect: Rect,
    encoders: &mut Encoders<'_, '_>,
) -> Result<(), Error> {
    canvas.shown.view_mut().copy_from(&canvas.source.crop(rect)?, rect.origin());
    encoders.send(Codec::ClearCodec, &canvas.source, &[rect])
}

/// Fills all of `blocks` with one colour, if most of them are just that, and plans the others anew.
fn fill_background(
    canvas: &mut Canvas<'_>,
    blocks: Rect,
    encoders: &mut Encoders<'_, '_>,
) -> Result<bool, Error> {
    let solid_color = |canvas: &Canvas<'_>, block| {
        let is_solid =
            canvas.blocks[block].content.is_some_and(|content| content.kind == Kind::Solid);
        is_solid.then(|| color_at(canvas, canvas.blocks.pixels_of(block).origin()))
    };
    // Boyer and Moore's vote: if one colour has the majority, it is left standing.
    let (mut leader, mut lead) = (None, 0);
    for color in each(blocks).map(|block| solid_color(canvas, block)) {
        leader = if lead == 0 { color } else { leader };
        lead += if color == leader { 1 } else { -1 };
    }
    let count = each(blocks).filter(|&block| solid_color(canvas, block) == leader).count();
    let Some(background) =
        leader.filter(|_| count >= BACKGROUND_BLOCKS && count as u64 * 5 >= blocks.area() * 4)
    else {
        return Ok(false);
    };
    let rect = canvas.blocks.pixels(blocks);
    fill(canvas, rect, background, encoders)?;
    for block in each(touching(rect)) {
        let is_done = solid_color(canvas, block) == leader;
        let state = &mut canvas.blocks[block];
        (state.plan, state.fidelity) = if is_done {
            (Plan::Nothing, Fidelity::Exact)
        } else {
            (Plan::Exact, Fidelity::Coarse)
        };
    }
    Ok(true)
}

fn color_at(canvas: &Canvas<'_>, point: Point) -> Color {
    canvas.source.pixel(point).unwrap_or(Color::BLACK)
}

fn fill(
    canvas: &mut Canvas<'_>,
    rect: Rect,
    color: Color,
    encoders: &mut Encoders<'_, '_>,
) -> Result<(), Error> {
    canvas.shown.view_mut().fill(rect, color);
    encoders.writer.send(SolidFill {
        surface: encoders.writer.surface,
        color,
        rects: (&rect).into(),
    })
}
