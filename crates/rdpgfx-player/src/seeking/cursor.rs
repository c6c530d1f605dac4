//! A player, and its place in the file.

use std::io::{Read, Seek};
use std::time::Duration;

use rdpgfx_capture::Content;
use rdpgfx_snapshot::Store;

use super::file::File;
use crate::player::SavedPlayer;
use crate::{Error, Player, PlayerOptions, Pushed, Source};

/// The work that decoders do not count: reading, decrypting, inflating and entropy decoding.
const WORK_PER_BYTE: u64 = 16;
/// The same, for a message or a PDU however small.
const WORK_PER_STEP: u64 = 128;

/// How far a player has come. Every pass over a file goes through the same places.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// The bytes that the player has been given.
    pub(super) position: u64,
    pub(super) steps: u64,
    pub(super) work: u64,
}

pub(super) struct Cursor {
    pub(super) player: Player<Pushed>,
    pub(super) place: Place,
    /// The steps before the checkpoint that it was restored from.
    pub(super) origin: u64,
}

pub(super) struct Checkpoint {
    player: SavedPlayer,
    pub(super) place: Place,
    /// How many have ended.
    pub(super) frames: u64,
}

impl Cursor {
    pub(super) fn new(options: PlayerOptions) -> Self {
        Self { player: Player::pushed(options), place: Place::default(), origin: 0 }
    }

    /// Goes to `checkpoint`, or else to the start.
    pub(super) fn restore(
        &mut self,
        checkpoint: Option<&Checkpoint>,
        options: &PlayerOptions,
    ) -> Result<(), Error> {
        // The old decoders go first, so that they are not held beside the new.
        *self = Self::new(options.clone());
        if let Some(&Checkpoint { ref player, place, .. }) = checkpoint {
            *self = Self { player: player.restore(options.clone())?, place, origin: place.steps };
        }
        Ok(())
    }

    pub(super) fn save(&mut self, store: &mut Store) -> Option<Checkpoint> {
        let frames = self.player.frames();
        Some(Checkpoint { player: self.player.save(store)?, place: self.place, frames })
    }

    /// Runs one PDU or update, or reads one piece. A failure to read is left to the caller to tell.
    pub(super) fn step(&mut self, file: &mut File<impl Read + Seek>) -> Result<(), Error> {
        let before = self.player.work_done();
        let mut work = WORK_PER_STEP;
        if !self.player.advance() {
            let length = file.feed(self.player.source_mut(), self.place.position)?;
            self.place.position += length;
            work += length * WORK_PER_BYTE;
        }
        // A new connection counts from zero.
        let decoding = self.player.work_done().saturating_sub(before);
        self.place.work = self.place.work.saturating_add(work).saturating_add(decoding);
        self.place.steps += 1;
        Ok(())
    }

    /// Brings the pointer up to `timestamp`, and leaves the screen as it is.
    pub(super) fn move_pointer_to(
        &mut self,
        timestamp: Duration,
        file: &mut File<impl Read + Seek>,
    ) {
        let Some((mut source, tracker)) = self.player.pointer_lookahead() else { return };
        let mut position = self.place.position;
        loop {
            let is_open = source.is_open();
            match source.next_message() {
                Ok(Some(message)) => {
                    let is_due = message.timestamp.is_some_and(|it| it <= timestamp);
                    if !is_due || matches!(message.content, Content::Connection(_)) {
                        return;
                    }
                    tracker.follow_ahead(&message);
                }
                Ok(None) if is_open => match file.feed(&mut source, position) {
                    Ok(length) => position += length,
                    Err(_) => return,
                },
                Ok(None) => return,
                // Playing on tells of it.
                Err(_) => {}
            }
        }
    }
}
