//! FreeRDP's RemoteFX dump: pcap records that hold surface commands.

use std::io::Read;
use std::time::Duration;

use crate::pcap::{FILE_HEADER_LENGTH, FileHeader, RECORD_HEADER_LENGTH};
use crate::window::Window;
use crate::{Error, MAX_MESSAGE_LENGTH, Message, surface};

#[derive(Clone)]
pub(crate) struct Dump {
    header: FileHeader,
    timestamp: Duration,
    /// The current record's length. It stays at the window's start until the next is needed.
    length: usize,
    /// How much of that record has been returned or skipped.
    used: usize,
}

impl Dump {
    pub(crate) fn new<R>(window: &Window<R>) -> Option<Self> {
        let header = FileHeader::parse(window.bytes())?;
        let length = FILE_HEADER_LENGTH;
        Some(Self { header, timestamp: Duration::ZERO, length, used: length })
    }

    pub(crate) fn next<'a>(
        &mut self,
        window: &'a mut Window<impl Read>,
    ) -> Result<Option<Message<'a>>, Error> {
        while self.used == self.length {
            window.consume(self.length);
            self.used = 0;
            self.length = 0;
            if window.fill(RECORD_HEADER_LENGTH)?.is_empty() {
                return Ok(None);
            }
            // Records have no signature, so none can be found after a bad length.
            self.load_record(window).inspect_err(|_| window.abandon())?;
        }
        let offset = window.offset() + self.used as u64;
        let command = surface::parse(&window.bytes()[self.used..self.length], offset);
        self.used = command.as_ref().map_or(self.length, |(_, length)| self.used + length);
        let (content, _) = command.map_err(|error| Error::in_field(error, offset))?;
        Ok(Some(Message { offset, timestamp: Some(self.timestamp), content }))
    }

    fn load_record(&mut self, window: &mut Window<impl Read>) -> Result<(), Error> {
        let length = self.header.data_length(window.bytes()).ok_or(Error::Truncated {
            structure: "the record header",
            offset: window.offset(),
            needed: RECORD_HEADER_LENGTH,
            available: window.bytes().len(),
        })?;
        // A record that is too long or cut short is refused below.
        if length as usize <= MAX_MESSAGE_LENGTH {
            let bytes = window.fill(RECORD_HEADER_LENGTH + length as usize)?;
            self.timestamp = self.header.record(bytes).map_or(self.timestamp, |it| it.timestamp);
        }
        window.consume(RECORD_HEADER_LENGTH);
        self.length = window.require("the record", length)?.len();
        Ok(())
    }
}
