//! The primary orders (MS-RDPEGDI 2.2.2.2.1.1.2): rectangles and blits, and the way to the rest.

use rdpgfx_orders::{Bounds, Brush, Color, Point, Primary, Rect, SaveOperation};

use super::Renderer;
use super::area::Area;
use super::brush::Paint;
use super::rop::Rop3;
use super::surfaces::SCREEN;
use crate::Fault;
use crate::codecs::Codecs;
use crate::depth::Depth;
use crate::framebuffer::Framebuffer;

/// `TS_BITMAPCACHE_SCREEN_ID`.
const OFFSCREEN_CACHE: u8 = 0xFF;

/// An order's rectangle, and its part inside the bounds.
#[derive(Clone, Copy)]
struct Destination {
    rect: Rect,
    area: Area,
}

impl Destination {
    fn new(rect: Rect, bounds: Option<Area>) -> Self {
        let area = Area::from(rect);
        Self { rect, area: bounds.map_or(area, |bounds| bounds.intersection(area)) }
    }

    fn clipped_to(self, clips: &[Rect]) -> impl Iterator<Item = Area> {
        clips.iter().map(move |&clip| self.area.intersection(clip.into()))
    }

    /// Where a source's corner lies, if its pixel at `source` goes to the rectangle's corner.
    ///
    /// The specification inverts MemBlt's `nYSrc`, as for rows stored from the bottom up. Servers
    /// count it from the top of the picture.
    fn corner_of(self, source: Point) -> (i32, i32) {
        let x = i32::from(self.rect.left) - i32::from(source.x);
        (x, i32::from(self.rect.top) - i32::from(source.y))
    }
}

/// The source of a MemBlt or Mem3Blt.
struct CachedSource {
    cache_id: u16,
    cache_index: u16,
    point: Point,
}

impl Renderer {
    pub(super) fn primary(
        &mut self,
        order: Primary<'_>,
        bounds: Option<Bounds>,
        screen: &mut Framebuffer,
        codecs: &mut Codecs,
    ) -> Result<(), Fault> {
        let bounds = bounds.map(Area::inclusive);
        let depth = screen.depth;
        let to = |rect| Destination::new(rect, bounds);
        let plain = |rop3| Paint::without_brush(Rop3(rop3));
        let opaque = |color: Color| Paint::solid(depth.color(color.0), Rop3::PATCOPY);
        let brush = |brush: &Brush, back: Color, fore: Color, rop3| {
            self.brushes.paint(brush, depth.color(back.0), depth.color(fore.0), Rop3(rop3))
        };
        match order {
            Primary::DstBlt(it) => self.fill(screen, to(it.rect), &[it.rect], &plain(it.rop3)),
            Primary::MultiDstBlt(it) => self.fill(screen, to(it.rect), &it.rects, &plain(it.rop3)),
            Primary::PatBlt(it) => {
                let paint = brush(&it.brush, it.back_color, it.fore_color, it.rop3)?;
                self.fill(screen, to(it.rect), &[it.rect], &paint)
            }
            Primary::MultiPatBlt(it) => {
                let paint = brush(&it.brush, it.back_color, it.fore_color, it.rop3)?;
                self.fill(screen, to(it.rect), &it.rects, &paint)
            }
            Primary::OpaqueRect(it) => {
                self.fill(screen, to(it.rect), &[it.rect], &opaque(it.color))
            }
            Primary::MultiOpaqueRect(it) => {
                self.fill(screen, to(it.rect), &it.rects, &opaque(it.color))
            }
            Primary::ScrBlt(it) => {
                self.scr_blt(screen, to(it.rect), &[it.rect], it.source, &plain(it.rop3))
            }
            Primary::MultiScrBlt(it) => {
                self.scr_blt(screen, to(it.rect), &it.rects, it.source, &plain(it.rop3))
            }
            Primary::MemBlt(it) => {
                let source = CachedSource {
                    cache_id: it.cache_id,
                    cache_index: it.cache_index,
                    point: it.source,
                };
                self.mem_blt(screen, codecs, to(it.rect), &source, &plain(it.rop3))
            }
            Primary::Mem3Blt(it) => {
                let source = CachedSource {
                    cache_id: it.cache_id,
                    cache_index: it.cache_index,
                    point: it.source,
                };
                let paint = brush(&it.brush, it.back_color, it.fore_color, it.rop3)?;
                self.mem_blt(screen, codecs, to(it.rect), &source, &paint)
            }
            Primary::SaveBitmap(it) => {
                let area = Area::inclusive(it.rect);
                match it.operation {
                    SaveOperation::Save => self.save_bitmap.save(it.position, area, screen),
                    SaveOperation::Restore => self.save_bitmap.restore(it.position, area, screen),
                }
            }
            Primary::GlyphIndex(it) => {
                self.surfaces.paint(screen, bounds, |canvas| self.text.glyph_index(it, canvas))
            }
            Primary::FastIndex(it) => {
                self.surfaces.paint(screen, bounds, |canvas| self.text.fast_index(it, canvas))
            }
            Primary::FastGlyph(it) => {
                self.surfaces.paint(screen, bounds, |canvas| self.text.fast_glyph(it, canvas))
            }
            Primary::DrawNineGrid(it) => {
                self.draw_nine_grid(it.bitmap_id, it.source, None, bounds, screen)
            }
            Primary::MultiDrawNineGrid(it) => {
                self.draw_nine_grid(it.bitmap_id, it.source, Some(&it.rects), bounds, screen)
            }
            _ => self.shape(order, bounds, screen),
        }
    }

