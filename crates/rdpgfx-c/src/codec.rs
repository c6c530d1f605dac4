//! The codecs' numbers.

use rdpgfx::bitmap::rle::Depth;
use rdpgfx::{avc, server};

use crate::failure::{Failure, Result};

/// One of `RDPGFX_CODEC_*`. These are not the numbers on the wire.
pub type RdpgfxCodec = u32;
/// Whatever suits each part of the screen. Only for a server.
pub const RDPGFX_CODEC_AUTO: RdpgfxCodec = 0;
/// RemoteFX.
pub const RDPGFX_CODEC_REMOTEFX: RdpgfxCodec = 1;
/// RemoteFX Progressive.
pub const RDPGFX_CODEC_PROGRESSIVE: RdpgfxCodec = 2;
/// ClearCodec.
pub const RDPGFX_CODEC_CLEAR: RdpgfxCodec = 3;
/// Planar.
pub const RDPGFX_CODEC_PLANAR: RdpgfxCodec = 4;
/// Four bytes a pixel.
pub const RDPGFX_CODEC_UNCOMPRESSED: RdpgfxCodec = 5;
/// H.264 with halved chroma.
pub const RDPGFX_CODEC_AVC420: RdpgfxCodec = 6;
/// H.264 with full chroma.
pub const RDPGFX_CODEC_AVC444: RdpgfxCodec = 7;
/// The same, in the second layout.
pub const RDPGFX_CODEC_AVC444V2: RdpgfxCodec = 8;
/// NSCodec. Not for a server, like those that follow.
pub const RDPGFX_CODEC_NSC: RdpgfxCodec = 9;
/// The alpha channel alone.
pub const RDPGFX_CODEC_ALPHA: RdpgfxCodec = 10;
/// Interleaved RLE with a palette.
pub const RDPGFX_CODEC_RLE8: RdpgfxCodec = 11;
/// Interleaved RLE at 15 bits a pixel.
pub const RDPGFX_CODEC_RLE15: RdpgfxCodec = 12;
/// Interleaved RLE at 16 bits a pixel.
pub const RDPGFX_CODEC_RLE16: RdpgfxCodec = 13;
/// Interleaved RLE at 24 bits a pixel.
pub const RDPGFX_CODEC_RLE24: RdpgfxCodec = 14;

pub(crate) fn server_codec(codec: RdpgfxCodec) -> Result<server::Codec> {
    Ok(match codec {
        RDPGFX_CODEC_AUTO => server::Codec::Auto,
        RDPGFX_CODEC_REMOTEFX => server::Codec::RemoteFx,
        RDPGFX_CODEC_PROGRESSIVE => server::Codec::Progressive,
        RDPGFX_CODEC_CLEAR => server::Codec::ClearCodec,
        RDPGFX_CODEC_PLANAR => server::Codec::Planar,
        RDPGFX_CODEC_UNCOMPRESSED => server::Codec::Uncompressed,
        RDPGFX_CODEC_AVC420 => server::Codec::Avc420,
        RDPGFX_CODEC_AVC444 => server::Codec::Avc444,
        RDPGFX_CODEC_AVC444V2 => server::Codec::Avc444v2,
        other => return Err(Failure::unknown("codec for a server", other)),
    })
}

pub(crate) fn avc_codec(codec: RdpgfxCodec) -> Option<avc::Codec> {
    match codec {
        RDPGFX_CODEC_AVC420 => Some(avc::Codec::Avc420),
        RDPGFX_CODEC_AVC444 => Some(avc::Codec::Avc444),
        RDPGFX_CODEC_AVC444V2 => Some(avc::Codec::Avc444v2),
        _ => None,
    }
}

pub(crate) fn rle_depth(codec: RdpgfxCodec) -> Result<Depth> {
    match codec {
        RDPGFX_CODEC_RLE8 => Ok(Depth::Bits8),
        RDPGFX_CODEC_RLE15 => Ok(Depth::Bits15),
        RDPGFX_CODEC_RLE16 => Ok(Depth::Bits16),
        RDPGFX_CODEC_RLE24 => Ok(Depth::Bits24),
        other => Err(Failure::unknown("codec for one bitmap", other)),
    }
}
