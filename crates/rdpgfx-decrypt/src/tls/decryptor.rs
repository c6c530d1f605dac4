//! Follows the records of one connection.

use std::fmt;
use std::ops::Range;

use super::handshake::{FINISHED, Handshake, KEY_UPDATE, MAX_HANDSHAKE, MESSAGE_HEADER_SIZE};
use super::protection::{Plaintext, Protection};
use super::record::{ContentType, Framing, HEADER_SIZE, Queue, frame};
use super::secrets::{Epoch, Outcome, Search};
use super::sessions::Sessions;
use crate::error::Error;
use crate::keys::Keys;
use crate::side::Side;

const CLOSE_NOTIFY: u8 = 0;
const FATAL: u8 = 2;
/// About what a side's key schedules take.
const CIPHER_MEMORY: usize = 2048;

/// Decrypts both sides of one connection, in place and with no allocation for a record.
///
/// A clone goes on from the same point. With an RC4 suite it first runs the key stream up to there.
#[derive(Clone, Default)]
pub struct Decryptor {
    directions: [Direction; 2],
    handshake: Handshake,
    has_carried_data: bool,
}

/// What one side sends.
#[derive(Clone, Default)]
struct Direction {
    queue: Queue,
    state: State,
    /// Handshake messages that are not whole yet, or that wait for the peer.
    messages: Vec<u8>,
}

#[derive(Clone, Default)]
enum State {
    #[default]
    Clear,
    /// The next record is the first under keys that are yet to be found.
    Pending(Epoch),
    Tls13Handshake(Protection),
    Open(Protection),
    Closed,
    Failed(Error),
}

enum Step {
    Continue,
    NeedsBytes,
    NeedsPeer,
    /// A range of the record just taken, which has `size` bytes.
    Data {
        size: usize,
        range: Range<usize>,
    },
}

impl Decryptor {
    /// A connection before its ClientHello.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next bytes of a side's TCP stream, cut anywhere.
    ///
    /// They are held until [`next`](Self::next) can use them. The caller bounds that, by
    /// [`buffered`](Self::buffered). Bytes are dropped once their side has closed or failed.
    pub fn push(&mut self, side: Side, bytes: &[u8]) {
        let direction = &mut self.directions[side as usize];
        if !matches!(direction.state, State::Closed | State::Failed(_)) {
            direction.queue.push(bytes);
        }
    }

    /// Lends the application data of the side's next record, which is never empty.
    ///
    /// `None` means that more bytes are needed, or that the peer's handshake must be read first. So
    /// after a push, call this until `None` for that side, and then for the other.
    ///
    /// # Errors
    ///
    /// If the error [needs keys](Error::needs_keys), the record stays queued, and the call can be
    /// repeated once there are more. Any other ends that side, and is returned from then on.
    pub fn next(
        &mut self,
        side: Side,
        keys: &Keys,
        sessions: &mut Sessions,
    ) -> Result<Option<&[u8]>, Error> {
        loop {
            match self.step(side, keys, sessions) {
                Ok(Step::Continue) => {}
                Ok(Step::NeedsBytes) => return Ok(None),
                Ok(Step::NeedsPeer) => {
                    return match &self.directions[side.other() as usize].state {
                        State::Failed(error) => Err(error.clone()),
                        _ => Ok(None),
                    };
                }
                Ok(Step::Data { size, range }) => {
                    self.has_carried_data = true;
                    return Ok(Some(&self.directions[side as usize].queue.taken(size)[range]));
                }
                Err(error) => {
                    if !error.needs_keys() {
                        self.end(side, State::Failed(error.clone()));
                    }
                    return Err(error);
                }
            }
        }
    }

    /// How many of a side's bytes are held unused. If the stream has ended and
    /// [`next`](Self::next) gives `None`, any means that it was cut.
    pub fn buffered(&self, side: Side) -> usize {
        self.directions[side as usize].queue.unread().len()
    }

