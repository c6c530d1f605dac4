//! PyRDP's replay files: records of a length, a type, a time and a PDU without its lower layers.

use std::io::Read;
use std::mem;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use rdpgfx_bits::{FieldError, FieldReader};

use super::Obstacle;
use super::file::Stamp;
use super::session::{Bare, Session};
use crate::window::Window;
use crate::{Content, Ending, Error, Message};

const HEADER_LENGTH: u32 = 18;

/// There is no signature, but the first record holds the client's core data.
pub(crate) fn starts_like_pyrdp(head: &[u8]) -> bool {
    matches!(head, [_, _, 0, 0, 0, 0, 0, 0, 7, 0, _, _, _, _, _, _, 0, 0, 0x01, 0xC0, ..])
}

#[derive(Clone)]
pub(crate) struct PyrdpReplay {
    session: Session,
    /// To be told once the messages before it are out.
    fault: Option<Obstacle>,
    has_ended: bool,
    /// The last message has been given.
    has_disconnect: bool,
}

// A fault that waits is only ever moved out.
impl UnwindSafe for PyrdpReplay {}
impl RefUnwindSafe for PyrdpReplay {}

struct Header {
    length: u32,
    /// `None` for the logon, the clipboard, and all else that is not read.
    kind: Option<Bare>,
    time: Duration,
}

impl PyrdpReplay {
    pub(crate) fn new() -> Self {
        Self { session: Session::new(None), fault: None, has_ended: false, has_disconnect: false }
    }

    pub(crate) fn memory(&self) -> usize {
        size_of::<Self>() + self.session.memory()
    }

    pub(crate) fn next(
        &mut self,
        window: &mut Window<impl Read>,
    ) -> Result<Option<Message<'_>>, Error> {
        while self.session.screen.outbox.is_empty() {
            self.fault.take().map_or(Ok(()), Err)?;
            if self.has_ended {
                return Ok(self.disconnect());
            }
            self.read_record(window).inspect_err(|_| self.has_ended = !window.is_waiting())?;
        }
        Ok(self.session.screen.next_message())
    }

    fn disconnect(&mut self) -> Option<Message<'static>> {
        let Stamp { offset, time: timestamp } = self.session.screen.stamp;
        let is_due =
            self.session.screen.has_graphics && !mem::replace(&mut self.has_disconnect, true);
        let ending = if self.session.has_disconnected { Ending::Closed } else { Ending::Unseen };
        is_due.then_some(Message { offset, timestamp, content: Content::Disconnect(ending) })
    }

    /// An error is one after which no record can be found.
    fn read_record(&mut self, window: &mut Window<impl Read>) -> Result<(), Error> {
        let offset = window.offset();
        if window.fill(1)?.is_empty() {
            self.has_ended = true;
            return match self.session.screen.has_graphics {
                _ if self.session.is_midway() => Err(Obstacle::Unfinished.into()),
                true => Ok(()),
                false => Err(Obstacle::NoGraphics.into()),
            };
        }
        let header = header(window.require("the record's header", HEADER_LENGTH)?);
        let Header { length, kind, time } = header.map_err(|it| Error::in_field(it, offset))?;
        let pdu = &window.require("the record", length)?[HEADER_LENGTH as usize..];
        if let Some(kind) = kind {
            // Times can run backwards in a file, whose order is the one that draws properly.
            let stamp = Stamp { offset, time: self.session.screen.stamp.time.max(Some(time)) };
            self.fault = self.session.receive_bare(kind, stamp, pdu).err();
        }
        window.consume(length as usize);
        Ok(())
    }
}

fn header(bytes: &[u8]) -> Result<Header, FieldError> {
    let mut fields = FieldReader::new(bytes);
    let length = fields.u32("the record's length")?;
    fields.require(length >= HEADER_LENGTH, "at least 18")?;
    let upper_half = fields.u32("the upper half of the record's length")?;
    fields.require(upper_half == 0, "0")?;
    let kind = match fields.u16("the record's type")? {
        1 => Some(Bare::FastPathInput),
        2 => Some(Bare::FastPathOutput),
        4 => Some(Bare::SlowPath),
        5 => Some(Bare::Close),
        7 => Some(Bare::ClientData),
        _ => None,
    };
    let time = Duration::from_millis(u64::from_le_bytes(fields.array("the record's time")?));
    Ok(Header { length, kind, time })
}
