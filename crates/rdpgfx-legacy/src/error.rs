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

    /// Where the rectangle, command or order starts in its update, if the fault lies in one.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }

    /// Whether nothing is lost: take the events, and give the update again.
    pub fn can_retry(&self) -> bool {
        matches!(self.fault, Fault::Busy)
    }

    /// Whether a limit on work refused the update.
    pub fn is_over_limit(&self) -> bool {
        matches!(self.fault, Fault::OverLimit { limit: Limit::UpdateWork | Limit::WorkPerByte })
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
    /// A drawing order does not parse. The rest of its update is lost.
    #[error(transparent)]
    Order(#[from] rdpgfx_orders::Error),
    /// A drawing order parses, but cannot be run.
    #[error("a drawing order cannot be run: expected {expected}")]
    #[non_exhaustive]
    BadOrder {
        /// What it should have held.
        expected: &'static str,
    },
    /// An order names a cache that the protocol does not have.
    #[error("there is no {cache}")]
    #[non_exhaustive]
    NoSuchCache {
        /// The cache.
        cache: Cache,
    },
    /// An order names an entry beyond those that the client offered.
    #[error("entry {index} lies beyond the {entries} of the {cache}")]
    #[non_exhaustive]
    CacheIndex {
        /// The cache.
        cache: Cache,
        /// The entry.
        index: u16,
        /// How many the cache has.
        entries: u16,
    },
    /// An order reads an entry that none has filled.
    #[error("entry {index} of the {cache} is empty")]
    #[non_exhaustive]
    EmptyCacheEntry {
        /// The cache.
        cache: Cache,
        /// The entry.
        index: u16,
    },
    /// A limit was reached. If it is one on work, the rest of the update is lost.
    #[error("the update is above the limit {limit}")]
    #[non_exhaustive]
    OverLimit {
        /// The limit.
        limit: Limit,
    },
}

/// A limit in [`ScreenOptions`](crate::ScreenOptions). It displays as its method's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`max_cache_memory`](crate::ScreenOptions::max_cache_memory).
    CacheMemory,
    /// [`max_update_work`](crate::ScreenOptions::max_update_work).
    UpdateWork,
    /// [`max_work_per_byte`](crate::ScreenOptions::max_work_per_byte).
    WorkPerByte,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CacheMemory => "max_cache_memory",
            Self::UpdateWork => "max_update_work",
            Self::WorkPerByte => "max_work_per_byte",
        })
    }
}

/// One of the caches of drawing orders (MS-RDPEGDI 3.1.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cache {
    /// The bitmap cache of this `cacheId`.
    Bitmap(u8),
    /// The glyph cache of this `cacheId`.
    Glyph(u8),
    /// Runs of glyphs.
    Fragment,
    /// Monochrome or colour brushes.
    Brush,
    /// The colour tables of 8-bit bitmaps.
    ColorTable,
    /// Offscreen bitmaps.
    Offscreen,
    /// Nine-grid bitmaps.
    NineGrid,
}

impl fmt::Display for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bitmap(id) => write!(f, "bitmap cache {id}"),
            Self::Glyph(id) => write!(f, "glyph cache {id}"),
            Self::Fragment => f.write_str("fragment cache"),
            Self::Brush => f.write_str("brush cache"),
            Self::ColorTable => f.write_str("colour table cache"),
            Self::Offscreen => f.write_str("offscreen bitmap cache"),
            Self::NineGrid => f.write_str("nine-grid cache"),
        }
    }
}
