//! What can go wrong, and where.

use std::fmt;

use rdpgfx_pdu::{CacheSlot, CodecId, SurfaceId};
use rdpgfx_pixels::{Rect, Size};

use crate::Limit;

/// A [`Fault`], with the PDU in which it lies. The client can always go on after one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    place: Option<(&'static str, usize)>,
    codec: Option<CodecId>,
    fault: Fault,
    can_retry: bool,
}

impl Error {
    pub(crate) fn in_pdu(
        pdu: &'static str,
        offset: usize,
        codec: Option<CodecId>,
        fault: Fault,
    ) -> Self {
        Self { place: Some((pdu, offset)), codec, fault, can_retry: false }
    }

    pub(crate) fn outside_pdus(fault: Fault) -> Self {
        Self { place: None, codec: None, fault, can_retry: false }
    }

    /// For a message that was refused unread.
    pub(crate) fn backlog(fault: Fault) -> Self {
        Self { can_retry: true, ..Self::outside_pdus(fault) }
    }

    /// Whether to try again: the message was refused unread because others wait, so take the events
    /// and give it again. Otherwise the message or PDU is lost, and must not be given again.
    pub fn can_retry(&self) -> bool {
        self.can_retry
    }

    /// What is wrong.
    pub fn fault(&self) -> &Fault {
        &self.fault
    }

    /// The name of the PDU, if the fault lies in one.
    pub fn pdu(&self) -> Option<&'static str> {
        self.place.map(|(pdu, _)| pdu)
    }

    /// Where that PDU starts in its inflated message. A codec's own offsets count from the start
    /// of `bitmapData`.
    pub fn offset(&self) -> Option<usize> {
        self.place.map(|(_, offset)| offset)
    }

    /// The codec that the PDU names.
    pub fn codec(&self) -> Option<CodecId> {
        self.codec
    }

    /// Whether this is [`Fault::EmptyCacheSlot`], which is to be expected in a recording.
    pub fn is_empty_cache_slot(&self) -> bool {
        matches!(self.fault, Fault::EmptyCacheSlot { .. })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.place, self.codec) {
            (Some((pdu, offset)), Some(codec)) => {
                write!(f, "{pdu} ({codec}) at offset {offset}: ")?
            }
            (Some((pdu, offset)), None) => write!(f, "{pdu} at offset {offset}: ")?,
            (None, _) if self.can_retry => {
                f.write_str("take the waiting events and try again: ")?
            }
            (None, _) => {}
        }
        match &self.fault {
            Fault::Pdu(rdpgfx_pdu::Error::Malformed { cause, .. }) => cause.fmt(f),
            fault => fault.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

/// The kinds of [`Error`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The message does not inflate.
    #[error("ZGFX: {0}")]
    Zgfx(rdpgfx_bulk::Error),
    /// The PDU does not parse.
    #[error(transparent)]
    Pdu(rdpgfx_pdu::Error),
    /// A bad AVC420, AVC444 or AVC444v2 payload, or a failure of the H.264 decoder.
    #[error(transparent)]
    Avc(#[from] rdpgfx_avc::Error),
    /// A bad Planar, Alpha or uncompressed payload.
    #[error(transparent)]
    Bitmap(#[from] rdpgfx_bitmap::Error),
    /// A bad ClearCodec payload.
    #[error(transparent)]
    Clear(#[from] rdpgfx_clear::Error),
    /// A bad Progressive payload.
    #[error(transparent)]
    Progressive(#[from] rdpgfx_progressive::Error),
    /// A bad RemoteFX payload.
    #[error(transparent)]
    RemoteFx(#[from] rdpgfx_rfx::Error),
    /// The codec is unknown, not built in, or not one for this PDU.
    #[error("this client cannot decode that codec")]
    UnsupportedCodec,
    /// No surface has this identifier.
    #[error("there is no surface {surface}")]
    #[non_exhaustive]
    NoSuchSurface {
        /// The identifier.
        surface: SurfaceId,
    },
    /// A bitmap's destination or a copy's source is not wholly on its surface.
    #[error("the rectangle {rect} reaches beyond the {size} surface")]
    #[non_exhaustive]
    OutsideSurface {
        /// The rectangle.
        rect: Rect,
        /// The surface's size.
        size: Size,
    },
    /// The slot holds no bitmap, so nothing was painted. A recording of a client that imported a
    /// persistent cache is full of these.
    #[error("cache slot {slot} is empty")]
    #[non_exhaustive]
    EmptyCacheSlot {
        /// The slot.
        slot: CacheSlot,
    },
    /// The confirmed cache has no such slot.
    #[error("cache slot {slot} is out of range: expected 1 to {slots}")]
    #[non_exhaustive]
    NoSuchCacheSlot {
        /// The slot.
        slot: CacheSlot,
        /// The last slot.
        slots: u16,
    },
    /// The bitmap would overfill the confirmed cache.
    #[error("the cache would hold {needed} bytes, but its confirmed size is {size}")]
    #[non_exhaustive]
    CacheFull {
        /// The bytes with this bitmap.
        needed: u64,
        /// The cache's size.
        size: u64,
    },
    /// One of the [`Limits`](crate::Limits) would be passed. [`Error::can_retry`] says whether
    /// anything is lost.
    #[error("the limit {limit} is {allowed}, and this needs {needed}")]
    #[non_exhaustive]
    OverLimit {
        /// Which one.
        limit: Limit,
        /// The value that would have done.
        needed: u64,
        /// Its value.
        allowed: u64,
    },
    /// The system refused the memory for a picture.
    #[error("no memory for {size} pixels")]
    #[non_exhaustive]
    OutOfMemory {
        /// The picture's size.
        size: Size,
    },
    /// The protocol can be reset only after the server has confirmed version 10.3 or later.
    #[error("a protocol reset needs a confirmed version of 10.3 or later")]
    ResetUnavailable,
}
