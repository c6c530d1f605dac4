//! The blocks of a RemoteFX stream (MS-RDPRFX 2.2.2), for programs that look inside one.

pub(crate) mod constants;
mod order;
mod parse;
mod tileset;
pub(crate) mod write;

#[doc(hidden)]
pub use order::Order;
pub use parse::Blocks;
pub use tileset::{Tile, Tiles, Tileset};

use rdpgfx_pixels::{Rect, Size};

use crate::Entropy;

/// Whether a stream is a sequence of frames or of separate pictures (2.2.2.2.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Headers come once, and unchanged tiles may be left out.
    #[default]
    Video,
    /// Headers precede every frame.
    Image,
}

/// One header or data message.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Block<'a> {
    /// `TS_RFX_SYNC` (2.2.2.2.1).
    Sync,
    /// `TS_RFX_CODEC_VERSIONS` (2.2.2.2.2).
    CodecVersions,
    /// `TS_RFX_CHANNELS` (2.2.2.2.3), with the size of the one channel that frames can address.
    Channels(Size),
    /// `TS_RFX_CONTEXT` (2.2.2.2.4).
    #[non_exhaustive]
    Context {
        /// Video or image mode.
        mode: Mode,
        /// The variant announced. Each tileset names its own, and that one counts.
        entropy: Entropy,
    },
    /// `TS_RFX_FRAME_BEGIN` (2.2.2.3.1).
    #[non_exhaustive]
    FrameBegin {
        /// `frameIdx`.
        index: u32,
        /// `numRegions`.
        regions: u16,
    },
    /// `TS_RFX_REGION` (2.2.2.3.3). No rectangle at all stands for the whole channel.
    Region(Rects<'a>),
    /// `TS_RFX_TILESET` (2.2.2.3.4).
    Tileset(Tileset<'a>),
    /// `TS_RFX_FRAME_END` (2.2.2.3.2).
    FrameEnd,
}

impl Block<'_> {
    /// The specification's name for the block, without `TS_RFX_`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Sync => "SYNC",
            Self::CodecVersions => "CODEC_VERSIONS",
            Self::Channels(_) => "CHANNELS",
            Self::Context { .. } => "CONTEXT",
            Self::FrameBegin { .. } => "FRAME_BEGIN",
            Self::Region(_) => "REGION",
            Self::Tileset(_) => "TILESET",
            Self::FrameEnd => "FRAME_END",
        }
    }
}

/// A region's rectangles: `TS_RFX_RECT` (2.2.2.1.6).
#[derive(Clone)]
pub struct Rects<'a>(std::slice::Iter<'a, [u8; constants::RECT_LENGTH]>);

impl Iterator for Rects<'_> {
    type Item = Rect;

    fn next(&mut self) -> Option<Rect> {
        let bytes = self.0.next()?;
        let field = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]).into();
        Some(Rect::new(field(0), field(2), field(4), field(6)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for Rects<'_> {}

impl std::fmt::Debug for Rects<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
