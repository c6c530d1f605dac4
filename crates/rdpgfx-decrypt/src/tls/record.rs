//! Cuts one side's bytes into records.

pub(super) const HEADER_SIZE: usize = 5;
/// RFC 5246 6.2.3.
const MAX_FRAGMENT: usize = (1 << 14) + 2048;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ContentType {
    ChangeCipherSpec,
    Alert,
    Handshake,
    ApplicationData,
    Heartbeat,
}

impl ContentType {
    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        match byte {
            20 => Some(Self::ChangeCipherSpec),
            21 => Some(Self::Alert),
            22 => Some(Self::Handshake),
            23 => Some(Self::ApplicationData),
            24 => Some(Self::Heartbeat),
            _ => None,
        }
    }
}

/// What some bytes start with.
pub(super) enum Framing {
    Incomplete,
    Invalid,
    /// The size includes the header.
    Record {
        content: ContentType,
        size: usize,
    },
}

pub(super) fn frame(bytes: &[u8]) -> Framing {
    let Some(&[content, major, minor, high, low]) = bytes.first_chunk() else {
        return Framing::Incomplete;
    };
    let length = usize::from(u16::from_be_bytes([high, low]));
    let size = HEADER_SIZE + length;
    match ContentType::from_byte(content) {
        None => Framing::Invalid,
        Some(_) if major != 3 || minor > 4 || length > MAX_FRAGMENT => Framing::Invalid,
        Some(_) if bytes.len() < size => Framing::Incomplete,
        Some(content) => Framing::Record { content, size },
    }
}

/// The bytes of one side that are not used yet. Used ones stay until the next push, so that they
/// can be lent.
#[derive(Clone, Default)]
pub(super) struct Queue {
    bytes: Vec<u8>,
    start: usize,
    offset: u64,
}

impl Queue {
    pub(super) fn push(&mut self, bytes: &[u8]) {
        // Moving no more than has been used keeps the cost linear.
        if self.start >= self.unread().len() {
            self.bytes.drain(..self.start);
            self.start = 0;
        }
        self.bytes.extend_from_slice(bytes);
    }

    pub(super) fn unread(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// Where the unread bytes start in the stream.
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    pub(super) fn take(&mut self, size: usize) -> &mut [u8] {
        self.start += size;
        self.offset += size as u64;
        &mut self.bytes[self.start - size..self.start]
    }

    /// The last `size` bytes that were taken.
    pub(super) fn taken(&self, size: usize) -> &[u8] {
        &self.bytes[self.start - size..self.start]
    }

    pub(super) fn memory(&self) -> usize {
        self.bytes.len()
    }
}
