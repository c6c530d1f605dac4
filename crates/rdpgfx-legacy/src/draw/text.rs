//! GlyphIndex, FastIndex and FastGlyph (MS-RDPEGDI 2.2.2.2.1.1.2.13 to 15).
//!
//! In all three, `BackColor` is the text's colour and `ForeColor` that of the opaque rectangle.

use rdpgfx_orders::{Bounds, FastGlyph, FastIndex, GlyphIndex, Point};
use rdpgfx_pixels::Size;
use rdpgfx_snapshot::save_fields;

use super::area::Area;
use super::brush::Paint;
use super::canvas::Canvas;
use super::glyph_run::{Fragments, GlyphRun};
use super::rop::Rop3;
use crate::cache::{Glyph, GlyphCaches, Slots};
use crate::depth::Pixel;
use crate::{Cache, Fault};

/// Stands for a value that the background rectangle gives.
const ABSENT: i16 = i16::MIN;
const OPRECT_BOTTOM_ABSENT: i16 = 0x01;
const OPRECT_RIGHT_ABSENT: i16 = 0x02;
const OPRECT_TOP_ABSENT: i16 = 0x04;
const OPRECT_LEFT_ABSENT: i16 = 0x08;

#[derive(Debug)]
pub(super) struct Text {
    pub(super) glyphs: GlyphCaches,
    fragments: Fragments,
}

save_fields!(Text { saved: glyphs, fragments; });

impl Text {
    pub(super) fn new() -> Self {
        Self { glyphs: GlyphCaches::new(), fragments: Slots::new(Cache::Fragment, 256) }
    }

    pub(super) fn store(
        &mut self,
        cache_id: u8,
        glyph: &rdpgfx_orders::Glyph<'_>,
    ) -> Result<(), Fault> {
        let size = Size::new(glyph.width.into(), glyph.height.into());
        let slot = self.glyphs.cache(cache_id)?.slot(glyph.cache_index)?;
        *slot = Some(Glyph::new(glyph.x.into(), glyph.y.into(), size, glyph.bits)?);
        Ok(())
    }

    pub(super) fn glyph_index(
        &mut self,
        order: &GlyphIndex,
        canvas: &mut Canvas<'_>,
    ) -> Result<(), Fault> {
        if !order.op_redundant {
            fill(canvas, order.opaque, canvas.color(order.fore_color));
        }
        let mut run = GlyphRun {
            glyphs: self.glyphs.cache(order.cache_id)?,
            flags: order.accel,
            pitch: order.char_inc,
            color: canvas.color(order.back_color),
            x: order.origin.x.into(),
            y: order.origin.y.into(),
        };
        run.draw(&order.data, &mut self.fragments, canvas)
    }

    pub(super) fn fast_index(
        &mut self,
        order: &FastIndex,
        canvas: &mut Canvas<'_>,
    ) -> Result<(), Fault> {
        fill(canvas, fast_opaque(order.opaque, order.background), canvas.color(order.fore_color));
        let [pitch, flags] = order.drawing.to_le_bytes();
        let (x, y) = fast_origin(order.origin, order.background);
        let glyphs = self.glyphs.cache(order.cache_id)?;
        let mut run =
            GlyphRun { glyphs, flags, pitch, color: canvas.color(order.back_color), x, y };
        run.draw(&order.data, &mut self.fragments, canvas)
    }

    pub(super) fn fast_glyph(
        &mut self,
        order: &FastGlyph,
        canvas: &mut Canvas<'_>,
    ) -> Result<(), Fault> {
        fill(canvas, fast_opaque(order.opaque, order.background), canvas.color(order.fore_color));
        if let Some(glyph) = order.glyph.definition() {
            self.store(order.cache_id, &glyph)?;
        }
        if let Some(index) = order.glyph.cache_index() {
            let (x, y) = fast_origin(order.origin, order.background);
            let glyph = self.glyphs.cache(order.cache_id)?.get(index.into())?;
            canvas.glyph(glyph, x, y, canvas.color(order.back_color));
        }
        Ok(())
    }
}

/// The rectangles of text exclude their right and bottom sides.
fn fill(canvas: &mut Canvas<'_>, opaque: Bounds, pixel: Pixel) {
    canvas.fill(Area::exclusive(opaque), &Paint::solid(pixel, Rop3::PATCOPY));
}

fn fast_opaque(sent: Bounds, background: Bounds) -> Bounds {
    let flags = if sent.bottom == ABSENT { sent.top } else { 0 };
    let side = |is_absent, sent, background| if is_absent { background } else { sent };
    let has = |flag: i16| flags & flag != 0;
    Bounds {
        left: side(has(OPRECT_LEFT_ABSENT) || sent.left == 0, sent.left, background.left),
        top: side(has(OPRECT_TOP_ABSENT), sent.top, background.top),
        right: side(has(OPRECT_RIGHT_ABSENT) || sent.right == 0, sent.right, background.right),
        bottom: side(has(OPRECT_BOTTOM_ABSENT), sent.bottom, background.bottom),
    }
}

fn fast_origin(sent: Point, background: Bounds) -> (i32, i32) {
    let x = if sent.x == ABSENT { background.left } else { sent.x };
    let y = if sent.y == ABSENT { background.top } else { sent.y };
    (x.into(), y.into())
}
