//! Where a player's messages come from.

use std::io::{Chain, Cursor, Read};
use std::{fmt, mem};

use rdpgfx_capture::{self as capture, Capture, Kind, Message, PushedReader, Reader};

use crate::{Error, Fault};

/// The messages of one recording, in order.
pub trait Source {
    /// The kind of recording. It must be known by the first message.
    fn kind(&self) -> Option<Kind>;

    /// Lends the next message. Reading must carry on after an error, and come to an end.
    fn next_message(&mut self) -> Result<Option<Message<'_>>, Error>;

    /// Whether more may come although [`next_message`](Self::next_message) has none now.
    fn is_open(&self) -> bool {
        false
    }
}

impl<R: Read> Source for Reader<R> {
    fn kind(&self) -> Option<Kind> {
        Some(Reader::kind(self))
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        Ok(Reader::next_message(self)?)
    }
}

impl Source for Capture {
    fn kind(&self) -> Option<Kind> {
        Some(Kind::NetworkCapture)
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        Ok(Capture::next_message(self)?)
    }
}

impl<S: Source + ?Sized> Source for Box<S> {
    fn kind(&self) -> Option<Kind> {
        S::kind(self)
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        S::next_message(self)
    }

    fn is_open(&self) -> bool {
        S::is_open(self)
    }
}

/// The source of [`Player::from_reader`](crate::Player::from_reader).
#[derive(Debug)]
pub struct Stream<R>(Container<R>);

#[derive(Debug)]
enum Container<R> {
    Recording(Reader<Chain<Cursor<Vec<u8>>, R>>),
    Capture(Box<Capture>),
}

impl<R: Read> Stream<R> {
    pub(crate) fn new(mut reader: R, max_capture_size: usize) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        while let wanted = Kind::wanted_length(&bytes)
            && bytes.len() < wanted
        {
            read_up_to(wanted, &mut reader, &mut bytes)?;
            if bytes.len() < wanted {
                break;
            }
        }
        if Kind::detect(&bytes) != Some(Kind::NetworkCapture) {
            let reader = Reader::new(Cursor::new(bytes).chain(reader))?;
            require_graphics(reader.kind())?;
            return Ok(Self(Container::Recording(reader)));
        }
        read_up_to(max_capture_size.saturating_add(1), &mut reader, &mut bytes)?;
        if bytes.len() > max_capture_size {
            return Err(Fault::CaptureTooLarge { max_capture_size }.into());
        }
        Ok(Self(Container::Capture(Box::new(Capture::from_bytes(bytes)?))))
    }
}

fn read_up_to(length: usize, reader: impl Read, bytes: &mut Vec<u8>) -> Result<(), Error> {
    let missing = length.saturating_sub(bytes.len());
    let outcome = reader.take(missing as u64).read_to_end(bytes);
    outcome.map(drop).map_err(|cause| capture::Error::io(bytes.len() as u64, cause).into())
}

fn require_graphics(kind: Kind) -> Result<(), Error> {
    if kind == Kind::Bulk { Err(capture::Error::unsupported(kind).into()) } else { Ok(()) }
}

impl<R: Read> Source for Stream<R> {
    fn kind(&self) -> Option<Kind> {
        match &self.0 {
            Container::Recording(reader) => Some(reader.kind()),
            Container::Capture(_) => Some(Kind::NetworkCapture),
        }
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        match &mut self.0 {
            Container::Recording(reader) => Ok(reader.next_message()?),
            Container::Capture(capture) => Ok(capture.next_message()?),
        }
    }
}

/// The source of [`Player::pushed`](crate::Player::pushed).
pub struct Pushed {
    state: State,
    max_capture_size: usize,
    is_open: bool,
}

enum State {
    /// Too few bytes to tell the kind, or a network capture that has not ended.
    Collecting(Vec<u8>),
    Recording(PushedReader),
    Capture(Box<Capture>),
    /// The error is still to be told, if it is there.
    Refused(Option<Error>),
}

impl Pushed {
    pub(crate) fn new(max_capture_size: usize) -> Self {
        Self { state: State::Collecting(Vec::new()), max_capture_size, is_open: true }
    }

    pub(crate) fn push(&mut self, piece: &[u8]) {
        match &mut self.state {
            State::Collecting(bytes) if self.is_open => bytes.extend_from_slice(piece),
            State::Recording(reader) if self.is_open => reader.push(piece),
            _ => {}
        }
        self.start();
    }

    pub(crate) fn end(&mut self) {
        self.is_open = false;
        self.start();
        if let State::Recording(reader) = &mut self.state {
            reader.end();
        }
    }

    /// Leaves [`State::Collecting`] if there are bytes enough.
    fn start(&mut self) {
        let State::Collecting(bytes) = &mut self.state else { return };
        let wanted = Kind::wanted_length(bytes);
        if self.is_open && bytes.len() < wanted {
            return;
        }
        let head = &bytes[..bytes.len().min(wanted)];
        let max_capture_size = self.max_capture_size;
        let started = if Kind::detect(head) != Some(Kind::NetworkCapture) {
            PushedReader::new(mem::take(bytes)).map_err(Error::from).and_then(|reader| {
                require_graphics(reader.kind()).map(|()| State::Recording(reader))
            })
        } else if bytes.len() > max_capture_size {
            Err(Fault::CaptureTooLarge { max_capture_size }.into())
        } else if self.is_open {
            return;
        } else {
            let capture = Capture::from_bytes(mem::take(bytes));
            capture.map(|capture| State::Capture(Box::new(capture))).map_err(Error::from)
        };
        self.state = started.unwrap_or_else(|error| State::Refused(Some(error)));
    }
}

impl Source for Pushed {
    fn kind(&self) -> Option<Kind> {
        match &self.state {
            State::Recording(reader) => Some(reader.kind()),
            State::Capture(_) => Some(Kind::NetworkCapture),
            State::Collecting(_) | State::Refused(_) => None,
        }
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        match &mut self.state {
            State::Collecting(_) => Ok(None),
            State::Recording(reader) => Ok(reader.next_message()?),
            State::Capture(capture) => Ok(capture.next_message()?),
            State::Refused(error) => error.take().map_or(Ok(None), Err),
        }
    }

    fn is_open(&self) -> bool {
        self.is_open && !matches!(self.state, State::Refused(_))
    }
}

impl fmt::Debug for Pushed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pushed").field("kind", &self.kind()).finish_non_exhaustive()
    }
}
