//! What can be wrong with a buffer or a setting.

use crate::{Rect, Size};

/// A buffer, rectangle or setting that does not fit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Rows would overlap.
    #[error("a stride of {stride} bytes is too short for {width} pixels")]
    #[non_exhaustive]
    StrideTooShort {
        /// The stride given.
        stride: usize,
        /// The image's width.
        width: u32,
    },
    /// The buffer ends before the last row does.
    #[error("a buffer of {length} bytes is too short for {size} pixels at a stride of {stride}")]
    #[non_exhaustive]
    BufferTooShort {
        /// The buffer's length.
        length: usize,
        /// The image's size.
        size: Size,
        /// The stride given.
        stride: usize,
    },
    /// A rectangle reaches beyond its image.
    #[error("the rectangle {rect} reaches beyond the {size} image")]
    #[non_exhaustive]
    OutOfBounds {
        /// The rectangle.
        rect: Rect,
        /// The image's size.
        size: Size,
    },
    /// Two images that must be of one size are not.
    #[error("the images differ in size: {first} and {second}")]
    #[non_exhaustive]
    SizeMismatch {
        /// The first image's size.
        first: Size,
        /// The second image's size.
        second: Size,
    },
    /// The system refused the memory for an image.
    #[error("no memory for an image of {size} pixels")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size asked for.
        size: Size,
    },
    /// A quality above 100.
    #[error("quality {value} is out of range: expected 0 to 100")]
    #[non_exhaustive]
    QualityOutOfRange {
        /// The value given.
        value: u8,
    },
}
