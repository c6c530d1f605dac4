//! The codecs without state. An input is a codec's number, a width, a height and the payload.

use rdpgfx_bitmap::rle::Depth;
use rdpgfx_bitmap::{RowOrder, alpha, nsc, planar, rle, uncompressed};
use rdpgfx_pixels::{PixelFormat, Size};

use crate::input::Twins;

pub(crate) const PLANAR: u8 = 0;
pub(crate) const NSCODEC: u8 = 1;
pub(crate) const ALPHA: u8 = 2;
pub(crate) const UNCOMPRESSED: u8 = 3;
pub(crate) const FIRST_RLE: u8 = 4;
pub(crate) const DEPTHS: [Depth; 4] = [Depth::Bits8, Depth::Bits15, Depth::Bits16, Depth::Bits24];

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
