//! The examples of MS-RDPEGDI 4.1 to 4.3. Expected values are those of the printed annotations.
//!
//! Each starts from an empty history, so a delta appears as the field's value.

use rdpgfx_orders::Order::*;
use rdpgfx_orders::Primary::*;
use rdpgfx_orders::{
    BitmapEncoding, Bounds, FillMode, Glyph, Order, OrderKind, Parser, Point, Rect, SaveOperation,
};
use rdpgfx_testkit::{mutations, vector_bytes, vector_numbers};

/// The printed dump, with those mended that are not one whole order.
fn dump(name: &str) -> Vec<u8> {
    let mut data = vector_bytes(&format!("rdpegdi-orders/{}.hex", name.replace('_', "-")));
    match name {
        // The last field lacks its high byte.
        "scr_blt" | "draw_nine_grid" => data.push(0),
        // The dump runs on into the next order.
        "mem3_blt" => data.truncate(22),
        // The annotation takes the last byte for Blue, which `fieldFlags` says is absent.
        "opaque_rect" => data.truncate(9),
        // The block is printed only in part.
        "stream_bitmap_next" => data.resize(6 + 4096, 0),
        _ => {}
    }
    data
}

/// Parses the example and checks it, then does the same to damaged copies without checking.
fn run(name: &str, check: impl FnOnce(Order<'_>)) {
    let data = dump(name);
    let mut parser = Parser::new();
    let mut orders = parser.orders(&data, 1);
    let order = orders.next_order().unwrap().unwrap();
    check(order);
    insta::assert_snapshot!(name, listing(&order));
    assert_eq!(orders.offset(), data.len());

    for length in 0..data.len() {
        let error = Parser::new().orders(&data[..length], 1).next_order().unwrap_err();
        assert!(error.offset() <= length, "{error}");
    }
    for (_, damaged) in mutations(&data, 17) {
        let mut orders = parser.orders(&damaged, 4);
        while let Ok(Some(_)) = orders.next_order() {}
        assert!(orders.offset() <= damaged.len());
    }
}

/// The order's `Debug` form, in short lines. The test vector has the rest of a long one.
fn listing(order: &Order<'_>) -> String {
    let text = format!("{order:?}");
    let words: Vec<_> = text.split(' ').collect();
    words.chunks(20).take(25).map(|line| line.join(" ") + "\n").collect()
}

macro_rules! examples {
    ($($name:ident: $pattern:pat => { $($actual:expr => $expected:expr),* $(,)? })*) => {$(
        #[test]
        fn $name() {
            run(stringify!($name), |order| {
                let $pattern = order else { panic!("another order: {order:?}") };
                $(assert_eq!($actual, $expected, stringify!($actual));)*
            });
        }
    )*};
}

fn rect(left: i16, top: i16, width: i16, height: i16) -> Rect {
    Rect { left, top, width, height }
}

fn sides(left: i16, top: i16, right: i16, bottom: i16) -> Bounds {
    Bounds { left, top, right, bottom }
}

fn point(x: i16, y: i16) -> Point {
    Point { x, y }
}

fn printed_deltas(name: &str) -> Vec<Point> {
    let numbers = vector_numbers(&format!("rdpegdi-orders/{name}-deltas.txt"));
    numbers.chunks(2).map(|pair| point(pair[0], pair[1])).collect()
}

fn metrics(glyph: Glyph<'_>) -> (u16, i16, i16, u16, u16) {
    (glyph.cache_index, glyph.x, glyph.y, glyph.width, glyph.height)
}

examples! {
    dst_blt: Primary { order: DstBlt(blt), bounds: None } => { blt.rect => rect(0, 0, 72, 311) }
    multi_dst_blt: Primary { order: MultiDstBlt(blt), bounds: None } => {
        (blt.rect, blt.rop3) => (rect(274, 301, 160, 12), 85),
        *blt.rects => [rect(274, 301, 88, 12), rect(274 + 96, 301, 64, 12)],
    }
    pat_blt: Primary { order: PatBlt(blt), bounds: None } => {
        (blt.rect, blt.rop3, blt.brush.style) => (rect(26, 451, 13, 13), 240, 0x81),
        (blt.back_color.0, blt.fore_color.0) => ([0xFF, 0xFF, 0], [0x5B, 0xEF, 0]),
    }
    multi_pat_blt: Primary { order: MultiPatBlt(blt), bounds: None } => {
        (blt.rect, blt.rop3) => (rect(228, 183, 526, 453), 90),
        (blt.brush.origin_x, blt.brush.origin_y) => (-82, -78),
        blt.rects[..2] => [rect(228, 183, 526, 27), rect(228, 210, 263, 50)],
        blt.rects[2..] => [rect(541, 210, 213, 50), rect(228, 260, 526, 376)],
    }
    // The annotation misprints the first byte as 0x74.
    opaque_rect: Primary { order: OpaqueRect(fill), bounds: None } => {
        (fill.rect, fill.color.0) => (rect(0, 0, 1024, 768), [0x73, 2, 0]),
    }
    multi_opaque_rect: Primary { order: MultiOpaqueRect(fill), bounds: None } => {
        (fill.rect, fill.color.0) => (rect(391, 284, 241, 18), [0x5C, 0xEF, 0]),
        fill.rects[..2] => [rect(391, 284, 241, 1), rect(391, 285, 1, 16)],
        fill.rects[2..] => [rect(631, 285, 1, 16), rect(391, 301, 241, 1)],
    }
    scr_blt: Primary { order: ScrBlt(blt), bounds: None } => {
        (blt.rect, blt.rop3, blt.source) => (rect(7, 0, 417, 241), 204, point(303, 142)),
    }
    multi_scr_blt: Primary { order: MultiScrBlt(blt), bounds: None } => {
        (blt.rect, blt.rop3, blt.source) => (rect(813, 334, 16, 16), 204, point(813, 261)),
        *blt.rects => (0..16).map(|n| rect(813 + n, 349 - n, 16 - n, 1)).collect::<Vec<_>>(),
    }
    mem_blt: Primary { order: MemBlt(blt), bounds: None } => {
        (blt.cache_id, blt.rect, blt.source) => (0xFF, rect(2, 262, 0, 21), point(0, 21)),
    }
    mem3_blt: Primary { order: Mem3Blt(blt), bounds: None } => {
        (blt.cache_id, blt.rect, blt.rop3) => (1, rect(316, 287, 64, 12), 184),
        (blt.brush.origin_x, blt.brush.origin_y, blt.cache_index) => (59, 30, 32767),
    }
    line_to: Primary { order: LineTo(line), bounds } => {
        bounds => Some(sides(829, 26, 842, 27)),
        (line.start, line.end, line.color.0) => (point(3, -79), point(14, -90), [0x5B, 0xEF, 0]),
    }
    save_bitmap: Primary { order: SaveBitmap(save), bounds: None } => {
        (save.position, save.rect) => (17780, sides(121, 0, 112, 16)),
        save.operation => SaveOperation::Save,
    }
    glyph_index_1: Primary { order: GlyphIndex(text), bounds: None } => {
        (text.background.right, text.data.len()) => (618, 39),
        (&text.data[..4], &text.data[36..]) => (&[56, 0, 57, 7][..], &[0xFF, 21, 36][..]),
    }
    glyph_index_2: Primary { order: GlyphIndex(text), bounds: None } => {
        (text.background, text.opaque) => (sides(524, 366, 589, 379), sides(521, 366, 758, 379)),
        (text.op_redundant, text.origin) => (false, point(524, 377)),
        text.data => [0xFE, 4, 0],
    }
    fast_index_1: Primary { order: FastIndex(text), bounds: None } => {
        (text.cache_id, text.drawing, text.background) => (7, 0x300, sides(14, 113, 66, 126)),
        text.origin => point(-32768, 124),
        text.data[18..] => [0xFF, 0, 18],
    }
    fast_index_2: Primary { order: FastIndex(text), bounds: None } => {
        (text.background, text.origin) => (sides(0, -30, -43, -30), point(0, -30)),
        text.data => [0xFE, 28, 0],
    }
    fast_glyph: Primary { order: FastGlyph(text), bounds } => {
        bounds => Some(sides(139, 177, 1068, 189)),
        (text.cache_id, text.drawing, text.origin) => (6, 0x300, point(-32768, 187)),
        (text.background, text.opaque) => (sides(139, 177, 147, 190), sides(0, 13, 32766, -32768)),
        text.glyph.definition().map(metrics) => Some((0, 1, -10, 6, 10)),
        text.glyph.definition().unwrap().bits[2..6] => [0x80, 0xB8, 0xC4, 0x84],
    }
    polygon_sc: Primary { order: PolygonSC(polygon), bounds } => {
        bounds => Some(sides(174, 178, 92, 0)),
        (polygon.start, polygon.rop2, polygon.fill_mode) => (point(566, 781), 13, FillMode::Alternate),
        *polygon.deltas => printed_deltas("polygon-sc"),
    }
    polygon_cb: Primary { order: PolygonCB(polygon), bounds: None } => {
        (polygon.start, polygon.rop2, polygon.fill_mode) => (point(234, 326), 13, FillMode::Alternate),
        (polygon.brush.origin_x, polygon.brush.origin_y) => (4, 3),
        (polygon.brush.style, polygon.brush.hatch) => (0x81, 8),
        *polygon.deltas => [point(0, 9), point(38, 9), point(0, -9)],
    }
    polyline: Primary { order: Polyline(line), bounds: Some(_) } => {
        (line.start, line.color.0) => (point(504, 696), [0, 0xC0, 0]),
        *line.deltas => printed_deltas("polyline"),
    }
    ellipse_sc: Primary { order: EllipseSC(ellipse), bounds } => {
        (bounds, ellipse.rect) => (Some(sides(202, -5, 0, 572)), sides(202, 327, 1003, 572)),
        (ellipse.rop2, ellipse.fill_mode, ellipse.color.0) => (13, FillMode::Winding, [0xC0, 0x21, 0]),
    }
    ellipse_cb: Primary { order: EllipseCB(ellipse), bounds } => {
        (bounds, ellipse.rect) => (Some(sides(3, -71, 0, -55)), sides(9, -370, 272, 606)),
        (ellipse.fill_mode, ellipse.brush.style, ellipse.brush.hatch) => (FillMode::Alternate, 2, 5),
    }
    // The annotation misreads 0x0339 as 0x0393, and the delta 0x7D as -131.
    draw_nine_grid: Primary { order: DrawNineGrid(grid), bounds } => {
        bounds => Some(sides(0x339, 134, 846, 0x7D)),
        (grid.source, grid.bitmap_id) => (sides(0, 0, -5, -7), 13),
    }
    multi_draw_nine_grid: Primary { order: MultiDrawNineGrid(grid), bounds } => {
        bounds => Some(sides(155, -388, 0, 0)),
        (grid.source, grid.bitmap_id) => (sides(0, 0, 3, 2), 0xA4),
        *grid.rects => [rect(155, 0, 5, 26)],
    }

    cache_bitmap_revision_1: CacheBitmap(bitmap) => {
        (bitmap.cache_id, bitmap.cache_index, bitmap.data) => (0, 0, &[0x10][..]),
        (bitmap.width, bitmap.height, bitmap.bits_per_pixel) => (16, 1, 8),
        bitmap.encoding => BitmapEncoding::Compressed,
    }
    cache_bitmap_revision_2: CacheBitmap(bitmap) => {
        (bitmap.cache_id, bitmap.cache_index, bitmap.key) => (1, 32767, None),
        (bitmap.width, bitmap.height, bitmap.bits_per_pixel, bitmap.data.len()) => (32, 32, 16, 220),
    }
    cache_bitmap_revision_3: CacheBitmap(bitmap) => {
        (bitmap.cache_id, bitmap.cache_index, bitmap.key) => (0, 32767, Some(0xB765_5274_BCEC_5035)),
        (bitmap.width, bitmap.height, bitmap.bits_per_pixel, bitmap.data.len()) => (5, 2, 32, 40),
        bitmap.encoding => BitmapEncoding::Codec(0),
    }
    cache_color_table: CacheColorTable(table) => {
        (table.cache_index, table.colors.len()) => (0, 256),
        (table.colors[1], table.colors[255]) => ([0, 0, 0x80, 0], [0xFF, 0xFF, 0xFF, 0]),
    }
    cache_glyph_revision_1: CacheGlyph(order) => {
        order.cache_id => 7,
        order.glyphs().map(metrics).collect::<Vec<_>>()
            => [(49, 0, -8, 5, 8), (50, 0, -6, 6, 8), (51, 0, -8, 7, 8)],
    }
    cache_glyph_revision_2: CacheGlyph(order) => {
        order.cache_id => 7,
        order.glyphs().map(metrics).collect::<Vec<_>>() => [(52, 0, -9, 3, 3)],
        order.glyphs().next().unwrap().bits => [0xA0; 3],
    }
    cache_brush: CacheBrush(brush) => {
        (brush.cache_index, brush.bits_per_pixel, brush.compressed) => (0, 1, false),
        brush.data => [0xAA, 0x55].repeat(4),
    }

    create_offscreen_bitmap: CreateOffscreenBitmap(bitmap) => {
        (bitmap.bitmap_id, bitmap.width, bitmap.height) => (0, 352, 16),
        bitmap.delete_list().collect::<Vec<_>>() => [2],
    }
    switch_surface: SwitchSurface(target) => { target => None }
    create_nine_grid_bitmap: CreateNineGridBitmap(grid) => {
        (grid.bitmap_id, grid.width, grid.height, grid.flags) => (65, 8, 427, 5),
        (grid.left_width, grid.right_width, grid.top_height, grid.bottom_height) => (0, 7, 7, 2),
        grid.transparent => [1, 0, 0],
    }
    stream_bitmap_first: StreamBitmapFirst(first) => {
        (first.end, first.compressed, first.bits_per_pixel) => (true, true, 32),
        (first.width, first.height, first.size, first.block.len()) => (4, 30, 378, 378),
    }
    stream_bitmap_next: StreamBitmapNext(next) => { (next.end, next.block.len()) => (false, 4096) }
    draw_gdi_plus_cache_first_1: Skipped { kind, data } => {
        (kind, data.len()) => (OrderKind::GdiPlusCacheFirst, 4096),
    }
    draw_gdi_plus_cache_first_2: Skipped { kind, data } => {
        (kind, data.len()) => (OrderKind::GdiPlusCacheFirst, 40),
    }
    draw_gdi_plus_cache_next: Skipped { kind, data } => {
        (kind, data.len()) => (OrderKind::GdiPlusCacheNext, 4096),
    }
    draw_gdi_plus_cache_end: Skipped { kind, data } => {
        (kind, data.len()) => (OrderKind::GdiPlusCacheEnd, 540),
    }
    draw_gdi_plus_first: Skipped { kind, data } => {
        (kind, data.len()) => (OrderKind::GdiPlusFirst, 4096),
    }
    draw_gdi_plus_next: Skipped { kind, data } => {
        (kind, data.len()) => (OrderKind::GdiPlusNext, 4096),
    }
    draw_gdi_plus_end: Skipped { kind, data } => {
        (kind, data.len()) => (OrderKind::GdiPlusEnd, 548),
    }
}
