//! The codecs that paint a whole rectangle: ClearCodec, Planar and uncompressed.

use rdpgfx_bitmap::{RowOrder, planar, uncompressed};
use rdpgfx_clear as clear;
use rdpgfx_pdu::{CodecId, SurfaceId};
use rdpgfx_pixels::{Image, Rect};

use super::frame::FrameWriter;
use super::lines::{self, Completed, Completer, Side};
use super::pieces::{self, Largest};
use crate::{Codec, Error, ServerOptions};

/// Keeps a message to a few megabytes.
const ANY_BITMAP: Largest = Largest { width: u32::MAX, height: u32::MAX, area: 1 << 20 };
const PROVEN_CLEARCODEC: Largest = Largest {
    width: clear::MAX_PROVEN_SIZE.width,
    height: clear::MAX_PROVEN_SIZE.height,
    area: clear::MAX_PROVEN_AREA,
};

#[derive(Debug, Default)]
pub(super) struct Bitmaps {
    encoders: Encoders,
    completer: Completer,
}

/// Their state belongs to the channel.
#[derive(Debug, Default)]
struct Encoders {
    clear: clear::Encoder,
    planar: planar::Encoder,
    payload: Vec<u8>,
}

impl Bitmaps {
    /// Sends `rect` of `image` to the same place on `surface`.
    pub(super) fn send(
        &mut self,
        surface: SurfaceId,
        image: &Image<'_>,
        rect: Rect,
        options: &ServerOptions,
        writer: &mut FrameWriter<'_>,
    ) -> Result<(), Error> {
        self.encoders.send(surface, image, rect, options, writer)
    }

    /// Sends what scrolling has uncovered, in whole lines of text. One that is cut off is completed,
    /// drawn on `scratch` and copied from there.
    pub(super) fn send_strip(
        &mut self,
        scratch: SurfaceId,
        image: &Image<'_>,
        strip: Rect,
        options: &ServerOptions,
        writer: &mut FrameWriter<'_>,
    ) -> Result<(), Error> {
        let mut rest = lines::take_in_whole_lines(image, strip);
        for side in [Side::Top, Side::Bottom] {
            if !rest.is_empty()
                && let Some(Completed { line, real, place }) =
                    self.completer.complete(image, rest, side)?
            {
                self.encoders.send(scratch, &line, line.bounds(), options, writer)?;
                writer.copy(scratch, real, place.origin())?;
                rest.y += if side == Side::Top { place.height } else { 0 };
                rest.height -= place.height;
            }
        }
        if rest.intersection(strip).is_none() {
            return Ok(());
        }
        self.encoders.send(writer.surface, image, rest, options, writer)
    }
}

impl Encoders {
    fn send(
        &mut self,
        surface: SurfaceId,
        image: &Image<'_>,
        rect: Rect,
        options: &ServerOptions,
        writer: &mut FrameWriter<'_>,
    ) -> Result<(), Error> {
        let is_clear = !matches!(options.codec, Codec::Planar | Codec::Uncompressed);
        let largest =
            if is_clear && !options.unproven_forms { PROVEN_CLEARCODEC } else { ANY_BITMAP };
        for piece in pieces::cut(image, rect, largest) {
            let pixels = &image.crop(piece)?;
            let codec = writer.channel.compress_during(|| self.encode(pixels, options))?;
            writer.bitmap(surface, codec, piece, &self.payload)?;
        }
        Ok(())
    }

    fn encode(&mut self, pixels: &Image<'_>, options: &ServerOptions) -> Result<CodecId, Error> {
        let Self { clear, planar, payload } = self;
        payload.clear();
        Ok(match options.codec {
            Codec::Planar => {
                planar.encode(pixels, RowOrder::TopDown, payload).map(|()| CodecId::Planar)?
            }
            Codec::Uncompressed => uncompressed::encode(pixels, RowOrder::TopDown, payload)
                .map(|()| CodecId::Uncompressed)?,
            codec => {
                let exact = clear::EncoderOptions::default()
                    .instruction_set(options.set)
                    .unproven_forms(options.unproven_forms);
                let is_lossy = codec == Codec::ClearWithNsCodec;
                clear.set_options(if is_lossy { exact.nscodec(options.quality) } else { exact });
                clear.encode(pixels, payload).map(|()| CodecId::ClearCodec)?
            }
        })
    }
}
