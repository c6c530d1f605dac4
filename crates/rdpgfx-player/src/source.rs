//! Where a player's messages come from.

use std::fmt;
use std::io::Read;

use rdpgfx_capture::{self as capture, Capture, Kind, Message, PushedReader, Reader};

use crate::{Error, PlayerOptions};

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
pub struct Stream<R>(Reader<R>);

impl<R: Read> Stream<R> {
    pub(crate) fn new(reader: R, options: &PlayerOptions) -> Result<Self, Error> {
        let reader = Reader::with_options(reader, options.for_reader())?;
        match reader.kind() {
            kind @ Kind::Bulk => Err(capture::Error::unsupported(kind).into()),
            _ => Ok(Self(reader)),
        }
    }
}

impl<R: Read> Source for Stream<R> {
    fn kind(&self) -> Option<Kind> {
        Some(self.0.kind())
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        Ok(self.0.next_message()?)
    }
}

/// The source of [`Player::pushed`](crate::Player::pushed).
#[derive(Clone)]
pub struct Pushed {
    reader: PushedReader,
    /// It has been told that the file holds no graphics.
    has_refused: bool,
}

impl Pushed {
    pub(crate) fn new(options: &PlayerOptions) -> Self {
        Self { reader: PushedReader::new(options.for_reader()), has_refused: false }
    }

    pub(crate) fn push(&mut self, piece: &[u8]) {
        if self.is_open() {
            self.reader.push(piece);
        }
    }

    pub(crate) fn end(&mut self) {
        self.reader.end();
    }

    /// A clone without the bytes that were pushed and not yet read.
    #[doc(hidden)]
    #[must_use]
    pub fn snapshot(&self) -> Self {
        Self { reader: self.reader.snapshot(), ..*self }
    }

    /// How many bytes of the input it has taken in.
    #[doc(hidden)]
    pub fn position(&self) -> u64 {
        self.reader.position()
    }

    /// About how many bytes a clone holds.
    #[doc(hidden)]
    pub fn memory(&self) -> usize {
        self.reader.memory()
    }

    fn lacks_graphics(&self) -> bool {
        self.reader.kind() == Some(Kind::Bulk)
    }
}

impl Source for Pushed {
    fn kind(&self) -> Option<Kind> {
        self.reader.kind().filter(|_| !self.lacks_graphics())
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        if !self.lacks_graphics() {
            Ok(self.reader.next_message()?)
        } else if self.has_refused {
            Ok(None)
        } else {
            self.has_refused = true;
            Err(capture::Error::unsupported(Kind::Bulk).into())
        }
    }

    fn is_open(&self) -> bool {
        self.reader.is_open() && !self.lacks_graphics()
    }
}

impl fmt::Debug for Pushed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pushed").field("kind", &self.kind()).finish_non_exhaustive()
    }
}
