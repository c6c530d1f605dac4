//! Seeds for the codecs without state.

use rdpgfx_bitmap::{ColorLoss, RowOrder, alpha, nsc, planar, rle, uncompressed};
use rdpgfx_pixels::Size;

use super::pictures;
use crate::targets::bitmap::{ALPHA, DEPTHS, FIRST_RLE, NSCODEC, PLANAR, UNCOMPRESSED};

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let (width, height, order) = (37, 11, RowOrder::TopDown);
    let mut seeds = Vec::new();
    for picture in pictures(Size::new(width.into(), height.into())) {
        let image = &picture.view();
        let mut add = |codec, encode: &dyn Fn(&mut Vec<u8>) -> Result<(), _>| {
            let mut seed = vec![codec, width, height];
            encode(&mut seed).unwrap();
            seeds.push(seed);
        };
        let exact = planar::EncoderOptions::default();
        let lossy = exact.color_loss(ColorLoss::new(3).unwrap()).subsampling(true);
        for options in [exact, exact.rle(false).alpha(true), lossy] {
            add(PLANAR, &|out| planar::Encoder::new(options).encode(image, order, out));
        }
        for subsampled in [false, true] {
            let options = nsc::EncoderOptions::default().subsampling(subsampled);
            add(NSCODEC, &|out| nsc::Encoder::new(options).encode(image, order, out));
        }
        add(ALPHA, &|out| alpha::encode(image, out));
        add(UNCOMPRESSED, &|out| uncompressed::encode(image, order, out));
        for (codec, depth) in (FIRST_RLE..).zip(DEPTHS) {
            add(codec, &|out| rle::Encoder::new().encode(image, depth, order, out));
        }
    }
    seeds
}
