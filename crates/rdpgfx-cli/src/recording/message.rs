//! A message with its bytes apart from their meaning, so that it can be stored.

use std::time::Duration;

use rdpgfx::capture::{self, BitmapCodec, Connection, SurfaceCodec};
use rdpgfx::{Rect, Size};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Message<'a> {
    pub(crate) offset: u64,
    pub(crate) timestamp: Option<Duration>,
    pub(crate) content: Content,
    pub(crate) data: &'a [u8],
}

/// As in [`capture::Content`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Content {
    RfxBlock,
    Gfx,
    /// Its number counts from 1.
    Connection(u64, Connection),
    DesktopSize(Size),
    SurfaceBits(Bitmap),
    Bitmap(Bitmap),
    Palette,
    FrameBegin,
    FrameEnd,
    UpdateEnd,
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bitmap {
    pub(crate) destination: Rect,
    /// Padding included.
    pub(crate) size: Size,
    pub(crate) bits_per_pixel: u8,
    pub(crate) format: BitmapFormat,
    pub(crate) data_offset: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BitmapFormat {
    Uncompressed,
    Rle,
    Planar,
    NsCodec,
    RemoteFx,
    Unknown,
}

impl BitmapFormat {
    pub(crate) fn name(self) -> &'static str {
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

impl<'a> From<capture::Message<'a>> for Message<'a> {
    fn from(capture::Message { offset, timestamp, content, .. }: capture::Message<'a>) -> Self {
        let bare = |content| (content, &[][..]);
        let (content, data) = match content {
            capture::Content::RfxBlock(data) => (Content::RfxBlock, data),
            capture::Content::GfxMessage(data) => (Content::Gfx, data),
            capture::Content::SurfaceBits(bits) => (surface_bits(&bits), bits.data),
            capture::Content::Bitmap(update) => (bitmap(&update, offset), update.data),
            capture::Content::Palette(colors) => (Content::Palette, colors.as_flattened()),
            capture::Content::Connection(connection) => bare(Content::Connection(1, connection)),
            capture::Content::DesktopSize(size) => bare(Content::DesktopSize(size)),
            capture::Content::FrameBegin(_) => bare(Content::FrameBegin),
            capture::Content::FrameEnd(_) => bare(Content::FrameEnd),
            capture::Content::UpdateEnd => bare(Content::UpdateEnd),
            _ => bare(Content::Other),
        };
        Self { offset, timestamp, content, data }
    }
}

fn surface_bits(bits: &capture::SurfaceBits<'_>) -> Content {
    let capture::SurfaceBits { destination, bits_per_pixel, data_offset, .. } = *bits;
    let format = match bits.codec {
        Some(SurfaceCodec::Uncompressed) => BitmapFormat::Uncompressed,
        Some(SurfaceCodec::RemoteFx) => BitmapFormat::RemoteFx,
        Some(SurfaceCodec::NsCodec) => BitmapFormat::NsCodec,
        _ => BitmapFormat::Unknown,
    };
    let size = destination.size();
    Content::SurfaceBits(Bitmap { destination, size, bits_per_pixel, format, data_offset })
}

fn bitmap(update: &capture::Bitmap<'_>, data_offset: u64) -> Content {
    let capture::Bitmap { destination, size, bits_per_pixel, .. } = *update;
    let format = match update.codec {
        BitmapCodec::Uncompressed => BitmapFormat::Uncompressed,
        BitmapCodec::Rle => BitmapFormat::Rle,
        BitmapCodec::Planar => BitmapFormat::Planar,
        _ => BitmapFormat::Unknown,
    };
    Content::Bitmap(Bitmap { destination, size, bits_per_pixel, format, data_offset })
}
