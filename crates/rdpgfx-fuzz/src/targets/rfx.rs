//! RemoteFX messages and capabilities.

use rdpgfx_rfx::Decoder;
use rdpgfx_rfx::caps::ClientCaps;

use crate::input::{SCREEN, Twins, messages};

pub(super) fn run(data: &[u8]) {
    let mut twins = Twins::new(SCREEN, |set| Decoder::new().with_instruction_set(set));
    for message in messages(data) {
        twins.step(|decoder, image| decoder.decode(message, image).map(<[_]>::to_vec));
        if let Ok(caps) = ClientCaps::parse(message) {
            let mut written = Vec::new();
            caps.write(&mut written);
            assert_eq!(ClientCaps::parse(&written), Ok(caps));
        }
    }
}
