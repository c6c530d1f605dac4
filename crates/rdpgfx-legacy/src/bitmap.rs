//! An encoded bitmap and its place on the screen.

use rdpgfx_pixels::{Rect, Size};

/// How a [`Bitmap`] is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// Plain pixels. Rows are either packed or padded to four bytes.
    Uncompressed,
    /// Interleaved RLE (MS-RDPBCGR 2.2.9.1.1.3.1.2.4).
    Rle,
    /// Planar (MS-RDPEGDI 2.2.2.5.1).
    Planar,
    /// NSCodec (MS-RDPNSC).
    NsCodec,
    /// Whole blocks of RemoteFX (MS-RDPRFX). Only the destination's corner counts.
    RemoteFx,
    /// Any other. It cannot be drawn.
    Unknown,
}

impl Codec {
    /// The codec's name in the specifications.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uncompressed => "Uncompressed",
            Self::Rle => "Interleaved RLE",
            Self::Planar => "Planar",
            Self::NsCodec => "NSCodec",
            Self::RemoteFx => "RemoteFX",
            Self::Unknown => "Unknown",
        }
    }
}

/// The bitmap of a `TS_BITMAP_DATA` or a surface command. Its rows run from the bottom up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bitmap<'a> {
    /// Where the bitmap's top left part goes.
    pub destination: Rect,
    /// The size of the encoded bitmap, with any padding.
    pub size: Size,
    /// The colour depth.
    pub bits_per_pixel: u8,
    /// How `data` is encoded.
    pub codec: Codec,
    /// The encoded bitmap, without any `TS_CD_HEADER`.
    pub data: &'a [u8],
}

impl<'a> Bitmap<'a> {
    /// A bitmap of its destination's size. Set [`size`](Self::size) if it is padded.
    pub fn new(destination: Rect, bits_per_pixel: u8, codec: Codec, data: &'a [u8]) -> Self {
        Self { destination, size: destination.size(), bits_per_pixel, codec, data }
    }
}
