//! The primary orders for lines, polygons, ellipses and nine-grids: from their fields to the canvas.

use rdpgfx_orders::{Bounds, Brush, Color, Primary, Rect};

use super::Renderer;
use super::area::Area;
use super::brush::{HOLE, Paint};
use super::brush_cache::{BS_HATCHED, BS_PATTERN};
use super::ellipses::ellipse;
use super::lines::{line, segments};
use super::nine_grid::nine_grid;
use super::polygons::polygon;
use super::rop::Rop3;
use crate::Fault;
use crate::framebuffer::Framebuffer;
use crate::work::EDGE;

/// In `bRop2`, the operation, and the flag that leaves a brush's background undrawn.
const ROP2: u8 = 0x1F;
const TRANSPARENT: u8 = 0x80;

impl Renderer {
    pub(super) fn shape(
        &mut self,
        order: Primary<'_>,
        bounds: Option<Area>,
        screen: &mut Framebuffer,
    ) -> Result<(), Fault> {
        let depth = screen.depth;
        let pen =
            |color: Color, rop2| Paint::solid(depth.color(color.0), Rop3::from_rop2(rop2 & ROP2));
        let brush = |brush: &Brush, back: Color, fore: Color, rop2: u8| {
            let mut back = depth.color(back.0);
            if rop2 & TRANSPARENT != 0 && matches!(brush.style, BS_HATCHED | BS_PATTERN) {
                back[3] = HOLE;
            }
            self.brushes.paint(brush, back, depth.color(fore.0), Rop3::from_rop2(rop2 & ROP2))
        };
        self.surfaces.paint(screen, bounds, |canvas| {
            let clip = canvas.clip();
            match order {
                Primary::LineTo(it) => {
                    let paint = pen(it.color, it.rop2);
                    line([it.start.into(), it.end.into()], clip, |run| canvas.fill(run, &paint));
                }
                Primary::Polyline(it) => {
                    let paint = pen(it.color, it.rop2);
                    for ends in segments(it.start, &it.deltas) {
                        line(ends, clip, |run| canvas.fill(run, &paint));
                    }
                    canvas.spend(EDGE * it.deltas.len() as u64);
                }
                Primary::PolygonSC(it) => {
                    let paint = pen(it.color, it.rop2);
                    let fill = |span| canvas.fill(span, &paint);
                    let edges = polygon(it.start, &it.deltas, it.fill_mode, clip, fill);
                    canvas.spend(EDGE * edges);
                }
                Primary::PolygonCB(it) => {
                    let paint = brush(&it.brush, it.back_color, it.fore_color, it.rop2)?;
                    let fill = |span| canvas.fill(span, &paint);
                    let edges = polygon(it.start, &it.deltas, it.fill_mode, clip, fill);
                    canvas.spend(EDGE * edges);
                }
                Primary::EllipseSC(it) => {
                    let paint = pen(it.color, it.rop2);
                    ellipse(Area::inclusive(it.rect), it.fill_mode, clip, |span| {
                        canvas.fill(span, &paint)
                    });
                }
                Primary::EllipseCB(it) => {
                    let paint = brush(&it.brush, it.back_color, it.fore_color, it.rop2)?;
                    ellipse(Area::inclusive(it.rect), it.fill_mode, clip, |span| {
                        canvas.fill(span, &paint)
                    });
                }
                _ => self.counts.skipped += 1,
            }
            Ok(())
        })
    }

    /// The order's bounds are its destination. `source` leaves out its right and bottom (4.4).
    pub(super) fn draw_nine_grid(
        &mut self,
        bitmap_id: u16,
        source: Bounds,
        clips: Option<&[Rect]>,
        bounds: Option<Area>,
        screen: &mut Framebuffer,
    ) -> Result<(), Fault> {
        let destination = bounds.ok_or(Fault::BadOrder { expected: "bounds for the nine-grid" })?;
        if screen.indices.is_some() {
            return Err(Fault::BadOrder { expected: "no nine-grid in a session with a palette" });
        }
        let grid = self.nine_grids.get(bitmap_id)?;
        let source = Area {
            left: source.left.into(),
            top: source.top.into(),
            right: source.right.into(),
            bottom: source.bottom.into(),
        };
        self.surfaces.paint(screen, bounds, |canvas| match clips {
            Some(clips) => {
                nine_grid(canvas, grid, source, destination, clips.iter().map(|&clip| clip.into()))
            }
            None => nine_grid(canvas, grid, source, destination, [destination].into_iter()),
        })
    }
}
