//! Encodes one picture as a single payload of any codec.

use anyhow::{Result, bail};
use rdpgfx::bitmap::rle::{self, Depth};
use rdpgfx::bitmap::{RowOrder, alpha, nsc, planar, uncompressed};
use rdpgfx::{Image, ImageBuf, PixelFormat, avc, clear, progressive};

use super::Settings;
use crate::console::WrongCall;
use crate::values::Codec;

pub(super) fn encode(settings: &Settings, image: &Image<'_>, out: &mut Vec<u8>) -> Result<()> {
    let (quality, all) = (settings.quality.unwrap_or_default(), &[image.bounds()]);
    let h264 = |codec, out| -> Result<()> {
        let options = avc::EncoderOptions::default().codec(codec).quality(quality);
        Ok(avc::Encoder::new(Box::new(avc::openh264::Encoder::new()?), options)
            .encode(image, all, out)?)
    };
    let interleaved = |depth, out| {
        let mut encoder = rle::Encoder::new();
        encoder.set_palette(&settings.palette);
        encoder.encode(image, depth, RowOrder::BottomUp, out)
    };
    match settings.codec {
        Codec::Auto => {
            bail!(WrongCall("a single payload has one codec; give one other than auto".into()))
        }
        Codec::Rfx => _ = settings.remotefx().encode(image, all, out)?,
        Codec::Progressive => {
            let options =
                progressive::EncoderOptions::default().quality(quality).differences(false);
            progressive::Encoder::new(options).encode(image, all, out)?;
        }
        Codec::Clear => {
            let exact = clear::EncoderOptions::default();
            clear::Encoder::new(settings.quality.map_or(exact, |quality| exact.nscodec(quality)))
                .encode(image, out)?;
        }
        Codec::Planar => planar::Encoder::default().encode(image, RowOrder::TopDown, out)?,
        Codec::Nsc => {
            let options = nsc::EncoderOptions::default().quality(quality);
            nsc::Encoder::new(options).encode(image, RowOrder::BottomUp, out)?;
        }
        Codec::Uncompressed => uncompressed::encode(image, RowOrder::TopDown, out)?,
        Codec::Alpha => alpha::encode(&mask(image)?.view(), out)?,
        Codec::Rle8 => interleaved(Depth::Bits8, out)?,
        Codec::Rle15 => interleaved(Depth::Bits15, out)?,
        Codec::Rle16 => interleaved(Depth::Bits16, out)?,
        Codec::Rle24 => interleaved(Depth::Bits24, out)?,
        Codec::Avc420 => h264(avc::Codec::Avc420, out)?,
        Codec::Avc444 => h264(avc::Codec::Avc444, out)?,
        Codec::Avc444v2 => h264(avc::Codec::Avc444v2, out)?,
    }
    Ok(())
}

/// The picture's own alpha. An opaque one gives its greys, which is how `decode` shows the codec.
fn mask(image: &Image<'_>) -> Result<ImageBuf> {
    let mut mask = ImageBuf::copy_of(image, PixelFormat::Bgra)?;
    if mask.view().rows().flatten().all(|pixel| pixel[3] == u8::MAX) {
        mask.view_mut().rows_mut().flatten().for_each(|pixel| pixel[3] = pixel[1]);
    }
    Ok(mask)
}
