//! What can go wrong.

use std::io;

/// Why a picture was not added, or the file was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The spool or the output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// There is no memory for a copy of the screen.
    #[error(transparent)]
    Pixels(#[from] rdpgfx_pixels::Error),
    /// OpenH264 failed.
    #[error(transparent)]
    H264(#[from] rdpgfx_avc::Error),
    /// The index of the pictures cannot be written as MP4.
    #[error("cannot make the MP4 index: {reason}")]
    #[non_exhaustive]
    Index {
        /// What is wrong with it.
        reason: String,
    },
    /// The video was finished before its first frame.
    #[error("a video needs at least one frame")]
    NoFrames,
}

impl Error {
    pub(crate) fn index(reason: impl ToString) -> Self {
        Self::Index { reason: reason.to_string() }
    }
}
