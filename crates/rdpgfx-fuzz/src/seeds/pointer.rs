//! Seeds for the pointer: each depth, on both paths.

use rdpgfx_pixels::{Color, Point, Size};
use rdpgfx_pointer::Depth::*;
use rdpgfx_pointer::{Encoder, EncoderOptions, Pixel, Shape};

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let options = EncoderOptions::default().pointer_cache_size(2).large_pointer_flags(3);
    let depths = [Bpp1, Bpp4, Bpp8, Bpp15, Bpp16, Bpp24, Bpp32];
    let mut seeds = depths.map(|depth| seed(options.depth(Some(depth)), false, 5)).to_vec();
    seeds.push(seed(EncoderOptions::default(), true, 5));
    seeds.push(seed(options, false, 97));
    seeds
}

fn seed(options: EncoderOptions, slow_path: bool, width: u32) -> Vec<u8> {
    let pixel = |at: Point| Pixel::cover(Color::rgba(200, 100, 0, (at.x * 60) as u8));
    let shape = Shape::from_fn(Size::new(width, 3), Point::new(1, 1), pixel).unwrap();
    let mut encoder = Encoder::new(options.slow_path(slow_path));
    super::join((0..4).map(|step| {
        let mut message = vec![0];
        let code = match step {
            0 => encoder.encode_position(Point::new(128, 0), &mut message).unwrap(),
            2 => encoder.encode_hidden(&mut message),
            _ => encoder.encode(&shape, &mut message).unwrap(),
        };
        if !slow_path {
            message[0] = code.into();
        }
        message
    }))
}