    /// Whether the side has sent `close_notify`, or a fatal alert after some application data.
    /// OpenSSL answers a peer that just hangs up with such an alert.
    pub fn is_closed(&self, side: Side) -> bool {
        matches!(self.directions[side as usize].state, State::Closed)
    }

    /// About how many bytes a clone holds.
    pub fn memory(&self) -> usize {
        let held = |it: &Direction| it.queue.memory() + it.messages.len() + CIPHER_MEMORY;
        size_of::<Self>()
            + self.handshake.memory()
            + self.directions.iter().map(held).sum::<usize>()
    }

    fn end(&mut self, side: Side, state: State) {
        self.directions[side as usize] = Direction { state, ..Direction::default() };
    }

    fn step(&mut self, side: Side, keys: &Keys, sessions: &mut Sessions) -> Result<Step, Error> {
        if !self.directions[side as usize].messages.is_empty() && !self.read_messages(side)? {
            return Ok(Step::NeedsPeer);
        }
        let direction = &mut self.directions[side as usize];
        if let State::Failed(error) = &direction.state {
            return Err(error.clone());
        }
        let offset = direction.queue.offset();
        let damaged = Error::DamagedRecord { side, offset };
        let (content, size) = match frame(direction.queue.unread()) {
            Framing::Record { content, size } => (content, size),
            Framing::Incomplete => return Ok(Step::NeedsBytes),
            Framing::Invalid if side == Side::Client && offset == 0 => return self.ssl2_hello(),
            Framing::Invalid => return Err(damaged),
        };
        let plaintext = match &mut direction.state {
            State::Open(protection) | State::Tls13Handshake(protection) => {
                protection.open(direction.queue.take(size)).ok_or(damaged)?
            }
            &mut State::Pending(epoch) => return self.find_keys(side, epoch, size, keys, sessions),
            _ => {
                // What these two mean depends on the version that the server chooses.
                if matches!(content, ContentType::ChangeCipherSpec | ContentType::ApplicationData) {
                    if !self.handshake.has_hello(side) {
                        return Err(Error::Malformed { side, message: "TLS hello" });
                    }
                    if !self.handshake.has_hello(Side::Server) {
                        return Ok(Step::NeedsPeer);
                    }
                }
                if content == ContentType::ApplicationData {
                    if !self.handshake.is_tls13() {
                        return Err(damaged);
                    }
                    direction.state = State::Pending(Epoch::Tls13Handshake { skipped: 0 });
                    return Ok(Step::Continue);
                }
                direction.queue.take(size);
                Plaintext { content, range: HEADER_SIZE..size }
            }
        };
        self.dispatch(side, size, plaintext)
    }

    /// Acts on the record just taken.
    fn dispatch(&mut self, side: Side, size: usize, plaintext: Plaintext) -> Result<Step, Error> {
        let Plaintext { content, range } = plaintext;
        let direction = &mut self.directions[side as usize];
        let data = &direction.queue.taken(size)[range.clone()];
        match content {
            ContentType::ApplicationData if !data.is_empty() => {
                return Ok(Step::Data { size, range });
            }
            ContentType::Handshake => direction.messages.extend_from_slice(data),
            // TLS 1.3 sends one only to please middleboxes.
            ContentType::ChangeCipherSpec if !self.handshake.is_tls13() => {
                self.handshake.change_cipher_spec(side);
                direction.state = State::Pending(Epoch::Master);
            }
            ContentType::Alert => match *data {
                [FATAL, description] if !self.has_carried_data => {
                    return Err(Error::Alert { side, description });
                }
                [FATAL, _] | [_, CLOSE_NOTIFY] => self.end(side, State::Closed),
                _ => {}
            },
            _ => {}
        }
        Ok(Step::Continue)
    }

