//! Progressive payloads for one surface. An empty message ends a frame.

use rdpgfx_pixels::Rect;
use rdpgfx_progressive::{Decoder, Encoder, EncoderOptions, Ladder, Wavelet};

use crate::input::{SCREEN, Twins, join, messages, pictures};

pub(super) fn run(data: &[u8]) {
    let mut twins = Twins::new(SCREEN, |set| Decoder::new().with_instruction_set(set));
    for message in messages(data) {
        match message {
            [] => twins.step(|decoder, _| decoder.end_frame()),
            _ => twins.step(|decoder, image| decoder.decode(message, image).map(<[_]>::to_vec)),
        }
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let damage = [Rect::new(70, 10, 60, 60)];
    let mut seeds = Vec::new();
    for wavelet in [Wavelet::Classic, Wavelet::ReduceExtrapolate] {
        for ladder in [Ladder::NONE, Ladder::default()] {
            let options = EncoderOptions::default().wavelet(wavelet).ladder(ladder);
            let mut encoder = Encoder::new(options.differences(true));
            let mut payloads = Vec::new();
            for picture in pictures(SCREEN).skip(1) {
                let mut passes = [const { Vec::new() }; 4];
                encoder.encode(&picture.view(), &damage, &mut passes[0]).unwrap();
                for pass in &mut passes[1..3] {
                    encoder.refine(&damage, usize::MAX, pass).unwrap();
                }
                payloads.extend(passes);
                seeds.push(join(payloads.clone()));
            }
        }
    }
    seeds
}
