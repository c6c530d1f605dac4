//! Updates spelled out by hand from MS-RDPBCGR 2.2.9.1, which has no example of its own.

use rdpgfx_pointer::pixels::{Color, ImageBuf, PixelFormat, Point, Rect, Size};
use rdpgfx_pointer::*;

const WHITE: Color = Color::rgb(255, 255, 255);
const RED: Color = Color::rgb(255, 0, 0);
const BLUE: Color = Color::rgb(0, 0, 255);
const PALETTE: [[u8; 3]; 4] = [[0, 0, 0], [255, 0, 0], [0, 0, 255], [255, 255, 255]];

fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// A New Pointer Update of 2x2 for slot 0, with its hotspot at the top right.
fn new_pointer(bits: u16, xor: &[u8], and: &[u8]) -> Vec<u8> {
    [&words(&[bits, 0, 1, 0, 2, 2, and.len() as u16, xor.len() as u16]), xor, and].concat()
}

fn square(pixels: [Pixel; 4]) -> Shape {
    let pixel = |at: Point| pixels[(at.y * 2 + at.x) as usize];
    Shape::from_fn(Size::new(2, 2), Point::new(1, 0), pixel).unwrap()
}

fn colorful() -> Shape {
    square([Pixel::cover(RED), Pixel::cover(BLUE), Pixel::TRANSPARENT, Pixel::INVERT])
}

fn decode(code: UpdateCode, data: &[u8]) -> Shape {
    let mut decoder = Decoder::new();
    decoder.set_palette(&PALETTE);
    assert_eq!(decoder.receive_fast_path(code.into(), data), Ok(true));
    decoder.pointer().shape().unwrap().clone()
}

fn encode(options: EncoderOptions, shape: &Shape) -> (UpdateCode, Vec<u8>) {
    let mut encoder = Encoder::new(options);
    encoder.set_palette(&PALETTE);
    let mut out = Vec::new();
    (encoder.encode(shape, &mut out).unwrap(), out)
}

fn modern() -> EncoderOptions {
    EncoderOptions::default().pointer_cache_size(2).large_pointer_flags(3)
}

#[test]
fn each_color_depth_has_its_bytes_bottom_up() {
    let cases: [(Depth, &[u8]); 6] = [
        (Depth::Bpp4, &[0x03, 0, 0x12, 0]),
        (Depth::Bpp8, &[0, 3, 1, 2]),
        (Depth::Bpp15, &[0, 0, 0xFF, 0x7F, 0, 0x7C, 0x1F, 0]),
        (Depth::Bpp16, &[0, 0, 0xFF, 0xFF, 0, 0xF8, 0x1F, 0]),
        (Depth::Bpp24, &[0, 0, 0, 255, 255, 255, 0, 0, 255, 255, 0, 0]),
        (Depth::Bpp32, &[0, 0, 0, 255, 255, 255, 255, 255, 0, 0, 255, 255, 255, 0, 0, 255]),
    ];
    for (depth, xor) in cases {
        let update = new_pointer(depth as u16, xor, &[0xC0, 0, 0, 0]);
        assert_eq!(decode(UpdateCode::New, &update), colorful(), "{depth:?}");
        if depth == Depth::Bpp24 {
            assert_eq!(decode(UpdateCode::Color, &update[2..]), colorful());
            let expected = (UpdateCode::Color, update[2..].to_vec());
            assert_eq!(encode(EncoderOptions::default(), &colorful()), expected);
        }
        assert_eq!(encode(modern().depth(Some(depth)), &colorful()), (UpdateCode::New, update));
    }
}

#[test]
fn monochrome_runs_top_down() {
    let update = new_pointer(1, &[0x40, 0, 0x40, 0], &[0, 0, 0xC0, 0]);
    let [black, white] = [Color::BLACK, WHITE].map(Pixel::cover);
    let shape = square([black, white, Pixel::TRANSPARENT, Pixel::INVERT]);
    assert_eq!(decode(UpdateCode::New, &update), shape);
    assert_eq!(encode(modern(), &shape).1, update);
}

#[test]
fn alpha_is_premultiplied_straight_or_absent() {
    let top_left = |pixel: [u8; 4], and: &[u8]| {
        let update = new_pointer(32, [[0; 4], [0; 4], pixel, [0; 4]].as_flattened(), and);
        decode(UpdateCode::New, &update).pixels()[0]
    };
    let half_red = Pixel::cover(Color::rgba(255, 0, 0, 128));
    assert_eq!(top_left([0, 0, 128, 128], &[0xC0, 0, 0xC0, 0]), half_red);
    assert_eq!(top_left([0, 0, 255, 128], &[]), half_red);
    assert_eq!(top_left([0, 0, 255, 0], &[0xC0, 0, 0x40, 0]), Pixel::cover(RED));
}

#[test]
fn a_large_pointer_has_lengths_of_32_bits() {
    let shape = Shape::from_fn(Size::new(97, 1), Point::new(96, 0), |_| Pixel::INVERT).unwrap();
    let mask = [&[0xFF; 12][..], &[0x80, 0]].concat();
    let update = [words(&[1, 0, 96, 0, 97, 1, 14, 0, 14, 0]), mask.clone(), mask].concat();
    assert_eq!(decode(UpdateCode::Large, &update), shape);
    assert_eq!(encode(modern(), &shape), (UpdateCode::Large, update));
}

