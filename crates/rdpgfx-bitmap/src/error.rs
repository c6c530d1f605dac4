//! What can go wrong in a bitmap.

use rdpgfx_bits::FieldError;
use rdpgfx_pixels::Size;

use crate::MAX_SIDE;

/// Bad input or a bad argument. Offsets count from the start of the bytes given to the call.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field is missing or holds a forbidden value.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// A run passes the end of its row, plane or bitmap. The target may have the wrong size.
    #[error("{field} at offset {offset} holds {length} values, but there is room for {room}")]
    #[non_exhaustive]
    RunTooLong {
        /// The segment or order, or the plane that holds it.
        field: &'static str,
        /// Where the segment or order starts.
        offset: usize,
        /// The values that it stands for.
        length: usize,
        /// The values that were still to come.
        room: usize,
    },
    /// The picture to encode is empty, or has a side over 65,535.
    #[error("cannot encode a picture of {size}: each side must be 1 to {MAX_SIDE} pixels")]
    #[non_exhaustive]
    UnsupportedSize {
        /// The picture's size.
        size: Size,
    },
    /// There is no such colour loss level.
    #[error("colour loss level {value} is not 1 to 7")]
    #[non_exhaustive]
    ColorLossOutOfRange {
        /// The level asked for.
        value: u8,
    },
}

impl Error {
    /// Where in the input the fault lies, if the input is at fault.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::Field(error) => Some(error.offset()),
            Self::RunTooLong { offset, .. } => Some(*offset),
            Self::UnsupportedSize { .. } | Self::ColorLossOutOfRange { .. } => None,
        }
    }

    /// Refuses a picture that cannot be encoded.
    pub(crate) fn check_size(size: Size) -> Result<(), Self> {
        let fits = !size.is_empty() && size.width.max(size.height) <= MAX_SIDE;
        if fits { Ok(()) } else { Err(Self::UnsupportedSize { size }) }
    }

    /// Refuses a run of `length` values that does not fit in `room`.
    #[inline(always)]
    pub(crate) fn check_run(
        field: &'static str,
        offset: usize,
        length: usize,
        room: usize,
    ) -> Result<(), Self> {
        if length <= room { Ok(()) } else { Err(Self::RunTooLong { field, offset, length, room }) }
    }
}
