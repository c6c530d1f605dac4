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
    buffers: [Vec<u8>; 2],
    /// How much of each buffer has been returned.
    used: [usize; 2],
    /// Each side has still to send its first MCS PDU.
    before_mcs: [bool; 2],
    stamp: Stamp,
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
        Self {
            source,
            buffers: Default::default(),
            used: [0; 2],
            before_mcs: [before_mcs; 2],
            stamp: Stamp::default(),
        }
    }

    pub(super) fn next(&mut self, framing: Framing) -> Result<Option<Frame<'_>>, Stop> {
        loop {
            for side in [Side::Client, Side::Server] {
                if let Some(length) = self.whole_frame(side, framing)? {
                    let start = self.used[side as usize];
                    self.used[side as usize] += length;
                    let bytes = &self.buffers[side as usize][start..start + length];
                    return Ok(Some(Frame { side, stamp: self.stamp, bytes }));
                }
            }
            for (buffer, used) in self.buffers.iter_mut().zip(&mut self.used) {
                buffer.drain(..std::mem::take(used));
            }
            let Some(stamp) = self.source.read(self.buffers.each_mut())? else {
                let server = Side::Server as usize;
                let is_whole = self.buffers[server].is_empty() || self.before_mcs[server];
                return if is_whole { Ok(None) } else { Err(Obstacle::Unfinished.into()) };
            };
            // A retransmission completes the segments that were captured before it.
            self.stamp = Stamp { time: stamp.time.max(self.stamp.time), ..stamp };
        }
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
