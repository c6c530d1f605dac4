//! One codec's encoder.

use std::mem::MaybeUninit;

use rdpgfx::bitmap::{RowOrder, alpha, nsc, planar, rle, uncompressed};
use rdpgfx::{Image, Rect, avc, clear, progressive, rfx};

use crate::buffers::{RdpgfxBytes, RdpgfxRect, give, hint};
use crate::codec::*;
use crate::failure::{Failure, Result, create, guard, release, required};
use crate::image::RdpgfxImage;
use crate::options::{RdpgfxSettings, or_default};
use crate::status::*;

#[derive(Debug)]
enum AnyEncoder {
    RemoteFx(Box<rfx::Encoder>),
    Progressive(Box<progressive::Encoder>),
    Clear(Box<clear::Encoder>),
    Avc(Box<avc::Encoder>),
    Planar(Box<planar::Encoder>),
    Nsc(Box<nsc::Encoder>),
    Rle(Box<rle::Encoder>, rle::Depth),
    Alpha,
    Uncompressed,
}

impl AnyEncoder {
    fn new(codec: RdpgfxCodec, settings: &RdpgfxSettings) -> Result<Self> {
        let quality = settings.quality;
        if let Some(codec) = avc_codec(codec) {
            let options = avc::EncoderOptions::default().codec(codec).quality(quality);
            return Ok(Self::Avc(avc::Encoder::new(settings.open_h264_encoder()?, options).into()));
        }
        Ok(match codec {
            RDPGFX_CODEC_REMOTEFX => {
                let options = rfx::EncoderOptions::default().quality(quality);
                Self::RemoteFx(rfx::Encoder::new(options.entropy(settings.entropy)).into())
            }
            RDPGFX_CODEC_PROGRESSIVE => {
                let options = progressive::EncoderOptions::default().quality(quality);
                Self::Progressive(progressive::Encoder::new(options).into())
            }
            RDPGFX_CODEC_CLEAR => {
                Self::Clear(clear::Encoder::new(clear::EncoderOptions::default()).into())
            }
            RDPGFX_CODEC_PLANAR => {
                let options = planar::EncoderOptions::default().alpha(settings.alpha);
                Self::Planar(planar::Encoder::new(options).into())
            }
            RDPGFX_CODEC_NSC => {
                let options = nsc::EncoderOptions::default().quality(quality).alpha(settings.alpha);
                Self::Nsc(nsc::Encoder::new(options).into())
            }
            RDPGFX_CODEC_ALPHA => Self::Alpha,
            RDPGFX_CODEC_UNCOMPRESSED => Self::Uncompressed,
            other => {
                let mut encoder = rle::Encoder::new();
                settings.palette.iter().for_each(|palette| encoder.set_palette(palette));
                Self::Rle(encoder.into(), rle_depth(other)?)
            }
        })
    }

    fn encode(
        &mut self,
        image: &Image<'_>,
        damage: &[Rect],
        rows: RowOrder,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        match self {
            Self::RemoteFx(it) => {
                it.encode(image, damage, out).map(drop).map_err(Failure::argument)
            }
            Self::Progressive(it) => it.encode(image, damage, out).map_err(Failure::argument),
            Self::Clear(it) => it.encode(image, out).map_err(Failure::argument),
            Self::Avc(it) => Ok(it.encode(image, damage, out)?),
            Self::Planar(it) => it.encode(image, rows, out).map_err(Failure::argument),
            Self::Nsc(it) => it.encode(image, rows, out).map_err(Failure::argument),
            Self::Rle(it, depth) => it.encode(image, *depth, rows, out).map_err(Failure::argument),
            Self::Alpha => alpha::encode(image, out).map_err(Failure::argument),
            Self::Uncompressed => uncompressed::encode(image, rows, out).map_err(Failure::argument),
        }
    }
}

/// Encodes the payloads of one codec, for a server that writes its own PDUs.
#[derive(Debug)]
pub struct RdpgfxEncoder {
    inner: AnyEncoder,
    rows: RowOrder,
    payload: Vec<u8>,
}

/// Makes an encoder.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_encoder_new(
    codec: RdpgfxCodec,
    settings: Option<&RdpgfxSettings>,
    out: Option<&mut MaybeUninit<*mut RdpgfxEncoder>>,
) -> RdpgfxStatus {
    create(out, || {
        let settings = or_default(settings);
        let inner = AnyEncoder::new(codec, settings)?;
        Ok(RdpgfxEncoder { inner, rows: settings.row_order(), payload: Vec::new() })
    })
}

/// Frees the handle. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_encoder_free(handle: Option<Box<RdpgfxEncoder>>) {
    release(handle);
}

/// Lends the next payload. RemoteFX, Progressive and AVC take a whole surface and encode `damage`,
/// or all if that is NULL; the others encode all of the image. `dest_rect`, which may be NULL, gets
/// the rectangle for the PDU.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_encoder_encode(
    encoder: Option<&mut RdpgfxEncoder>,
    image: Option<&RdpgfxImage>,
    damage: *const RdpgfxRect,
    count: usize,
    out: Option<&mut MaybeUninit<RdpgfxBytes>>,
    dest_rect: Option<&mut MaybeUninit<RdpgfxRect>>,
) -> RdpgfxStatus {
    guard(|| {
        let RdpgfxEncoder { inner, rows, payload } = required(encoder, "encoder")?;
        let out = required(out, "out")?;
        // SAFETY: the caller lends the image's buffer for this call.
        let image = unsafe { required(image, "image")?.view() }?;
        // SAFETY: the caller lends `count` rectangles for this call.
        let damage = unsafe { hint(damage, count) }?;
        payload.clear();
        inner.encode(&image, damage.as_deref().unwrap_or(&[image.bounds()]), *rows, payload)?;
        out.write(payload[..].into());
        let area = if let AnyEncoder::Avc(it) = inner { it.dest_rect() } else { image.bounds() };
        give(dest_rect, area.into());
        Ok(RDPGFX_OK)
    })
}
