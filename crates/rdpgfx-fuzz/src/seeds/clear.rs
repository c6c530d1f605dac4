//! Seeds for ClearCodec.

use rdpgfx_clear::{Encoder, EncoderOptions};
use rdpgfx_pixels::{Quality, Size};
use rdpgfx_testkit::vector_bytes;

use super::{join, pictures};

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
