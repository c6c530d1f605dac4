//! Cutting the two directions of a stream into PDUs or TLS records.

use super::file::Stamp;
use super::{Obstacle, Side, Stop};

/// A source of both sides' bytes.
pub(super) trait Duplex {
    /// Appends the next bytes to their sender's buffer, or gives `None` at the end.
    fn read(&mut self, out: [&mut Vec<u8>; 2]) -> Result<Option<Stamp>, Stop>;
}

/// What a stream is made of at the moment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Framing {
    /// TPKT and fast-path PDUs (MS-RDPBCGR 2.2.9.1).
    Rdp,
    Tls,
}

impl Framing {
    /// The length of the frame that starts with `bytes`, if they are enough to tell.
    fn length(self, bytes: &[u8]) -> Result<Option<usize>, &'static str> {
        let word = |high, low| usize::from(u16::from_be_bytes([high, low]));
        let (length, least) = match (self, bytes) {
            (Self::Tls, &[20..=24, 3, _, high @ ..0x50, low, ..]) => (word(high, low) + 5, 5),
            (Self::Tls, [_, _, _, _, _, ..]) => return Err("this is not a TLS record"),
            (Self::Rdp, &[3, _, high, low, ..]) => (word(high, low), 7),
            (Self::Tls, _) | (Self::Rdp, [] | [3, ..]) => return Ok(None),
            (Self::Rdp, [action, ..]) if action & 3 != 0 => {
                return Err("this is neither TPKT nor fast-path");
            }
            (Self::Rdp, &[_, length @ ..0x80, ..]) => (length.into(), 2),
            (Self::Rdp, &[_, high, low, ..]) => (word(high & 0x7F, low), 3),
            (Self::Rdp, _) => return Ok(None),
        };
        if length < least { Err("its length is less than its header's") } else { Ok(Some(length)) }
    }
}

pub(super) struct Frame<'a> {
    pub(super) side: Side,
    pub(super) stamp: Stamp,
    pub(super) bytes: &'a [u8],
}

pub(super) struct Frames {
    source: Box<dyn Duplex + Send>,
    streams: Streams,
}

impl Frames {
    /// For a connection's bytes as they were sent.
    pub(super) fn of_tcp(source: impl Duplex + Send + 'static) -> Self {
        Self::new(Box::new(source), false)
    }

    /// For decrypted bytes. Skips whatever authenticates the user before MCS: CredSSP, RDSTLS or
    /// another.
    pub(super) fn of_tls(source: impl Duplex + Send + 'static) -> Self {
        Self::new(Box::new(source), true)
    }

    fn new(source: Box<dyn Duplex + Send>, before_mcs: bool) -> Self {
        Self { source, streams: Streams::new(before_mcs) }
    }

    pub(super) fn next(&mut self, framing: Framing) -> Result<Option<Frame<'_>>, Stop> {
        loop {
            if let Some((side, length)) = self.streams.find(framing)? {
                return Ok(Some(self.streams.take(side, length)));
            }
            let Some(stamp) = self.source.read(self.streams.buffers())? else {
                let is_midway = self.streams.is_midway();
                return if is_midway { Err(Obstacle::Unfinished.into()) } else { Ok(None) };
            };
            self.streams.set_stamp(stamp);
        }
    }
}

/// The bytes of each side that have come and are not yet cut.
pub(super) struct Streams {
    buffers: [Vec<u8>; 2],
    /// How much of each buffer has been returned.
    used: [usize; 2],
    /// Each side has still to send its first MCS PDU.
    before_mcs: [bool; 2],
    stamp: Stamp,
}

impl Streams {
    pub(super) fn new(before_mcs: bool) -> Self {
        Self {
            buffers: Default::default(),
            used: [0; 2],
            before_mcs: [before_mcs; 2],
            stamp: Stamp::default(),
        }
    }

    /// Where each side's next bytes are to be appended.
    pub(super) fn buffers(&mut self) -> [&mut Vec<u8>; 2] {
        for (buffer, used) in self.buffers.iter_mut().zip(&mut self.used) {
            buffer.drain(..std::mem::take(used));
        }
        self.buffers.each_mut()
    }

    pub(super) fn set_stamp(&mut self, stamp: Stamp) {
        // A retransmission completes the segments that were captured before it.
        self.stamp = Stamp { time: stamp.time.max(self.stamp.time), ..stamp };
    }

    /// Whether the server's MCS Connect Response has come.
    pub(super) fn has_started(&self) -> bool {
        !self.before_mcs[Side::Server as usize]
    }

    /// Whether the server's bytes stop inside a frame.
    pub(super) fn is_midway(&self) -> bool {
        let server = Side::Server as usize;
        self.has_started() && self.used[server] < self.buffers[server].len()
    }

    /// The sender and the length of the next whole frame.
    pub(super) fn find(&mut self, framing: Framing) -> Result<Option<(Side, usize)>, Obstacle> {
        for side in [Side::Client, Side::Server] {
            if let Some(length) = self.whole_frame(side, framing)? {
                return Ok(Some((side, length)));
            }
        }
        Ok(None)
    }

    /// Lends the frame that was found.
    pub(super) fn take(&mut self, side: Side, length: usize) -> Frame<'_> {
        let start = self.used[side as usize];
        self.used[side as usize] += length;
        let bytes = &self.buffers[side as usize][start..start + length];
        Frame { side, stamp: self.stamp, bytes }
    }

    fn whole_frame(&mut self, side: Side, framing: Framing) -> Result<Option<usize>, Obstacle> {
        /// TPKT, X.224 data, and the tag of MCS Connect Initial or Response.
        const MCS_START_LENGTH: usize = 9;
        let buffer = &self.buffers[side as usize];
        let used = &mut self.used[side as usize];
        while self.before_mcs[side as usize] {
            match buffer[*used..].first_chunk::<MCS_START_LENGTH>() {
                None => return Ok(None),
                Some([3, 0, _, _, 2, 0xF0, 0x80, 0x7F, 0x65 | 0x66]) => {
                    self.before_mcs[side as usize] = false;
                }
                Some(_) => *used += 1,
            }
        }
        let bytes = &buffer[*used..];
        let length =
            framing.length(bytes).map_err(|fault| Obstacle::malformed(self.stamp.offset, fault))?;
        Ok(length.filter(|&length| length <= bytes.len()))
    }
}
