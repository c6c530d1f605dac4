//! Drawing orders to pixels (MS-RDPEGDI 3.2.5.1).

mod area;
mod brush;
mod brush_cache;
mod canvas;
mod ellipses;
mod glyph_run;
mod lines;
mod nine_grid;
mod polygons;
mod primary;
mod rop;
mod save_bitmap;
mod shapes;
mod surfaces;
mod text;

use rdpgfx_orders::{BitmapEncoding, CacheBitmap, Order};
use rdpgfx_pixels::{Image, Size};
use rdpgfx_snapshot::save_fields;

use self::brush_cache::BrushCache;
use self::save_bitmap::SaveBitmap;
use self::surfaces::{SCREEN, Surfaces};
use self::text::Text;
use crate::cache::{BitmapCaches, ColorTables, Memory, NineGrids};
use crate::capabilities::Capabilities;
use crate::codecs::Codecs;
use crate::depth::Depth;
use crate::framebuffer::{self, Framebuffer};
use crate::work::ORDER;
use crate::{Bitmap, Codec, Fault, OrderCounts, ScreenOptions};

/// All that orders leave behind, apart from the screen.
#[derive(Debug)]
pub(crate) struct Renderer {
    surfaces: Surfaces,
    bitmaps: BitmapCaches,
    color_tables: ColorTables,
    brushes: BrushCache,
    nine_grids: NineGrids,
    text: Text,
    save_bitmap: SaveBitmap,
    memory: Memory,
    pub(crate) counts: OrderCounts,
}

save_fields!(Renderer {
    saved: surfaces, bitmaps, color_tables, brushes, nine_grids, text, save_bitmap;
    cloned: memory, counts;
});

impl Renderer {
    pub(crate) fn new(options: &ScreenOptions) -> Self {
        let mut renderer = Self {
            surfaces: Surfaces::new(),
            bitmaps: BitmapCaches::new(),
            color_tables: ColorTables::new(),
            brushes: BrushCache::new(),
            nine_grids: NineGrids::new(),
            text: Text::new(),
            save_bitmap: SaveBitmap::default(),
            memory: Memory { left: options.max_cache_memory },
            counts: OrderCounts::default(),
        };
        renderer.configure(&Capabilities::default());
        renderer
    }

    pub(crate) fn configure(&mut self, capabilities: &Capabilities) {
        self.bitmaps.configure(capabilities);
        self.text.glyphs.configure(capabilities);
        self.surfaces.offscreen.set_capacity(capabilities.offscreen_bitmaps);
    }

    /// The caches outlive a reactivation.
    pub(crate) fn reactivate(&mut self) {
        self.surfaces.target = SCREEN;
    }

    pub(crate) fn offscreen_bitmaps(&self) -> impl Iterator<Item = (u16, Image<'_>)> {
        self.surfaces.bitmaps()
    }

    /// Frame markers are the caller's.
    pub(crate) fn run(
        &mut self,
        order: &Order<'_>,
        screen: &mut Framebuffer,
        codecs: &mut Codecs,
        options: &ScreenOptions,
    ) -> Result<(), Fault> {
        self.counts.run += 1;
        screen.work.spend(ORDER);
        match *order {
            Order::Primary { order, bounds } => self.primary(order, bounds, screen, codecs)?,
            Order::CacheBitmap(order) => {
                let bitmap = cached_bitmap(&order, screen.depth, options);
                self.bitmaps.store(order.cache_id, order.cache_index, &bitmap, &mut self.memory)?;
            }
            Order::CacheColorTable(order) => {
                let colors = order.colors.iter().map(|&[blue, green, red, _]| [blue, green, red]);
                self.color_tables.store(order.cache_index, framebuffer::palette(colors))?;
            }
            Order::CacheGlyph(order) => {
                order.glyphs().try_for_each(|glyph| self.text.store(order.cache_id, &glyph))?;
            }
            Order::CacheBrush(order) => self.brushes.store(&order, screen.depth)?,
            Order::SwitchSurface(id) => self.surfaces.target = id.unwrap_or(SCREEN),
            Order::CreateOffscreenBitmap(order) => {
                order.delete_list().for_each(|id| self.surfaces.delete(id, &mut self.memory));
                let size = Size::new(order.width.into(), order.height.into());
                self.surfaces.create(order.bitmap_id, size, &mut self.memory, &mut screen.work)?;
            }
            Order::StreamBitmapFirst(order) => {
                self.nine_grids.first_block(order, &mut self.memory, &mut screen.work)?
            }
            Order::StreamBitmapNext(order) => {
                self.nine_grids.next_block(order, &mut self.memory, &mut screen.work)?
            }
            Order::CreateNineGridBitmap(order) => {
                self.nine_grids.create(order, &mut self.memory, &mut screen.work)?
            }
            Order::FrameMarker(_) => {}
            _ => self.counts.skipped += 1,
        }
        Ok(())
    }
}

fn cached_bitmap<'a>(order: &CacheBitmap<'a>, depth: Depth, options: &ScreenOptions) -> Bitmap<'a> {
    // The orders have one code for 15 and 16 bits.
    let bits_per_pixel = match order.bits_per_pixel {
        16 if depth == Depth::Bits15 => 15,
        bits => bits,
    };
    let codec = match order.encoding {
        BitmapEncoding::Uncompressed => Codec::Uncompressed,
        BitmapEncoding::Compressed if bits_per_pixel == 32 => Codec::Planar,
        BitmapEncoding::Compressed => Codec::Rle,
        BitmapEncoding::Codec(id) => options.codec_of(id),
    };
    let size = Size::new(order.width.into(), order.height.into());
    Bitmap::new(size.bounds(), bits_per_pixel, codec, order.data)
}
