//! A reader that is given its bytes in pieces.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::{fmt, mem};

use crate::reader::Framing;
use crate::window::Window;
use crate::{Error, Kind, Message, ReaderOptions};

/// Longer pieces are split, so that what has been read is freed.
const MAX_PIECE_LENGTH: usize = 256 << 10;

/// The bytes that have been pushed and not read. Clones share them.
#[derive(Clone, Default)]
struct Pieces {
    pieces: VecDeque<Arc<[u8]>>,
    /// How much of the first has been read.
    start: usize,
    unread: usize,
    read: u64,
}

impl Read for Pieces {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Some(piece) = self.pieces.front() else { return Ok(0) };
        let count = (&piece[self.start..]).read(out)?;
        self.start += count;
        self.unread -= count;
        self.read += count as u64;
        if self.start == piece.len() {
            self.pieces.pop_front();
            self.start = 0;
        }
        Ok(count)
    }
}

/// A [`Reader`](crate::Reader) that is given its bytes in pieces.
///
/// A clone that is given the input from its [`position`](Self::position) on gives the same
/// messages as the original.
#[derive(Clone)]
pub struct PushedReader {
    window: Window<Pieces>,
    state: State,
}

#[derive(Clone)]
enum State {
    /// Too few bytes have come to tell the kind.
    Starting(ReaderOptions),
    Reading(Kind, Framing),
    /// The error is still to be told, if it is there.
    Refused(Option<Error>),
}

impl PushedReader {
    /// A reader that awaits its first bytes.
    pub fn new(options: ReaderOptions) -> Self {
        let mut window = Window::new(Pieces::default());
        window.is_open = true;
        Self { window, state: State::Starting(options) }
    }

    /// What the file holds, once enough has come to tell. The first bytes alone decide: a second
    /// look would hold back the first frames.
    pub fn kind(&self) -> Option<Kind> {
        match self.state {
            State::Reading(kind, _) => Some(kind),
            State::Starting(_) | State::Refused(_) => None,
        }
    }

    /// Adds the next piece.
    pub fn push(&mut self, piece: &[u8]) {
        if self.is_open() {
            let source = self.window.source_mut();
            source.pieces.extend(piece.chunks(MAX_PIECE_LENGTH).map(Arc::from));
            source.unread += piece.len();
            self.start();
        }
    }

    /// Says that the last piece has come.
    pub fn end(&mut self) {
        self.window.is_open = false;
        self.start();
    }

    /// Whether more pieces could give more messages.
    pub fn is_open(&self) -> bool {
        let is_over = match &self.state {
            State::Starting(_) => false,
            State::Reading(_, framing) => framing.is_over(),
            State::Refused(_) => true,
        };
        self.window.is_open && !self.window.has_ended() && !is_over
    }

    /// How many bytes of the input it has taken in.
    pub fn position(&self) -> u64 {
        let source = self.window.source();
        source.read + source.unread as u64
    }

    /// A clone without the bytes that were pushed and not yet read. It is open again, and its
    /// [`position`](Self::position) is that of the first of them.
    pub fn snapshot(&self) -> Self {
        let mut snapshot = self.clone();
        let source = snapshot.window.source_mut();
        *source = Pieces { read: source.read, ..Pieces::default() };
        snapshot.window.is_open = true;
        snapshot
    }

    /// About how many bytes a clone holds, counting those that it shares with other clones, but
    /// not the messages held for later connections.
    pub fn memory(&self) -> usize {
        let state = match &self.state {
            State::Reading(_, framing) => framing.memory(),
            State::Starting(_) | State::Refused(_) => 0,
        };
        size_of::<Self>() + self.window.memory() + self.window.source().unread + state
    }

    /// Like [`Reader::next_message`](crate::Reader::next_message), but `None` may also mean that
    /// more must be pushed.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        match &mut self.state {
            State::Starting(_) => Ok(None),
            State::Reading(_, framing) => match framing.next(&mut self.window) {
                Err(error) if is_dry(&error) => Ok(None),
                outcome => outcome,
            },
            State::Refused(error) => error.take().map_or(Ok(None), Err),
        }
    }

    fn start(&mut self) {
        let State::Starting(options) = &mut self.state else { return };
        let started = self.window.first_look().and_then(|kind| {
            Ok(State::Reading(kind, Framing::new(kind, &self.window, mem::take(options))?))
        });
        match started {
            Ok(state) => self.state = state,
            Err(error) if is_dry(&error) => {}
            Err(error) => self.state = State::Refused(Some(error)),
        }
    }
}

/// Memory cannot fail to be read in any other way.
fn is_dry(error: &Error) -> bool {
    matches!(error, Error::Io { source, .. } if source.kind() == ErrorKind::WouldBlock)
}

impl fmt::Debug for PushedReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let position = self.position();
        f.debug_struct("PushedReader")
            .field("kind", &self.kind())
            .field("position", &position)
            .finish()
    }
}
