//! Follows the pointer, which is the same with or without the graphics channel.

use rdpgfx_capture::{Connection, Content, Message};
use rdpgfx_pointer::{Appearance, Decoder, Pointer};
use rdpgfx_snapshot::{Save, Snapshot, Store};

use crate::error::Place;
use crate::{Error, Event};

#[derive(Clone, Default)]
pub(crate) struct PointerTracker {
    decoder: Decoder,
    connection: Option<Connection>,
    /// How many of the coming messages it has followed already.
    ahead: u64,
}

impl PointerTracker {
    pub(crate) fn pointer(&self) -> &Pointer {
        self.decoder.pointer()
    }

    /// Takes a message that [`follow`](Self::follow) is still to be given.
    pub(crate) fn follow_ahead(&mut self, message: &Message<'_>) {
        self.apply(message);
        self.ahead += 1;
    }

    /// Takes any message, and returns what there is to tell of the pointer.
    pub(crate) fn follow(&mut self, message: &Message<'_>) -> Option<Event<'static>> {
        if self.ahead > 0 {
            self.ahead -= 1;
            return None;
        }
        self.apply(message)
    }

    fn apply(&mut self, message: &Message<'_>) -> Option<Event<'static>> {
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

impl Save for PointerTracker {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        /// A slot of the cache, in a tree that may be half empty, and its charge.
        const SLOT_BYTES: usize = 64;
        let charge = |appearance: &Appearance| match appearance {
            Appearance::Shape(shape) => {
                Some(store.charge_shared(shape, size_of_val(shape.pixels())))
            }
            _ => None,
        };
        let charges: Vec<_> = self.decoder.appearances().map(charge).collect();
        let tracker = self.clone();
        Some(store.snapshot(charges.len() * SLOT_BYTES, move || {
            let _held_with_the_shapes = &charges;
            Ok(tracker.clone())
        }))
    }
}
