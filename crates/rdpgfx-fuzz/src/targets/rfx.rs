//! RemoteFX messages and capabilities.

use rdpgfx_rfx::caps::ClientCaps;
use rdpgfx_rfx::{Decoder, Encoder, EncoderOptions, Entropy};
use rdpgfx_testkit::vector_bytes;

use crate::input::{SCREEN, Twins, join, messages, pictures};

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

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let examples = ["client-caps", "header-messages", "data-messages"];
    let mut seeds = vec![join(examples.map(|name| vector_bytes(&format!("rdprfx/{name}.hex"))))];
    for entropy in [Entropy::Rlgr1, Entropy::Rlgr3] {
        seeds.extend(pictures(SCREEN).map(|picture| {
            let mut message = Vec::new();
            let mut encoder = Encoder::new(EncoderOptions::default().entropy(entropy));
            encoder.encode_changes(&picture.view(), &mut message).unwrap();
            join([message])
        }));
    }
    seeds
}
