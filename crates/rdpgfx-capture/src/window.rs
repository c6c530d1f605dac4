//! A buffer that slides over a stream, or over the content of a gzip stream.

use std::io::{ErrorKind, Read};

use crate::gzip::{Gzip, Halt, starts_like_gzip};
use crate::{Error, Kind, MAX_MESSAGE_LENGTH, foreign};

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
    gzip: Option<Box<Gzip>>,
    /// Why a gzip stream ended early. It is told once more is needed than came before it.
    gzip_fault: Option<GzipFault>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum GzipFault {
    Cut,
    Damaged,
}

impl<R: Clone> Clone for Window<R> {
    /// Leaves out what has been consumed.
    fn clone(&self) -> Self {
        let buffer = self.bytes().to_vec();
        Self { source: self.source.clone(), buffer, start: 0, gzip: self.gzip.clone(), ..*self }
    }
}

impl<R: Read> Window<R> {
    pub(crate) fn new(source: R) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            start: 0,
            offset: 0,
            ended: false,
            is_open: false,
            is_waiting: false,
            gzip: None,
            gzip_fault: None,
        }
    }

    /// Reads until the window holds `length` bytes or the source ends, and lends the window.
    pub(crate) fn fill(&mut self, length: usize) -> Result<&[u8], Error> {
        if self.peek(length)?.len() < length {
            self.check()?;
        }
        Ok(self.bytes())
    }

    /// Fails, once, if the stream ended because its compression is cut or damaged.
    pub(crate) fn check(&mut self) -> Result<(), Error> {
        let Some(fault) = self.gzip_fault.take() else { return Ok(()) };
        self.consume(self.bytes().len());
        Err(Error::Gzip { offset: self.offset, is_cut: fault == GzipFault::Cut })
    }

    /// Like [`fill`](Self::fill), for looking ahead: a fault of gzip's only seems to be the end.
    pub(crate) fn peek(&mut self, length: usize) -> Result<&[u8], Error> {
        self.is_waiting = false;
        let held = self.bytes().len();
        if held < length && !self.ended {
            // Moving no more than was consumed keeps the total work linear.
            if self.start >= held {
                self.buffer.drain(..self.start);
                self.start = 0;
            }
            match self.read(length - held) {
                Ok(()) => {}
                Err(Halt::Dry) if self.is_open => {
                    self.is_waiting = true;
                    return Err(Error::io(self.offset, ErrorKind::WouldBlock.into()));
                }
                Err(Halt::Dry) => {
                    self.ended = true;
                    let is_cut = self.gzip.as_ref().is_some_and(|gzip| !gzip.is_whole());
                    self.gzip_fault = is_cut.then_some(GzipFault::Cut);
                }
                Err(Halt::Damaged) => {
                    self.ended = true;
                    self.gzip_fault = Some(GzipFault::Damaged);
                }
                Err(Halt::Io(source)) => {
                    self.abandon();
                    return Err(Error::Io { offset: self.offset, source });
                }
            }
        }
        Ok(self.bytes())
    }

    /// Waits for no byte beyond the `missing` ones, so that a pipe's messages come as they happen.
    fn read(&mut self, missing: usize) -> Result<(), Halt> {
        let length = self.buffer.len() + missing;
        if let Some(gzip) = &mut self.gzip {
            return gzip.expand(&mut self.source, &mut self.buffer, length);
        }
        self.source
            .by_ref()
            .take(missing as u64)
            .read_to_end(&mut self.buffer)
            .map_err(Halt::Io)?;
        if self.buffer.len() < length { Err(Halt::Dry) } else { Ok(()) }
    }

    /// Tells the kind from the file's first bytes, which stay in the window.
    pub(crate) fn first_look(&mut self) -> Result<Kind, Error> {
        let head = self.head()?;
        let is_empty = head.is_empty();
        let kind = Kind::detect(head);
        // A file of bulk packets has the weakest signature, which other formats match by chance.
        if matches!(kind, None | Some(Kind::Bulk)) || foreign::may_be_event_trace(head) {
            foreign::recognize(self.peek(foreign::HEAD_LENGTH)?).map_or(Ok(()), Err)?;
        }
        let Some(kind) = kind else {
            if self.bytes().len() < Kind::DETECTION_LENGTH {
                self.check()?;
            }
            return Err(if is_empty { Error::Empty } else { Error::UnknownKind });
        };
        Ok(kind)
    }

    /// Lends enough of the file's start to tell its kind. From here on, gzip is expanded.
    pub(crate) fn head(&mut self) -> Result<&[u8], Error> {
        if self.gzip.is_none() && starts_like_gzip(self.peek(Kind::DETECTION_LENGTH)?) {
            self.gzip = Some(Box::new(Gzip::new(std::mem::take(&mut self.buffer))));
            self.ended = false;
        }
        loop {
            let wanted = Kind::wanted_length(self.bytes());
            if self.bytes().len() >= wanted || self.peek(wanted)?.len() < wanted {
                // What gzip gave beyond that depends on how its input came.
                let bytes = self.bytes();
                return Ok(&bytes[..bytes.len().min(wanted)]);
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

    pub(crate) fn source(&self) -> &R {
        &self.source
    }

    pub(crate) fn source_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Whether nothing more will be read from the source.
    pub(crate) fn has_ended(&self) -> bool {
        self.ended
    }

    pub(crate) fn memory(&self) -> usize {
        self.bytes().len() + self.gzip.as_ref().map_or(0, |gzip| gzip.memory())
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
