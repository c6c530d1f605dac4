//! Plays the graphics channel.

use std::time::Duration;

use rdpgfx_capture::Message;
use rdpgfx_client::{self as client, Client, Limit, Mapping, PduReport, Timestamp};
use rdpgfx_pixels::{Image, ImageBuf, Rect, Size};
use rdpgfx_snapshot::save_fields;

use crate::error::Place;
use crate::timeline::Timeline;
use crate::{Error, Event, Fault, Painter, PlayerOptions, Warning};

const DAY: Duration = Duration::from_secs(24 * 3600);

pub(super) struct Channel {
    client: Client,
    /// Takes the output's size at the end of each frame.
    screen: ImageBuf,
    damage: Vec<Rect>,
    /// The size that the caller was last told.
    announced_size: Size,
    message_offset: u64,
    message_timestamp: Option<Duration>,
    /// The last frame's time, which runs on past midnight.
    clock: Duration,
    has_frames: bool,
    empty_slot_reads: u64,
}

save_fields!(Channel {
    saved: client, screen;
    cloned: announced_size, message_offset, message_timestamp, clock, has_frames, empty_slot_reads;
    default: damage;
});

impl Channel {
    pub(super) fn new(options: &PlayerOptions) -> Self {
        let mut limits = options.limits;
        limits.max_work_per_second = 0;
        Self {
            client: Client::new(options.client.clone().limits(limits).report_pdus(true)),
            screen: ImageBuf::default(),
            damage: Vec::new(),
            announced_size: Size::default(),
            message_offset: 0,
            message_timestamp: None,
            clock: Duration::ZERO,
            has_frames: false,
            empty_slot_reads: 0,
        }
    }

    pub(super) fn receive(&mut self, data: &[u8], message: &Message<'_>, timeline: &mut Timeline) {
        self.message_offset = message.offset;
        self.message_timestamp = message.timestamp;
        if let Err(error) = self.client.receive(data, message.timestamp.unwrap_or_default()) {
            self.fault(error, timeline);
        }
    }

    /// Handles the client's next event. Returns whether it had one.
    pub(super) fn step(&mut self, timeline: &mut Timeline) -> bool {
        let Some(event) = self.client.next_event() else { return false };
        match event {
            Ok(client::Event::Pdu(pdu)) => self.pdu(pdu, timeline),
            Ok(client::Event::OutputResized { size, .. }) if size != self.announced_size => {
                self.announced_size = size;
                timeline.tell(Event::Resized(size));
            }
            Ok(client::Event::SurfaceMapped { mapping: Mapping::Output { area, .. }, .. }) => {
                timeline.paint(Painter::Mapping, [area]);
            }
            Ok(client::Event::FrameEnded { timestamp, .. }) => self.end_frame(timestamp, timeline),
            Ok(_) => {}
            Err(error) => self.fault(error, timeline),
        }
        true
    }

    pub(super) fn frame(&self) -> (Image<'_>, &[Rect]) {
        (self.screen.view(), &self.damage)
    }

    pub(super) fn work_done(&self) -> u64 {
        self.client.work_done()
    }

    pub(super) fn has_diverged(&self) -> bool {
        self.client.has_diverged()
    }

    pub(super) fn finish(&self, timeline: &mut Timeline) {
        if self.has_frames && self.announced_size.is_empty() {
            timeline.fault(Fault::NoOutputSize);
        }
        if let reads @ 1.. = self.empty_slot_reads {
            timeline.tell(Event::Warning(Warning::EmptyCacheSlots { reads }));
        }
    }

    fn fault(&mut self, error: client::Error, timeline: &mut Timeline) {
        let place = Place::Message(self.message_offset);
        match error.fault() {
            client::Fault::EmptyCacheSlot { .. } => self.empty_slot_reads += 1,
            client::Fault::OverLimit { limit: Limit::WorkPerByte, .. } => {
                timeline.refuse_work(place);
            }
            _ => timeline.fault(Error::at(place, error)),
        }
    }

    fn pdu(&self, pdu: PduReport, timeline: &mut Timeline) {
        timeline.open.has_content |= pdu.name == "StartFrame";
        timeline.detail(Event::Pdu(pdu));
        if !timeline.options.report_paint {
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
        let painted = self.client.painted().iter();
        timeline.paint(painter, painted.map(|&rect| project(rect, surface.size(), area)));
    }

    fn end_frame(&mut self, timestamp: Timestamp, timeline: &mut Timeline) {
        self.has_frames = true;
        match self.client.compose_resized(&mut self.screen) {
            Ok(damage) => damage.clone_into(&mut self.damage),
            Err(error) => return timeline.abort(Fault::from(error).into()),
        }
        let time = self.message_timestamp.or_else(|| self.time(timestamp));
        timeline.end_frame(self.message_offset, time, self.screen.size());
    }

    /// A timestamp is a time of day. It falls on the day that brings it nearest to the last.
    fn time(&mut self, timestamp: Timestamp) -> Option<Duration> {
        if timestamp == Timestamp::default() {
            return None;
        }
        let time_of_day = timestamp.time_of_day();
        let days = (self.clock + DAY / 2).saturating_sub(time_of_day).as_secs() / DAY.as_secs();
        self.clock = DAY * days as u32 + time_of_day;
        Some(self.clock)
    }
}

/// Where `rect` of a surface shows when the whole surface is stretched over `area`.
fn project(rect: Rect, surface: Size, area: Rect) -> Rect {
    let span = |start: u32, end: u32, from: u32, to: u32| {
        let from = u64::from(from.max(1));
        let to = u64::from(to);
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
