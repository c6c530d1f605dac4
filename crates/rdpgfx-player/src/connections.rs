//! Numbers the connections of a network capture, and tells which of them are wanted.

use std::cmp::Ordering;

use rdpgfx_capture::{self as capture, Connection};

use crate::{Error, Fault};

pub(crate) struct Connections {
    wanted: Option<u64>,
    current: Option<Connection>,
    /// That of the current connection, counting from 1.
    number: u64,
}

impl Connections {
    pub(crate) fn new(wanted: Option<u64>) -> Self {
        Self { wanted, current: None, number: 0 }
    }

    /// Returns the new connection's number.
    pub(crate) fn begin(&mut self, connection: Connection) -> u64 {
        self.current = Some(connection);
        self.number += 1;
        self.number
    }

    /// Gives an error its connection's number. One that fails before any message counts too.
    pub(crate) fn attribute(&mut self, error: &mut Error) {
        if let &Fault::Capture(capture::Error::Capture { connection: Some(connection), .. }) =
            error.fault()
        {
            if self.current != Some(connection) {
                self.begin(connection);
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
