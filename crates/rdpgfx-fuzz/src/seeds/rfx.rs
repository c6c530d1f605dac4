//! Seeds for RemoteFX.

use crate::input::SCREEN;
use rdpgfx_rfx::{Encoder, EncoderOptions, Entropy};
use rdpgfx_testkit::vector_bytes;

use super::{join, pictures};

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
