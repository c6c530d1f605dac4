//! What can go wrong in Progressive.

use rdpgfx_bits::FieldError;
use rdpgfx_pixels::{Rect, Size};

/// Bad input, or a request that Progressive cannot meet. Offsets count from the start of the bytes
/// given to the call that failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field is missing or holds a forbidden value.
    #[error(transparent)]
    Field(#[from] FieldError),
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
        /// `yData`, `cbRawData` or their like.
        field: &'static str,
        /// Where it starts.
        offset: usize,
    },
    /// An upgrade has no first pass to build on, or is coarser than what the tile already has.
    #[error("the upgrade at offset {offset} does not follow from the earlier passes of {tile}")]
    #[non_exhaustive]
    UpgradeOutOfOrder {
        /// Where the tile's block starts.
        offset: usize,
        /// The pixels that it covers.
        tile: Rect,
    },
    /// The surface is too large for tiles to address.
    #[error("a surface of {size} is not supported: each side must be 1 to 32767 pixels")]
    #[non_exhaustive]
    UnsupportedSize {
        /// The surface's size.
        size: Size,
    },
    /// A ladder does not lead upward.
    #[error(
        "rung {rung} of the ladder is bad: at most 8 may each hold back 1 to 8 bits, fewer than the last"
    )]
    #[non_exhaustive]
    BadLadder {
        /// The first bad rung, from zero.
        rung: usize,
    },
    /// A stream of a tile takes more bytes than its length field can count.
    #[error(
        "the tile that covers {tile} does not compress to 65535 bytes: take smaller steps or a lower quality"
    )]
    #[non_exhaustive]
    TileTooLarge {
        /// The pixels that it covers.
        tile: Rect,
    },
}

impl Error {
    /// Where in the input the fault lies, if the input is at fault.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::Field(error) => Some(error.offset()),
            Self::TileOutsideSurface { offset, .. }
            | Self::CoefficientsCutShort { offset, .. }
            | Self::UpgradeOutOfOrder { offset, .. } => Some(*offset),
            _ => None,
        }
    }
}
