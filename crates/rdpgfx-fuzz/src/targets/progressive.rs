//! Progressive payloads for one surface. An empty message ends a frame.

use rdpgfx_progressive::Decoder;

use crate::input::{SCREEN, Twins, messages};

pub(super) fn run(data: &[u8]) {
    let mut twins = Twins::new(SCREEN, |set| Decoder::new().with_instruction_set(set));
    for message in messages(data) {
        match message {
            [] => twins.step(|decoder, _| decoder.end_frame()),
            _ => twins.step(|decoder, image| decoder.decode(message, image).map(<[_]>::to_vec)),
        }
    }
}
