//! Decodes a single payload of any codec.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rdpgfx::bitmap::rle::{self, Depth};
use rdpgfx::bitmap::{RowOrder, alpha, nsc, planar, uncompressed};
use rdpgfx::rfx::wire::{Block, Blocks};
use rdpgfx::{
    BYTES_PER_PIXEL, Color, ImageBuf, ImageMut, PixelFormat, Size, avc, clear, progressive, rfx,
};

use crate::console::WrongCall;
use crate::hex_dump::{self, Text};
use crate::palette::{Palette, grey};
use crate::values::Codec;
use crate::{Environment, input};

/// What a payload does not say about itself.
#[derive(Debug)]
pub(crate) struct PayloadFormat {
    codec: Codec,
    size: Size,
    palette: Palette,
}

impl PayloadFormat {
    pub(crate) fn new(codec: Codec, size: Size, palette: Palette) -> Self {
        Self { codec, size, palette }
    }

    /// The payload in a file, which holds either its bytes or a hex dump of them.
    pub(crate) fn load(&self, path: &Path, env: &Environment) -> Result<Vec<u8>> {
        let file = input::payload(path)?;
        let Some(text) = Text::decode(&file) else { return Ok(file) };
        let parsed = hex_dump::parse(&text);
        let mut picture = self.black_picture(env)?;
        let mut decodes = |data: &[u8]| self.paint(data, &mut picture.view_mut()).is_ok();
        // Pixels can look like text. They then decode as they stand, and up to their last byte.
        let is_binary = !parsed.as_ref().is_ok_and(|dump| decodes(&dump.bytes))
            && decodes(&file)
            && (text.has_controls || !decodes(&file[..file.len() - 1]));
        if !is_binary {
            return hex_dump::accept(parsed, path, &env.console);
        }
        env.console.warn(format_args!(
            "{} looks like text, but decodes only as binary; if it is a hex dump, check it and --size",
            path.display()
        ));
        Ok(file)
    }

    fn black_picture(&self, env: &Environment) -> Result<ImageBuf> {
        env.admit(self.size)?;
        Ok(ImageBuf::new(self.size, PixelFormat::Bgrx)?)
    }

    /// Decodes onto a black picture. Damage is reported and passed over if anything was painted.
    pub(crate) fn decode(&self, data: &[u8], env: &Environment) -> Result<ImageBuf> {
        let mut picture = self.black_picture(env)?;
        let outcome = match self.paint(data, &mut picture.view_mut()) {
            Err(error) if error.is::<WrongCall>() => return Err(error),
            outcome => outcome,
        };
        // Any smaller size decodes too, as a sheared picture.
        let (has, needs) = (data.len() as u64, self.size.area() * BYTES_PER_PIXEL as u64);
        if self.codec == Codec::Uncompressed && has > needs {
            env.console.warn(format_args!("used {needs} of the {has} bytes; check --size"));
        }
        let is_painted = |pixel: &[u8; 4]| PixelFormat::Bgrx.unpack(*pixel) != Color::BLACK;
        match outcome.context("cannot decode the payload; check --codec and --size") {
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

fn paint_remotefx(data: &[u8], target: &mut ImageMut<'_>) -> Result<()> {
    rfx::Decoder::new().decode_excerpt(data, target)?;
    let is_whole = matches!(Blocks::new(data).next(), Some(Ok(Block::Tileset(_))))
        || matches!(Blocks::new(data).last(), Some(Ok(Block::FrameEnd)));
    ensure!(is_whole, "the payload does not end with a whole frame");
    Ok(())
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
