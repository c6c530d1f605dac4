//! Frame acknowledgement (MS-RDPRFX 2.2.3.1).
//!
//! ```
//! use rdpgfx_rfx::ack::{FrameAck, FrameWindow};
//! use rdpgfx_rfx::caps::FrameAckCaps;
//!
//! let mut window = FrameWindow::new(FrameAckCaps::new(1));
//! let id = window.begin_frame().expect("nothing is in flight");
//! assert_eq!(window.begin_frame(), None);
//! window.acknowledge(FrameAck::Frame(id));
//! assert!(window.begin_frame().is_some());
//! ```

use rdpgfx_bits::FieldWriter;
use rdpgfx_bits::parse::{Input, u32};

use crate::Error;
use crate::caps::FrameAckCaps;

/// The `pduType2` of the Share Data Header that goes before a [`FrameAck`].
pub const PDUTYPE2_FRAME_ACKNOWLEDGE: u8 = 0x38;

const ALL_FRAMES: u32 = u32::MAX;
/// The window for a client that gives no hint: one frame on the wire while another is decoded.
const DEFAULT_WINDOW: u32 = 2;

/// The `frameId` of a frame marker (MS-RDPBCGR 2.2.9.2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FrameId(pub u32);

/// `TS_FRAME_ACKNOWLEDGE_PDU`, without the headers that the connection layer adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameAck {
    /// This frame is on the screen.
    Frame(FrameId),
    /// Every frame in flight is.
    All,
}

impl FrameAck {
    /// Reads what follows the Share Data Header.
    pub fn parse(data: &[u8]) -> Result<Self, Error> {
        Ok(match Input::new(data).read(u32("frameID"))? {
            ALL_FRAMES => Self::All,
            id => Self::Frame(FrameId(id)),
        })
    }

    /// Appends what follows the Share Data Header.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_u32(match self {
            Self::Frame(id) => id.0,
            Self::All => ALL_FRAMES,
        });
    }
}

/// A server's count of frames in flight, which keeps it from running ahead of the client.
#[derive(Clone, Debug)]
pub struct FrameWindow {
    size: u32,
    next: u32,
    in_flight: u32,
}

impl FrameWindow {
    /// The window that the client's capability asks for.
    pub fn new(client: FrameAckCaps) -> Self {
        let hint = client.max_unacknowledged;
        Self { size: if hint == 0 { DEFAULT_WINDOW } else { hint }, next: 0, in_flight: 0 }
    }

    /// The id for the next frame's markers, or `None` while the window is full.
    pub fn begin_frame(&mut self) -> Option<FrameId> {
        let id = (self.in_flight < self.size).then_some(FrameId(self.next))?;
        // Ids skip the value that stands for all frames.
        self.next = (self.next + 1) % ALL_FRAMES;
        self.in_flight += 1;
        Some(id)
    }

    /// Frees the frame's place and those of all before it. A frame not in flight changes nothing.
    pub fn acknowledge(&mut self, ack: FrameAck) {
        let ids = u64::from(ALL_FRAMES);
        let later = match ack {
            FrameAck::Frame(id) => (2 * ids + u64::from(self.next) - u64::from(id.0) - 1) % ids,
            FrameAck::All => 0,
        };
        self.in_flight = self.in_flight.min(later as u32);
    }

    /// How many frames await their acknowledgement.
    pub fn frames_in_flight(&self) -> u32 {
        self.in_flight
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_counts_across_the_wrap_of_its_ids() {
        let mut window =
            FrameWindow { next: u32::MAX - 2, ..FrameWindow::new(FrameAckCaps::new(3)) };
        let ids: Vec<_> = std::iter::from_fn(|| window.begin_frame()).collect();
        assert_eq!(ids, [u32::MAX - 2, u32::MAX - 1, 0].map(FrameId));
        window.acknowledge(FrameAck::Frame(FrameId(77)));
        assert_eq!(window.frames_in_flight(), 3);
        window.acknowledge(FrameAck::Frame(ids[1]));
        assert_eq!(window.frames_in_flight(), 1);
        window.acknowledge(FrameAck::parse(&[0xFF; 4]).unwrap());
        assert_eq!(window.frames_in_flight(), 0);
    }

    #[test]
    fn an_acknowledgement_is_its_frame_id() {
        let mut bytes = Vec::new();
        FrameAck::Frame(FrameId(0x0102)).write(&mut bytes);
        assert_eq!(bytes, [2, 1, 0, 0]);
        assert_eq!(FrameAck::parse(&bytes), Ok(FrameAck::Frame(FrameId(0x0102))));
        assert_eq!(FrameAck::parse(&bytes[..3]).unwrap_err().offset(), Some(0));
    }
}
