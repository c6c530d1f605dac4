//! Follows the pointer, which is the same with or without the graphics channel.

use rdpgfx_capture::{Content, Message};
use rdpgfx_pointer::Decoder;

use crate::error::Place;
use crate::timeline::Timeline;
use crate::{Error, Event};

pub(super) fn follow(decoder: &mut Decoder, message: &Message<'_>, timeline: &mut Timeline) {
    let has_changed = match message.content {
        Content::Pointer(update) => {
            decoder.receive_fast_path(update.kind.update_code(), update.data)
        }
        Content::MousePosition(position) => Ok(decoder.move_to(position)),
        Content::Palette(entries) => return decoder.set_palette(entries),
        _ => return,
    };
    match has_changed {
        Ok(true) => {
            let pointer = decoder.pointer().clone();
            timeline.tell(Event::Pointer { pointer, timestamp: message.timestamp });
        }
        Ok(false) => {}
        Err(error) => {
            timeline.tell(Event::PointerFault(Error::at(Place::Packet(message.offset), error)));
        }
    }
}
