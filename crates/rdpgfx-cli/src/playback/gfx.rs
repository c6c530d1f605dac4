//! Plays a recording of the graphics channel.

use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::{Error, Result, anyhow};
use rdpgfx::client::{
    self, Client, ClientOptions, Event, Fault, Limit, Limits, Mapping, PduReport,
};
use rdpgfx::pdu::Timestamp;
use rdpgfx::{ImageBuf, PixelFormat, Rect, Size};

use super::{Painter, Play, Show};
use crate::Environment;
use crate::console::count;
use crate::recording::{Content, Message};

/// Room for a surface of the largest size, with its codec state.
const SURFACE_BYTES_PER_PIXEL: u64 = 16;
/// As the default limits have it for their largest surface.
const WORK_PER_PIXEL: u64 = 16;
const DAY: Duration = Duration::from_secs(24 * 3600);

/// A client whose limits follow `--max-pixels`.
pub(crate) fn client_options(env: &Environment) -> ClientOptions {
    let mut limits = Limits::default();
    (limits.max_output_pixels, limits.max_surface_pixels) = (env.max_pixels, env.max_pixels);
    let memory = env.max_pixels.saturating_mul(SURFACE_BYTES_PER_PIXEL);
    limits.max_surface_memory = limits.max_surface_memory.max(memory);
    let work = env.max_pixels.saturating_mul(WORK_PER_PIXEL);
    limits.max_message_work = limits.max_message_work.max(work);
    ClientOptions::default().limits(limits)
}

pub(super) struct Player {
    client: Client,
    /// Takes the output's size at the end of each frame.
    screen: ImageBuf,
    /// The size that the viewer was last told.
    announced_size: Size,
    /// The last frame's time, which runs on past midnight.
    clock: Duration,
    has_frames: bool,
    empty_slot_reads: u64,
}

impl Player {
    pub(super) fn new(env: &Environment) -> Self {
        Self {
            client: Client::new(client_options(env).openh264().report_pdus(true)),
            screen: ImageBuf::default(),
            announced_size: Size::default(),
            clock: Duration::ZERO,
            has_frames: false,
            empty_slot_reads: 0,
        }
    }

    fn pdu(&self, pdu: &PduReport, show: &mut Show<'_>) {
        show.current.has_content |= pdu.name == "StartFrame";
        show.viewer.pdu(pdu);
        if !show.viewer.wants_paint() {
            return;
        }
        let painter = match (pdu.codec, pdu.name) {
            (Some(codec), _) => Painter::Codec(codec),
            (_, "SolidFill") => Painter::Fill,
            (_, "SurfaceToSurface") => Painter::Copy,
            (_, "CacheToSurface") => Painter::Cache,
            _ => return,
        };
        let Some(surface) = pdu.surface.and_then(|id| self.client.surface(id)) else { return };
        let Some(Mapping::Output { area, .. }) = surface.mapping() else { return };
        for &rect in self.client.painted() {
            show.viewer.paint(painter, project(rect, surface.size(), area));
        }
    }

    fn compose(&mut self) -> Result<()> {
        if self.screen.size() != self.client.output_size() {
            self.screen.reset(self.client.output_size(), PixelFormat::Bgrx)?;
        }
        self.client.compose(&mut self.screen.view_mut());
        Ok(())
    }

    fn time(&mut self, timestamp: Timestamp) -> Option<Duration> {
        if timestamp == Timestamp::default() {
            return None;
        }
        let days = (self.clock + DAY / 2).saturating_sub(timestamp.time_of_day()).as_secs()
            / DAY.as_secs();
        self.clock = DAY * days as u32 + timestamp.time_of_day();
        Some(self.clock)
    }
}

impl Play for Player {
    fn message(&mut self, message: &Message<'_>, show: &mut Show<'_>) -> Result<ControlFlow<()>> {
        let Message { content: Content::Gfx, data, .. } = *message else {
            show.fault(anyhow!("the message at offset {} is of another channel", message.offset));
            return Ok(ControlFlow::Continue(()));
        };
        show.viewer.message(data)?;
        if let Err(error) = self.client.receive(data, message.timestamp.unwrap_or_default()) {
            show.fault(explain(error, message));
        }
        while let Some(event) = self.client.next_event() {
            match event {
                Ok(Event::Pdu(pdu)) => self.pdu(&pdu, show),
                Ok(Event::OutputResized { size, .. }) if size != self.announced_size => {
                    self.announced_size = size;
                    show.viewer.resize(size);
                }
                Ok(Event::SurfaceMapped { mapping: Mapping::Output { area, .. }, .. }) => {
                    show.viewer.paint(Painter::Mapping, area);
                }
                Ok(Event::FrameEnded { timestamp, .. }) => {
                    self.has_frames = true;
                    self.compose()?;
                    let time = message.timestamp.or_else(|| self.time(timestamp));
                    if show.end_frame(message.offset, time, self.screen.view())?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                Ok(_) => {}
                Err(error) if error.is_empty_cache_slot() => self.empty_slot_reads += 1,
                Err(error) => show.fault(explain(error, message)),
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn finish(&mut self, show: &mut Show<'_>) {
        if self.has_frames && self.announced_size.is_empty() {
            show.fault(anyhow!(
                "no ResetGraphics gives the output a size; record from the start of the connection"
            ));
        }
        if self.empty_slot_reads > 0 {
            show.console.warn(format_args!(
                "skipped {} of cache slots that the recording never filled; its client may have \
                 kept them from an earlier session",
                count(self.empty_slot_reads, "read")
            ));
        }
    }
}

fn explain(error: client::Error, message: &Message<'_>) -> Error {
    let error = match error.fault() {
        Fault::OverLimit {
            limit: Limit::OutputPixels | Limit::SurfacePixels | Limit::SurfaceMemory,
            ..
        } => anyhow!("{error}; --max-pixels raises it"),
        _ => error.into(),
    };
    error.context(format!("within the message at offset {}", message.offset))
}

/// Where `rect` of a surface shows when the whole surface is stretched over `area`.
fn project(rect: Rect, surface: Size, area: Rect) -> Rect {
    let span = |start: u32, end: u32, from: u32, to: u32| {
        let (from, to) = (u64::from(from.max(1)), u64::from(to));
        ((u64::from(start) * to / from) as u32, (u64::from(end) * to).div_ceil(from) as u32)
    };
    let (left, right) = span(rect.x, rect.right(), surface.width, area.width);
    let (top, bottom) = span(rect.y, rect.bottom(), surface.height, area.height);
    Rect::from_edges(left, top, right, bottom).offset_by(area.origin())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rectangle_is_stretched_outwards_with_its_surface() {
        let shown = project(Rect::new(1, 2, 2, 2), Size::new(10, 10), Rect::new(100, 0, 15, 30));
        assert_eq!(shown, Rect::from_edges(101, 6, 105, 12));
    }
}
