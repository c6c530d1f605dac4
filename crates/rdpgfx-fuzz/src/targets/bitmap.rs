//! The codecs without state. An input is a codec's number, a width, a height and the payload.

use rdpgfx_bitmap::rle::Depth;
use rdpgfx_bitmap::{ColorLoss, RowOrder, alpha, nsc, planar, rle, uncompressed};
use rdpgfx_pixels::{PixelFormat, Size};

use crate::input::{Twins, pictures};

const PLANAR: u8 = 0;
const NSCODEC: u8 = 1;
const ALPHA: u8 = 2;
const UNCOMPRESSED: u8 = 3;
const FIRST_RLE: u8 = 4;
const DEPTHS: [Depth; 4] = [Depth::Bits8, Depth::Bits15, Depth::Bits16, Depth::Bits24];

pub(super) fn run(data: &[u8]) {
    let [codec, width, height, data @ ..] = data else { return };
    let order = if codec & 8 == 0 { RowOrder::TopDown } else { RowOrder::BottomUp };
    let mut twins = Twins::new(Size::new((*width).into(), (*height).into()), |set| set);
    twins.step(|&mut set, image| match codec & 7 {
        PLANAR => planar::Decoder::new().with_instruction_set(set).decode(data, order, image),
        NSCODEC => nsc::Decoder::new().with_instruction_set(set).decode(data, order, image),
        ALPHA => alpha::decode(data, image),
        UNCOMPRESSED => uncompressed::decode(data, PixelFormat::Rgba, order, image),
        rle => rle::Decoder::new().decode(data, DEPTHS[usize::from(rle - FIRST_RLE)], order, image),
    });
}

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
