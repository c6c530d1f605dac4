//! What can go wrong in a server.

use rdpgfx_pdu::{CacheSlot, CodecId, FrameId, SurfaceId};
use rdpgfx_pixels::{Rect, Size};

/// A client's fault, or a request that the channel cannot meet. Offsets count from the start of the
/// client's message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A PDU is malformed, or one to be sent does not fit its fields.
    #[error(transparent)]
    Pdu(#[from] rdpgfx_pdu::Error),
    /// A client's PDU came at the wrong time.
    #[error("{pdu} at offset {offset} is out of order: {reason}")]
    #[non_exhaustive]
    OutOfOrder {
        /// The PDU's name.
        pdu: &'static str,
        /// Where it starts.
        offset: usize,
        /// Why it cannot come now.
        reason: &'static str,
    },
    /// A client acknowledged a frame that has not been sent.
    #[error("the acknowledgement at offset {offset} is for frame {frame}, which was never sent")]
    #[non_exhaustive]
    UnknownFrame {
        /// The frame.
        frame: FrameId,
        /// Where the PDU starts.
        offset: usize,
    },
    /// The client offers only capability sets that no edition of the specification defines.
    #[error("the client offers no capability set from 8 to 10.7")]
    NoCommonCapability,
    /// A PDU was to be sent at the wrong time.
    #[error("cannot send {pdu}: {reason}")]
    #[non_exhaustive]
    NotAllowed {
        /// The PDU's name.
        pdu: &'static str,
        /// Why not.
        reason: &'static str,
        /// Whether it only has to wait for the channel to open, or for a frame to begin or end.
        is_early: bool,
    },
    /// The client did not offer a codec.
    #[error("the client does not take {codec}")]
    #[non_exhaustive]
    CodecNotOffered {
        /// The codec.
        codec: CodecId,
    },
    /// H.264 was chosen, but the options hold no encoder for it.
    #[error("there is no H.264 encoder: give one to the server's options")]
    NoH264Encoder,
    /// A PDU names a surface that the client does not have.
    #[error("there is no surface {surface}")]
    #[non_exhaustive]
    NoSuchSurface {
        /// The surface.
        surface: SurfaceId,
    },
    /// A PDU names a cache slot that is beyond the client's cache, or reads or evicts an empty one.
    #[error("cache slot {slot} is empty, or beyond the client's cache")]
    #[non_exhaustive]
    BadCacheSlot {
        /// The slot.
        slot: CacheSlot,
    },
    /// A bitmap would overfill the client's cache.
    #[error("the client's cache would hold {needed} bytes, but has room for {size}: evict first")]
    #[non_exhaustive]
    CacheFull {
        /// The bytes with the new bitmap.
        needed: u64,
        /// The cache's size.
        size: u64,
    },
    /// A PDU is too large for one message.
    #[error("cannot send {pdu} of {length} bytes: a message holds {limit}, so split its bitmap")]
    #[non_exhaustive]
    PduTooLarge {
        /// The PDU's name.
        pdu: &'static str,
        /// Its bytes.
        length: usize,
        /// The most that a PDU may have.
        limit: usize,
    },
    /// The picture is empty or too large.
    #[error("cannot send a screen of {size}: each side must be 1 to 32766 pixels")]
    #[non_exhaustive]
    UnsupportedSize {
        /// The picture's size.
        size: Size,
    },
    /// A monitor is empty, overlaps another, lies outside the picture, or is the seventeenth.
    #[error("the monitor {monitor} does not fit: at most 16 must lie side by side within {size}")]
    #[non_exhaustive]
    BadMonitor {
        /// The monitor.
        monitor: Rect,
        /// The picture's size.
        size: Size,
    },
    /// The pictures for separate monitors differ from the monitors in number or in size.
    #[error("{pictures} pictures do not match the {monitors} monitors in number and sizes")]
    #[non_exhaustive]
    MonitorMismatch {
        /// How many monitors have been set.
        monitors: usize,
        /// How many pictures were given.
        pictures: usize,
    },
    /// There is no memory for the copies of the screen.
    #[error(transparent)]
    Image(#[from] rdpgfx_pixels::Error),
    /// RemoteFX failed.
    #[error(transparent)]
    RemoteFx(#[from] rdpgfx_rfx::Error),
    /// Progressive failed.
    #[error(transparent)]
    Progressive(#[from] rdpgfx_progressive::Error),
    /// ClearCodec failed.
    #[error(transparent)]
    Clear(#[from] rdpgfx_clear::Error),
    /// Planar, or an uncompressed bitmap, failed.
    #[error(transparent)]
    Bitmap(#[from] rdpgfx_bitmap::Error),
    /// H.264 failed.
    #[error(transparent)]
    Avc(#[from] rdpgfx_avc::Error),
}

impl Error {
    /// Whether to try again: the same call can succeed once the channel is open, a frame has begun
    /// or ended, or the cache has room. Otherwise the client's PDU is lost, or the request has to
    /// change. Either way nothing that was queued is lost.
    pub fn can_retry(&self) -> bool {
        matches!(self, Self::NotAllowed { is_early: true, .. } | Self::CacheFull { .. })
    }

    /// Where in the client's message the fault lies, if that is at fault.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::Pdu(error) => error.offset(),
            Self::OutOfOrder { offset, .. } | Self::UnknownFrame { offset, .. } => Some(*offset),
            _ => None,
        }
    }
}
