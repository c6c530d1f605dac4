//! What a screen tells its caller.

use crate::Codec;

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
        /// frame markers is a frame of its own, and has none.
        frame: Option<u32>,
    },
    /// An update of drawing orders (MS-RDPEGDI) was passed over.
    OrdersSkipped,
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