    /// Reads the handshake messages that are whole. `false` if one must wait for the peer.
    fn read_messages(&mut self, side: Side) -> Result<bool, Error> {
        let Direction { messages, state, .. } = &mut self.directions[side as usize];
        let mut rest = messages.as_slice();
        let mut is_waiting = false;
        while let Some(&[kind, high, middle, low]) = rest.first_chunk() {
            let length = u32::from_be_bytes([0, high, middle, low]) as usize;
            if length > MAX_HANDSHAKE {
                return Err(Error::Malformed { side, message: "TLS handshake" });
            }
            let Some((message, after)) = rest.split_at_checked(MESSAGE_HEADER_SIZE + length) else {
                break;
            };
            match (&mut *state, kind) {
                (State::Tls13Handshake(_), FINISHED) => {
                    *state = State::Pending(Epoch::Tls13Traffic)
                }
                (State::Open(protection), KEY_UPDATE) => protection.update_key(),
                _ if self.handshake.is_tls13() && self.handshake.has_hello(side) => {}
                _ if self.handshake.must_wait(side, message) => {
                    is_waiting = true;
                    break;
                }
                _ => self.handshake.read(side, message)?,
            }
            rest = after;
        }
        messages.drain(..messages.len() - rest.len());
        Ok(!is_waiting)
    }

    /// Looks for the keys of the next record, which has `size` bytes.
    fn find_keys(
        &mut self,
        side: Side,
        epoch: Epoch,
        size: usize,
        keys: &Keys,
        sessions: &mut Sessions,
    ) -> Result<Step, Error> {
        let handshake = &self.handshake;
        let (Some(client), Some(server)) = (&handshake.client, &handshake.server) else {
            return Ok(Step::NeedsPeer);
        };
        let peer_is_open = matches!(
            self.directions[side.other() as usize].state,
            State::Tls13Handshake(_) | State::Pending(Epoch::Tls13Traffic) | State::Open(_)
        );
        let direction = &mut self.directions[side as usize];
        let (record, following) = direction.queue.unread().split_at(size);
        let search = Search {
            side,
            handshake,
            client,
            server,
            keys,
            sessions,
            record,
            following,
            peer_is_open,
        };
        direction.state = match search.run(epoch)? {
            Outcome::Master(protection, master) => {
                sessions.insert(&server.session_id, &master);
                sessions.insert(&handshake.new_ticket, &master);
                self.handshake.master_secret = Some(master);
                State::Open(protection)
            }
            Outcome::Tls13Handshake(protection) => State::Tls13Handshake(protection),
            Outcome::Tls13Traffic(protection) => State::Open(protection),
            Outcome::Skip { skipped } => {
                direction.queue.take(size);
                State::Pending(Epoch::Tls13Handshake { skipped })
            }
            Outcome::NeedsBytes => return Ok(Step::NeedsBytes),
            Outcome::NeedsPeer => return Ok(Step::NeedsPeer),
            Outcome::Damaged => {
                return Err(Error::DamagedRecord { side, offset: direction.queue.offset() });
            }
        };
        Ok(Step::Continue)
    }

    /// The client's first bytes are no record, but may be a hello in SSL 2.0's framing.
    fn ssl2_hello(&mut self) -> Result<Step, Error> {
        let damaged = Error::DamagedRecord { side: Side::Client, offset: 0 };
        let queue = &mut self.directions[Side::Client as usize].queue;
        let &[high @ 0x80..=0xff, low, 1, 3, ..] = queue.unread() else { return Err(damaged) };
        let size = 2 + usize::from(u16::from_be_bytes([high & 0x7f, low]));
        if queue.unread().len() < size {
            return Ok(Step::NeedsBytes);
        }
        self.handshake.read_ssl2_hello(&queue.take(size)[2..]).ok_or(damaged)?;
        Ok(Step::Continue)
    }
}

impl fmt::Debug for Decryptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offsets = self.directions.each_ref().map(|direction| direction.queue.offset());
        f.debug_struct("Decryptor").field("offsets", &offsets).finish_non_exhaustive()
    }
}
