//! Decodes a single payload of any codec.

use std::array;
use std::path::Path;

use anyhow::{Context, Error, Result, bail, ensure};
use rdpgfx::bitmap::rle::{self, Depth};
use rdpgfx::bitmap::{RowOrder, alpha, nsc, planar, uncompressed};
use rdpgfx::rfx::wire::{Block, Blocks};
use rdpgfx::{Color, ImageBuf, ImageMut, PixelFormat, Size, avc, clear, progressive, rfx};

use crate::console::WrongCall;
use crate::values::Codec;
use crate::{Environment, input};

pub(crate) type Palette = [Color; 256];

/// What a payload does not say about itself.
#[derive(Debug)]
pub(crate) struct PayloadFormat {
    codec: Codec,
    size: Size,
    palette: Palette,
}

impl PayloadFormat {
    pub(crate) fn new(codec: Codec, size: Size, palette: Option<&Path>) -> Result<Self> {
        Ok(Self { codec, size, palette: choose_palette(codec, palette)? })
    }

    /// Decodes onto a black picture. Damage is reported and passed over if anything was painted.
    pub(crate) fn decode(&self, data: &[u8], env: &Environment) -> Result<ImageBuf> {
        env.admit(self.size)?;
        let mut picture = ImageBuf::new(self.size, PixelFormat::Bgrx)?;
        let outcome = self.paint(data, &mut picture.view_mut());
        let is_painted = |pixel: &[u8; 4]| PixelFormat::Bgrx.unpack(*pixel) != Color::BLACK;
        match outcome.context("cannot decode the payload; check --codec and --size") {
            Err(error) if error.is::<WrongCall>() => return Err(error),
            Err(error) if !picture.view().rows().flatten().any(is_painted) => return Err(error),
            Err(error) => env.console.fault(&error),
            Ok(()) => {}
        }
        Ok(picture)
    }

    fn paint(&self, data: &[u8], target: &mut ImageMut<'_>) -> Result<()> {
        let mut interleaved = |depth| {
            let mut decoder = rle::Decoder::new();
            decoder.set_palette(&self.palette);
            decoder.decode(data, depth, RowOrder::BottomUp, target)
        };
        match self.codec {
            Codec::Auto => bail!(WrongCall(
                "a payload does not name its codec; give one other than auto".into()
            )),
            Codec::Rle8 => interleaved(Depth::Bits8)?,
            Codec::Rle15 => interleaved(Depth::Bits15)?,
            Codec::Rle16 => interleaved(Depth::Bits16)?,
            Codec::Rle24 => interleaved(Depth::Bits24)?,
            Codec::Nsc => nsc::Decoder::new().decode(data, RowOrder::BottomUp, target)?,
            Codec::Planar => planar::Decoder::new().decode(data, RowOrder::TopDown, target)?,
            Codec::Uncompressed => {
                uncompressed::decode(data, PixelFormat::Bgrx, RowOrder::TopDown, target)?;
            }
            Codec::Clear => clear::Decoder::new().decode(data, target)?,
            Codec::Progressive => {
                let mut decoder = progressive::Decoder::new();
                let damage = decoder.decode(data, target)?;
                ensure!(!damage.is_empty(), "the payload has no tile to show");
            }
            Codec::Rfx => paint_remotefx(data, target)?,
            Codec::Avc420 => paint_h264(avc::Codec::Avc420, data, target)?,
            Codec::Avc444 => paint_h264(avc::Codec::Avc444, data, target)?,
            Codec::Avc444v2 => paint_h264(avc::Codec::Avc444v2, data, target)?,
            Codec::Alpha => paint_alpha(data, target)?,
        }
        Ok(())
    }
}

fn grey(level: u8) -> Color {
    Color::rgb(level, level, level)
}

/// The one in `path`, or grey levels.
pub(crate) fn choose_palette(codec: Codec, path: Option<&Path>) -> Result<Palette> {
    Ok(match path {
        None => array::from_fn(|level| grey(level as u8)),
        Some(path) if codec == Codec::Rle8 => load_palette(path)?,
        Some(_) => bail!(WrongCall("only --codec rle8 has a palette".into())),
    })
}

fn load_palette(path: &Path) -> Result<Palette> {
    let bytes = input::payload(path)?;
    let (triples, rest) = bytes.as_chunks();
    ensure!(
        rest.is_empty() && triples.len() <= 256,
        "{} is no palette: expected up to 256 triples of red, green and blue bytes",
        path.display()
    );
    let color = |&[red, green, blue]: &[u8; 3]| Color::rgb(red, green, blue);
    Ok(array::from_fn(|index| triples.get(index).map_or(Color::BLACK, color)))
}

fn paint_remotefx(data: &[u8], target: &mut ImageMut<'_>) -> Result<()> {
    let mut decoder = rfx::Decoder::new();
    if !matches!(Blocks::new(data).next(), Some(Ok(Block::Sync))) {
        // A payload from the middle of a stream has no headers: borrow those of an empty frame.
        let mut headers = Vec::new();
        let mut encoder = rfx::Encoder::new(rfx::EncoderOptions::default());
        encoder.encode(&target.view(), &[], &mut headers)?;
        decoder.decode(&headers, target)?;
    }
    decoder.decode(data, target)?;
    let complete = matches!(Blocks::new(data).last(), Some(Ok(Block::FrameEnd)));
    complete.then_some(()).ok_or_else(|| Error::msg("the payload does not end with a whole frame"))
}

fn paint_h264(codec: avc::Codec, data: &[u8], target: &mut ImageMut<'_>) -> Result<()> {
    let mut decoder = avc::Decoder::new(Box::new(avc::openh264::Decoder::new()?));
    let damage = decoder.decode(codec, data, target)?;
    ensure!(!damage.is_empty(), "the payload has no region to show");
    Ok(())
}

fn paint_alpha(data: &[u8], target: &mut ImageMut<'_>) -> Result<()> {
    alpha::decode(data, &mut target.view_mut().reinterpret(PixelFormat::Bgra))?;
    for pixel in target.rows_mut().flatten() {
        *pixel = PixelFormat::Bgrx.pack(grey(PixelFormat::Bgra.unpack(*pixel).alpha));
    }
    Ok(())
}
