//! The first pass over a capture: which connections it holds, and where.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};

use etherparse::TcpSlice;

use super::file::{Bookmark, Item, PacketFile};
use super::link::{self, Packet, Transport};
use super::secrets::Secrets;
use super::storage::Storage;
use super::{Obstacle, Side};
use crate::{Connection, Error};

pub(super) const RDP_PORT: u16 = 3389;
/// Each connection costs a pass over its part of the file, and perhaps a process.
pub(super) const MAX_CONNECTIONS: usize = 256;
/// How many other TLS connections are searched for a gateway's tunnel.
const MAX_TUNNELS: usize = 16;

/// How a TCP connection first shows in the capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Opening {
    /// With an X.224 Connection Request.
    Rdp,
    /// With a later part of RDP.
    Midway,
    /// With a TLS ClientHello, as a gateway's tunnel does.
    Tls,
}

#[derive(Clone, Debug)]
pub(super) struct Flow {
    pub(super) connection: Connection,
    pub(super) opening: Opening,
    pub(super) start: Bookmark,
    /// The offset after its last packet.
    pub(super) end: u64,
    /// The sequence number of each side's first byte, by [`Side`].
    pub(super) first_sequence: [u32; 2],
    /// What the server sent to the client by UDP, from the same port.
    pub(super) udp_bytes: u64,
}

#[derive(Default)]
pub(super) struct Survey {
    pub(super) flows: Vec<Flow>,
    /// What ended the survey early.
    pub(super) fault: Option<Error>,
    /// Why there may be no flows.
    pub(super) hint: Option<Obstacle>,
    /// The index of each open flow, by client and server.
    open: HashMap<(SocketAddr, SocketAddr), usize>,
    /// The index of the latest flow, by the client's host and the server.
    latest: HashMap<(IpAddr, SocketAddr), usize>,
    tunnels: usize,
}

impl Survey {
    /// Also adds the file's embedded secrets to `secrets`.
    pub(super) fn of(storage: &Storage, secrets: &mut Secrets) -> Result<Self, Error> {
        let mut file = PacketFile::open(storage)?;
        let mut survey = Self::default();
        loop {
            match survey.step(&mut file, secrets) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    survey.fault = Some(error);
                    break;
                }
            }
        }
        if survey.flows.len() > survey.tunnels {
            survey.flows.retain(|flow| flow.opening != Opening::Tls);
        }
        Ok(survey)
    }

    fn step(&mut self, file: &mut PacketFile, secrets: &mut Secrets) -> Result<bool, Error> {
        let sighting = match file.next()? {
            None => return Ok(false),
            Some(Item::Other) => None,
            Some(Item::Secrets(log)) => secrets.add(log).map(|()| None)?,
            Some(Item::Packet { link, data, .. }) => match link::parse(link, data) {
                Ok(packet) => packet.and_then(|packet| self.sight(&packet)),
                Err(obstacle) => {
                    self.hint = Some(obstacle);
                    None
                }
            },
        };
        match sighting {
            Some(Sighting::Known(index)) => self.flows[index].end = file.offset(),
            Some(Sighting::New(connection, opening, first_sequence)) => {
                let (start, end) = (file.bookmark(), file.offset());
                self.add(Flow { connection, opening, start, end, first_sequence, udp_bytes: 0 })?;
            }
            None => {}
        }
        Ok(true)
    }

    fn add(&mut self, flow: Flow) -> Result<(), Obstacle> {
        match flow.opening {
            Opening::Tls if self.tunnels == MAX_TUNNELS => return Ok(()),
            Opening::Tls => self.tunnels += 1,
            _ if self.flows.len() - self.tunnels == MAX_CONNECTIONS => {
                return Err(Obstacle::OverLimit { limit: "256 RDP connections" });
            }
            _ => {}
        }
        let Connection { client, server } = flow.connection;
        self.open.insert((client, server), self.flows.len());
        self.latest.insert((client.ip(), server), self.flows.len());
        self.flows.push(flow);
        Ok(())
    }

    fn sight(&mut self, packet: &Packet<'_>) -> Option<Sighting> {
        let (from, to) = (packet.from, packet.to);
        let segment = match &packet.transport {
            Transport::Tcp(segment) => segment,
            Transport::Udp(payload) => {
                if let Some(&index) = self.latest.get(&(to.ip(), from)) {
                    self.flows[index].udp_bytes += payload.len() as u64;
                } else if from.port() == RDP_PORT {
                    self.hint = Some(Obstacle::UdpTransport);
                }
                return None;
            }
        };
        let sequence = [segment.sequence_number(), segment.acknowledgment_number()];
        let is_request = is_connection_request(segment.payload());
        let known =
            [(from, to), (to, from)].into_iter().find_map(|key| self.open.get_key_value(&key));
        let Some((&key, &index)) = known else {
            let (opening, sender) = opening_of(packet, segment)?;
            let (client, server) = if sender == Side::Client { (from, to) } else { (to, from) };
            return Some(Sighting::New(Connection { client, server }, opening, sequence));
        };
        let flow = &mut self.flows[index];
        let is_fresh_syn = segment.syn()
            && !segment.ack()
            && sequence[0].wrapping_add(1) != flow.first_sequence[0];
        if is_fresh_syn {
            // The same ports, used again.
            self.open.remove(&key);
            return None;
        }
        if is_request && flow.opening != Opening::Rdp {
            // Later segments overtook the first.
            self.tunnels -= usize::from(flow.opening == Opening::Tls);
            flow.connection = Connection { client: from, server: to };
            (flow.opening, flow.first_sequence) = (Opening::Rdp, sequence);
        }
        Some(Sighting::Known(index))
    }
}

enum Sighting {
    Known(usize),
    New(Connection, Opening, [u32; 2]),
}

/// What a connection is whose first known segment is this, and which side sent it.
fn opening_of(packet: &Packet<'_>, segment: &TcpSlice<'_>) -> Option<(Opening, Side)> {
    Some(match segment.payload() {
        payload if is_connection_request(payload) => (Opening::Rdp, Side::Client),
        // A keep-alive probe has a byte at most.
        [] | [_] => return None,
        _ if packet.to.port() == RDP_PORT => (Opening::Midway, Side::Client),
        _ if packet.from.port() == RDP_PORT => (Opening::Midway, Side::Server),
        // A Connection Confirm, and MCS data in each direction.
        [3, 0, _, _, _, 0xD0, ..] | [3, 0, _, _, 2, 0xF0, 0x80, 0x68, ..] => {
            (Opening::Midway, Side::Server)
        }
        [3, 0, _, _, 2, 0xF0, 0x80, 0x64, ..] => (Opening::Midway, Side::Client),
        [0x16, 3, _, _, _, 1, ..] => (Opening::Tls, Side::Client),
        _ => return None,
    })
}

/// MS-RDPBCGR 2.2.1.1. Other users of X.224 have parameters (0xC0 and up) where RDP has its cookie.
fn is_connection_request(payload: &[u8]) -> bool {
    let [3, 0, high, low, length, 0xE0, 0, 0, ref rest @ ..] = *payload else { return false };
    u16::from_be_bytes([high, low]) == u16::from(length) + 5
        && rest.get(3).is_none_or(|&first| first < 0xC0)
}
