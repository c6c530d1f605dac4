//! One reader for every kind of recording.

use std::collections::VecDeque;
use std::fmt;
use std::io::{ErrorKind, Read};

use rdpgfx_bulk::Flags;

use crate::dump::Dump;
use crate::network::{ExportedPdus, PyrdpReplay};
use crate::records::{Record, Records};
use crate::rfx::Blocks;
use crate::window::Window;
use crate::{BulkPacket, Content, Error, Kind, Message};

/// Enough to see past the longest packet of a `.bulk` file that starts like a `.gfx` file.
const SECOND_LOOK_LENGTH: usize = 128 << 10;

/// Reads a recording from any source, without seeking. It makes small reads, so give it a
/// [`BufReader`](std::io::BufReader) rather than a bare file.
pub struct Reader<R> {
    window: Window<R>,
    kind: Kind,
    framing: Framing,
}

enum Framing {
    Rfx(Blocks),
    Dump(Dump),
    Gfx(Records),
    Bulk(Records),
    Exported(Box<ExportedPdus>),
    Pyrdp(Box<PyrdpReplay>),
}

impl<R: Read> Reader<R> {
    /// Reads enough of `source` to tell its kind, which may be any but
    /// [`Kind::NetworkCapture`].
    pub fn new(source: R) -> Result<Self, Error> {
        let mut window = Window::new(source);
        let mut kind = first_look(&mut window)?;
        if kind == Kind::Gfx {
            kind = Kind::detect(window.fill(SECOND_LOOK_LENGTH)?).unwrap_or(kind);
        }
        Self::of_kind(kind, window)
    }

    fn of_kind(kind: Kind, window: Window<R>) -> Result<Self, Error> {
        let framing = match kind {
            Kind::Rfx => Framing::Rfx(Blocks::default()),
            Kind::SurfaceDump => Framing::Dump(Dump::new(&window).ok_or(Error::UnknownKind)?),
            Kind::Gfx => Framing::Gfx(Records::default()),
            Kind::Bulk => Framing::Bulk(Records::default()),
            Kind::ExportedPdus => Framing::Exported(Box::new(ExportedPdus::new(window.bytes()))),
            Kind::PyrdpReplay => Framing::Pyrdp(Box::new(PyrdpReplay::new())),
            Kind::NetworkCapture => return Err(Error::Unsupported { kind }),
        };
        Ok(Self { window, kind, framing })
    }

    /// What the file holds.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The next message, or `None` at the end.
    ///
    /// After an error the reader carries on at the next place that it can trust: the next SYNC,
    /// FRAME_BEGIN or FRAME_END of a RemoteFX stream, or the next record if the last one's length
    /// held. If there is none, or the source failed, the next call gives `None`. A loop that
    /// ignores errors ends.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        match &mut self.framing {
            Framing::Rfx(blocks) => blocks.next(&mut self.window),
            Framing::Dump(dump) => dump.next(&mut self.window),
            Framing::Gfx(records) => Ok(records.next(&mut self.window)?.map(gfx_message)),
            Framing::Bulk(records) => records.next(&mut self.window)?.map(bulk_packet).transpose(),
            Framing::Exported(pdus) => pdus.next(&mut self.window),
            Framing::Pyrdp(replay) => replay.next(&mut self.window),
        }
    }
}

/// A [`Reader`] that is given its bytes in pieces.
#[derive(Debug)]
pub struct PushedReader(Reader<VecDeque<u8>>);

impl PushedReader {
    /// Starts with at least [`Kind::wanted_length`] bytes, or all of a shorter file. They alone
    /// tell the kind: a second look would hold back the first frames.
    pub fn new(head: Vec<u8>) -> Result<Self, Error> {
        let mut window = Window::new(VecDeque::from(head));
        let kind = first_look(&mut window)?;
        window.is_open = true;
        Reader::of_kind(kind, window).map(Self)
    }

    /// What the file holds.
    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    /// Adds the next piece.
    pub fn push(&mut self, piece: &[u8]) {
        if let Some(source) = self.0.window.source_mut() {
            source.extend(piece);
        }
    }

    /// Says that the last piece has come.
    pub fn end(&mut self) {
        self.0.window.is_open = false;
    }

    /// Like [`Reader::next_message`], but `None` may also mean that more must be pushed.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        match self.0.next_message() {
            // Memory cannot fail to be read in any other way.
            Err(Error::Io { source, .. }) if source.kind() == ErrorKind::WouldBlock => Ok(None),
            outcome => outcome,
        }
    }
}

fn first_look(window: &mut Window<impl Read>) -> Result<Kind, Error> {
    match window.head()? {
        [] => Err(Error::Empty),
        head => Kind::detect(head).ok_or(Error::UnknownKind),
    }
}

fn gfx_message(Record { offset, data }: Record<'_>) -> Message<'_> {
    Message { offset, timestamp: None, content: Content::GfxMessage(data) }
}

fn bulk_packet(Record { offset, data }: Record<'_>) -> Result<Message<'_>, Error> {
    let Some((&flags, payload)) = data.split_first() else {
        let expected = "at least 1, for the flags";
        return Err(Error::Invalid { field: "the record's length", offset, value: 0, expected });
    };
    let content = Content::BulkPacket(BulkPacket { flags: Flags::from_bits(flags), payload });
    Ok(Message { offset, timestamp: None, content })
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offset = self.window.offset();
        f.debug_struct("Reader").field("kind", &self.kind).field("offset", &offset).finish()
    }
}
