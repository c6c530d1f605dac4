//! One codec's decoder.

use std::mem::MaybeUninit;

use rdpgfx::bitmap::{RowOrder, alpha, nsc, planar, rle, uncompressed};
use rdpgfx::{ImageMut, PixelFormat, Rect, avc, clear, progressive, rfx};

use crate::buffers::{LentRects, RdpgfxRects, array, give};
use crate::codec::*;
use crate::failure::{Failure, Result, create, guard, release, required};
use crate::image::RdpgfxImage;
use crate::options::{RdpgfxSettings, or_default};
use crate::status::*;

#[derive(Debug)]
enum AnyDecoder {
    RemoteFx(Box<rfx::Decoder>),
    Progressive(Box<progressive::Decoder>),
    Clear(Box<clear::Decoder>),
    Avc(Box<avc::Decoder>, avc::Codec),
    Planar(Box<planar::Decoder>),
    Nsc(Box<nsc::Decoder>),
    Rle(Box<rle::Decoder>, rle::Depth),
    Alpha,
    Uncompressed(PixelFormat),
}

impl AnyDecoder {
    fn new(codec: RdpgfxCodec, settings: &RdpgfxSettings) -> Result<Self> {
        if let Some(codec) = avc_codec(codec) {
            return Ok(Self::Avc(avc::Decoder::new(settings.open_h264_decoder()?).into(), codec));
        }
        Ok(match codec {
            RDPGFX_CODEC_REMOTEFX => Self::RemoteFx(rfx::Decoder::new().into()),
            RDPGFX_CODEC_PROGRESSIVE => Self::Progressive(progressive::Decoder::new().into()),
            RDPGFX_CODEC_CLEAR => Self::Clear(clear::Decoder::new().into()),
            RDPGFX_CODEC_PLANAR => Self::Planar(planar::Decoder::new().into()),
            RDPGFX_CODEC_NSC => Self::Nsc(nsc::Decoder::new().into()),
            RDPGFX_CODEC_ALPHA => Self::Alpha,
            RDPGFX_CODEC_UNCOMPRESSED if settings.alpha => Self::Uncompressed(PixelFormat::Bgra),
            RDPGFX_CODEC_UNCOMPRESSED => Self::Uncompressed(PixelFormat::Bgrx),
            other => {
                let mut decoder = rle::Decoder::new();
                settings.palette.iter().for_each(|palette| decoder.set_palette(palette));
                Self::Rle(decoder.into(), rle_depth(other)?)
            }
        })
    }

    /// Returns what was painted, unless that is the whole image.
    fn decode(
        &mut self,
        data: &[u8],
        rows: RowOrder,
        image: &mut ImageMut<'_>,
    ) -> Result<Option<&[Rect]>> {
        match self {
            Self::RemoteFx(it) => return it.decode(data, image).map(Some).map_err(Failure::data),
            Self::Progressive(it) => {
                return it.decode(data, image).map(Some).map_err(Failure::data);
            }
            Self::Avc(it, codec) => return Ok(Some(it.decode(*codec, data, image)?)),
            Self::Clear(it) => it.decode(data, image).map_err(Failure::data)?,
            Self::Planar(it) => it.decode(data, rows, image).map_err(Failure::data)?,
            Self::Nsc(it) => it.decode(data, rows, image).map_err(Failure::data)?,
            Self::Rle(it, depth) => it.decode(data, *depth, rows, image).map_err(Failure::data)?,
            Self::Alpha => alpha::decode(data, image).map_err(Failure::data)?,
            Self::Uncompressed(format) => {
                uncompressed::decode(data, *format, rows, image).map_err(Failure::data)?
            }
        }
        Ok(None)
    }
}

/// Decodes the payloads of one codec, for a client that parses its own PDUs.
#[derive(Debug)]
pub struct RdpgfxDecoder {
    inner: AnyDecoder,
    rows: RowOrder,
    damage: LentRects,
}

/// Makes a decoder.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_decoder_new(
    codec: RdpgfxCodec,
    settings: Option<&RdpgfxSettings>,
    out: Option<&mut MaybeUninit<*mut RdpgfxDecoder>>,
) -> RdpgfxStatus {
    create(out, || {
        let settings = or_default(settings);
        let inner = AnyDecoder::new(codec, settings)?;
        Ok(RdpgfxDecoder { inner, rows: settings.row_order(), damage: LentRects::default() })
    })
}

/// Frees the handle. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_decoder_free(handle: Option<Box<RdpgfxDecoder>>) {
    release(handle);
}

/// Draws a payload, and lends what was painted, unless `out` is NULL. The image is the whole surface
/// for Progressive and AVC, and otherwise the destination. After an error, a part may be drawn.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_decoder_decode(
    decoder: Option<&mut RdpgfxDecoder>,
    data: *const u8,
    length: usize,
    image: Option<&RdpgfxImage>,
    out: Option<&mut MaybeUninit<RdpgfxRects>>,
) -> RdpgfxStatus {
    guard(|| {
        let RdpgfxDecoder { inner, rows, damage } = required(decoder, "decoder")?;
        // SAFETY: the caller lends `length` bytes at `data` for this call.
        let payload = unsafe { array(data, length, "data") }?;
        // SAFETY: and the image's buffer, which does not overlap them.
        let mut image = unsafe { required(image, "image")?.view_mut() }?;
        let painted = inner.decode(payload, *rows, &mut image)?;
        give(out, damage.lend(painted.unwrap_or(&[image.bounds()])));
        Ok(RDPGFX_OK)
    })
}

/// Tells a decoder of the channel's END_FRAME. Only Progressive needs it.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_decoder_end_frame(decoder: Option<&mut RdpgfxDecoder>) -> RdpgfxStatus {
    guard(|| {
        if let AnyDecoder::Progressive(decoder) = &mut required(decoder, "decoder")?.inner {
            decoder.end_frame();
        }
        Ok(RDPGFX_OK)
    })
}
