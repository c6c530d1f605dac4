//! One TCP connection's bytes, put in order.
//!
//! A segment is released after all that precede it, and after all that it acknowledges: so an
//! answer never comes before its question, however the packets were captured.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Side;
use super::file::Stamp;
use super::link::{Control, Header};

/// What a waiting segment costs beyond its bytes.
const SEGMENT_COST: usize = 128;
/// TCP's largest window (RFC 7323 2.3). A segment further off is another connection's.
const MAX_WINDOW: u64 = 1 << 30;

#[derive(Clone)]
struct Segment {
    data: Arc<[u8]>,
    /// How much of the other side's stream the sender had received.
    acknowledged: i64,
    stamp: Stamp,
}

/// Bytes that are next in their side's stream.
pub(super) struct Released {
    pub(super) side: Side,
    pub(super) stamp: Stamp,
    data: Arc<[u8]>,
    /// How much of `data` had been released before.
    repeated: usize,
}

impl Released {
    pub(super) fn bytes(&self) -> &[u8] {
        self.data.get(self.repeated..).unwrap_or_default()
    }
}

/// One direction. Positions count from its first byte.
#[derive(Clone, Default)]
struct Half {
    first_sequence: u32,
    released: i64,
    /// How long the stream is known to be.
    known_length: i64,
    waiting: BTreeMap<i64, Segment>,
    waiting_cost: usize,
    has_fin: bool,
    has_reset: bool,
    is_ignored: bool,
}

impl Half {
    /// Sequence numbers wrap, so the nearest position is meant.
    fn position(&self, sequence: u32) -> Option<i64> {
        let next = self.first_sequence.wrapping_add(self.released as u32);
        let distance = i64::from(sequence.wrapping_sub(next) as i32);
        (distance.unsigned_abs() < MAX_WINDOW).then_some(self.released + distance)
    }

    fn has_gap(&self) -> bool {
        self.known_length > self.released && !self.is_ignored
    }

    fn hold(&mut self, start: i64, payload: &[u8], acknowledged: i64, stamp: Stamp) {
        let held = self.waiting.get(&start).map_or(0, |segment| segment.data.len());
        if payload.len() > held {
            self.waiting_cost += payload.len() - held + if held == 0 { SEGMENT_COST } else { 0 };
            self.waiting.insert(start, Segment { data: payload.into(), acknowledged, stamp });
        }
    }
}

#[derive(Clone)]
pub(super) struct Tcp {
    halves: [Half; 2],
    /// Segments wait for what they acknowledge. This is given up if that never comes.
    pub(super) is_causal: bool,
}

impl Tcp {
    /// `first_sequence` has the number of each side's first byte that is to be read.
    pub(super) fn new(first_sequence: [u32; 2]) -> Self {
        let halves = first_sequence.map(|it| Half { first_sequence: it, ..Half::default() });
        Self { halves, is_causal: true }
    }

    pub(super) fn first_sequence(&self, side: Side) -> u32 {
        self.halves[side as usize].first_sequence
    }

    /// Takes a segment. If `may_release` and it is next, as most are, its new bytes are returned
    /// without a copy. Otherwise they come from [`pop`](Self::pop).
    pub(super) fn accept<'a>(
        &mut self,
        side: Side,
        header: &Header,
        payload: &'a [u8],
        stamp: Stamp,
        may_release: bool,
    ) -> Option<&'a [u8]> {
        let [client, server] = &mut self.halves;
        let (half, other) = if side == Side::Client { (client, server) } else { (server, client) };
        let start = half.position(header.sequence)?;
        match header.control {
            Control::Syn => return None,
            Control::Reset => {
                half.has_reset |= start >= half.released;
                half.known_length = half.known_length.max(start - 1);
                return None;
            }
            Control::Fin | Control::None => {}
        }
        let acknowledged = header.acknowledgment.and_then(|it| other.position(it)).unwrap_or(0);
        // A FIN takes a sequence number too, and an empty segment may follow it.
        other.known_length = other.known_length.max(acknowledged - 1);
        let end = start + payload.len() as i64;
        let is_fin = header.control == Control::Fin;
        let may_follow_fin = payload.is_empty() && !header.is_cut && !is_fin;
        let proven = end + i64::from(header.is_cut) - i64::from(may_follow_fin);
        half.known_length = half.known_length.max(proven);
        half.has_fin |= is_fin && end >= half.released;
        if end <= half.released || payload.is_empty() || half.is_ignored {
            return None;
        }
        let is_answerable = acknowledged <= other.released + 1 || !self.is_causal;
        if may_release && start <= half.released && is_answerable {
            let fresh = &payload[(half.released - start) as usize..];
            half.released = end;
            return Some(fresh);
        }
        half.hold(start, payload, acknowledged, stamp);
        None
    }

    /// The next bytes that waited. If both sides have some, those that were captured first.
    pub(super) fn pop(&mut self) -> Option<Released> {
        let ready = [Side::Client, Side::Server].into_iter().filter_map(|side| {
            let segment = self.next_in_line(side)?;
            let other = &self.halves[side.other() as usize];
            let is_answerable = segment.acknowledged <= other.released + 1 || !self.is_causal;
            is_answerable.then_some((side, segment.stamp.offset))
        });
        let (side, _) = ready.min_by_key(|&(_, offset)| offset)?;
        let half = &mut self.halves[side as usize];
        let (start, Segment { data, stamp, .. }) = half.waiting.pop_first()?;
        half.waiting_cost -= data.len() + SEGMENT_COST;
        let repeated = (half.released - start) as usize;
        half.released = half.released.max(start + data.len() as i64);
        Some(Released { side, stamp, data, repeated })
    }

    fn next_in_line(&self, side: Side) -> Option<&Segment> {
        let half = &self.halves[side as usize];
        let (&start, segment) = half.waiting.first_key_value()?;
        (start <= half.released).then_some(segment)
    }

    /// When the segment was captured that waits only for the other side.
    pub(super) fn stalled_since(&self, side: Side) -> Option<Stamp> {
        self.next_in_line(side).map(|segment| segment.stamp)
    }

    /// Drops whatever `side` has sent or will send.
    pub(super) fn ignore(&mut self, side: Side) {
        let half = &mut self.halves[side as usize];
        half.is_ignored = true;
        half.waiting.clear();
        half.waiting_cost = 0;
        self.is_causal = false;
    }

    pub(super) fn has_gap(&self, side: Side) -> bool {
        self.halves[side as usize].has_gap()
    }

    pub(super) fn waiting(&self, side: Side) -> usize {
        self.halves[side as usize].waiting_cost
    }

    pub(super) fn memory(&self) -> usize {
        self.waiting(Side::Client) + self.waiting(Side::Server)
    }

    /// Whether either side has closed or reset the connection.
    pub(super) fn is_closing(&self) -> bool {
        self.halves.iter().any(|half| half.has_fin || half.has_reset)
    }

    /// Whether the server's stream is over, and all of it has been released.
    pub(super) fn is_finished(&self) -> bool {
        let [client, server] = &self.halves;
        let is_over = server.has_fin || server.has_reset || client.has_reset;
        is_over && !server.has_gap() && !(self.is_causal && client.has_gap())
    }
}
