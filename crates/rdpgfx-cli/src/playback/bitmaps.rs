//! The bitmaps of updates and surface commands, whose rows run from the bottom up.

use anyhow::{Result, bail, ensure};
use rdpgfx::bitmap::RowOrder::BottomUp;
use rdpgfx::bitmap::rle::{self, Depth};
use rdpgfx::bitmap::{nsc, planar, uncompressed};
use rdpgfx::{Image, ImageBuf, PixelFormat, Size};

use crate::palette;
use crate::recording::{Bitmap, BitmapFormat};

/// The RLE order for plain pixels, counted in 16 bits (MS-RDPBCGR 2.2.9.1.1.3.1.2.4).
const MEGA_MEGA_COLOR_IMAGE: u8 = 0xF4;

#[derive(Debug, Default)]
pub(super) struct BitmapDecoder {
    rle: rle::Decoder,
    planar: planar::Decoder,
    nsc: nsc::Decoder,
    picture: ImageBuf,
    orders: Vec<u8>,
}

impl BitmapDecoder {
    /// Takes triples of red, green and blue.
    pub(super) fn set_palette(&mut self, triples: &[u8]) {
        self.rle.set_palette(&palette::from_triples(triples));
    }

    /// Lends the picture of a bitmap that is not empty.
    pub(super) fn decode(&mut self, bitmap: &Bitmap, data: &[u8]) -> Result<Image<'_>> {
        self.picture.reset(bitmap.size, PixelFormat::Bgrx)?;
        let (target, bits) = (&mut self.picture.view_mut(), bitmap.bits_per_pixel);
        match bitmap.format {
            BitmapFormat::Rle => self.rle.decode(data, depth(bits)?, BottomUp, target)?,
            BitmapFormat::Planar => self.planar.decode(data, BottomUp, target)?,
            BitmapFormat::NsCodec => self.nsc.decode(data, BottomUp, target)?,
            BitmapFormat::Uncompressed if bits == 32 => {
                uncompressed::decode(data, PixelFormat::Bgrx, BottomUp, target)?;
            }
            BitmapFormat::Uncompressed => {
                // The RLE decoder knows the palette and the narrow pixels.
                let depth = depth(bits)?;
                rows_as_orders(data, bitmap.size, bits, &mut self.orders)?;
                self.rle.decode(&self.orders, depth, BottomUp, target)?;
            }
            BitmapFormat::RemoteFx | BitmapFormat::Unknown => bail!(
                "the bitmap's codec is not one that is decoded; connect with the graphics \
                 pipeline, RemoteFX or NSCodec"
            ),
        }
        Ok(self.picture.view())
    }
}

fn depth(bits_per_pixel: u8) -> Result<Depth> {
    Ok(match bits_per_pixel {
        8 => Depth::Bits8,
        15 => Depth::Bits15,
        16 => Depth::Bits16,
        24 => Depth::Bits24,
        _ => bail!(
            "bitmaps of {bits_per_pixel} bits a pixel are not decoded; connect with 8 or more"
        ),
    })
}

/// Bitmap updates pad each row to four bytes (2.2.9.1.1.3.1.2.2); surface bits need not.
fn rows_as_orders(data: &[u8], size: Size, bits_per_pixel: u8, orders: &mut Vec<u8>) -> Result<()> {
    let (width, height) = (u16::try_from(size.width)?, size.height as usize);
    let length = usize::from(width) * usize::from(bits_per_pixel.div_ceil(8));
    let padded = length.next_multiple_of(4);
    let stride = if data.len() / padded >= height { padded } else { length };
    ensure!(data.len() / stride >= height, "{} bytes are too few for {size} pixels", data.len());
    orders.clear();
    for row in data.chunks_exact(stride).take(height) {
        orders.push(MEGA_MEGA_COLOR_IMAGE);
        orders.extend(width.to_le_bytes());
        orders.extend(&row[..length]);
    }
    Ok(())
}
