//! Seeds for Progressive.

use crate::input::SCREEN;
use rdpgfx_pixels::Rect;
use rdpgfx_progressive::{Encoder, EncoderOptions, Ladder, Wavelet};

use super::{join, pictures};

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
