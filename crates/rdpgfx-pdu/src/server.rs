//! What a server sends. Section numbers are those of MS-RDPEGFX.

use nom::Parser;
use rdpgfx_bits::FieldWriter;
use rdpgfx_bits::parse::{Input, Parsed, u32};
use rdpgfx_pixels::{Color, Point, Rect, Size};

use crate::layout::{Bytes, Layout, OutputOrigin, Size16, Size32, Written, at_most};
use crate::list::Counted;
use crate::{
    CacheKey, CacheSlot, CapabilitySet, CodecContextId, CodecId, FrameId, List, MonitorFlags,
    Point16, SurfaceFormat, SurfaceId, Timestamp, WindowId,
};

pdus! {
    /// A PDU from the server to the client.
    pub enum ServerPdu {
        0x01 => WireToSurface1<'a>,
        0x02 => WireToSurface2<'a>,
        0x03 => DeleteEncodingContext,
        0x04 => SolidFill<'a>,
        0x05 => SurfaceToSurface<'a>,
        0x06 => SurfaceToCache,
        0x07 => CacheToSurface<'a>,
        0x08 => EvictCacheEntry,
        0x09 => CreateSurface,
        0x0A => DeleteSurface,
        0x0B => StartFrame,
        0x0C => EndFrame,
        0x0E => ResetGraphics<'a>,
        0x0F => MapSurfaceToOutput,
        0x11 => CacheImportReply<'a>,
        0x13 => CapsConfirm<'a>,
        0x15 => MapSurfaceToWindow,
        0x17 => MapSurfaceToScaledOutput,
        0x18 => MapSurfaceToScaledWindow,
    }
}

structures! {
    /// Paints a rectangle with an encoded bitmap (2.2.2.1).
    pub struct WireToSurface1<'a> {
        /// The surface to paint.
        surface: SurfaceId = "surfaceId",
        /// The codec of `data`.
        codec: CodecId = "codecId",
        /// The format of the decoded bitmap.
        format: SurfaceFormat = "pixelFormat",
        /// Where the bitmap goes, and its size.
        rect: Rect = "destRect",
        /// The payload, which is the PDU's last field.
        data: &'a [u8] = Bytes("bitmapDataLength", "bitmapData"),
    }

    /// Paints a surface progressively (2.2.2.2).
    pub struct WireToSurface2<'a> {
        /// The surface to paint.
        surface: SurfaceId = "surfaceId",
        /// The codec of `data`.
        codec: CodecId = "codecId",
        /// The compression context.
        context: CodecContextId = "codecContextId",
        /// The format of the decoded bitmap.
        format: SurfaceFormat = "pixelFormat",
        /// The payload, which is the PDU's last field.
        data: &'a [u8] = Bytes("bitmapDataLength", "bitmapData"),
    }

    /// Ends a Progressive compression context (2.2.2.3).
    pub struct DeleteEncodingContext {
        /// The context's surface.
        surface: SurfaceId = "surfaceId",
        /// The context.
        context: CodecContextId = "codecContextId",
    }

    /// Fills rectangles with one colour (2.2.2.4).
    pub struct SolidFill<'a> {
        /// The surface to paint.
        surface: SurfaceId = "surfaceId",
        /// The colour. Its alpha means nothing on an XRGB surface.
        color: Color = "fillPixel",
        /// The rectangles.
        rects: List<'a, Rect> = Counted("fillRectCount", "fillRects"),
    }

    /// Copies a rectangle to other places, on the same surface or another (2.2.2.5).
    pub struct SurfaceToSurface<'a> {
        /// The surface to read.
        source: SurfaceId = "surfaceIdSrc",
        /// The surface to paint.
        destination: SurfaceId = "surfaceIdDest",
        /// What to copy.
        rect: Rect = "rectSrc",
        /// The top left corner of each copy.
        points: List<'a, Point16> = Counted("destPtsCount", "destPts"),
    }

    /// Stores a rectangle in the bitmap cache (2.2.2.6).
    pub struct SurfaceToCache {
        /// The surface to read.
        surface: SurfaceId = "surfaceId",
        /// The bitmap's name in a persistent cache.
        key: CacheKey = "cacheKey",
        /// Where to store it.
        slot: CacheSlot = "cacheSlot",
        /// What to store.
        rect: Rect = "rectSrc",
    }

    /// Paints a cached bitmap (2.2.2.7).
    pub struct CacheToSurface<'a> {
        /// The bitmap.
        slot: CacheSlot = "cacheSlot",
        /// The surface to paint.
        surface: SurfaceId = "surfaceId",
        /// The top left corner of each copy.
        points: List<'a, Point16> = Counted("destPtsCount", "destPts"),
    }

    /// Empties a cache slot (2.2.2.8).
    pub struct EvictCacheEntry {
        /// The slot.
        slot: CacheSlot = "cacheSlot",
    }

    /// Makes a surface (2.2.2.9).
    pub struct CreateSurface {
        /// Its name.
        surface: SurfaceId = "surfaceId",
        /// Its size.
        size: Size = Size16("width", "height"),
        /// Whether it has alpha.
        format: SurfaceFormat = "pixelFormat",
    }

    /// Deletes a surface (2.2.2.10).
    pub struct DeleteSurface {
        /// The surface.
        surface: SurfaceId = "surfaceId",
    }

    /// Begins a frame (2.2.2.11).
    pub struct StartFrame {
        /// When the frame was made.
        timestamp: Timestamp = "timestamp",
        /// The frame.
        frame: FrameId = "frameId",
    }

    /// Ends a frame (2.2.2.12).
    pub struct EndFrame {
        /// The frame.
        frame: FrameId = "frameId",
    }

    /// Sets the output's size and monitors (2.2.2.14).
    pub struct ResetGraphics<'a> {
        /// The output's size, at most [`MAX_SIDE`](Self::MAX_SIDE) each way.
        size: Size = OutputSize,
        /// At most [`MAX_MONITORS`](Self::MAX_MONITORS). Some clients need at least one.
        monitors: List<'a, Monitor> = PaddedMonitors,
    }

    /// `TS_MONITOR_DEF` (MS-RDPBCGR 2.2.1.3.6.1). Its edges are inclusive, and measured from the
    /// primary monitor's top left corner.
    #[derive(Hash)]
    pub struct Monitor {
        /// The first column.
        left: i32 = "left",
        /// The first row.
        top: i32 = "top",
        /// The last column.
        right: i32 = "right",
        /// The last row.
        bottom: i32 = "bottom",
        /// Whether it is the primary.
        flags: MonitorFlags = "flags",
    }

    /// Shows a surface on the output (2.2.2.15).
    pub struct MapSurfaceToOutput {
        /// The surface.
        surface: SurfaceId = "surfaceId",
        /// Where its top left corner goes.
        origin: Point = OutputOrigin,
    }

    /// Accepts the first bitmaps of a [`CacheImportOffer`](crate::CacheImportOffer) (2.2.2.17).
    pub struct CacheImportReply<'a> {
        /// The slot of each, in the offer's order.
        slots: List<'a, CacheSlot> = Counted("importedEntriesCount", "cacheSlots"),
    }

    /// Chooses one of the client's capability sets (2.2.2.19).
    pub struct CapsConfirm<'a> {
        /// The set.
        set: CapabilitySet<'a> = "capsSet",
    }

    /// Shows a surface in a RemoteApp window (2.2.2.20).
    pub struct MapSurfaceToWindow {
        /// The surface.
        surface: SurfaceId = "surfaceId",
        /// The window.
        window: WindowId = "windowId",
        /// How much of the surface is shown.
        mapped_size: Size = Size32("mappedWidth", "mappedHeight"),
    }

    /// Shows a surface on the output, scaled (2.2.2.22).
    pub struct MapSurfaceToScaledOutput {
        /// The surface.
        surface: SurfaceId = "surfaceId",
        /// Where its top left corner goes.
        origin: Point = OutputOrigin,
        /// Its size on the output.
        target_size: Size = Size32("targetWidth", "targetHeight"),
    }

    /// Shows a surface in a RemoteApp window, scaled (2.2.2.23).
    pub struct MapSurfaceToScaledWindow {
        /// The surface.
        surface: SurfaceId = "surfaceId",
        /// The window.
        window: WindowId = "windowId",
        /// How much of the surface is shown.
        mapped_size: Size = Size32("mappedWidth", "mappedHeight"),
        /// The size that it is scaled to.
        target_size: Size = Size32("targetWidth", "targetHeight"),
    }
}

