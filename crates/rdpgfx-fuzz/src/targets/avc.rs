//! The three H.264 codecs' framing and recombination. Each message starts with a codec's number.

use rdpgfx_avc::{Codec, Decoder};

use crate::input::{SCREEN, Twins, messages};
use crate::raw_video::RawVideo;

pub(crate) const CODECS: [Codec; 3] = [Codec::Avc420, Codec::Avc444, Codec::Avc444v2];

pub(super) fn run(data: &[u8]) {
    let decoder = |set| Decoder::new(Box::new(RawVideo)).with_instruction_set(set);
    let mut twins = Twins::new(SCREEN, decoder);
    for (&number, payload) in messages(data).filter_map(<[u8]>::split_first) {
        let codec = CODECS[usize::from(number) % CODECS.len()];
        twins.step(|decoder, image| decoder.decode(codec, payload, image).map(<[_]>::to_vec));
    }
}
