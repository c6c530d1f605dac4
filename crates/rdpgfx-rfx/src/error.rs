//! What can go wrong in RemoteFX.

use rdpgfx_bits::FieldError;
use rdpgfx_pixels::{Rect, Size};

/// Bad input, or a request that RemoteFX cannot meet. Offsets count from the start of the bytes
/// given to the call that failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field is missing or holds a forbidden value.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// A block breaks the order of MS-RDPRFX 3.1.8.3.1.
    #[error("{block} at offset {offset} is out of order: expected {expected}")]
    #[non_exhaustive]
    OutOfOrder {
        /// The block that came.
        block: &'static str,
        /// Where it starts.
        offset: usize,
        /// What had to come first.
        expected: &'static str,
    },
    /// A tile has no pixel on the surface.
    #[error("the tile at offset {offset} covers {tile}, outside the {surface} surface")]
    #[non_exhaustive]
    TileOutsideSurface {
        /// Where the tile's block starts.
        offset: usize,
        /// The pixels that it covers.
        tile: Rect,
        /// The surface's size.
        surface: Size,
    },
    /// A component of a tile ends before its last coefficient.
    #[error("{field} at offset {offset} ends before the tile's last coefficient")]
    #[non_exhaustive]
    CoefficientsCutShort {
        /// `YData`, `CbData` or `CrData`.
        field: &'static str,
        /// Where it starts.
        offset: usize,
    },
    /// The client offers no set of properties that the specification defines.
    #[error("the client offers no RemoteFX capability that this encoder supports")]
    NoCommonCapability,
    /// The picture to encode is empty or too large.
    #[error("cannot encode a picture of {size}: each side must be 1 to 32767 pixels")]
    #[non_exhaustive]
    UnsupportedSize {
        /// The picture's size.
        size: Size,
    },
    /// A message cannot hold even one tile.
    #[error(
        "a message needs {needed} bytes but may have {limit}: raise that, or lower the quality"
    )]
    #[non_exhaustive]
    MessageTooLarge {
        /// The smallest size that would do for this message.
        needed: usize,
        /// The maximum message size.
        limit: usize,
    },
    /// A component of a tile takes more bytes than its length field can count.
    #[error("the tile that covers {tile} does not compress to 65535 bytes: lower the quality")]
    #[non_exhaustive]
    TileTooLarge {
        /// The pixels that it covers.
        tile: Rect,
    },
    /// There is no memory for the copy of the previous picture.
    #[error(transparent)]
    Image(#[from] rdpgfx_pixels::Error),
}

impl Error {
    /// Where in the input the fault lies, if the input is at fault.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::Field(error) => Some(error.offset()),
            Self::OutOfOrder { offset, .. }
            | Self::TileOutsideSurface { offset, .. }
            | Self::CoefficientsCutShort { offset, .. } => Some(*offset),
            _ => None,
        }
    }
}
