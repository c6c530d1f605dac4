//! One reader for every kind of recording.

use std::fmt;
use std::io::Read;

use crate::dump::Dump;
use crate::rfx::Blocks;
use crate::window::Window;
use crate::{Error, Kind, Message};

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
}

impl<R: Read> Reader<R> {
    /// Reads enough of `source` to tell its kind, which must be [`Kind::Rfx`] or
    /// [`Kind::SurfaceDump`].
    pub fn new(source: R) -> Result<Self, Error> {
        let mut window = Window::new(source);
        let head = window.fill(Kind::DETECTION_LENGTH)?;
        if head.is_empty() {
            return Err(Error::Empty);
        }
        let kind = Kind::detect(head).ok_or(Error::UnknownKind)?;
        let framing = match kind {
            Kind::Rfx => Framing::Rfx(Blocks::default()),
            Kind::SurfaceDump => Framing::Dump(Dump::new(&window).ok_or(Error::UnknownKind)?),
            Kind::Gfx | Kind::NetworkCapture => return Err(Error::Unsupported { kind }),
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
    /// FRAME_BEGIN or FRAME_END of a RemoteFX stream, or the next record of a dump. If there is
    /// none, or the source failed, the next call gives `None`. A loop that ignores errors ends.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        match &mut self.framing {
            Framing::Rfx(blocks) => blocks.next(&mut self.window),
            Framing::Dump(dump) => dump.next(&mut self.window),
        }
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offset = self.window.offset();
        f.debug_struct("Reader").field("kind", &self.kind).field("offset", &offset).finish()
    }
}
