//! Gathers what one handshake says about the keys. The two sides may be read in any order.

use super::hello::{self, ClientHello, ServerHello, Version};
use crate::error::Error;
use crate::side::Side;

pub(super) const MESSAGE_HEADER_SIZE: usize = 4;
/// For one message, and for one side's part of a handshake. Chains of certificates take a few KB.
pub(super) const MAX_HANDSHAKE: usize = 1 << 20;

const HELLO_REQUEST: u8 = 0;
const CLIENT_HELLO: u8 = 1;
const SERVER_HELLO: u8 = 2;
const NEW_SESSION_TICKET: u8 = 4;
const SERVER_HELLO_DONE: u8 = 14;
const CLIENT_KEY_EXCHANGE: u8 = 16;
pub(super) const FINISHED: u8 = 20;
pub(super) const KEY_UPDATE: u8 = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Full,
    Resumed,
}

#[derive(Clone, Default)]
pub(super) struct Handshake {
    pub(super) client: Option<ClientHello>,
    pub(super) server: Option<ServerHello>,
    /// Known once the server's first flight has ended.
    pub(super) kind: Option<Kind>,
    /// The body of the ClientKeyExchange.
    pub(super) key_exchange: Option<Vec<u8>>,
    pub(super) new_ticket: Vec<u8>,
    /// The messages up to the ClientKeyExchange, in three flights: the client's, the server's and
    /// the client's.
    pub(super) transcript: [Vec<u8>; 3],
    /// Set once it has opened a record.
    pub(super) master_secret: Option<Vec<u8>>,
    finished: [bool; 2],
}

impl Handshake {
    pub(super) fn is_tls13(&self) -> bool {
        self.server.as_ref().is_some_and(|hello| hello.version == Version::Tls13)
    }

    pub(super) fn has_hello(&self, side: Side) -> bool {
        match side {
            Side::Client => self.client.is_some(),
            Side::Server => self.server.is_some(),
        }
    }

    /// Whether `message` starts a renegotiation while the peer's keys still depend on this handshake.
    pub(super) fn must_wait(&self, side: Side, message: &[u8]) -> bool {
        self.is_renegotiation(side, message) && !self.finished[side.other() as usize]
    }

    fn is_renegotiation(&self, side: Side, message: &[u8]) -> bool {
        self.finished[side as usize] && matches!(message[0], CLIENT_HELLO | SERVER_HELLO)
    }

    /// Takes a whole message, with its header. Of TLS 1.3, only the first hellos matter.
    pub(super) fn read(&mut self, side: Side, message: &[u8]) -> Result<(), Error> {
        if self.is_renegotiation(side, message) {
            *self = Self::default();
        }
        let malformed = |message| Error::Malformed { side, message };
        let body = &message[MESSAGE_HEADER_SIZE..];
        match (side, message[0]) {
            (Side::Server, HELLO_REQUEST) => {}
            (Side::Client, CLIENT_HELLO) if self.client.is_none() => {
                self.client = Some(ClientHello::parse(body).ok_or(malformed("ClientHello"))?);
                self.transcript[0] = message.to_vec();
            }
            (Side::Server, SERVER_HELLO) if self.server.is_none() => {
                self.server = Some(ServerHello::parse(body)?);
                self.transcript[1] = message.to_vec();
            }
            _ if !self.has_hello(side) => return Err(malformed("TLS hello")),
            (_, FINISHED) => self.finished[side as usize] = true,
            (Side::Server, NEW_SESSION_TICKET) => {
                self.new_ticket = hello::ticket(body).unwrap_or_default().to_vec();
            }
            (Side::Server, kind) if self.kind.is_none() => {
                self.transcript[1].extend_from_slice(message);
                self.kind = (kind == SERVER_HELLO_DONE).then_some(Kind::Full);
            }
            (Side::Client, kind) if self.key_exchange.is_none() => {
                self.transcript[2].extend_from_slice(message);
                self.key_exchange = (kind == CLIENT_KEY_EXCHANGE).then(|| body.to_vec());
            }
            _ => {}
        }
        if self.transcript.iter().any(|flight| flight.len() > MAX_HANDSHAKE) {
            return Err(malformed("TLS handshake"));
        }
        Ok(())
    }

    /// `message` comes without its two bytes of length.
    pub(super) fn read_ssl2_hello(&mut self, message: &[u8]) -> Option<()> {
        self.client = Some(ClientHello::parse_ssl2(message)?);
        self.transcript[0] = message.to_vec();
        Some(())
    }

    /// A server that changes its cipher without a ServerHelloDone has resumed a session.
    pub(super) fn change_cipher_spec(&mut self, side: Side) {
        if side == Side::Server {
            self.kind.get_or_insert(Kind::Resumed);
        }
    }

    pub(super) fn memory(&self) -> usize {
        self.transcript.iter().map(Vec::len).sum()
    }
}
