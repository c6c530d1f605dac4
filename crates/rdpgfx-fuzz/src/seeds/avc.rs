//! Seeds for the three H.264 codecs.

use crate::input::SCREEN;
use crate::raw_video::RawVideo;
use rdpgfx_avc::{Encoder, EncoderOptions};
use rdpgfx_pixels::Rect;

use super::{join, pictures};
use crate::targets::avc::CODECS;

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
