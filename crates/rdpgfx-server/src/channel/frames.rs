//! Frames in flight (MS-RDPEGFX 3.2.1.2 and 3.2.5.13). Identifiers count up, so two numbers are
//! the whole list, however long a client stays silent.

use rdpgfx_pdu::{FrameAcknowledge, FrameId, QueueDepth};

#[derive(Debug, Default)]
pub(super) struct Frames {
    ended: u64,
    unacknowledged: u32,
    suspended: bool,
    open: bool,
}

impl Frames {
    /// The frame that is open, or else will be next. The first is 1.
    pub(super) fn next(&self) -> FrameId {
        FrameId((self.ended + 1) as u32)
    }

    pub(super) fn is_open(&self) -> bool {
        self.open
    }

    pub(super) fn begin(&mut self) {
        self.open = true;
    }

    pub(super) fn end(&mut self) {
        self.open = false;
        self.ended += 1;
        self.unacknowledged = self.unacknowledged.saturating_add(1);
    }

    pub(super) fn is_suspended(&self) -> bool {
        self.suspended
    }

    pub(super) fn in_flight(&self) -> u32 {
        if self.suspended { 0 } else { self.unacknowledged }
    }

    /// Frames are decoded in order, so this covers all earlier ones. False if it was never sent.
    pub(super) fn acknowledge(&mut self, ack: FrameAcknowledge) -> bool {
        let later = (self.ended as u32).wrapping_sub(ack.frame.0);
        let was_sent = u64::from(later) < self.ended;
        if was_sent {
            self.unacknowledged = self.unacknowledged.min(later);
            self.suspended = ack.queue_depth == QueueDepth::SUSPEND;
        }
        was_sent
    }

    /// For a protocol reset. Identifiers go on, so that a late acknowledgement cannot pass for new.
    pub(super) fn forget(&mut self) {
        *self = Self { ended: self.ended, ..Self::default() };
    }
}
