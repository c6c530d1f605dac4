//! Wireshark's exported PDUs: decrypted TLS data, each piece after tags that give its addresses.

mod flows;
mod tags;

use std::io::Read;
use std::panic::AssertUnwindSafe;

use pcap_parser::Linktype;

use self::flows::{Flows, Piece};
use self::tags::Record;
use super::Obstacle;
use super::file::{Item, Items};
use super::frames::{Framing, Streams};
use super::session::Session;
use crate::window::Window;
use crate::{Connection, Error, Message};

pub(crate) const EXPORTED_PDUS: Linktype = Linktype::WIRESHARK_UPPER_PDU;

pub(crate) struct ExportedPdus {
    items: Items,
    flows: Flows,
    current: Option<Current>,
    has_file_ended: bool,
    /// What ended the file early, told last.
    file_fault: AssertUnwindSafe<Option<Error>>,
    has_connections: bool,
    /// There has been a picture or an error.
    has_outcome: bool,
}

/// The connection being read.
struct Current {
    connection: Connection,
    streams: Streams,
    session: Session,
    /// What ended it, to be told once its messages are out.
    obstacle: AssertUnwindSafe<Option<Obstacle>>,
}

impl Current {
    fn new(connection: Connection) -> Self {
        Self {
            connection,
            streams: Streams::new(true),
            session: Session::new(Some(connection)),
            obstacle: AssertUnwindSafe(None),
        }
    }

    /// Returns whether there was a whole PDU, or a fault.
    fn read_pdu(&mut self) -> bool {
        let Some(found) = self.streams.find(Framing::Rdp).transpose() else { return false };
        let outcome =
            found.and_then(|(side, length)| self.session.receive(&self.streams.take(side, length)));
        *self.obstacle = outcome.err();
        true
    }

    fn append(&mut self, Piece { side, stamp, bytes }: Piece) {
        self.streams.buffers()[side as usize].extend(bytes);
        self.streams.set_stamp(stamp);
    }

    /// What is wrong, if no more of the connection is read.
    fn ending(&mut self) -> Option<Obstacle> {
        let is_midway = self.streams.is_midway() || self.session.is_midway();
        match self.obstacle.take() {
            None if !self.streams.has_started() => Some(Obstacle::MidConnection),
            None if is_midway && !self.session.has_disconnected => Some(Obstacle::Unfinished),
            obstacle => obstacle,
        }
    }
}

impl ExportedPdus {
    /// For the file that starts with `head`.
    pub(crate) fn new(head: &[u8]) -> Self {
        Self {
            items: Items::new(head),
            flows: Flows::default(),
            current: None,
            has_file_ended: false,
            file_fault: AssertUnwindSafe(None),
            has_connections: false,
            has_outcome: false,
        }
    }

    pub(crate) fn next(
        &mut self,
        window: &mut Window<impl Read>,
    ) -> Result<Option<Message<'_>>, Error> {
        self.advance(window).inspect_err(|_| self.has_outcome |= !window.is_waiting())?;
        let Some(current) = &mut self.current else { return Ok(None) };
        self.has_outcome |= current.session.screen.has_graphics;
        Ok(current.session.screen.next_message())
    }

    /// Reads until a message waits, or there are no more connections.
    fn advance(&mut self, window: &mut Window<impl Read>) -> Result<(), Error> {
        loop {
            let Some(current) = &mut self.current else {
                match self.flows.current() {
                    Some(connection) => self.current = Some(Current::new(connection)),
                    None if self.has_file_ended => return self.last_word().map_or(Ok(()), Err),
                    None => self.read_record(window)?,
                }
                continue;
            };
            self.has_connections = true;
            if !current.session.screen.outbox.is_empty() {
                return Ok(());
            } else if current.obstacle.is_some() || current.session.has_disconnected {
                self.close(false)?;
            } else if current.read_pdu() {
                continue;
            } else if let Some(piece) = self.flows.pop() {
                current.append(piece);
            } else if self.has_file_ended || self.flows.is_full() {
                self.close(true)?;
            } else {
                self.read_record(window)?;
            }
        }
    }

    fn close(&mut self, may_go_on: bool) -> Result<(), Error> {
        self.flows.close(may_go_on);
        let Some(mut current) = self.current.take() else { return Ok(()) };
        let connection = Some(current.connection);
        current.ending().map_or(Ok(()), |obstacle| Err(Error::Capture { connection, obstacle }))
    }

    fn read_record(&mut self, window: &mut Window<impl Read>) -> Result<(), Error> {
        let fault = match self.items.next(window) {
            Ok(Some(Item::Packet { stamp, link: EXPORTED_PDUS, data })) => {
                match tags::parse(data) {
                    Some(Record::Rdp(payload)) => return Ok(self.flows.add(&payload, stamp)?),
                    Some(Record::Other) => return Ok(()),
                    None => Some(Obstacle::DamagedFile { offset: stamp.offset }.into()),
                }
            }
            Ok(Some(_)) => return Ok(()),
            Ok(None) => None,
            Err(error) => Some(error),
        };
        match fault {
            Some(error) if window.is_waiting() => return Err(error),
            fault => *self.file_fault = fault,
        }
        self.has_file_ended = true;
        Ok(())
    }

    /// A file without graphics always gives an error that says why.
    fn last_word(&mut self) -> Option<Error> {
        let excuse =
            if self.has_connections { Obstacle::NoGraphics } else { Obstacle::NoExportedRdp };
        self.file_fault.take().or((!self.has_outcome).then(|| excuse.into()))
    }
}
