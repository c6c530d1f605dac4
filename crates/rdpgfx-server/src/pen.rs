//! Drawing on one surface within the frame that is being made.

use std::time::Duration;

use rdpgfx_pdu::{CodecId, FrameId, ServerPdu, SurfaceFormat, SurfaceId, WireToSurface1};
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

    pub(crate) fn bitmap(&mut self, codec: CodecId, rect: Rect, data: &[u8]) -> Result<(), Error> {
        let (surface, format) = (self.surface, SurfaceFormat::Xrgb);
        self.send(WireToSurface1 { surface, codec, format, rect, data })
    }
}
