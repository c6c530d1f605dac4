//! What a screen tells its caller.

use crate::{Codec, OrderKind};

/// Something that an update did. The screen's state is that just after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A bitmap has been drawn, and [`painted`](crate::Screen::painted) tells where.
    Bitmap(BitmapReport),
    /// The colours of the 8-bit bitmaps that follow have changed.
    Palette,
    /// A frame is complete: the time to show it.
    #[non_exhaustive]
    FrameEnded {
        /// The `frameId` to acknowledge (MS-RDPRFX 2.2.3.1). An update that draws outside any
        /// frame markers is a frame of its own. It has none, nor has a frame of drawing orders.
        frame: Option<u32>,
    },
    /// A drawing order has been run, and [`painted`](crate::Screen::painted) tells where on the
    /// screen. Given only with [`report_orders`](crate::ScreenOptions::report_orders).
    Order(OrderReport),
}

/// A description of one drawing order (MS-RDPEGDI).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderReport {
    /// Its type.
    pub kind: OrderKind,
    /// Whether it is a primary order, one that draws.
    pub is_primary: bool,
    /// Its encoded bytes.
    pub length: usize,
}

/// How many drawing orders a screen has met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderCounts {
    /// All that were parsed.
    pub run: u64,
    /// GDI+ and window orders, and others that are stepped over.
    pub skipped: u64,
    /// Those that drew nothing because their bitmap is in the client's persistent cache, on its disk.
    pub unfilled_cache_reads: u64,
}

/// A description of one bitmap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BitmapReport {
    /// Its codec.
    pub codec: Codec,
    /// Its encoded bytes.
    pub length: usize,
}
