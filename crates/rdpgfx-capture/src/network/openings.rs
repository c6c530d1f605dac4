//! Finding where RDP connections start, among the segments that belong to none yet.
//!
//! A connection is read from its TLS ClientHello or its MCS Connect Initial on. The X.224
//! negotiation before that only shows that it is RDP, so a capture may lack it.

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::sync::Arc;

use super::file::Stamp;
use super::link::{Control, Header};
use super::{Obstacle, RDP_PORT, Side};
use crate::Connection;

/// How many connections are remembered that are not being read. The longest idle go first.
const MAX_SIGHTINGS: usize = 16 << 10;
/// The latest segments are kept, in case they overtook their connection's first.
const MAX_RECENT_SEGMENTS: usize = 1024;
const MAX_RECENT_BYTES: usize = 2 << 20;
/// More than the SYN and the negotiation take of a stream.
const MAX_NEGOTIATION_LENGTH: u32 = 1024;

/// The server's address and the client's. In that order, one host's connections lie together.
pub(super) type Ends = (SocketAddr, SocketAddr);

pub(super) fn connection_of((server, client): Ends) -> Connection {
    Connection { client, server }
}

/// The key of a packet's connection in `map`, and which side sent the packet.
pub(super) fn find<T>(
    map: &BTreeMap<Ends, T>,
    from: SocketAddr,
    to: SocketAddr,
) -> Option<(Ends, Side)> {
    let both = [((from, to), Side::Server), ((to, from), Side::Client)];
    both.into_iter().find(|(ends, _)| map.contains_key(ends))
}

/// Whether a segment opens another connection than the one whose client is read from `first` on.
pub(super) fn starts_anew(header: &Header, payload: &[u8], first: u32) -> bool {
    (header.opens() || is_connection_request(payload))
        && first.wrapping_sub(header.sequence) > MAX_NEGOTIATION_LENGTH
}

/// The start of a connection that is to be read.
pub(super) struct Opening {
    pub(super) ends: Ends,
    pub(super) first_sequence: [u32; 2],
    pub(super) is_tls: bool,
    /// Otherwise it may be any other user of TLS.
    pub(super) is_rdp: bool,
}

/// What is known of a connection. A number is that of a byte from the client.
#[derive(Clone, Copy)]
enum State {
    /// It was opened to RDP's port. Strays are later segments than the one that is awaited.
    Opened { first: u32, has_strays: bool },
    /// Its Connection Request has come.
    Requested { next: u32, has_strays: bool },
    /// It looks like RDP, but its start has not come.
    Midway { bytes: usize },
    /// It is not RDP, or its fault has been told.
    Dismissed,
    /// It has been read.
    Over { first: u32, is_closed: bool },
}

#[derive(Clone, Copy)]
struct Sighting {
    state: State,
    /// The offset of its latest packet.
    seen: u64,
}

#[derive(Clone)]
pub(super) struct Recent {
    pub(super) header: Header,
    pub(super) payload: Arc<[u8]>,
    pub(super) stamp: Stamp,
}

#[derive(Clone, Default)]
pub(super) struct Openings {
    sightings: BTreeMap<Ends, Sighting>,
    recent: VecDeque<Recent>,
    recent_bytes: usize,
    /// The connections that first showed midway, oldest first.
    midway: VecDeque<Ends>,
    /// Connections that cannot be read, to be told.
    pub(super) faults: VecDeque<(Connection, Obstacle)>,
    pub(super) has_request: bool,
    pub(super) has_chosen_tls: bool,
}

