//! The messages that one PDU gave, waiting to be lent.

use std::collections::VecDeque;
use std::ops::Range;

use super::Fault;
use crate::network::Obstacle;
use crate::{Content, MAX_MESSAGE_LENGTH};

/// Four times the 64x64 tiles of the largest desktop, 32766 pixels square.
const MAX_MESSAGES: usize = 1 << 20;

#[derive(Clone, Default)]
pub(in crate::network) struct Outbox {
    /// Each message without its data, and where that is in `data`.
    queue: VecDeque<(Content<'static>, Range<usize>)>,
    data: Vec<u8>,
}

impl Outbox {
    pub(super) fn push(&mut self, content: Content<'_>) -> Result<(), Fault> {
        if self.queue.is_empty() {
            self.data.clear();
        }
        let data = content.data();
        let range = self.data.len()..self.data.len() + data.len();
        if range.end > MAX_MESSAGE_LENGTH || self.queue.len() == MAX_MESSAGES {
            return Err(Obstacle::OverLimit {
                limit: "256 MiB or a million messages from one PDU",
            }
            .into());
        }
        self.data.extend_from_slice(data);
        self.queue.push_back((content.with_data(&[]), range));
        Ok(())
    }

    pub(in crate::network) fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub(in crate::network) fn len(&self) -> usize {
        self.queue.len()
    }

    pub(in crate::network) fn get(&self, index: usize) -> Option<Content<'_>> {
        let (shell, range) = self.queue.get(index)?;
        Some(shell.with_data(&self.data[range.clone()]))
    }

    /// Whether any of the messages may change the picture.
    pub(in crate::network) fn draws(&self) -> bool {
        self.queue.iter().any(|(content, _)| content.is_graphics())
    }

    pub(in crate::network) fn memory(&self) -> usize {
        self.data.capacity() + self.queue.capacity() * size_of::<(Content<'_>, Range<usize>)>()
    }

    pub(in crate::network) fn pop(&mut self) -> Option<Content<'_>> {
        let (shell, range) = self.queue.pop_front()?;
        Some(shell.with_data(&self.data[range]))
    }
}
