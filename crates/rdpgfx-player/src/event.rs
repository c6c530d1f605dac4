//! What a player tells its caller.

use std::time::Duration;

use rdpgfx_capture::{Connection, Message};
use rdpgfx_client::{CodecId, PduReport};
use rdpgfx_legacy::{Codec, OrderReport};
use rdpgfx_pixels::{Image, ImageBuf, Rect, Size};
use rdpgfx_pointer::Pointer;
use rdpgfx_rfx::Entropy;

use crate::{Error, Warning};

/// Something that happened in a recording.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A frame has ended.
    Frame(Frame<'a>),
    /// Something was lost. One fault tends to bring others, so only a frame's first is told.
    Fault(Error),
    /// Something was passed over that a sound recording may hold.
    Warning(Warning),
    /// A connection of a network capture begins, with a fresh screen.
    #[non_exhaustive]
    Connection {
        /// Counts from 1.
        number: u64,
        /// Its addresses.
        connection: Connection,
    },
    /// A connection has had its last event but for warnings, or the recording stops in it.
    #[non_exhaustive]
    Disconnected {
        /// The time of its last packet, on the recording's own clock, if the recording says.
        timestamp: Option<Duration>,
    },
    /// The screen starts afresh at this size.
    Resized(Size),
    /// The pointer has moved or changed its shape. That ends no frame.
    #[non_exhaustive]
    Pointer {
        /// As it is now.
        pointer: Pointer,
        /// The time on the recording's own clock, if the recording says.
        timestamp: Option<Duration>,
    },
    /// A pointer update was lost. The pointer stays as it was, and no frame is spoilt.
    PointerFault(Error),
    /// A message as it was recorded, before the events that it causes. Only with
    /// [`report_details`](crate::PlayerOptions::report_details), like the next four.
    Message(Message<'a>),
    /// A PDU of the graphics channel has been run.
    Pdu(PduReport),
    /// A block of a RemoteFX stream or dump.
    Block(BlockReport),
    /// A bitmap outside the graphics channel.
    Bitmap(BitmapReport),
    /// A drawing order has been run.
    Order(OrderReport),
    /// A rectangle has been painted. Only with
    /// [`report_paint`](crate::PlayerOptions::report_paint).
    #[non_exhaustive]
    Painted {
        /// By what.
        painter: Painter,
        /// Where. It may reach beyond the screen.
        rect: Rect,
    },
}

/// The screen as it stands at the end of a frame.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// Counts from 1. Frames with faults count too, so the numbers of the others stay the same.
    pub number: u64,
    /// Where the frame's first message starts in the recording.
    pub offset: u64,
    /// Its time on the recording's own clock, if the recording says.
    pub timestamp: Option<Duration>,
    /// Its timestamp less the first frame's, but never before the last frame's time. Without a
    /// timestamp it comes one [`frame_interval`](crate::PlayerOptions::frame_interval) later.
    pub time: Duration,
    /// The bytes of graphics in the messages that began since the last frame.
    pub bytes: u64,
    /// Whether a fault may have spoilt it.
    pub has_fault: bool,
    /// The whole screen, in BGRX. It is never empty.
    pub screen: Image<'a>,
    /// Rectangles that cover what changed since the last frame. At a new size, that is everything.
    pub damage: &'a [Rect],
    /// The pointer, which is neither on the screen nor in the damage.
    pub pointer: &'a Pointer,
}

impl Frame<'_> {
    /// Brings `copy` up to date by copying only the damage. Give it every frame, and the same
    /// picture each time. A picture of another size gets the whole screen.
    pub fn update(&self, copy: &mut ImageBuf) -> Result<(), rdpgfx_pixels::Error> {
        if copy.size() != self.screen.size() {
            return copy.assign(&self.screen, self.screen.format());
        }
        for &rect in self.damage {
            copy.view_mut().copy_from(&self.screen.crop(rect)?, rect.origin());
        }
        Ok(())
    }
}

/// What put pixels on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Painter {
    /// A codec that the graphics channel has, on that channel or outside it.
    Codec(CodecId),
    /// NSCodec.
    NsCodec,
    /// Interleaved RLE.
    Rle,
    /// SolidFill.
    Fill,
    /// SurfaceToSurface.
    Copy,
    /// CacheToSurface.
    Cache,
    /// A surface appeared, with whatever it held.
    Mapping,
    /// A drawing order.
    Order(OrderGroup),
}

/// The primary drawing orders (MS-RDPEGDI 2.2.2.2.1.1.2), by what they paint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrderGroup {
    /// OpaqueRect, PatBlt and DstBlt, with their multi forms.
    Fill,
    /// ScrBlt, MultiScrBlt and SaveBitmap.
    Copy,
    /// MemBlt, Mem3Blt and the nine-grid orders.
    Bitmap,
    /// GlyphIndex, FastIndex and FastGlyph.
    Text,
    /// Lines, polygons and ellipses.
    Shape,
}

/// A description of one RemoteFX block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockReport {
    /// Its name, such as `TILESET`.
    pub name: &'static str,
    /// Its bytes, with the header.
    pub length: usize,
    /// The rectangles of a REGION.
    pub rects: usize,
    /// The tiles of a TILESET.
    pub tiles: usize,
    /// The entropy coder of a TILESET.
    pub entropy: Option<Entropy>,
}

/// A description of one bitmap outside the graphics channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BitmapReport {
    /// The structure that holds it: `BitmapData` or `SurfaceBits`.
    pub name: &'static str,
    /// Its codec.
    pub codec: Codec,
    /// Its encoded bytes.
    pub length: usize,
}
