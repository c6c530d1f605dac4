//! Numbers the connections of a network capture, and tells which of them are wanted.

use std::cmp::Ordering;

use rdpgfx_capture::{self as capture, Connection};

use crate::{Error, Fault};

#[derive(Clone)]
pub(crate) struct Connections {
    wanted: Option<u64>,
    current: Option<Connection>,
    /// The current connection has had messages, and not its last.
    is_open: bool,
    /// That of the current connection, counting from 1.
    number: u64,
}

impl Connections {
    pub(crate) fn new(wanted: Option<u64>) -> Self {
        Self { wanted, current: None, is_open: false, number: 0 }
    }

    /// Returns the new connection's number, or `None` if the current one has only reopened its
    /// graphics channel.
    pub(crate) fn begin(&mut self, connection: Connection) -> Option<u64> {
        if self.is_current(connection) {
            return None;
        }
        self.current = Some(connection);
        self.is_open = true;
        self.number += 1;
        Some(self.number)
    }

    pub(crate) fn end(&mut self) {
        self.is_open = false;
    }

    fn is_current(&self, connection: Connection) -> bool {
        self.is_open && self.current == Some(connection)
    }

    /// Gives an error its connection's number. One that fails before any message counts too.
    pub(crate) fn attribute(&mut self, error: &mut Error) {
        if let &Fault::Capture(capture::Error::Capture { connection: Some(connection), .. }) =
            error.fault()
        {
            if self.begin(connection).is_some() {
                self.end();
            }
            error.connection = Some(self.number);
        }
    }

    /// Whether the current connection comes before or after the wanted one.
    pub(crate) fn position(&self) -> Ordering {
        match self.wanted {
            Some(wanted) if self.number > 0 => self.number.cmp(&wanted),
            _ => Ordering::Equal,
        }
    }

    /// At the end of the capture: the fault, if the wanted connection never came.
    pub(crate) fn missing(&self) -> Option<Fault> {
        self.position().is_lt().then_some(Fault::NoSuchConnection { connections: self.number })
    }
}
