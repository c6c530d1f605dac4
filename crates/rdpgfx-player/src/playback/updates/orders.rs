//! Plays drawing orders. An update may hold several frames, so it is run in steps.

use std::time::Duration;

use rdpgfx_capture::{Capabilities, Message, Orders};
use rdpgfx_legacy::{self as legacy, OrderKind};

use super::Updates;
use crate::error::Place;
use crate::timeline::Timeline;
use crate::{Error, Event, OrderGroup, Painter};

/// The update of orders that is being run.
#[derive(Clone, Copy)]
pub(super) struct Running {
    offset: u64,
    timestamp: Option<Duration>,
}

impl Updates {
    pub(super) fn configure(
        &mut self,
        agreed: Capabilities<'_>,
        offset: u64,
        timeline: &mut Timeline,
    ) {
        let sets = self.screen.set_capabilities(agreed.sets);
        // Only orders need the depth. Bitmaps state their own, and are refused one by one.
        self.depth_fault = self.screen.set_color_depth(agreed.bits_per_pixel).err();
        if let Err(error) = sets {
            timeline.fault(Error::at(Place::Packet(offset), error));
        }
    }

    pub(super) fn start_orders(
        &mut self,
        orders: Orders<'_>,
        message: &Message<'_>,
        timeline: &mut Timeline,
    ) {
        let &Message { offset, timestamp, .. } = message;
        let received = match self.depth_fault.clone() {
            None => self.screen.receive_orders(orders.count, orders.data),
            Some(error) => Err(error),
        };
        match received {
            Ok(()) => self.running = Some(Running { offset, timestamp }),
            Err(error) => timeline.fault(Error::at(Place::Packet(offset), error)),
        }
    }

    /// Runs orders up to the screen's next event. Returns whether an update was being run.
    pub(in crate::playback) fn step(&mut self, timeline: &mut Timeline) -> bool {
        let Some(Running { offset, timestamp }) = self.running else { return false };
        let event = self.screen.next_event();
        timeline.open.has_content |= !self.screen.painted().is_empty();
        self.check_work(Place::Packet(offset), timeline);
        let may_end_frame = matches!(event, None | Some(Ok(legacy::Event::FrameEnded { .. })));
        match event {
            Some(Ok(legacy::Event::Order(report))) => {
                timeline.detail(Event::Order(report));
                let painter = Painter::Order(group(report.kind));
                timeline.paint(painter, self.screen.painted().iter().copied());
            }
            Some(Ok(_)) => {}
            Some(Err(error)) => timeline.fault(Error::at(Place::Packet(offset), error)),
            None => self.running = None,
        }
        if may_end_frame && timeline.open.has_content && !self.is_between_markers() {
            self.end_frame_at(offset, timestamp, timeline);
        }
        true
    }
}

fn group(kind: OrderKind) -> OrderGroup {
    use OrderKind::*;
    match kind {
        ScrBlt | MultiScrBlt | SaveBitmap => OrderGroup::Copy,
        MemBlt | Mem3Blt | DrawNineGrid | MultiDrawNineGrid => OrderGroup::Bitmap,
        GlyphIndex | FastIndex | FastGlyph => OrderGroup::Text,
        LineTo | Polyline | PolygonSC | PolygonCB | EllipseSC | EllipseCB => OrderGroup::Shape,
        _ => OrderGroup::Fill,
    }
}
