//! A recording's messages in memory, so that playing them takes no file work and no decryption.

use std::slice;

use anyhow::Result;
use rdpgfx::capture::Kind;

use super::{Message, Recording};

#[derive(Debug)]
pub(crate) struct Loaded {
    kind: Kind,
    messages: Vec<(Message<'static>, Vec<u8>)>,
}

impl Loaded {
    /// Fails at the first damage.
    pub(crate) fn new(recording: &mut dyn Recording) -> Result<Self> {
        let mut messages = Vec::new();
        while let Some(Message { offset, timestamp, content, data }) = recording.next_message()? {
            messages.push((Message { offset, timestamp, content, data: &[] }, data.to_vec()));
        }
        Ok(Self { kind: recording.kind(), messages })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.messages.iter().map(|(_, data)| data.len()).sum()
    }

    pub(crate) fn replay(&self) -> impl Recording {
        Replay { kind: self.kind, rest: self.messages.iter() }
    }
}

struct Replay<'a> {
    kind: Kind,
    rest: slice::Iter<'a, (Message<'static>, Vec<u8>)>,
}

impl Recording for Replay<'_> {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>> {
        Ok(self.rest.next().map(|(message, data)| Message { data, ..*message }))
    }
}
