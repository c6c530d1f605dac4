//! Numbers the connections of a network capture, and passes over those that are not wanted.

use std::cmp::Ordering;

use anyhow::{Error, Result, anyhow, bail};
use rdpgfx::capture::{self, Capture, Connection, Kind, Obstacle};

use super::{Content, Message, Recording};
use crate::console::count;

pub(super) struct Connections {
    capture: Capture,
    wanted: Option<u64>,
    /// The connection that is being read, and its number.
    current: Option<Connection>,
    number: u64,
    has_ended: bool,
    data: Vec<u8>,
}

impl Connections {
    pub(super) fn new(capture: Capture, wanted: Option<u64>) -> Self {
        let data = Vec::new();
        Self { capture, wanted, current: None, number: 0, has_ended: false, data }
    }

    /// Whether the current connection is wanted. Reading ends after the one that is.
    fn admit(&mut self) -> bool {
        let order = self.wanted.map_or(Ordering::Equal, |wanted| self.number.cmp(&wanted));
        self.has_ended = order.is_gt();
        order.is_eq()
    }

    fn report(&mut self, error: capture::Error) -> Result<()> {
        let capture::Error::Capture { connection: connection @ Some(_), .. } = &error else {
            return Err(explain(error));
        };
        if *connection != self.current {
            (self.current, self.number) = (*connection, self.number + 1);
        }
        if !self.admit() {
            return Ok(());
        }
        Err(explain(error).context(format!("connection {}", self.number)))
    }
}

impl Recording for Connections {
    fn kind(&self) -> Kind {
        Kind::NetworkCapture
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>> {
        while !self.has_ended {
            match self.capture.next_message().map(|message| message.map(Message::from)) {
                Ok(Some(Message { offset, timestamp, mut content, data })) => {
                    if let Content::Connection(number, connection) = &mut content {
                        (self.current, self.number) = (Some(*connection), self.number + 1);
                        *number = self.number;
                    }
                    // A loop cannot lend on some turns only, hence the copy.
                    self.data.clear();
                    self.data.extend_from_slice(data);
                    if self.admit() {
                        return Ok(Some(Message { offset, timestamp, content, data: &self.data }));
                    }
                }
                Ok(None) => {
                    self.has_ended = true;
                    if self.number > 0 && self.wanted > Some(self.number) {
                        let (has, last) = (count(self.number, "connection"), self.number);
                        bail!("the capture has {has}; give --connection a number from 1 to {last}");
                    }
                }
                Err(error) => self.report(error)?,
            }
        }
        Ok(None)
    }
}

/// Adds the option that the remedy needs.
pub(super) fn explain(error: capture::Error) -> Error {
    match error {
        capture::Error::Capture { obstacle: Obstacle::NoSecrets, .. } => {
            anyhow!("{error}; --keylog FILE names a key log")
        }
        _ => error.into(),
    }
}
