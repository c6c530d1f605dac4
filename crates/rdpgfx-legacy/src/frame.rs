//! Where frames end: at their markers, or else with each update that draws.

use std::mem;

use rdpgfx_orders::{FrameAction, Order};

use crate::Event;

#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    /// A marker has begun it.
    pub(crate) is_open: bool,
    /// Something has been drawn on the screen since the last frame ended.
    pub(crate) has_drawn: bool,
    /// An order has ended it. That order's own event comes first.
    has_marked_end: bool,
}

impl Frame {
    pub(crate) fn note(&mut self, order: &Order<'_>, has_drawn: bool) {
        self.has_drawn |= has_drawn;
        if let Order::FrameMarker(action) = *order {
            self.is_open = action == FrameAction::Start;
            self.has_marked_end = !self.is_open && self.has_drawn;
        }
    }

    pub(crate) fn take_marked_end(&mut self) -> Option<Event> {
        mem::take(&mut self.has_marked_end).then(|| self.end(None))
    }

    pub(crate) fn end_of_update(&mut self) -> Option<Event> {
        (self.has_drawn && !self.is_open).then(|| self.end(None))
    }

    pub(crate) fn end(&mut self, id: Option<u32>) -> Event {
        *self = Self::default();
        Event::FrameEnded { frame: id }
    }
}
