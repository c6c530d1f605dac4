//! A capture's messages in memory, so that playing them takes no file work and no decryption.

use std::slice;

use anyhow::Result;
use rdpgfx::capture::{Kind, Message, StoredMessage};
use rdpgfx::player::{self, Event, Player, PlayerOptions, Source};

use crate::playback;

#[derive(Debug)]
pub(crate) struct Loaded(Vec<StoredMessage>);

impl Loaded {
    /// Fails at the first damage.
    pub(crate) fn new(capture: impl Source, options: PlayerOptions) -> Result<Self> {
        let mut player = Player::new(capture, options.decode(false));
        let mut messages = Vec::new();
        while let Some(event) = player.next_event() {
            match event {
                Event::Message(message) => messages.push(StoredMessage::new(&message)),
                Event::Fault(error) => return Err(playback::explain(error)),
                _ => {}
            }
        }
        Ok(Self(messages))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.iter().map(|stored| stored.message().content.data().len()).sum()
    }

    pub(crate) fn replay(&self) -> impl Source {
        Replay(self.0.iter())
    }
}

struct Replay<'a>(slice::Iter<'a, StoredMessage>);

impl Source for Replay<'_> {
    fn kind(&self) -> Option<Kind> {
        Some(Kind::NetworkCapture)
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, player::Error> {
        Ok(self.0.next().map(StoredMessage::message))
    }
}