impl ResetGraphics<'_> {
    /// The output's greatest width or height.
    pub const MAX_SIDE: u32 = 32_766;
    /// The most monitors.
    pub const MAX_MONITORS: usize = 16;
}

impl Monitor {
    /// A primary monitor of this size.
    pub fn primary(size: Size) -> Self {
        let last = |length: u32| i32::try_from(length).unwrap_or(i32::MAX) - 1;
        let (right, bottom) = (last(size.width), last(size.height));
        Self { left: 0, top: 0, right, bottom, flags: MonitorFlags::PRIMARY }
    }

    /// Whether this is the primary monitor.
    pub const fn is_primary(self) -> bool {
        self.flags.0 & MonitorFlags::PRIMARY.0 != 0
    }
}

struct OutputSize;

impl Layout<'_, Size> for OutputSize {
    fn parse(self, input: Input<'_>) -> Parsed<'_, Size> {
        let side =
            |field| u32(field).verify(|side| side <= ResetGraphics::MAX_SIDE, "at most 32766");
        (side("width"), side("height")).map(|(width, height)| Size::new(width, height)).parse(input)
    }

    fn write(self, size: Size, out: &mut Vec<u8>) -> Written {
        out.put_u32(at_most(ResetGraphics::MAX_SIDE, size.width.into(), "width")?);
        out.put_u32(at_most(ResetGraphics::MAX_SIDE, size.height.into(), "height")?);
        Ok(())
    }
}

/// The monitors, in room for sixteen: the PDU is always 340 bytes long.
struct PaddedMonitors;

const MONITOR_LENGTH: usize = 20;

impl<'a> Layout<'a, List<'a, Monitor>> for PaddedMonitors {
    fn parse(self, input: Input<'a>) -> Parsed<'a, List<'a, Monitor>> {
        u32("monitorCount")
            .verify(|count| count as usize <= ResetGraphics::MAX_MONITORS, "at most 16")
            .flat_map(|count| List::parser(count as usize, "monitorDefArray"))
            .parse(input)
    }

    fn write(self, monitors: List<'a, Monitor>, out: &mut Vec<u8>) -> Written {
        let max = ResetGraphics::MAX_MONITORS;
        out.put_u32(at_most(max as u32, monitors.len() as u64, "monitorCount")?);
        let end = out.len() + max * MONITOR_LENGTH;
        monitors.write(out, "monitorDefArray")?;
        out.resize(end, 0);
        Ok(())
    }
}