impl Openings {
    /// Takes a segment of no connection that is being read.
    pub(super) fn sight(&mut self, header: &Header, payload: &[u8], at: Stamp) -> Option<Opening> {
        let &Header { from, to, sequence, .. } = header;
        let known = find(&self.sightings, from, to);
        let mut state = known.map(|(ends, _)| self.sightings[&ends].state);
        if let Some((ends, _)) = known
            && state.is_some_and(|state| is_superseded(state, header, payload))
        {
            self.forget(ends);
            state = None;
        }
        let known = known.filter(|_| state.is_some());
        if let Some((ends, State::Over { first, is_closed })) = known.map(|it| it.0).zip(state) {
            let is_closed = is_closed || matches!(header.control, Control::Fin | Control::Reset);
            self.note(ends, State::Over { first, is_closed }, at);
            return None;
        }
        if header.opens() && state.is_none() && to.port() == RDP_PORT {
            let first = sequence.wrapping_add(1);
            self.note((to, from), State::Opened { first, has_strays: false }, at);
        }
        if payload.is_empty() || matches!(header.control, Control::Syn | Control::Reset) {
            return None;
        }
        if is_connection_request(payload) {
            let next = sequence.wrapping_add(u32::from(payload[4]) + 5);
            self.has_request = true;
            self.sightings.remove(&(from, to));
            self.note((to, from), State::Requested { next, has_strays: false }, at);
            return None;
        }
        let is_awaited = matches!(state, Some(State::Requested { next, .. }) if next == sequence)
            && matches!(known, Some((_, Side::Client)));
        let is_hello = matches!(payload, [0x16, 3, _, _, _, 1, ..]);
        if (is_awaited || is_hello || is_connect_initial(payload))
            && let Some(acknowledgment) = header.acknowledgment
        {
            self.sightings.remove(&(from, to));
            self.sightings.remove(&(to, from));
            let looks_like_rdp =
                matches!(state, Some(State::Requested { .. } | State::Midway { .. }));
            return Some(Opening {
                ends: (to, from),
                first_sequence: [sequence, acknowledgment],
                is_tls: payload[0] != 3,
                is_rdp: looks_like_rdp || !is_hello || to.port() == RDP_PORT,
            });
        }
        self.keep(header, payload, at);
        // A keep-alive probe has a byte at most.
        if payload.len() > 1 {
            self.stray(known.zip(state), header, payload, at);
        }
        None
    }

    /// Takes a segment that starts nothing.
    fn stray(
        &mut self,
        known: Option<((Ends, Side), State)>,
        header: &Header,
        payload: &[u8],
        at: Stamp,
    ) {
        // RDP_NEG_RSP with any protocol but Standard RDP Security (MS-RDPBCGR 2.2.1.2.1).
        if let [3, 0, _, _, _, 0xD0, _, _, _, _, _, 2, _, _, _, 1..=255, ..] = payload {
            self.has_chosen_tls = true;
        }
        let Some(((ends, side), state)) = known else {
            if let Some(ends) = midway_ends(header, payload) {
                self.note(ends, State::Midway { bytes: payload.len() }, at);
                self.midway.push_back(ends);
                if self.midway.len() > MAX_SIGHTINGS {
                    self.give_up_midway();
                }
            }
            return;
        };
        let client_position = match side {
            Side::Client => Some(header.sequence),
            Side::Server => header.acknowledgment,
        };
        let is_beyond = |it| client_position.is_some_and(|now| now.wrapping_sub(it) as i32 > 0);
        let state = match state {
            State::Opened { first, .. } if is_beyond(first) => {
                State::Opened { first, has_strays: true }
            }
            // Its first bytes are no Connection Request.
            State::Opened { .. } => State::Dismissed,
            State::Requested { next, .. } if is_beyond(next) => {
                State::Requested { next, has_strays: true }
            }
            State::Midway { bytes } if bytes > MAX_RECENT_BYTES => {
                self.forget(ends);
                State::Dismissed
            }
            State::Midway { bytes } => State::Midway { bytes: bytes + payload.len() },
            state => state,
        };
        self.note(ends, state, at);
    }

    fn note(&mut self, ends: Ends, state: State, at: Stamp) {
        self.sightings.insert(ends, Sighting { state, seen: at.offset });
        if self.sightings.len() > MAX_SIGHTINGS {
            let idle = self.by_age();
            idle[..MAX_SIGHTINGS / 4].iter().for_each(|&ends| self.forget(ends));
        }
    }

    fn by_age(&self) -> Vec<Ends> {
        let mut all: Vec<_> = self.sightings.iter().map(|(&ends, it)| (it.seen, ends)).collect();
        all.sort_unstable();
        all.into_iter().map(|(_, ends)| ends).collect()
    }

    /// Stops waiting for a connection's start.
    fn forget(&mut self, ends: Ends) {
        let obstacle = match self.sightings.remove(&ends).map(|it| it.state) {
            Some(State::Midway { .. }) => Obstacle::MidConnection,
            Some(
                State::Opened { has_strays: true, .. } | State::Requested { has_strays: true, .. },
            ) => Obstacle::LostSegments,
            _ => return,
        };
        self.faults.push_back((connection_of(ends), obstacle));
    }

    /// Stops waiting for the start of the connections that first showed midway.
    pub(super) fn give_up_midway(&mut self) {
        while let Some(ends) = self.midway.pop_front() {
            if let Some(Sighting { state: state @ State::Midway { .. }, .. }) =
                self.sightings.get_mut(&ends)
            {
                *state = State::Dismissed;
                self.faults.push_back((connection_of(ends), Obstacle::MidConnection));
            }
        }
    }

