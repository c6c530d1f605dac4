//! A buffer that slides over a stream.

use std::io::{ErrorKind, Read};

use crate::{Error, Kind, MAX_MESSAGE_LENGTH};

/// The bytes that have been read from a source and not yet consumed.
pub(crate) struct Window<R> {
    source: R,
    buffer: Vec<u8>,
    start: usize,
    offset: u64,
    ended: bool,
    /// The source may yet get more bytes when it has none.
    pub(crate) is_open: bool,
    /// The last `fill` failed only because an open source ran dry. It can be tried again.
    is_waiting: bool,
}

impl<R: Read> Window<R> {
    pub(crate) fn new(source: R) -> Self {
        Self::at(source, 0)
    }

    /// For a source that starts at `offset` in its file.
    pub(crate) fn at(source: R, offset: u64) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            start: 0,
            offset,
            ended: false,
            is_open: false,
            is_waiting: false,
        }
    }

    /// Reads until the window holds `length` bytes or the source ends, and lends the window.
    pub(crate) fn fill(&mut self, length: usize) -> Result<&[u8], Error> {
        self.is_waiting = false;
        let held = self.bytes().len();
        if held < length && !self.ended {
            // Moving no more than was consumed keeps the total work linear.
            if self.start >= held {
                self.buffer.drain(..self.start);
                self.start = 0;
            }
            let missing = (length - held) as u64;
            match self.source.by_ref().take(missing).read_to_end(&mut self.buffer) {
                Ok(count) if self.is_open && (count as u64) < missing => {
                    self.is_waiting = true;
                    return Err(Error::io(self.offset, ErrorKind::WouldBlock.into()));
                }
                Ok(count) => self.ended = (count as u64) < missing,
                Err(source) => {
                    self.abandon();
                    return Err(Error::Io { offset: self.offset, source });
                }
            }
        }
        Ok(self.bytes())
    }

    /// Lends enough of the file's start to tell its kind.
    pub(crate) fn head(&mut self) -> Result<&[u8], Error> {
        loop {
            let wanted = Kind::wanted_length(self.bytes());
            if self.bytes().len() >= wanted || self.fill(wanted)?.len() < wanted {
                return Ok(self.bytes());
            }
        }
    }

    /// Lends exactly the `length` bytes that `what` claims to have.
    pub(crate) fn require(&mut self, structure: &'static str, length: u32) -> Result<&[u8], Error> {
        let (offset, needed) = (self.offset, length as usize);
        if needed > MAX_MESSAGE_LENGTH {
            return Err(Error::TooLarge { structure, offset, length });
        }
        let bytes = self.fill(needed)?;
        bytes.get(..needed).ok_or(Error::Truncated {
            structure,
            offset,
            needed,
            available: bytes.len(),
        })
    }
}

impl<R> Window<R> {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Where the window starts in the stream.
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// Moves past `length` of the bytes held.
    pub(crate) fn consume(&mut self, length: usize) {
        self.start += length;
        self.offset += length as u64;
    }

    /// The source, unless nothing more will be read from it.
    pub(crate) fn source_mut(&mut self) -> Option<&mut R> {
        (!self.ended).then_some(&mut self.source)
    }

    pub(crate) fn is_waiting(&self) -> bool {
        self.is_waiting
    }

    /// Makes the stream end here, unless it only waits for more bytes.
    pub(crate) fn abandon(&mut self) {
        if !self.is_waiting {
            self.consume(self.bytes().len());
            self.ended = true;
        }
    }
}
