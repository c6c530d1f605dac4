//! One reader for every kind of recording.

use std::fmt;
use std::io::Read;

use rdpgfx_bulk::Flags;

use crate::dump::Dump;
use crate::network::{Connections, PyrdpReplay};
use crate::records::{Record, Records};
use crate::rfx::Blocks;
use crate::window::Window;
use crate::{BulkPacket, Content, Error, Kind, Message, ReaderOptions};

/// Enough to see past the longest packet of a `.bulk` file that starts like a `.gfx` file.
const SECOND_LOOK_LENGTH: usize = 128 << 10;

/// Reads a recording from any source, gzipped or not, in one pass. It makes small reads, so give
/// it a [`BufReader`](std::io::BufReader) rather than a bare file.
pub struct Reader<R> {
    window: Window<R>,
    kind: Kind,
    framing: Framing,
}

#[derive(Clone)]
pub(crate) enum Framing {
    Rfx(Blocks),
    Dump(Dump),
    Gfx(Records),
    Bulk(Records),
    Connections(Box<Connections>),
    Pyrdp(Box<PyrdpReplay>),
}

impl<R: Read> Reader<R> {
    /// Reads enough of `source` to tell its kind, which may be any but
    /// [`Kind::NetworkCapture`]. That takes [`with_options`](Self::with_options).
    pub fn new(source: R) -> Result<Self, Error> {
        let reader = Self::with_options(source, ReaderOptions::default())?;
        match reader.kind {
            kind @ Kind::NetworkCapture => Err(Error::Unsupported { kind }),
            _ => Ok(reader),
        }
    }

    /// Reads enough of `source` to tell its kind, which may be any.
    ///
    /// Of a network capture it never asks for a byte beyond the next packet, so the messages of a
    /// running `tcpdump` come as they happen.
    pub fn with_options(source: R, options: ReaderOptions) -> Result<Self, Error> {
        let mut window = Window::new(source);
        let mut kind = window.first_look()?;
        if kind == Kind::Gfx {
            kind = Kind::detect(window.peek(SECOND_LOOK_LENGTH)?).unwrap_or(kind);
        }
        Ok(Self { framing: Framing::new(kind, &window, options)?, window, kind })
    }

    /// What the file holds.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The next message, or `None` at the end.
    ///
    /// After an error the reader carries on at the next place that it can trust: the next SYNC,
    /// FRAME_BEGIN or FRAME_END of a RemoteFX stream, the next record if the last one's length
    /// held, or the next connection. If there is none, or the source failed, the next call gives
    /// `None`. A loop that ignores errors ends.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        self.framing.next(&mut self.window)
    }
}

impl Framing {
    pub(crate) fn new<R>(
        kind: Kind,
        window: &Window<R>,
        options: ReaderOptions,
    ) -> Result<Self, Error> {
        Ok(match kind {
            Kind::Rfx => Self::Rfx(Blocks::default()),
            Kind::SurfaceDump => Self::Dump(Dump::new(window).ok_or(Error::UnknownKind)?),
            Kind::Gfx => Self::Gfx(Records::default()),
            Kind::Bulk => Self::Bulk(Records::default()),
            Kind::NetworkCapture | Kind::ExportedPdus => {
                Self::Connections(Box::new(Connections::new(kind, window.bytes(), options)))
            }
            Kind::PyrdpReplay => Self::Pyrdp(Box::new(PyrdpReplay::new())),
        })
    }

    pub(crate) fn next<'a>(
        &'a mut self,
        window: &'a mut Window<impl Read>,
    ) -> Result<Option<Message<'a>>, Error> {
        match self {
            Self::Rfx(blocks) => blocks.next(window),
            Self::Dump(dump) => dump.next(window),
            Self::Gfx(records) => Ok(records.next(window)?.map(gfx_message)),
            Self::Bulk(records) => records.next(window)?.map(bulk_packet).transpose(),
            Self::Connections(connections) => connections.next(window),
            Self::Pyrdp(replay) => replay.next(window),
        }
    }

    /// Whether the rest of the file is of no use.
    pub(crate) fn is_over(&self) -> bool {
        matches!(self, Self::Connections(connections) if connections.is_over())
    }

    pub(crate) fn memory(&self) -> usize {
        match self {
            Self::Connections(connections) => connections.memory(),
            Self::Pyrdp(replay) => replay.memory(),
            Self::Rfx(_) | Self::Dump(_) | Self::Gfx(_) | Self::Bulk(_) => 0,
        }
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