    /// No more segments will come.
    pub(super) fn end(&mut self) {
        self.give_up_midway();
        self.by_age().into_iter().for_each(|ends| self.forget(ends));
    }

    /// The rest of a connection that has been read is to be ignored.
    pub(super) fn retire(&mut self, ends: Ends, first: u32, is_closed: bool, at: Stamp) {
        self.note(ends, State::Over { first, is_closed }, at);
    }

    /// Whether a packet is of a connection that has been read.
    pub(super) fn is_retired(&mut self, from: SocketAddr, to: SocketAddr, at: Stamp) -> bool {
        let ends = find(&self.sightings, from, to).map(|(ends, _)| ends);
        let Some(sighting) = ends.and_then(|it| self.sightings.get_mut(&it)) else { return false };
        sighting.seen = at.offset;
        matches!(sighting.state, State::Over { .. })
    }

    fn keep(&mut self, header: &Header, payload: &[u8], stamp: Stamp) {
        self.recent.push_back(Recent { header: *header, payload: payload.into(), stamp });
        self.recent_bytes += payload.len();
        while self.recent.len() > MAX_RECENT_SEGMENTS || self.recent_bytes > MAX_RECENT_BYTES {
            self.recent_bytes -= self.recent.pop_front().map_or(0, |it| it.payload.len());
        }
    }

    /// The segments that overtook a connection's first.
    pub(super) fn early(&self, opening: &Opening) -> impl Iterator<Item = (Side, &Recent)> {
        let &Opening { ends, first_sequence, .. } = opening;
        self.recent.iter().filter_map(move |it| {
            let side = match (it.header.from, it.header.to) {
                pair if pair == ends => Side::Server,
                (from, to) if (to, from) == ends => Side::Client,
                _ => return None,
            };
            // Both numbers must fit, or it is left from an earlier use of the same ports.
            let fits = |number: u32, side: Side| {
                number.wrapping_sub(first_sequence[side as usize]) < MAX_RECENT_BYTES as u32
            };
            (fits(it.header.sequence, side) && fits(it.header.acknowledgment?, side.other()))
                .then_some((side, it))
        })
    }

    pub(super) fn memory(&self) -> usize {
        self.sightings.len() * size_of::<(Ends, Sighting)>()
            + self.recent.len() * size_of::<Recent>()
            + self.recent_bytes
    }
}

/// Whether a segment shows that a connection's ports are being used again.
fn is_superseded(state: State, header: &Header, payload: &[u8]) -> bool {
    match state {
        State::Over { is_closed: true, .. } if header.opens() => true,
        State::Over { first, .. } => starts_anew(header, payload, first),
        State::Opened { first: next, .. } | State::Requested { next, .. } => {
            header.opens() && starts_anew(header, payload, next)
        }
        State::Dismissed => header.opens(),
        // Its SYN may only be late.
        State::Midway { .. } => false,
    }
}

/// The ends of a connection whose first known segment is this, if it looks like RDP.
fn midway_ends(header: &Header, payload: &[u8]) -> Option<Ends> {
    let &Header { from, to, .. } = header;
    match payload {
        _ if to.port() == RDP_PORT => Some((to, from)),
        _ if from.port() == RDP_PORT => Some((from, to)),
        // A Connection Confirm without other users' parameters, and MCS data in each direction.
        [3, 0, _, _, _, 0xD0, _, _, _, _, _] | [3, 0, _, _, _, 0xD0, _, _, _, _, _, 2 | 3, ..] => {
            Some((from, to))
        }
        [3, 0, _, _, 2, 0xF0, 0x80, 0x68, ..] => Some((from, to)),
        [3, 0, _, _, 2, 0xF0, 0x80, 0x64, ..] => Some((to, from)),
        _ => None,
    }
}

/// MS-RDPBCGR 2.2.1.1. Other users of X.224 have parameters (0xC0 and up) where RDP has its cookie.
fn is_connection_request(payload: &[u8]) -> bool {
    let [3, 0, high, low, length, 0xE0, 0, 0, ref rest @ ..] = *payload else { return false };
    u16::from_be_bytes([high, low]) == u16::from(length) + 5
        && rest.get(3).is_none_or(|&first| first < 0xC0)
}

/// MS-RDPBCGR 2.2.1.3.
pub(super) fn is_connect_initial(payload: &[u8]) -> bool {
    matches!(payload, [3, 0, _, _, 2, 0xF0, 0x80, 0x7F, 0x65, ..])
}
