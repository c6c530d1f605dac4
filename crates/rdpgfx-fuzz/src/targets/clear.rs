//! ClearCodec bitmaps that share their caches. Each message starts with a width and a height.

use rdpgfx_clear::{Decoder, Encoder, EncoderOptions};
use rdpgfx_pixels::{Quality, Size};
use rdpgfx_testkit::vector_bytes;

use crate::input::{SCREEN, Twins, join, messages, pictures};

pub(super) fn run(data: &[u8]) {
    let mut twins = Twins::new(SCREEN, |set| Decoder::new().with_instruction_set(set));
    for message in messages(data) {
        let [width, height, payload @ ..] = message else { continue };
        twins.resize(Size::new((*width).into(), (*height).into()));
        twins.step(|decoder, image| decoder.decode(payload, image));
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let examples = [(2, [78, 17]), (3, [64, 24]), (4, [7, 15])].map(|(number, size)| {
        join([[size.to_vec(), vector_bytes(&format!("clear/example-{number}.hex"))].concat()])
    });
    let mut seeds = examples.to_vec();
    let lossless = EncoderOptions::default();
    for options in [lossless, lossless.nscodec(Quality::default())] {
        for sides in [[12, 9], [60, 20]] {
            seeds.extend(pictures(Size::new(sides[0].into(), sides[1].into())).map(|picture| {
                let mut encoder = Encoder::new(options);
                // The second time, it comes from the caches.
                join([(); 2].map(|()| {
                    let mut message = sides.to_vec();
                    encoder.encode(&picture.view(), &mut message).unwrap();
                    message
                }))
            }));
        }
    }
    seeds
}
