//! Writing the PDUs of one update into frames.

use std::time::Duration;

use rdpgfx_pdu::{
    CodecContextId, CodecId, FrameId, Point16, ServerPdu, SurfaceFormat, SurfaceId,
    SurfaceToSurface, WireToSurface1, WireToSurface2,
};
use rdpgfx_pixels::{Point, Rect};

use crate::{Channel, Error};

/// Begins the frame with its first PDU, so that a picture with nothing to send makes none.
#[derive(Debug)]
pub(crate) struct FrameWriter<'a> {
    pub(crate) channel: &'a mut Channel,
    /// The monitor that is being drawn.
    pub(crate) surface: SurfaceId,
    time_of_day: Duration,
    frame: Option<FrameId>,
}

impl<'channel> FrameWriter<'channel> {
    pub(crate) fn new(channel: &'channel mut Channel, time_of_day: Duration) -> Self {
        Self { channel, surface: SurfaceId(0), time_of_day, frame: None }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.frame.is_none()
    }

    /// Ends the frame, if one has begun.
    pub(crate) fn finish(self) -> Result<Option<FrameId>, Error> {
        self.frame.map(|frame| self.channel.end_frame().map(|()| frame)).transpose()
    }

    pub(crate) fn begin(&mut self) -> Result<(), Error> {
        if self.frame.is_none() {
            self.frame = Some(self.channel.begin_frame(self.time_of_day)?);
        }
        Ok(())
    }

    pub(crate) fn send<'a>(&mut self, pdu: impl Into<ServerPdu<'a>>) -> Result<(), Error> {
        self.begin()?;
        self.channel.send(pdu)
    }

    /// Starts another frame if the client cannot take `codec` in this one.
    fn make_room_for(&mut self, codec: CodecId) -> Result<(), Error> {
        if self.frame.is_some() && !self.channel.frame_admits(codec) {
            self.frame = None;
            self.channel.end_frame()?;
        }
        Ok(())
    }

    /// Coefficients belong to the surface, so one context serves for as long as that lasts.
    pub(crate) fn progressive(&mut self, data: &[u8]) -> Result<(), Error> {
        self.make_room_for(CodecId::Progressive)?;
        self.send(WireToSurface2 {
            surface: self.surface,
            codec: CodecId::Progressive,
            context: CodecContextId(1),
            format: SurfaceFormat::Xrgb,
            data,
        })
    }

    pub(crate) fn bitmap(
        &mut self,
        surface: SurfaceId,
        codec: CodecId,
        rect: Rect,
        data: &[u8],
    ) -> Result<(), Error> {
        self.make_room_for(codec)?;
        self.send(WireToSurface1 { surface, codec, format: SurfaceFormat::Xrgb, rect, data })
    }

    /// Copies `rect` of `source` to `place` on the monitor.
    pub(crate) fn copy(
        &mut self,
        source: SurfaceId,
        rect: Rect,
        place: Point,
    ) -> Result<(), Error> {
        let point = Point16::from_point(place);
        let points = point.as_slice().into();
        self.send(SurfaceToSurface { source, destination: self.surface, rect, points })
    }
}
