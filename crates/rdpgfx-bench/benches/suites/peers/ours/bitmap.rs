//! Our codecs for single bitmaps.

use anyhow::{Result, bail, ensure};
use rdpgfx_bitmap::{RowOrder, nsc, planar, rle};
use rdpgfx_pixels::{Color, ImageBuf, Point};

use crate::peers::{BitmapCodec, Decode, PALETTE};

/// Decodes bitmaps, each of which fills the frame.
pub(crate) enum Decoder {
    Planar(planar::Decoder, RowOrder),
    Nsc(nsc::Decoder, RowOrder),
    Interleaved(Box<rle::Decoder>, rle::Depth),
    Progressive(Box<rdpgfx_progressive::Decoder>),
}

impl Decoder {
    pub(crate) fn new(codec: BitmapCodec) -> Result<Self> {
        let order = |bottom_up| if bottom_up { RowOrder::BottomUp } else { RowOrder::TopDown };
        Ok(match codec {
            BitmapCodec::Planar { bottom_up } => {
                Self::Planar(planar::Decoder::new(), order(bottom_up))
            }
            BitmapCodec::Nsc { bottom_up } => Self::Nsc(nsc::Decoder::new(), order(bottom_up)),
            BitmapCodec::Interleaved { bits } => {
                let depth = match bits {
                    8 => rle::Depth::Bits8,
                    15 => rle::Depth::Bits15,
                    16 => rle::Depth::Bits16,
                    24 => rle::Depth::Bits24,
                    _ => bail!("no interleaved RLE has {bits} bits"),
                };
                let mut decoder = Box::new(rle::Decoder::new());
                decoder
                    .set_palette(&PALETTE.map(|[red, green, blue]| Color::rgb(red, green, blue)));
                Self::Interleaved(decoder, depth)
            }
            BitmapCodec::Progressive => Self::Progressive(Box::default()),
        })
    }
}

impl Decode for Decoder {
    fn reset(&mut self) -> Result<()> {
        if let Self::Progressive(decoder) = self {
            decoder.reset();
        }
        Ok(())
    }

    fn decode(&mut self, message: &[u8], frame: &mut ImageBuf, origin: Point) -> Result<()> {
        ensure!(origin == Point::ORIGIN, "a bitmap fills its frame");
        let target = &mut frame.view_mut();
        match self {
            Self::Planar(decoder, order) => decoder.decode(message, *order, target)?,
            Self::Nsc(decoder, order) => decoder.decode(message, *order, target)?,
            Self::Interleaved(decoder, depth) => {
                decoder.decode(message, *depth, RowOrder::BottomUp, target)?;
            }
            Self::Progressive(decoder) => {
                decoder.decode(message, target)?;
                decoder.end_frame();
            }
        }
        Ok(())
    }
}
