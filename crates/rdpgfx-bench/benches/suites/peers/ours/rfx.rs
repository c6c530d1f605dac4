//! Our RemoteFX.

use anyhow::Result;
use rdpgfx_pixels::{Image, ImageBuf, Point, Rect};
use rdpgfx_rfx::{Decoder, Encoder};

use crate::peers::{Decode, Encode};

impl Decode for Decoder {
    fn reset(&mut self) -> Result<()> {
        Decoder::reset(self);
        Ok(())
    }

    fn decode(&mut self, message: &[u8], frame: &mut ImageBuf, origin: Point) -> Result<()> {
        let size = frame.size();
        let window = Rect::from_edges(origin.x, origin.y, size.width, size.height);
        Decoder::decode(self, message, &mut frame.view_mut().into_crop(window)?)?;
        Ok(())
    }
}

impl Encode for Encoder {
    fn encode(&mut self, picture: &Image<'_>, damage: &[Rect], out: &mut Vec<u8>) -> Result<()> {
        Encoder::encode(self, picture, damage, out)?;
        Ok(())
    }
}
