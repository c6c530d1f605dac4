//! What can go wrong.

use rdpgfx_bits::FieldError;
use rdpgfx_pixels::{Point, Size};

/// A bad update, or a shape that cannot be made or sent. Offsets count from the update's start.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field of an update is missing or wrong.
    #[error("pointer update: {0}")]
    Field(FieldError),
    /// A Cached Pointer Update names a slot that holds nothing.
    #[error("pointer update: cacheIndex at offset {offset} is {index}, which holds no shape")]
    #[non_exhaustive]
    EmptyCacheSlot {
        /// The slot.
        index: u16,
        /// Where its number starts.
        offset: usize,
    },
    /// The cached shapes would take more memory than the limit.
    #[error(
        "pointer update: the shape for cacheIndex at offset {offset} would take the cache above \
         its limit of {limit} bytes"
    )]
    #[non_exhaustive]
    CacheFull {
        /// The limit.
        limit: usize,
        /// Where the slot's number starts.
        offset: usize,
    },
    /// A shape is larger than the protocol or the client allows.
    #[error("a pointer of {size} is too large: the most is {max_side} pixels each way")]
    #[non_exhaustive]
    TooLarge {
        /// The shape's size.
        size: Size,
        /// The largest width and height.
        max_side: u32,
    },
    /// A hotspot lies outside its shape.
    #[error("the hotspot at {}, {} lies outside the pointer of {size}", hotspot.x, hotspot.y)]
    #[non_exhaustive]
    HotspotOutside {
        /// The hotspot.
        hotspot: Point,
        /// The shape's size.
        size: Size,
    },
    /// A position does not fit in 16 bits each way.
    #[error("the pointer's position {}, {} is beyond 65535", position.x, position.y)]
    #[non_exhaustive]
    PositionTooFar {
        /// The position.
        position: Point,
    },
    /// The client has no slot for a shape.
    #[error("the client has no pointer cache, so it takes only the system pointers")]
    NoCache,
}

impl Error {
    /// The name of the field at fault, if an update is.
    pub fn field(&self) -> Option<&'static str> {
        match self {
            Self::Field(error) => Some(error.field()),
            Self::EmptyCacheSlot { .. } | Self::CacheFull { .. } => Some("cacheIndex"),
            _ => None,
        }
    }

    /// Where that field starts.
    pub fn offset(&self) -> Option<usize> {
        match *self {
            Self::Field(ref error) => Some(error.offset()),
            Self::EmptyCacheSlot { offset, .. } | Self::CacheFull { offset, .. } => Some(offset),
            _ => None,
        }
    }
}

impl From<FieldError> for Error {
    fn from(error: FieldError) -> Self {
        Self::Field(error)
    }
}
