//! Cutting the two directions of a stream into PDUs.

use super::file::Stamp;
use super::{Obstacle, Side};

/// The length of the TPKT or fast-path PDU that starts with `bytes`, if they are enough to tell
/// (MS-RDPBCGR 2.2.9.1).
fn frame_length(bytes: &[u8]) -> Result<Option<usize>, &'static str> {
    let word = |high, low| usize::from(u16::from_be_bytes([high, low]));
    let (length, least) = match *bytes {
        [3, _, high, low, ..] => (word(high, low), 7),
        [] | [3, ..] => return Ok(None),
        [action, ..] if action & 3 != 0 => return Err("this is neither TPKT nor fast-path"),
        [_, length @ ..0x80, ..] => (length.into(), 2),
        [_, high, low, ..] => (word(high & 0x7F, low), 3),
        _ => return Ok(None),
    };
    if length < least { Err("its length is less than its header's") } else { Ok(Some(length)) }
}

pub(super) struct Frame<'a> {
    pub(super) side: Side,
    pub(super) stamp: Stamp,
    pub(super) bytes: &'a [u8],
}

/// The plain bytes of each side that have come and are not yet cut.
///
/// Whatever comes before MCS is skipped unread: CredSSP, RDSTLS, the early user authorization.
#[derive(Clone, Default)]
pub(super) struct Streams {
    buffers: [Vec<u8>; 2],
    /// How much of each buffer has been returned.
    used: [usize; 2],
    /// Each side has sent its first MCS PDU.
    has_mcs: [bool; 2],
    pub(super) stamp: Stamp,
}

impl Streams {
    pub(super) fn append(&mut self, side: Side, bytes: &[u8]) {
        let buffer = &mut self.buffers[side as usize];
        buffer.drain(..std::mem::take(&mut self.used[side as usize]));
        buffer.extend_from_slice(bytes);
    }

    pub(super) fn clear(&mut self, side: Side) {
        self.buffers[side as usize] = Vec::new();
        self.used[side as usize] = 0;
    }

    /// Whether the server's MCS Connect Response has come.
    pub(super) fn has_started(&self) -> bool {
        self.has_mcs[Side::Server as usize]
    }

    /// Whether the server's bytes stop inside a frame.
    pub(super) fn is_midway(&self) -> bool {
        let server = Side::Server as usize;
        self.has_started() && self.used[server] < self.buffers[server].len()
    }

    pub(super) fn memory(&self) -> usize {
        self.buffers.iter().map(Vec::capacity).sum()
    }

    /// The next frame of `side`, if it is whole.
    pub(super) fn next(&mut self, side: Side) -> Result<Option<Frame<'_>>, Obstacle> {
        /// TPKT, X.224 data, and the tag of MCS Connect Initial or Response.
        const MCS_START_LENGTH: usize = 9;
        let buffer = &self.buffers[side as usize];
        let used = &mut self.used[side as usize];
        while !self.has_mcs[side as usize] {
            match buffer[*used..].first_chunk::<MCS_START_LENGTH>() {
                None => return Ok(None),
                Some([3, 0, _, _, 2, 0xF0, 0x80, 0x7F, 0x65 | 0x66]) => {
                    self.has_mcs[side as usize] = true;
                }
                Some(_) => *used += 1,
            }
        }
        let rest = &buffer[*used..];
        let length =
            frame_length(rest).map_err(|fault| Obstacle::malformed(self.stamp.offset, fault))?;
        let Some(bytes) = length.and_then(|length| rest.get(..length)) else { return Ok(None) };
        *used += bytes.len();
        Ok(Some(Frame { side, stamp: self.stamp, bytes }))
    }
}
