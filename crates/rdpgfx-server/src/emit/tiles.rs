//! The codecs that work in tiles: Progressive and RemoteFX.

use rdpgfx_pdu::{Capabilities, CodecId};
use rdpgfx_pixels::{Image, Quality, Rect};
use rdpgfx_progressive as progressive;
use rdpgfx_rfx as rfx;

use super::frame::FrameWriter;
use super::stripes;
use crate::{Error, ServerOptions};

#[derive(Debug, Default)]
pub(super) struct Tiles {
    rfx: rfx::Encoder,
    payload: Vec<u8>,
    stripe: Vec<Rect>,
}

fn progressive_options(options: &ServerOptions) -> progressive::EncoderOptions {
    progressive::EncoderOptions::default()
        .quality(options.photo_quality())
        .unproven_forms(options.unproven_forms)
        .instruction_set(options.set)
}

impl Tiles {
    /// Sends just the pixels of `rects`, at `quality`, and returns the bytes that it took. A thin
    /// client takes RemoteFX in place of Progressive (2.2.3.1).
    pub(super) fn send(
        &mut self,
        encoder: &mut progressive::Encoder,
        image: &Image<'_>,
        rects: &[Rect],
        quality: Quality,
        options: &ServerOptions,
        writer: &mut FrameWriter<'_>,
    ) -> Result<usize, Error> {
        if rects.is_empty() {
            return Ok(0);
        }
        if !writer.channel.capabilities().is_some_and(Capabilities::supports_progressive) {
            return self.remotefx(image, rects, quality, options, writer);
        }
        encoder.set_options(progressive_options(options).adaptive(quality));
        self.first_passes(encoder, image, rects, writer)
    }

    /// Sends `rects` along the options' ladder or, with none, takes all tiles one rung up.
    pub(super) fn progressive(
        &mut self,
        encoder: &mut progressive::Encoder,
        image: &Image<'_>,
        rects: &[Rect],
        options: &ServerOptions,
        writer: &mut FrameWriter<'_>,
    ) -> Result<(), Error> {
        encoder.set_options(progressive_options(options).ladder(options.ladder));
        self.payload.clear();
        if rects.is_empty() && encoder.refine(&[image.bounds()], usize::MAX, &mut self.payload)? > 0
        {
            writer.progressive(&self.payload)?;
        }
        self.first_passes(encoder, image, rects, writer).map(drop)
    }

    fn first_passes(
        &mut self,
        encoder: &mut progressive::Encoder,
        image: &Image<'_>,
        rects: &[Rect],
        writer: &mut FrameWriter<'_>,
    ) -> Result<usize, Error> {
        let Self { payload, stripe, .. } = self;
        let mut bytes = 0;
        stripes::for_each(rects, stripe, |rects| {
            payload.clear();
            writer.channel.compress_during(|| encoder.encode(image, rects, payload))?;
            bytes += payload.len();
            writer.progressive(payload)
        })?;
        Ok(bytes)
    }

    /// Returns the bytes that it took.
    pub(super) fn remotefx(
        &mut self,
        image: &Image<'_>,
        rects: &[Rect],
        quality: Quality,
        options: &ServerOptions,
        writer: &mut FrameWriter<'_>,
    ) -> Result<usize, Error> {
        let Self { rfx, payload, stripe, .. } = self;
        let own = rfx::EncoderOptions::default().quality(quality).entropy(options.entropy);
        rfx.set_options(own.instruction_set(options.set));
        let mut bytes = 0;
        stripes::for_each(rects, stripe, |rects| {
            payload.clear();
            let (rfx, out) = (&mut *rfx, &mut *payload);
            let encode = move || { rfx }.encode(image, rects, out);
            for message in writer.channel.compress_during(encode)? {
                let data = &payload[message.clone()];
                writer.bitmap(writer.surface, CodecId::RemoteFx, image.bounds(), data)?;
            }
            bytes += payload.len();
            Ok::<_, Error>(())
        })?;
        Ok(bytes)
    }
}
