//! Inflated messages that wait to be run.

use std::collections::VecDeque;
use std::time::Duration;

use rdpgfx_pdu::{Entry, ServerPdu};
use rdpgfx_snapshot::{Save, Snapshot, Store};

/// Memory beyond this is given back once the message that needed it has been run.
const KEPT_CAPACITY: usize = 16 << 20;

#[derive(Clone, Copy, Debug)]
struct Message {
    length: usize,
    arrival: Duration,
}

/// A PDU, and what is known of its place in the stream.
pub(crate) struct Delivery<'a> {
    pub(crate) entry: Entry<ServerPdu<'a>>,
    pub(crate) arrival: Duration,
    /// The bytes that wait behind it.
    pub(crate) backlog: usize,
}

#[derive(Default)]
pub(crate) struct Inbox {
    bytes: Vec<u8>,
    messages: VecDeque<Message>,
    /// Where the first of `messages` starts in `bytes`.
    start: usize,
    /// Where its next PDU starts in it.
    offset: usize,
}

impl Inbox {
    /// The memory that waiting messages hold.
    pub(crate) fn load(&self) -> usize {
        self.bytes.len() - self.start + self.messages.len() * size_of::<Message>()
    }

    pub(crate) fn push(&mut self, message: &[u8], arrival: Duration) {
        // Moving no more than was consumed keeps the cost linear.
        if self.start >= self.bytes.len() - self.start {
            self.bytes.drain(..self.start);
            self.bytes.shrink_to(KEPT_CAPACITY.max(message.len()));
            self.start = 0;
        }
        if !message.is_empty() {
            self.bytes.extend_from_slice(message);
            self.messages.push_back(Message { length: message.len(), arrival });
        }
    }

    #[inline]
    pub(crate) fn next(&mut self) -> Option<Delivery<'_>> {
        let Message { length, arrival } = *self.messages.front()?;
        let waiting = &self.bytes[self.start..];
        let entry = ServerPdu::parse_from(&waiting[..length], self.offset).next()?;
        self.offset += entry.length;
        let backlog = waiting.len() - self.offset;
        if self.offset == length {
            self.messages.pop_front();
            (self.start, self.offset) = (self.start + length, 0);
        }
        Some(Delivery { entry, arrival, backlog })
    }

    /// The next PDU of the message that the last one came from.
    pub(crate) fn next_in_message(&mut self) -> Option<Delivery<'_>> {
        if self.offset > 0 { self.next() } else { None }
    }

    pub(crate) fn clear(&mut self) {
        self.messages.clear();
        (self.start, self.offset) = (self.bytes.len(), 0);
    }
}

impl Save for Inbox {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let bytes = store.values(&self.bytes[self.start..]);
        let messages = self.messages.clone();
        let offset = self.offset;
        Some(store.snapshot(messages.len() * size_of::<Message>(), move || {
            Ok(Self { bytes: bytes.restore()?, messages: messages.clone(), start: 0, offset })
        }))
    }
}