#[test]
fn system_pointers_and_positions_on_both_paths() {
    for slow_path in [false, true] {
        let encoder = Encoder::new(modern().slow_path(slow_path));
        let mut decoder = Decoder::new();
        let mut check = |write: &dyn Fn(&mut Vec<u8>) -> UpdateCode, fast: (u8, &[u16]), slow| {
            let mut out = Vec::new();
            assert_eq!(u8::from(write(&mut out)), fast.0);
            assert_eq!(out, words(if slow_path { slow } else { fast.1 }));
            let mut receive = || match slow_path {
                true => decoder.receive_slow_path(&out),
                false => decoder.receive_fast_path(fast.0, &out),
            };
            assert_eq!([receive(), receive()], [Ok(true), Ok(false)]);
            decoder.pointer().clone()
        };
        let hidden = check(&|out| encoder.encode_hidden(out), (5, &[]), &[1, 0, 0, 0]);
        assert_eq!(hidden.shape(), None);
        let shown = check(&|out| encoder.encode_system_default(out), (6, &[]), &[1, 0, 0x7F00, 0]);
        assert_eq!(shown.appearance, Appearance::SystemDefault);
        let at = Point::new(300, 7);
        let write = |out: &mut Vec<u8>| encoder.encode_position(at, out).unwrap();
        assert_eq!(check(&write, (8, &[300, 7]), &[3, 0, 300, 7]).position, Some(at));
    }
}

#[test]
fn the_least_recently_used_slot_is_replaced() {
    let shapes = [RED, BLUE, WHITE].map(|color| square([Pixel::cover(color); 4]));
    let mut encoder = Encoder::new(modern().slow_path(true));
    let mut decoder = Decoder::new().with_cache_size(2);
    let message_types = [0, 1, 0, 2, 0, 1].map(|index| {
        let mut out = Vec::new();
        encoder.encode(&shapes[index], &mut out).unwrap();
        decoder.receive_slow_path(&out).unwrap();
        assert_eq!(decoder.pointer().shape(), Some(&shapes[index]));
        out[0]
    });
    assert_eq!(message_types, [8, 8, 7, 8, 7, 8]);
}

#[test]
fn shapes_up_to_the_clients_limit_arrive_whole_and_larger_are_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut shape = |width, height| {
        let pixel = |_| Pixel::cover(Color::rgba(random.u8(..), 9, random.u8(..), random.u8(..)));
        Shape::from_fn(Size::new(width, height), Point::ORIGIN, pixel)
    };
    for (flags, side) in [(0, 32), (1, 96), (2, 384)] {
        let options = modern().large_pointer_flags(flags);
        let fitting = shape(side - 1, side).unwrap();
        let (code, update) = encode(options, &fitting);
        assert_eq!(decode(code, &update), fitting);
        assert_eq!(
            Shape::from_image(&fitting.to_rgba().unwrap().view(), Point::ORIGIN),
            Ok(fitting)
        );
        let refused =
            shape(side + 1, 1).and_then(|it| Encoder::new(options).encode(&it, &mut Vec::new()));
        assert!(matches!(refused, Err(Error::TooLarge { max_side, .. }) if max_side == side));
    }
    let mut encoder = Encoder::new(EncoderOptions::default().color_pointer_cache_size(0));
    assert_eq!(encoder.encode(&colorful(), &mut Vec::new()), Err(Error::NoCache));
}

#[test]
fn drawing_covers_blends_inverts_and_clips() {
    let ground = Color::rgb(10, 20, 200);
    let half_red = Pixel::cover(Color::rgba(255, 0, 0, 128));
    let shape = square([Pixel::cover(BLUE), half_red, Pixel::TRANSPARENT, Pixel::INVERT]);
    let draw = |x, y| {
        let mut screen = ImageBuf::new(Size::new(2, 2), PixelFormat::Bgrx).unwrap();
        screen.view_mut().fill(Rect::new(0, 0, 2, 2), ground);
        let area = shape.draw(Point::new(x, y), &mut screen.view_mut());
        (area, [0, 1, 2, 3].map(|at| screen.view().pixel(Point::new(at % 2, at / 2)).unwrap()))
    };
    let blended = Color::rgb(133, 10, 100);
    let inverted = Color::rgb(245, 235, 55);
    assert_eq!(draw(1, 0), (Some(Rect::new(0, 0, 2, 2)), [BLUE, blended, ground, inverted]));
    assert_eq!(draw(0, 1), (Some(Rect::new(0, 1, 1, 1)), [ground, ground, blended, ground]));
    assert_eq!(draw(2, 0), (Some(Rect::new(1, 0, 1, 2)), [ground, BLUE, ground, ground]));
    assert_eq!(draw(u32::MAX, u32::MAX), (None, [ground; 4]));
}

#[test]
fn errors_name_their_field_and_change_nothing() {
    let good = new_pointer(8, &[0; 4], &[0; 4]);
    let mut decoder = Decoder::new().with_cache_size(2).with_max_cache_memory(16);
    decoder.receive_fast_path(11, &good).unwrap();
    let before = decoder.pointer().clone();
    let cases = [
        (0, 2, "xorBpp"),
        (2, 2, "cacheIndex"),
        (2, 1, "cacheIndex"), // A second shape is above the limit on memory.
        (9, 2, "width"),
        (12, 3, "lengthAndMask"),
        (14, 3, "lengthXorMask"),
    ];
    for (at, byte, field) in cases {
        let mut bad = good.clone();
        bad[at] = byte;
        let error = decoder.receive_fast_path(11, &bad).unwrap_err();
        assert_eq!((error.field(), error.offset()), (Some(field), Some(at & !1)));
    }
    assert!((0..good.len()).all(|end| decoder.receive_fast_path(11, &good[..end]).is_err()));
    let empty = decoder.receive_slow_path(&words(&[7, 0, 1]));
    assert!(matches!(empty, Err(Error::EmptyCacheSlot { index: 1, offset: 4, .. })));
    assert_eq!(decoder.pointer(), &before);
    assert_eq!(decoder.receive_fast_path(11, &good), Ok(false));
}
