//! Follows the pointer, which is the same with or without the graphics channel.

use rdpgfx_capture::{Connection, Content, Message};
use rdpgfx_pointer::{Decoder, Pointer};

use crate::error::Place;
use crate::{Error, Event};

#[derive(Default)]
pub(crate) struct PointerTracker {
    decoder: Decoder,
    connection: Option<Connection>,
}

impl PointerTracker {
    pub(crate) fn pointer(&self) -> &Pointer {
        self.decoder.pointer()
    }

    /// Takes any message, and returns what there is to tell of the pointer.
    pub(crate) fn follow(&mut self, message: &Message<'_>) -> Option<Event<'static>> {
        let has_changed = match message.content {
            Content::Pointer(update) => {
                self.decoder.receive_fast_path(update.kind.update_code(), update.data)
            }
            Content::MousePosition(position) => Ok(self.decoder.move_to(position)),
            Content::Palette(entries) => {
                self.decoder.set_palette(entries);
                return None;
            }
            Content::Connection(connection) => {
                // A reopened graphics channel announces its connection again. xrdp reopens it to
                // resize, and goes on using the pointer's cache.
                if self.connection.replace(connection) != Some(connection) {
                    self.decoder.reset();
                }
                return None;
            }
            Content::Disconnect(_) => {
                self.connection = None;
                return None;
            }
            _ => return None,
        };
        match has_changed {
            Ok(true) => {
                let pointer = self.pointer().clone();
                Some(Event::Pointer { pointer, timestamp: message.timestamp })
            }
            Ok(false) => None,
            Err(error) => {
                Some(Event::PointerFault(Error::at(Place::Packet(message.offset), error)))
            }
        }
    }
}
