//! What can go wrong, and where.

use std::fmt;

use rdpgfx_bits::FieldError;
use rdpgfx_pixels::Size;

/// A [`Fault`], with its place. The screen can always go on after one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(crate) offset: Option<usize>,
    fault: Fault,
}

impl Error {
    /// What is wrong.
    pub fn fault(&self) -> &Fault {
        &self.fault
    }

    /// Where the rectangle or command starts in its update, if the fault lies in one.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }

    /// Whether nothing is lost: take the events, and give the update again.
    pub fn can_retry(&self) -> bool {
        matches!(self.fault, Fault::Busy)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self { offset: None, fault }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset {
            Some(offset) => write!(f, "in the update, at offset {offset}: {}", self.fault),
            None => self.fault.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

/// The kinds of [`Error`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The update does not parse. The rest of it is lost.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// A bad RLE, Planar, NSCodec or uncompressed bitmap.
    #[error(transparent)]
    Bitmap(#[from] rdpgfx_bitmap::Error),
    /// The first bad block of a RemoteFX bitmap. The blocks after it were still decoded.
    #[error("{cause}")]
    #[non_exhaustive]
    RemoteFx {
        /// Where the block starts in the bitmap's data.
        block_offset: usize,
        /// What is wrong with it.
        cause: rdpgfx_rfx::Error,
    },
    /// The system refused the memory for a picture.
    #[error(transparent)]
    Pixels(#[from] rdpgfx_pixels::Error),
    /// The bitmap's codec is [`Codec::Unknown`](crate::Codec::Unknown).
    #[error(
        "the bitmap's codec is not one that is decoded; connect with the graphics pipeline, \
         RemoteFX or NSCodec"
    )]
    UnsupportedCodec,
    /// The codec has no such colour depth.
    #[error("bitmaps of {bits_per_pixel} bits a pixel are not decoded; connect with 8 or more")]
    #[non_exhaustive]
    UnsupportedDepth {
        /// The depth.
        bits_per_pixel: u8,
    },
    /// An uncompressed bitmap lacks pixels.
    #[error("{length} bytes are too few for {size} pixels")]
    #[non_exhaustive]
    TooFewBytes {
        /// Its bytes.
        length: usize,
        /// Its size.
        size: Size,
    },
    /// A bitmap came before [`resize`](crate::Screen::resize) gave the screen a size.
    #[error("the desktop has no size")]
    NoSize,
    /// A bitmap is larger than the screen, by more than padding explains.
    #[error("a bitmap of {size} is larger than the desktop's {screen}")]
    #[non_exhaustive]
    BitmapTooLarge {
        /// The bitmap's size.
        size: Size,
        /// The screen's size.
        screen: Size,
    },
    /// The size is above [`max_pixels`](crate::ScreenOptions::max_pixels).
    #[error("a screen of {size} is above the limit of {max_pixels} pixels")]
    #[non_exhaustive]
    ScreenTooLarge {
        /// The size.
        size: Size,
        /// The limit.
        max_pixels: u64,
    },
    /// More than [`max_waiting_bytes`](crate::ScreenOptions::max_waiting_bytes) waits to be run.
    #[error("the updates that wait are above the limit max_waiting_bytes; take the events first")]
    Busy,
}
