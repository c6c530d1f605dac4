//! What can go wrong with H.264 in the graphics pipeline.

use rdpgfx_bits::FieldError;
use rdpgfx_pixels::{Rect, Size};

/// Bad input, or a request that cannot be met. Offsets count from the start of the bytes given to
/// the call that failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field is missing or holds a forbidden value.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// A region rectangle is not wholly on the surface. No longer returned: it is clipped.
    #[error("the region rectangle at offset {offset} covers {rect}, outside the {surface} surface")]
    #[non_exhaustive]
    RectOutsideSurface {
        /// Where the rectangle starts.
        offset: usize,
        /// The pixels that it covers.
        rect: Rect,
        /// The surface's size.
        surface: Size,
    },
    /// The H.264 data is damaged, or refers to a picture that never came.
    #[error("the H.264 picture at offset {offset} is corrupt: {reason}")]
    #[non_exhaustive]
    CorruptPicture {
        /// Where the H.264 data starts.
        offset: usize,
        /// What is wrong with it.
        reason: String,
    },
    /// The H.264 data holds no picture, although there are rectangles to paint.
    #[error("the H.264 data at offset {offset} holds no picture")]
    #[non_exhaustive]
    MissingPicture {
        /// Where the H.264 data starts.
        offset: usize,
    },
    /// The picture is far larger than the surface, or too small for its rectangles.
    #[error("the {picture} H.264 picture at offset {offset} does not fit the {surface} surface")]
    #[non_exhaustive]
    WrongPictureSize {
        /// Where the H.264 data starts.
        offset: usize,
        /// The picture's size.
        picture: Size,
        /// The surface's size.
        surface: Size,
    },
    /// The picture builds on one that was lost, and the codec cannot go on without it.
    #[error("the H.264 picture at offset {offset} builds on a lost one: waiting for a key frame")]
    #[non_exhaustive]
    KeyFrameNeeded {
        /// Where the H.264 data starts.
        offset: usize,
    },
    /// The picture suits its surface, but is beyond the H.264 decoder.
    #[error(
        "the {picture} H.264 picture at offset {offset} is too large for the decoder, which takes \
         {max_pixels} pixels, and {max_side} along a side"
    )]
    #[non_exhaustive]
    PictureTooLarge {
        /// Where the H.264 data starts.
        offset: usize,
        /// The picture's size.
        picture: Size,
        /// The decoder's limit on the area.
        max_pixels: u64,
        /// Its limit on the width and the height.
        max_side: u32,
    },
    /// The stream uses a part of H.264 that the decoder lacks.
    #[error("the H.264 picture at offset {offset} uses {feature}, which the decoder does not take")]
    #[non_exhaustive]
    UnsupportedFeature {
        /// Where the H.264 data starts.
        offset: usize,
        /// That part, in words.
        feature: &'static str,
    },
    /// An auxiliary view came before any main view.
    #[error("the chroma picture at offset {offset} has no luma picture to complete")]
    #[non_exhaustive]
    ChromaWithoutLuma {
        /// Where the H.264 data starts.
        offset: usize,
    },
    /// There is no memory for the copy of the main view.
    #[error("no memory for a picture of {size}")]
    #[non_exhaustive]
    OutOfMemory {
        /// The picture's size.
        size: Size,
    },
    /// The planes given for a [`Yuv420`](crate::Yuv420) do not hold one.
    #[error("the planes do not hold a 4:2:0 picture of {size} with even sides")]
    #[non_exhaustive]
    BadPlanes {
        /// The size that was claimed.
        size: Size,
    },
    /// The picture to encode is empty or too large.
    #[error("cannot encode a picture of {size} as H.264")]
    #[non_exhaustive]
    UnsupportedSize {
        /// The picture's size.
        size: Size,
    },
    /// The H.264 implementation failed: see [`Error::h264`].
    #[error("the H.264 codec failed: {reason}")]
    #[non_exhaustive]
    H264 {
        /// What it reported.
        reason: String,
    },
}

impl Error {
    /// The error with which an H.264 implementation reports its own failure.
    pub fn h264(reason: impl std::fmt::Display) -> Self {
        Self::H264 { reason: reason.to_string() }
    }

    pub(crate) fn unsupported(feature: &'static str) -> Self {
        Self::UnsupportedFeature { offset: 0, feature }
    }

    /// A codec's error, placed at the H.264 data that starts at `start`.
    pub(crate) fn at(mut self, start: usize) -> Self {
        match &mut self {
            Self::H264 { reason } => {
                return Self::CorruptPicture { offset: start, reason: std::mem::take(reason) };
            }
            Self::KeyFrameNeeded { offset }
            | Self::WrongPictureSize { offset, .. }
            | Self::PictureTooLarge { offset, .. }
            | Self::UnsupportedFeature { offset, .. } => *offset = start,
            _ => {}
        }
        self
    }

    /// Where in the input the fault lies, if the input is at fault.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::Field(error) => Some(error.offset()),
            Self::RectOutsideSurface { offset, .. }
            | Self::CorruptPicture { offset, .. }
            | Self::MissingPicture { offset }
            | Self::WrongPictureSize { offset, .. }
            | Self::PictureTooLarge { offset, .. }
            | Self::UnsupportedFeature { offset, .. }
            | Self::ChromaWithoutLuma { offset }
            | Self::KeyFrameNeeded { offset } => Some(*offset),
            _ => None,
        }
    }
}
