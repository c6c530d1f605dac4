//! What a recording is made of.

use std::fmt;
use std::net::SocketAddr;
use std::time::Duration;

use rdpgfx_bulk::Flags;
use rdpgfx_pixels::{Point, Rect, Size};

/// One message of a recording. It borrows from its [`Reader`](crate::Reader) or
/// [`Capture`](crate::Capture).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message<'a> {
    /// Where the message starts in the file. In a network capture, where the packet that completes
    /// it starts.
    pub offset: u64,
    /// When it was recorded, on the file's own clock, if the file says. In a network capture,
    /// exported PDUs and a PyRDP replay that is the time since 1970.
    pub timestamp: Option<Duration>,
    /// What it holds.
    pub content: Content<'a>,
}

/// What a [`Message`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content<'a> {
    /// One whole RemoteFX block, with its header (MS-RDPRFX 2.2.2.1.1).
    RfxBlock(&'a [u8]),
    /// An encoded bitmap and its destination (MS-RDPBCGR 2.2.9.2.1 and 2.2.9.2.2).
    SurfaceBits(SurfaceBits<'a>),
    /// The marker that opens the frame with this ID (MS-RDPBCGR 2.2.9.2.3).
    FrameBegin(FrameId),
    /// The marker that closes the frame with this ID.
    FrameEnd(FrameId),
    /// One `RDP_SEGMENTED_DATA` of the graphics channel, still compressed (MS-RDPEGFX 2.2.5.1).
    GfxMessage(&'a [u8]),
    /// One packet of MPPC, NCRUSH or XCRUSH.
    BulkPacket(BulkPacket<'a>),
    /// The messages that follow need fresh decoders. A capture's first message is this, and its
    /// connections come one after another, never interleaved. If no [`Disconnect`](Self::Disconnect)
    /// came before, it is the same connection, which has opened its graphics channel anew.
    Connection(Connection),
    /// The desktop's size, at the start of a connection and after each reactivation
    /// (MS-RDPBCGR 2.2.7.1.2). The graphics channel states its own.
    DesktopSize(Size),
    /// One rectangle of a bitmap update (MS-RDPBCGR 2.2.9.1.1.3.1.2.2).
    Bitmap(Bitmap<'a>),
    /// The red, green and blue of each index in the 8-bit bitmaps that follow
    /// (MS-RDPBCGR 2.2.9.1.1.3.1.1).
    Palette(&'a [[u8; 3]; 256]),
    /// The end of an update whose bitmaps or surface bits lay outside any frame markers.
    UpdateEnd,
    /// One whole update of drawing orders (MS-RDPEGDI 2.2.2.1 and 2.2.2.2). Its frame markers are
    /// orders too, so no [`UpdateEnd`](Self::UpdateEnd) follows.
    Orders(Orders<'a>),
    /// What was agreed, after the [`DesktopSize`](Self::DesktopSize) of each activation.
    Capabilities(Capabilities<'a>),
    /// A change of the pointer's shape or place, by the server (MS-RDPBCGR 2.2.9.1.1.4).
    Pointer(PointerUpdate<'a>),
    /// Where the client's mouse is (MS-RDPBCGR 2.2.8.1.1.3.1.1.3). No other input is ever given.
    MousePosition(Point),
    /// The last message of a connection, after any error in it. It has the time of the
    /// connection's last packet.
    Disconnect(Ending),
}

impl Content<'_> {
    /// Whether it is one of a session's messages that draw.
    pub(crate) fn is_graphics(&self) -> bool {
        matches!(
            self,
            Self::GfxMessage(_) | Self::Bitmap(_) | Self::SurfaceBits(_) | Self::Orders(_)
        )
    }
}

/// How a connection ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// One side closed it.
    Closed,
    /// One side closed it while a message from the server was under way.
    ClosedInMessage,
    /// The capture stops, or can be read no further, while it is open.
    Unseen,
}

/// The orders of one update, from the fast path or the slow one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Orders<'a> {
    /// How many there are.
    pub count: u16,
    /// The orders, back to back.
    pub data: &'a [u8],
}

/// The session's colour depth, and the client's Confirm Active (MS-RDPBCGR 2.2.1.13.2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities<'a> {
    /// The depth that the server draws at. The client's bitmap capability set may give another.
    pub bits_per_pixel: u8,
    /// How many capability sets there are: none, until a PyRDP replay has had a Confirm Active.
    pub count: u16,
    /// The sets, back to back, each with its type and length.
    pub sets: &'a [u8],
}

/// A pointer update in its fast-path form, whichever path it took (MS-RDPBCGR 2.2.9.1.2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PointerUpdate<'a> {
    /// What `data` holds.
    pub kind: PointerKind,
    /// The `updateData`.
    pub data: &'a [u8],
}

/// What a [`PointerUpdate`] does (MS-RDPBCGR 2.2.9.1.2.1.4 to 2.2.9.1.2.1.11).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PointerKind {
    /// Hides the pointer.
    Hidden = 5,
    /// Shows the system's own.
    Default = 6,
    /// Moves it.
    Position = 8,
    /// Gives a shape of 24 bits per pixel.
    Color = 9,
    /// Shows a shape that was given before.
    Cached = 10,
    /// Gives a shape of any depth.
    New = 11,
    /// Gives a shape of up to 384 pixels square.
    Large = 12,
}

impl PointerKind {
    /// Its fast-path `updateCode`.
    pub fn update_code(self) -> u8 {
        self as u8
    }
}

/// The `frameId` of a frame marker (MS-RDPBCGR 2.2.9.2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FrameId(pub u32);

/// The number that a client gives a codec when it connects (MS-RDPBCGR 2.2.7.2.10.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SurfaceCodecId(pub u8);

/// An RDP connection in a network capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Connection {
    /// The client's address and port.
    pub client: SocketAddr,
    /// The server's address and port.
    pub server: SocketAddr,
}

/// A `TS_BITMAP_DATA`. Its rows run from the bottom up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bitmap<'a> {
    /// Where the bitmap's top left part goes on the screen. It is no larger than `size`.
    pub destination: Rect,
    /// The size of the encoded bitmap, which may be padded on the right.
    pub size: Size,
    /// The colour depth: 8, 15, 16, 24 or 32.
    pub bits_per_pixel: u8,
    /// How `data` is encoded.
    pub codec: BitmapCodec,
    /// The encoded bitmap, without any `TS_CD_HEADER`.
    pub data: &'a [u8],
}

