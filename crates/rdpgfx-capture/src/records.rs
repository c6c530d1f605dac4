//! `.packets`, `.gfx` and `.bulk` files: records, each after its length as a little-endian `u32`.

use std::io::{self, Read, Write};
use std::{fmt, mem};

use crate::window::Window;
use crate::{Error, MAX_MESSAGE_LENGTH};

const PREFIX_LENGTH: usize = size_of::<u32>();

/// One record of a file. It borrows from its [`RecordReader`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record<'a> {
    /// Where the record's length starts in the file.
    pub offset: u64,
    /// The bytes after the length. There may be none.
    pub data: &'a [u8],
}

/// Reads records whatever they hold, as a `.packets` file needs: nothing in its content tells its
/// kind. An empty source has no records. Like [`Reader`](crate::Reader), it makes small reads.
///
/// ```
/// use rdpgfx_capture::{RecordReader, write_record};
///
/// let mut file = Vec::new();
/// write_record(b"first", &mut file)?;
/// let mut reader = RecordReader::new(&file[..]);
/// assert_eq!(reader.next_record()?.map(|record| record.data), Some(&b"first"[..]));
/// assert_eq!(reader.next_record()?, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct RecordReader<R> {
    window: Window<R>,
    records: Records,
}

impl<R: Read> RecordReader<R> {
    /// Reads nothing yet.
    pub fn new(source: R) -> Self {
        Self { window: Window::new(source), records: Records::default() }
    }

    /// The next record, or `None` at the end. Records have no signature, so none can be found
    /// after an error: the next call gives `None`.
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, Error> {
        self.records.next(&mut self.window)
    }
}

impl<R> fmt::Debug for RecordReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordReader").field("offset", &self.window.offset()).finish()
    }
}

/// Writes `data` as one record of a `.packets`, `.gfx` or `.bulk` file. For `.bulk`, `data` is the
/// flags and then the payload.
///
/// More than [`MAX_MESSAGE_LENGTH`] bytes could not be read back, and are refused unwritten.
pub fn write_record(data: &[u8], mut out: impl Write) -> io::Result<()> {
    if data.len() > MAX_MESSAGE_LENGTH {
        let (length, limit) = (data.len(), MAX_MESSAGE_LENGTH >> 20);
        let cause = format!("a record of {length} bytes is above the limit of {limit} MiB");
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    out.write_all(&(data.len() as u32).to_le_bytes())?;
    out.write_all(data)
}

#[derive(Clone, Default)]
pub(crate) struct Records {
    /// The length of the record lent last, which is still at the window's start.
    lent: usize,
}

impl Records {
    pub(crate) fn next<'a>(
        &mut self,
        window: &'a mut Window<impl Read>,
    ) -> Result<Option<Record<'a>>, Error> {
        window.consume(mem::take(&mut self.lent));
        if window.fill(PREFIX_LENGTH)?.is_empty() {
            return Ok(None);
        }
        let offset = window.offset();
        self.lent = load_record(window).inspect_err(|_| window.abandon())?;
        Ok(Some(Record { offset, data: &window.bytes()[..self.lent] }))
    }
}

fn load_record(window: &mut Window<impl Read>) -> Result<usize, Error> {
    let mut prefix = [0; PREFIX_LENGTH];
    prefix.copy_from_slice(window.require("the record's length", PREFIX_LENGTH as u32)?);
    let length = u32::from_le_bytes(prefix);
    // The prefix stays until the record has come, so that a reader that waits can start again.
    if length as usize <= MAX_MESSAGE_LENGTH {
        window.fill(PREFIX_LENGTH + length as usize)?;
    }
    window.consume(PREFIX_LENGTH);
    Ok(window.require("the record", length)?.len())
}

/// The records that start in `head`: the length that each claims, and as much of it as is there.
pub(crate) fn preview(mut head: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    std::iter::from_fn(move || {
        let (prefix, rest) = head.split_first_chunk()?;
        let length = u32::from_le_bytes(*prefix) as usize;
        let (data, after) = rest.split_at(length.min(rest.len()));
        head = after;
        Some((length, data))
    })
}
