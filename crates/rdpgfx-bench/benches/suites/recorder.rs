//! Wraps an encoder's payloads into the messages of a graphics channel, for whole clients to play.

use anyhow::Result;
use rdpgfx_bulk::{Level, zgfx};
use rdpgfx_pdu::{
    Capabilities, CapabilityFlags, CapsConfirm, CodecContextId, CodecId, CreateSurface,
    DeleteSurface, EndFrame, FrameId, MapSurfaceToOutput, Monitor, ResetGraphics, ServerPdu,
    StartFrame, SurfaceFormat, SurfaceId, Timestamp, Version, WireToSurface1, WireToSurface2,
};
use rdpgfx_pixels::{Point, Rect, Size};

/// The one surface, which covers the output.
pub(crate) const SURFACE: SurfaceId = SurfaceId(0);

/// Writes a message for each frame.
pub(crate) struct Recorder {
    zgfx: zgfx::Compressor,
    format: SurfaceFormat,
    size: Option<Size>,
    messages: Vec<Vec<u8>>,
}

impl Recorder {
    pub(crate) fn new() -> Self {
        Self::with_format(SurfaceFormat::Xrgb)
    }

    pub(crate) fn with_format(format: SurfaceFormat) -> Self {
        Self { zgfx: zgfx::Compressor::new(Level::Fast), format, size: None, messages: Vec::new() }
    }

    /// Adds a frame of `pdus`. A new `size` makes a new, black surface first.
    pub(crate) fn frame(&mut self, size: Size, pdus: &[ServerPdu<'_>]) -> Result<()> {
        let mut plain = Vec::new();
        let mut write = |pdu: ServerPdu<'_>| pdu.write(&mut plain);
        let surface = SURFACE;
        let earlier = self.size.replace(size);
        if earlier != Some(size) {
            let set = Capabilities::new(Version::V10_7, CapabilityFlags::NONE).into();
            write(
                earlier.map_or(CapsConfirm { set }.into(), |_| DeleteSurface { surface }.into()),
            )?;
            let (right, bottom) = (size.width as i32 - 1, size.height as i32 - 1);
            let primary = Monitor {
                left: 0,
                top: 0,
                right,
                bottom,
                flags: rdpgfx_pdu::MonitorFlags::PRIMARY,
            };
            write(ResetGraphics { size, monitors: (&primary).into() }.into())?;
            write(CreateSurface { surface, size, format: self.format }.into())?;
            write(MapSurfaceToOutput { surface, origin: Point::ORIGIN }.into())?;
        }
        let frame = FrameId(self.messages.len() as u32 + 1);
        write(StartFrame { timestamp: Timestamp(0), frame }.into())?;
        pdus.iter().copied().try_for_each(&mut write)?;
        write(EndFrame { frame }.into())?;
        let mut message = Vec::new();
        self.zgfx.compress(&plain, &mut message)?;
        self.messages.push(message);
        Ok(())
    }

    pub(crate) fn messages(&self) -> &[Vec<u8>] {
        &self.messages
    }

    pub(crate) fn into_messages(self) -> Vec<Vec<u8>> {
        self.messages
    }
}

/// The PDU that paints `data` on `rect` of the surface.
pub(crate) fn bitmap(codec: CodecId, rect: Rect, data: &[u8]) -> ServerPdu<'_> {
    WireToSurface1 { surface: SURFACE, codec, format: SurfaceFormat::Xrgb, rect, data }.into()
}

/// The PDU that paints a Progressive payload on the surface.
pub(crate) fn progressive(data: &[u8]) -> ServerPdu<'_> {
    let codec = CodecId::Progressive;
    let context = CodecContextId(1);
    WireToSurface2 { surface: SURFACE, codec, context, format: SurfaceFormat::Xrgb, data }.into()
}
