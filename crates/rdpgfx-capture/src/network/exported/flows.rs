//! Puts the connections of a file of exported PDUs one after another, in one pass.
//!
//! Such a file does not say when a connection closes. So the first is read as it comes, and the
//! bytes of later ones wait until it disconnects, the file ends, or too much waits.

use std::collections::{HashMap, VecDeque};
use std::net::SocketAddr;

use super::tags::Payload;
use crate::Connection;
use crate::network::file::Stamp;
use crate::network::survey::{MAX_CONNECTIONS, RDP_PORT};
use crate::network::{Obstacle, Side};

const MAX_WAITING: usize = 64 << 20;
/// What a waiting piece costs beyond its bytes.
const PIECE_COST: usize = 128;

pub(super) struct Piece {
    pub(super) side: Side,
    pub(super) stamp: Stamp,
    pub(super) bytes: Vec<u8>,
}

struct Flow {
    connection: Connection,
    waiting: VecDeque<Piece>,
    has_connect_initial: bool,
    /// It was given up to make room, and nobody has been told yet.
    is_displaced: bool,
}

#[derive(Default)]
pub(super) struct Flows {
    flows: Vec<Flow>,
    /// The index of the flow being read. Those before it are over.
    current: usize,
    /// The index of the latest flow, by client and server.
    latest: HashMap<(SocketAddr, SocketAddr), usize>,
    waiting_cost: usize,
    has_told_of_limit: bool,
}

impl Flows {
    pub(super) fn add(&mut self, payload: &Payload<'_>, stamp: Stamp) -> Result<(), Obstacle> {
        let &Payload { from, to, bytes } = payload;
        let is_connect_initial = matches!(bytes, [3, 0, _, _, 2, 0xF0, 0x80, 0x7F, 0x65, ..]);
        let known = [(from, to), (to, from)].iter().find_map(|key| self.latest.get(key).copied());
        let index = match known {
            // A second Connect Initial means that the same ports are used again.
            Some(index) if !(is_connect_initial && self.flows[index].has_connect_initial) => index,
            _ if self.flows.len() == MAX_CONNECTIONS => {
                let has_told = std::mem::replace(&mut self.has_told_of_limit, true);
                let obstacle = Obstacle::OverLimit { limit: "256 RDP connections" };
                return if has_told { Ok(()) } else { Err(obstacle) };
            }
            _ if from.port() == RDP_PORT && !is_connect_initial => self.open(to, from),
            _ => self.open(from, to),
        };
        let flow = &mut self.flows[index];
        flow.has_connect_initial |= is_connect_initial;
        let side = if from == flow.connection.client { Side::Client } else { Side::Server };
        if index >= self.current {
            self.waiting_cost += bytes.len() + PIECE_COST;
            flow.waiting.push_back(Piece { side, stamp, bytes: bytes.to_vec() });
        } else if std::mem::take(&mut flow.is_displaced) {
            return Err(Obstacle::OverLimit {
                limit: "64 MiB of connections that run side by side",
            });
        }
        Ok(())
    }

    fn open(&mut self, client: SocketAddr, server: SocketAddr) -> usize {
        let index = self.flows.len();
        self.latest.remove(&(server, client));
        self.latest.insert((client, server), index);
        self.flows.push(Flow {
            connection: Connection { client, server },
            waiting: VecDeque::new(),
            has_connect_initial: false,
            is_displaced: false,
        });
        index
    }

    pub(super) fn current(&self) -> Option<Connection> {
        self.flows.get(self.current).map(|flow| flow.connection)
    }

    /// The current flow's next bytes.
    pub(super) fn pop(&mut self) -> Option<Piece> {
        let piece = self.flows.get_mut(self.current)?.waiting.pop_front()?;
        self.waiting_cost -= piece.bytes.len() + PIECE_COST;
        Some(piece)
    }

    pub(super) fn is_full(&self) -> bool {
        self.waiting_cost > MAX_WAITING
    }

    /// Moves on to the next flow. If the current one `may_go_on`, more of it will be an error.
    pub(super) fn close(&mut self, may_go_on: bool) {
        while self.pop().is_some() {}
        if let Some(flow) = self.flows.get_mut(self.current) {
            flow.waiting.shrink_to_fit();
            flow.is_displaced = may_go_on;
            self.current += 1;
        }
    }
}