    fn fill(
        &mut self,
        screen: &mut Framebuffer,
        to: Destination,
        clips: &[Rect],
        paint: &Paint,
    ) -> Result<(), Fault> {
        if paint.rop.uses_source() {
            return Err(Fault::BadOrder { expected: "a raster operation that takes no source" });
        }
        for area in to.clipped_to(clips) {
            self.surfaces.paint(screen, None, |canvas| canvas.fill(area, paint));
        }
        Ok(())
    }

    /// The source is the screen, whatever the target (2.2.2.2.1.1.2.7).
    fn scr_blt(
        &mut self,
        screen: &mut Framebuffer,
        to: Destination,
        clips: &[Rect],
        source: Point,
        paint: &Paint,
    ) -> Result<(), Fault> {
        if !paint.rop.uses_source() {
            return self.fill(screen, to, clips, paint);
        }
        let corner = to.corner_of(source);
        to.clipped_to(clips)
            .try_for_each(|area| self.surfaces.blit(screen, area, SCREEN, corner, paint))
    }

    fn mem_blt(
        &mut self,
        screen: &mut Framebuffer,
        codecs: &mut Codecs,
        to: Destination,
        source: &CachedSource,
        paint: &Paint,
    ) -> Result<(), Fault> {
        if !paint.rop.uses_source() {
            return self.fill(screen, to, &[to.rect], paint);
        }
        let [cache_id, color_table] = source.cache_id.to_le_bytes();
        let (x, y) = to.corner_of(source.point);
        if cache_id == OFFSCREEN_CACHE {
            return self.surfaces.blit(screen, to.area, source.cache_index, (x, y), paint);
        }
        if to.area.is_empty() {
            return Ok(());
        }
        let work = &mut screen.work;
        let Some(mut bitmap) = self.bitmaps.get(cache_id, source.cache_index, codecs, work)? else {
            self.counts.unfilled_cache_reads += 1;
            return Ok(());
        };
        if screen.depth == Depth::Indexed {
            bitmap = self.color_tables.translate(bitmap, color_table, &screen.palette, work)?;
        }
        self.surfaces.paint(screen, None, |canvas| canvas.blit(to.area, &bitmap, x, y, paint));
        Ok(())
    }
}
