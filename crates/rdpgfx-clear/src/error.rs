//! What can go wrong in ClearCodec.

use rdpgfx_bits::FieldError;
use rdpgfx_pixels::{Rect, Size};

/// Bad input, or a request that ClearCodec cannot meet. Offsets count from the start of the payload.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field is missing or holds a forbidden value.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// Payloads were lost or repeated, so the caches may differ from the sender's. This payload
    /// was decoded in full.
    #[error("seqNumber at offset 1 is {found}: expected {expected}")]
    #[non_exhaustive]
    OutOfSequence {
        /// The number that came.
        found: u8,
        /// The number that was due.
        expected: u8,
    },
    /// A cache hit names a slot that holds nothing.
    #[error("{field} at offset {offset} names slot {index}, which is empty")]
    #[non_exhaustive]
    EmptySlot {
        /// `glyphIndex`, `vBarIndex` or `shortVBarIndex`.
        field: &'static str,
        /// Where it starts.
        offset: usize,
        /// The slot.
        index: u16,
    },
    /// A glyph, V-bar or series of runs does not fit the place that it is to fill.
    #[error("{field} at offset {offset} gives {pixels} pixels, in a place for {room}")]
    #[non_exhaustive]
    WrongPixelCount {
        /// The field that gives the pixels.
        field: &'static str,
        /// Where it starts.
        offset: usize,
        /// How many it gives.
        pixels: u64,
        /// How many there is room for.
        room: u64,
    },
    /// A band or subcodec reaches beyond the bitmap.
    #[error("{structure} at offset {offset} covers {rect}, outside the {bitmap} bitmap")]
    #[non_exhaustive]
    OutsideBitmap {
        /// `CLEARCODEC_BAND` or `CLEARCODEC_SUBCODEC`.
        structure: &'static str,
        /// Where it starts.
        offset: usize,
        /// The pixels that it covers.
        rect: Rect,
        /// The bitmap's size.
        bitmap: Size,
    },
    /// Bands and subcodecs paint the bitmap over and over.
    #[error("{structure} at offset {offset} takes the payload past its limit of {limit} pixels")]
    #[non_exhaustive]
    TooMuchOverlap {
        /// `CLEARCODEC_BAND` or `CLEARCODEC_SUBCODEC`.
        structure: &'static str,
        /// Where it starts.
        offset: usize,
        /// The most pixels that they may paint in a bitmap of this size.
        limit: u64,
    },
    /// An NSCodec subcodec is bad.
    #[error("in the NSCodec bitmapData at offset {offset}: {cause}")]
    #[non_exhaustive]
    NsCodec {
        /// Where the data starts.
        offset: usize,
        /// The fault, with an offset that counts from there.
        cause: rdpgfx_bitmap::Error,
    },
    /// The encoder was given a bitmap that is empty or too large.
    #[error("cannot encode a {size} bitmap: expected sides of 1 to 65535, and at most 2^28 pixels")]
    #[non_exhaustive]
    UnsupportedSize {
        /// The bitmap's size.
        size: Size,
    },
    /// There is no memory for a copy of an NSCodec rectangle.
    #[error(transparent)]
    Image(#[from] rdpgfx_pixels::Error),
}

impl Error {
    /// Where in the input the fault lies, if the input is at fault.
    pub fn offset(&self) -> Option<usize> {
        Some(match self {
            Self::Field(error) => error.offset(),
            Self::OutOfSequence { .. } => 1,
            Self::EmptySlot { offset, .. }
            | Self::WrongPixelCount { offset, .. }
            | Self::OutsideBitmap { offset, .. }
            | Self::TooMuchOverlap { offset, .. } => *offset,
            Self::NsCodec { offset, cause } => offset + cause.offset().unwrap_or(0),
            Self::UnsupportedSize { .. } | Self::Image(_) => return None,
        })
    }
}
