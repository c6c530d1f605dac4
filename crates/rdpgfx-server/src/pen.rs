//! Drawing on one surface within the frame that is being made.

use std::time::Duration;

use rdpgfx_pdu::{
    CodecContextId, CodecId, FrameId, ServerPdu, SurfaceFormat, SurfaceId, WireToSurface1,
    WireToSurface2,
};
use rdpgfx_pixels::Rect;

use crate::{Channel, Error};

/// Begins the frame with its first PDU, so that a picture with nothing to send makes none.
#[derive(Debug)]
pub(crate) struct Pen<'a> {
    pub(crate) channel: &'a mut Channel,
    pub(crate) surface: SurfaceId,
    pub(crate) now: Duration,
    pub(crate) frame: Option<FrameId>,
}

impl Pen<'_> {
    pub(crate) fn begin(&mut self) -> Result<(), Error> {
        if self.frame.is_none() {
            self.frame = Some(self.channel.begin_frame(self.now)?);
        }
        Ok(())
    }

    pub(crate) fn send<'a>(&mut self, pdu: impl Into<ServerPdu<'a>>) -> Result<(), Error> {
        self.begin()?;
        self.channel.send(pdu)
    }

    /// Coefficients belong to the surface, so one context serves for as long as that lasts.
    pub(crate) fn progressive(&mut self, data: &[u8]) -> Result<(), Error> {
        let (codec, context, format) =
            (CodecId::Progressive, CodecContextId(1), SurfaceFormat::Xrgb);
        self.send(WireToSurface2 { surface: self.surface, codec, context, format, data })
    }

    pub(crate) fn bitmap(&mut self, codec: CodecId, rect: Rect, data: &[u8]) -> Result<(), Error> {
        let (surface, format) = (self.surface, SurfaceFormat::Xrgb);
        self.send(WireToSurface1 { surface, codec, format, rect, data })
    }
}
