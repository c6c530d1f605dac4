//! One TCP connection's bytes, put in order.
//!
//! A segment is released after all that precede it, and after all that it acknowledges: so an
//! answer never comes before its question, however the packets were captured.

use std::collections::BTreeMap;

use super::file::{Item, PacketFile, Stamp};
use super::frames::Duplex;
use super::link::{self, Transport};
use super::storage::Storage;
use super::survey::Flow;
use super::{Obstacle, Side, Stop};
use crate::{Connection, Error};

/// How much may wait for a missing segment: four times the largest window that Windows offers.
const MAX_WAITING: usize = 64 << 20;
/// What a waiting segment costs beyond its bytes.
const SEGMENT_COST: usize = 128;

struct Segment {
    data: Vec<u8>,
    /// How much of the other side's stream the sender had received.
    acknowledged: i64,
    stamp: Stamp,
}

/// One direction. Positions count from its first byte.
#[derive(Default)]
struct Half {
    first_sequence: u32,
    released: i64,
    /// How long the stream is known to be.
    known_length: i64,
    waiting: BTreeMap<i64, Segment>,
}

impl Half {
    /// Sequence numbers wrap, so the nearest position is meant.
    fn position(&self, sequence: u32) -> i64 {
        let next = self.first_sequence.wrapping_add(self.released as u32);
        self.released + i64::from(sequence.wrapping_sub(next) as i32)
    }

    fn has_gap(&self) -> bool {
        self.known_length > self.released
    }
}

pub(super) struct Tcp {
    file: PacketFile,
    end: u64,
    connection: Connection,
    halves: [Half; 2],
    waiting_cost: usize,
    /// Segments wait for what they acknowledge. This is given up if that never comes.
    is_causal: bool,
    spare: Vec<u8>,
}

impl Tcp {
    pub(super) fn open(storage: &Storage, flow: &Flow) -> Result<Self, Error> {
        Ok(Self {
            file: PacketFile::resume(storage, flow.start.clone())?,
            end: flow.end,
            connection: flow.connection,
            halves: flow.first_sequence.map(|it| Half { first_sequence: it, ..Half::default() }),
            waiting_cost: 0,
            is_causal: true,
            spare: Vec::new(),
        })
    }

    fn pop(&mut self) -> Option<(Side, i64, Segment)> {
        let side = [Side::Client, Side::Server].into_iter().find(|&side| {
            let (half, other) = (&self.halves[side as usize], &self.halves[side.other() as usize]);
            half.waiting.first_key_value().is_some_and(|(&start, segment)| {
                // A FIN takes a sequence number too.
                let is_answerable = segment.acknowledged <= other.released + 1;
                start <= half.released && (is_answerable || !self.is_causal)
            })
        })?;
        let (start, segment) = self.halves[side as usize].waiting.pop_first()?;
        self.waiting_cost -= segment.data.len() + SEGMENT_COST;
        Some((side, start, segment))
    }

    fn load_packet(&mut self) -> Result<(), Error> {
        let (stamp, packet) = match self.file.next()? {
            Some(Item::Packet { stamp, link, data }) => (stamp, link::parse(link, data)),
            Some(_) => return Ok(()),
            None => {
                self.end = 0;
                return Ok(());
            }
        };
        let Ok(Some(packet)) = packet else { return Ok(()) };
        let Transport::Tcp(tcp) = &packet.transport else { return Ok(()) };
        let [client, server] = &mut self.halves;
        let (half, other) = match (packet.from, packet.to) {
            _ if tcp.syn() || tcp.rst() => return Ok(()),
            ends if ends == (self.connection.client, self.connection.server) => (client, server),
            ends if ends == (self.connection.server, self.connection.client) => (server, client),
            _ => return Ok(()),
        };
        let acknowledged = if tcp.ack() { other.position(tcp.acknowledgment_number()) } else { 0 };
        other.known_length = other.known_length.max(acknowledged - 1);
        let (start, payload) = (half.position(tcp.sequence_number()), tcp.payload());
        let end = start + payload.len() as i64;
        // An empty segment may follow the FIN.
        let proven =
            end + i64::from(packet.is_cut) - i64::from(payload.is_empty() && !packet.is_cut);
        half.known_length = half.known_length.max(proven);
        let held = half.waiting.get(&start).map_or(0, |segment| segment.data.len());
        if end > half.released && payload.len() > held {
            let mut data = std::mem::take(&mut self.spare);
            data.clear();
            data.extend_from_slice(payload);
            // Only a segment that leaves at once may keep a large buffer.
            if self.waiting_cost > 0 {
                data.shrink_to_fit();
            }
            self.waiting_cost += payload.len() - held + if held == 0 { SEGMENT_COST } else { 0 };
            half.waiting.insert(start, Segment { data, acknowledged, stamp });
        }
        Ok(())
    }
}

impl Duplex for Tcp {
    fn read(&mut self, out: [&mut Vec<u8>; 2]) -> Result<Option<Stamp>, Stop> {
        loop {
            if let Some((side, start, segment)) = self.pop() {
                let half = &mut self.halves[side as usize];
                let fresh = segment.data.get((half.released - start) as usize..).unwrap_or(&[]);
                half.released += fresh.len() as i64;
                out[side as usize].extend_from_slice(fresh);
                self.spare = segment.data;
                return Ok(Some(segment.stamp));
            }
            let is_full = self.waiting_cost > MAX_WAITING;
            if !is_full && self.file.offset() < self.end {
                self.load_packet()?;
            } else if self.is_causal {
                self.is_causal = false;
            } else if is_full || self.halves[Side::Server as usize].has_gap() {
                return Err(Obstacle::LostSegments.into());
            } else if self.halves[Side::Client as usize].has_gap() {
                return Err(Stop::ClientGap);
            } else {
                return Ok(None);
            }
        }
    }
}
