//! One surface's H.264 stream.

use rdpgfx_avc as avc;
use rdpgfx_pdu::{Capabilities, CodecId, SurfaceId, Version};
use rdpgfx_pixels::{Image, Rect};

use super::frame::FrameWriter;
use crate::{Channel, Codec, Error, ServerOptions};

#[derive(Debug, Default)]
pub(super) struct H264Stream {
    encoder: Option<avc::Encoder>,
    payload: Vec<u8>,
    pub(super) has_failed: bool,
}

/// The form of H.264 in which `codec` goes out, if it is one. AVC444v2 needs version 10.1 (1.7),
/// and FreeRDP 3.34 refuses it before 10.3.
pub(super) fn form(codec: Codec, channel: &Channel) -> Option<(avc::Codec, CodecId)> {
    let lacks_v2 = |set: Capabilities| set.version < Version::V10_3 && set.supports_avc444();
    match codec {
        Codec::Avc420 => Some((avc::Codec::Avc420, CodecId::Avc420)),
        Codec::Avc444v2 if !channel.capabilities().is_some_and(lacks_v2) => {
            Some((avc::Codec::Avc444v2, CodecId::Avc444v2))
        }
        Codec::Avc444 | Codec::Avc444v2 => Some((avc::Codec::Avc444, CodecId::Avc444)),
        _ => None,
    }
}

impl H264Stream {
    /// Sends `rects` to `target`, and on to the monitor if that is offscreen. Returns what it paints.
    pub(super) fn send(
        &mut self,
        target: SurfaceId,
        image: &Image<'_>,
        rects: &[Rect],
        picture_bytes: Option<usize>,
        options: &ServerOptions,
        writer: &mut FrameWriter<'_>,
    ) -> Result<&[Rect], Error> {
        let (form, id) =
            form(options.codec, writer.channel).unwrap_or((avc::Codec::Avc420, CodecId::Avc420));
        let own = avc::EncoderOptions::default()
            .codec(form)
            .quality(options.quality)
            .paint_key_frames_whole(options.codec != Codec::Auto)
            .paint_whole_macroblocks(options.codec != Codec::Auto)
            .picture_bytes(picture_bytes)
            .instruction_set(options.set);
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            none => {
                let factory = options.h264.as_ref().ok_or(Error::NoH264Encoder)?;
                none.insert(avc::Encoder::new(factory(form.surface_size(image.size()))?, own))
            }
        };
        encoder.set_options(own);
        self.payload.clear();
        encoder.encode(image, rects, &mut self.payload)?;
        writer.bitmap(target, id, encoder.dest_rect(), &self.payload)?;
        if target != writer.surface {
            for &rect in encoder.damage() {
                writer.copy(target, rect, rect.origin())?;
            }
        }
        Ok(encoder.damage())
    }

    /// What the last picture painted.
    pub(super) fn damage(&self) -> &[Rect] {
        self.encoder.as_ref().map_or(&[], avc::Encoder::damage)
    }
}
