//! The three H.264 codecs' framing and recombination. Each message starts with a codec's number.

use rdpgfx_avc::{Codec, Decoder, Encoder, EncoderOptions};
use rdpgfx_pixels::Rect;

use crate::input::{SCREEN, Twins, join, messages, pictures};
use crate::raw_video::RawVideo;

const CODECS: [Codec; 3] = [Codec::Avc420, Codec::Avc444, Codec::Avc444v2];

pub(super) fn run(data: &[u8]) {
    let decoder = |set| Decoder::new(Box::new(RawVideo)).with_instruction_set(set);
    let mut twins = Twins::new(SCREEN, decoder);
    for (&number, payload) in messages(data).filter_map(<[u8]>::split_first) {
        let codec = CODECS[usize::from(number) % CODECS.len()];
        twins.step(|decoder, image| decoder.decode(codec, payload, image).map(<[_]>::to_vec));
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let damage = [Rect::new(3, 5, 40, 30), Rect::new(100, 50, 30, 20)];
    let seed = |(number, codec)| {
        let mut encoder = Encoder::new(Box::new(RawVideo), EncoderOptions::default().codec(codec));
        join(pictures(SCREEN).map(|picture| {
            let mut message = vec![number];
            encoder.encode(&picture.view(), &damage, &mut message).unwrap();
            message
        }))
    };
    (0..).zip(CODECS).map(seed).collect()
}
