//! The primary orders (MS-RDPEGDI 2.2.2.2.1.1.2), each with its fields in the order of the wire.

use rdpgfx_bits::FieldError;
use rdpgfx_bits::parse::{Input, u8};

use crate::deltas::{DeltaPoints, DeltaRects};
use crate::fields::{Bounds, Brush, Color, Fields, FillMode, Point, Rect, SaveOperation};
use crate::glyph::GlyphField;
use crate::kind::OrderKind;

/// Declares each order's structure, its place in the history, and how its fields are read.
macro_rules! primary_orders {
    ($(
        $(#[$doc:meta])*
        $name:ident in $slot:ident, order_type $code:literal, flag_bytes $flag_bytes:literal {
            $($(#[$field_doc:meta])* $field:ident: $type:ty = $read:ident($($names:expr)?),)*
        }
    )*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Debug, Default, PartialEq, Eq)]
            #[non_exhaustive]
            pub struct $name {
                $($(#[$field_doc])* pub $field: $type,)*
            }
        )*

        /// A primary order, with the fields that it left out filled in from the history.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Primary<'a> {
            $($(#[$doc])* $name(&'a $name),)*
        }

        impl Primary<'_> {
            /// The order's type.
            pub fn kind(&self) -> OrderKind {
                match self {
                    $(Self::$name(_) => OrderKind::$name,)*
                }
            }
        }

        #[derive(Clone, Copy, Debug)]
        pub(crate) enum PrimaryType {
            $($name,)*
        }

        impl PrimaryType {
            pub(crate) fn parse(input: &mut Input<'_>) -> Result<Self, FieldError> {
                input.read(u8("orderType").try_map(|code| match code {
                    $($code => Ok(Self::$name),)*
                    _ => Err("the type of a primary order"),
                }))
            }

            #[inline]
            pub(crate) fn kind(self) -> OrderKind {
                match self {
                    $(Self::$name => OrderKind::$name,)*
                }
            }

            /// The length of `fieldFlags` before its zero bytes are dropped.
            #[inline]
            pub(crate) fn flag_bytes(self) -> u8 {
                match self {
                    $(Self::$name => $flag_bytes,)*
                }
            }
        }

        /// The last order of each type (3.2.1.1).
        #[derive(Clone, Debug, Default)]
        pub(crate) struct History {
            $($slot: $name,)*
        }

        impl History {
            #[inline]
            pub(crate) fn update(
                &mut self,
                order_type: PrimaryType,
                fields: &mut Fields<'_>,
            ) -> Result<Primary<'_>, FieldError> {
                match order_type {
                    $(PrimaryType::$name => {
                        $(fields.$read(&mut self.$slot.$field $(, $names)?)?;)*
                        Ok(Primary::$name(&self.$slot))
                    })*
                }
            }
        }
    };
}

primary_orders! {
    /// A rectangle changed by an operation on the destination alone (2.2.2.2.1.1.2.1).
    DstBlt in dst_blt, order_type 0x00, flag_bytes 1 {
        /// The destination.
        rect: Rect = rect(),
        /// The ternary raster operation.
        rop3: u8 = byte("bRop"),
    }

    /// A [`DstBlt`] clipped to several rectangles (2.2.2.2.1.1.2.2).
    MultiDstBlt in multi_dst_blt, order_type 0x0F, flag_bytes 1 {
        /// The destination.
        rect: Rect = rect(),
        /// The ternary raster operation.
        rop3: u8 = byte("bRop"),
        /// The clipping rectangles.
        rects: DeltaRects = delta_rects(),
    }

    /// A rectangle painted with a brush (2.2.2.2.1.1.2.3).
    PatBlt in pat_blt, order_type 0x01, flag_bytes 2 {
        /// The destination.
        rect: Rect = rect(),
        /// The ternary raster operation.
        rop3: u8 = byte("bRop"),
        /// The brush's background.
        back_color: Color = color("BackColor"),
        /// The brush's foreground.
        fore_color: Color = color("ForeColor"),
        /// The brush.
        brush: Brush = brush(),
    }

    /// A [`PatBlt`] clipped to several rectangles (2.2.2.2.1.1.2.4).
    MultiPatBlt in multi_pat_blt, order_type 0x10, flag_bytes 2 {
        /// The destination.
        rect: Rect = rect(),
        /// The ternary raster operation.
        rop3: u8 = byte("bRop"),
        /// The brush's background.
        back_color: Color = color("BackColor"),
        /// The brush's foreground.
        fore_color: Color = color("ForeColor"),
        /// The brush.
        brush: Brush = brush(),
        /// The clipping rectangles.
        rects: DeltaRects = delta_rects(),
    }

    /// A rectangle of one colour (2.2.2.2.1.1.2.5).
    OpaqueRect in opaque_rect, order_type 0x0A, flag_bytes 1 {
        /// The destination.
        rect: Rect = rect(),
        /// The colour.
        color: Color = color_components(),
    }

    /// An [`OpaqueRect`] clipped to several rectangles (2.2.2.2.1.1.2.6).
    MultiOpaqueRect in multi_opaque_rect, order_type 0x12, flag_bytes 2 {
        /// The destination.
        rect: Rect = rect(),
        /// The colour.
        color: Color = color_components(),
        /// The clipping rectangles.
        rects: DeltaRects = delta_rects(),
    }

    /// A copy from the screen (2.2.2.2.1.1.2.7).
    ScrBlt in scr_blt, order_type 0x02, flag_bytes 1 {
        /// The destination.
        rect: Rect = rect(),
        /// The ternary raster operation.
        rop3: u8 = byte("bRop"),
        /// The corner of the source, as sent.
        source: Point = point(["nXSrc", "nYSrc"]),
    }

    /// A [`ScrBlt`] clipped to several rectangles (2.2.2.2.1.1.2.8).
    MultiScrBlt in multi_scr_blt, order_type 0x11, flag_bytes 2 {
        /// The destination.
        rect: Rect = rect(),
        /// The ternary raster operation.
        rop3: u8 = byte("bRop"),
        /// The corner of the source, as sent.
        source: Point = point(["nXSrc", "nYSrc"]),
        /// The clipping rectangles.
        rects: DeltaRects = delta_rects(),
    }

    /// A copy from a cached or offscreen bitmap (2.2.2.2.1.1.2.9).
    MemBlt in mem_blt, order_type 0x0D, flag_bytes 2 {
        /// Low byte: the bitmap cache, or 0xFF for offscreen bitmaps. High byte: the colour table.
        cache_id: u16 = word("cacheId"),
        /// The destination.
        rect: Rect = rect(),
        /// The ternary raster operation.
        rop3: u8 = byte("bRop"),
        /// The corner of the source, as sent.
        source: Point = point(["nXSrc", "nYSrc"]),
        /// The entry in that cache.
        cache_index: u16 = word("cacheIndex"),
    }

    /// A [`MemBlt`] with a brush (2.2.2.2.1.1.2.10).
    Mem3Blt in mem3_blt, order_type 0x0E, flag_bytes 3 {
        /// Low byte: the bitmap cache, or 0xFF for offscreen bitmaps. High byte: the colour table.
        cache_id: u16 = word("cacheId"),
        /// The destination.
        rect: Rect = rect(),
        /// The ternary raster operation.
        rop3: u8 = byte("bRop"),
        /// The corner of the source, as sent.
        source: Point = point(["nXSrc", "nYSrc"]),
        /// The brush's background.
        back_color: Color = color("BackColor"),
        /// The brush's foreground.
        fore_color: Color = color("ForeColor"),
        /// The brush.
        brush: Brush = brush(),
        /// The entry in that cache.
        cache_index: u16 = word("cacheIndex"),
    }

    /// A line, without its last point (2.2.2.2.1.1.2.11).
    LineTo in line_to, order_type 0x09, flag_bytes 2 {
        /// 1 for transparent, 2 for opaque. A solid pen has no use for it.
        back_mode: u16 = word("BackMode"),
        /// The first point.
        start: Point = point(["nXStart", "nYStart"]),
        /// The last point.
        end: Point = point(["nXEnd", "nYEnd"]),
        /// Unused.
        back_color: Color = color("BackColor"),
        /// The binary raster operation, 1 to 16.
        rop2: u8 = byte("bRop2"),
        /// Should be 0, solid.
        pen_style: u8 = byte("PenStyle"),
        /// Should be 1.
        pen_width: u8 = byte("PenWidth"),
        /// The pen's colour.
        color: Color = color("PenColor"),
    }

    /// Saves a part of the screen, or puts it back (2.2.2.2.1.1.2.12).
    SaveBitmap in save_bitmap, order_type 0x0B, flag_bytes 1 {
        /// Where in the save bitmap, in pixels.
        position: u32 = double_word("SavedBitmapPosition"),
        /// The part of the screen, inclusive.
        rect: Bounds = sides(["nLeftRect", "nTopRect", "nRightRect", "nBottomRect"]),
        /// Which way the pixels go.
        operation: SaveOperation = save_operation(),
    }

    /// A run of cached glyphs (2.2.2.2.1.1.2.13).
    GlyphIndex in glyph_index, order_type 0x1B, flag_bytes 3 {
        /// The glyph cache.
        cache_id: u8 = byte("cacheId"),
        /// The `SO_` flags of the layout.
        accel: u8 = byte("flAccel"),
        /// The advance of a fixed-pitch font, or 0.
        char_inc: u8 = byte("ulCharInc"),
        /// Whether the opaque rectangle was left out as redundant.
        op_redundant: bool = boolean("fOpRedundant"),
        /// The colour of the text, despite its name.
        back_color: Color = color("BackColor"),
        /// The colour of the opaque rectangle.
        fore_color: Color = color("ForeColor"),
        /// The text's background rectangle.
        background: Bounds = absolute_sides(["BkLeft", "BkTop", "BkRight", "BkBottom"]),
        /// The opaque rectangle.
        opaque: Bounds = absolute_sides(["OpLeft", "OpTop", "OpRight", "OpBottom"]),
        /// Should be solid.
        brush: Brush = brush(),
        /// The first glyph's origin.
        origin: Point = absolute_point(["X", "Y"]),
        /// Glyph indices, distances and fragment operations.
        data: Vec<u8> = variable_bytes(),
    }

    /// A [`GlyphIndex`] in fewer bytes (2.2.2.2.1.1.2.14).
    FastIndex in fast_index, order_type 0x13, flag_bytes 2 {
        /// The glyph cache.
        cache_id: u8 = byte("cacheId"),
        /// High byte: `flAccel`. Low byte: `ulCharInc`.
        drawing: u16 = word("fDrawing"),
        /// The colour of the text, despite its name.
        back_color: Color = color("BackColor"),
        /// The colour of the opaque rectangle.
        fore_color: Color = color("ForeColor"),
        /// The text's background rectangle.
        background: Bounds = sides(["BkLeft", "BkTop", "BkRight", "BkBottom"]),
        /// The opaque rectangle as sent, where some values stand for the background's sides.
        opaque: Bounds = sides(["OpLeft", "OpTop", "OpRight", "OpBottom"]),
        /// The first glyph's origin as sent: -32768 stands for the background's left or top.
        origin: Point = point(["X", "Y"]),
        /// Glyph indices, distances and fragment operations.
        data: Vec<u8> = variable_bytes(),
    }

    /// One glyph, which may come with its bitmap (2.2.2.2.1.1.2.15).
    FastGlyph in fast_glyph, order_type 0x18, flag_bytes 2 {
        /// The glyph cache.
        cache_id: u8 = byte("cacheId"),
        /// High byte: `flAccel`. Low byte: `ulCharInc`.
        drawing: u16 = word("fDrawing"),
        /// The colour of the text, despite its name.
        back_color: Color = color("BackColor"),
        /// The colour of the opaque rectangle.
        fore_color: Color = color("ForeColor"),
        /// The text's background rectangle.
        background: Bounds = sides(["BkLeft", "BkTop", "BkRight", "BkBottom"]),
        /// The opaque rectangle as sent, where some values stand for the background's sides.
        opaque: Bounds = sides(["OpLeft", "OpTop", "OpRight", "OpBottom"]),
        /// The first glyph's origin as sent: -32768 stands for the background's left or top.
        origin: Point = point(["X", "Y"]),
        /// The glyph.
        glyph: GlyphField = glyph(),
    }

    /// A polygon of one colour (2.2.2.2.1.1.2.16).
    PolygonSC in polygon_sc, order_type 0x14, flag_bytes 1 {
        /// The first point.
        start: Point = point(["xStart", "yStart"]),
        /// The binary raster operation, 1 to 16.
        rop2: u8 = byte("bRop2"),
        /// Which points are inside.
        fill_mode: FillMode = fill_mode(),
        /// The colour.
        color: Color = color("BrushColor"),
        /// The step from each point to the next.
        deltas: DeltaPoints = delta_points(),
    }

    /// A polygon filled with a brush (2.2.2.2.1.1.2.17).
    PolygonCB in polygon_cb, order_type 0x15, flag_bytes 2 {
        /// The first point.
        start: Point = point(["xStart", "yStart"]),
        /// The binary raster operation in the low five bits. 0x80 makes the background transparent.
        rop2: u8 = byte("bRop2"),
        /// Which points are inside.
        fill_mode: FillMode = fill_mode(),
        /// The brush's background.
        back_color: Color = color("BackColor"),
        /// The brush's foreground.
        fore_color: Color = color("ForeColor"),
        /// The brush.
        brush: Brush = brush(),
        /// The step from each point to the next.
        deltas: DeltaPoints = delta_points(),
    }

    /// Joined lines, without the last point (2.2.2.2.1.1.2.18).
    Polyline in polyline, order_type 0x16, flag_bytes 1 {
        /// The first point.
        start: Point = point(["xStart", "yStart"]),
        /// The binary raster operation, 1 to 16.
        rop2: u8 = byte("bRop2"),
        /// Unused.
        brush_cache_entry: u16 = word("BrushCacheEntry"),
        /// The pen's colour.
        color: Color = color("PenColor"),
        /// The step from each point to the next.
        deltas: DeltaPoints = delta_points(),
    }

    /// An ellipse of one colour, outlined or filled (2.2.2.2.1.1.2.19).
    EllipseSC in ellipse_sc, order_type 0x19, flag_bytes 1 {
        /// The bounding rectangle, inclusive.
        rect: Bounds = sides(["LeftRect", "TopRect", "RightRect", "BottomRect"]),
        /// The binary raster operation, 1 to 16.
        rop2: u8 = byte("bRop2"),
        /// Which points are inside.
        fill_mode: FillMode = fill_mode(),
        /// The colour.
        color: Color = color("Color"),
    }

    /// An ellipse filled with a brush (2.2.2.2.1.1.2.20).
    EllipseCB in ellipse_cb, order_type 0x1A, flag_bytes 2 {
        /// The bounding rectangle, inclusive.
        rect: Bounds = sides(["LeftRect", "TopRect", "RightRect", "BottomRect"]),
        /// The binary raster operation in the low five bits. 0x80 makes the background transparent.
        rop2: u8 = byte("bRop2"),
        /// Which points are inside.
        fill_mode: FillMode = fill_mode(),
        /// The brush's background.
        back_color: Color = color("BackColor"),
        /// The brush's foreground.
        fore_color: Color = color("ForeColor"),
        /// The brush.
        brush: Brush = brush(),
    }

    /// A nine-grid bitmap, resized to the order's bounds (2.2.2.2.1.1.2.21).
    DrawNineGrid in draw_nine_grid, order_type 0x07, flag_bytes 1 {
        /// The part of the bitmap to use.
        source: Bounds = sides(["srcLeft", "srcTop", "srcRight", "srcBottom"]),
        /// The entry in the nine-grid cache.
        bitmap_id: u16 = word("bitmapId"),
    }

    /// A [`DrawNineGrid`] clipped to several rectangles (2.2.2.2.1.1.2.22).
    MultiDrawNineGrid in multi_draw_nine_grid, order_type 0x08, flag_bytes 1 {
        /// The part of the bitmap to use.
        source: Bounds = sides(["srcLeft", "srcTop", "srcRight", "srcBottom"]),
        /// The entry in the nine-grid cache.
        bitmap_id: u16 = word("bitmapId"),
        /// The clipping rectangles.
        rects: DeltaRects = delta_rects(),
    }
}