/// How a [`Bitmap`] is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BitmapCodec {
    /// Plain pixels, each row padded to a multiple of four bytes.
    Uncompressed,
    /// Interleaved RLE (MS-RDPBCGR 2.2.9.1.1.3.1.2.4), below 32 bits per pixel.
    Rle,
    /// Planar (MS-RDPEGDI 2.2.2.5.1), at 32 bits per pixel.
    Planar,
}

/// How [`SurfaceBits`] are encoded (MS-RDPBCGR 2.2.7.2.10.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SurfaceCodec {
    /// Plain pixels.
    Uncompressed,
    /// RemoteFX, in video or image mode.
    RemoteFx,
    /// NSCodec.
    NsCodec,
}

/// A record of a `.bulk` file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BulkPacket<'a> {
    /// The compression type and flags (MS-RDPBCGR 2.2.8.1.1.1.2).
    pub flags: Flags,
    /// The packet, compressed if the flags say so. It may be empty.
    pub payload: &'a [u8],
}

/// A Set or Stream Surface Bits command, with its `TS_BITMAP_DATA_EX`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SurfaceBits<'a> {
    /// Where the bitmap goes on the screen.
    pub destination: Rect,
    /// The bitmap's colour depth.
    pub bits_per_pixel: u8,
    /// The codec's number on this connection. Zero means no codec.
    pub codec_id: SurfaceCodecId,
    /// The codec that `codec_id` stands for. It is `None` if that is some other codec, or if the
    /// recording lacks the capability exchange, as a dump does.
    pub codec: Option<SurfaceCodec>,
    /// The encoded bitmap.
    pub data: &'a [u8],
    /// Where `data` starts in the file. In a network capture, the message's offset.
    pub data_offset: u64,
}

impl fmt::Display for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.client, self.server)
    }
}
