//! What a recording is made of.

use std::time::Duration;

use rdpgfx_pixels::Rect;

/// One message of a recording. It borrows from its [`Reader`](crate::Reader).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message<'a> {
    /// Where the message starts in the file.
    pub offset: u64,
    /// When it was recorded, on the file's own clock, if the file says.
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
    FrameBegin(u32),
    /// The marker that closes the frame with this ID.
    FrameEnd(u32),
    /// One `RDP_SEGMENTED_DATA` of the graphics channel, still compressed (MS-RDPEGFX 2.2.5.1).
    GfxMessage(&'a [u8]),
    /// One packet of MPPC, NCRUSH or XCRUSH.
    BulkPacket(BulkPacket<'a>),
}

/// A record of a `.bulk` file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BulkPacket<'a> {
    /// The compression type and flags, as on the wire (MS-RDPBCGR 2.2.8.1.1.1.2).
    pub flags: u8,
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
    /// The number that the client gave the codec when it connected. Zero means no codec.
    pub codec_id: u8,
    /// The encoded bitmap.
    pub data: &'a [u8],
    /// Where `data` starts in the file.
    pub data_offset: u64,
}
