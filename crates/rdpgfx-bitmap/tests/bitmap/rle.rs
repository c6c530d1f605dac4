use rdpgfx_bitmap::RowOrder;
use rdpgfx_bitmap::rle::{Decoder, Depth};
use rdpgfx_pixels::{Color, PixelFormat, Size};
use rdpgfx_testkit::vector_bytes;

use crate::support::Codec::Rle;
use crate::support::{backdrop, grid, over};

const WHITE: u8 = 0xFF;

/// Eight-bit orders must give these palette indices.
#[track_caller]
fn check(data: &[u8], width: usize, expected: &[u8]) {
    let pixels = Rle(Depth::Bits8).decode(data, width as u32, (expected.len() / width) as u32);
    assert_eq!(pixels.unwrap().iter().map(|color| color.red).collect::<Vec<_>>(), expected);
}

/// On the first line an order gives `line`. Below a row of 0x11, a `relative` one is XORed with it.
#[track_caller]
fn check_order(order: &[u8], line: &[u8], relative: bool) {
    check(order, line.len(), line);
    let below = line.iter().map(|value| if relative { value ^ 0x11 } else { *value });
    let expected: Vec<u8> = line.iter().map(|_| 0x11).chain(below).collect();
    check(&[&[0xF3, line.len() as u8, 0, 0x11], order].concat(), line.len(), &expected);
}

#[test]
fn the_example_of_the_specification() {
    let pixels =
        Rle(Depth::Bits16).decode(&vector_bytes("interleaved-rle/encoded.hex"), 32, 32).unwrap();
    // One colour image spells the expected values out, so that both sides are widened alike.
    let spelled = [vec![0xF4, 0x00, 0x04], vector_bytes("interleaved-rle/rgb565.hex")].concat();
    assert_eq!(pixels, Rle(Depth::Bits16).decode(&spelled, 32, 32).unwrap());
    insta::assert_snapshot!("example", grid(&pixels, 32));
}

#[test]
fn the_example_of_a_background_run() {
    let data = vector_bytes("interleaved-rle/background-run.hex");
    let pixels = Rle(Depth::Bits8).decode(&data, 16, 1).unwrap();
    assert_eq!(pixels, [over(0, 0, 0); 16]);
    insta::assert_snapshot!("background-run", grid(&pixels, 16));
}

#[test]
fn background_and_foreground_runs() {
    check_order(&[0x1F], &[0; 31], true);
    check_order(&[0x00, 2], &[0; 34], true);
    check_order(&[0xF0, 5, 0], &[0; 5], true);
    check_order(&[0x23], &[WHITE; 3], true);
    check_order(&[0x20, 2], &[WHITE; 34], true);
    check_order(&[0xF1, 5, 0], &[WHITE; 5], true);
    check_order(&[0xC3, 7], &[7; 3], true);
    check_order(&[0xC0, 2, 7], &[7; 18], true);
    check_order(&[0xF6, 5, 0, 7, 0x21], &[7; 6], true);
}

#[test]
fn foreground_and_background_images() {
    check_order(&[0x41, 0x81], &[WHITE, 0, 0, 0, 0, 0, 0, WHITE], true);
    check_order(&[0x40, 2, 0x06], &[0, WHITE, WHITE], true);
    check_order(&[0xF2, 9, 0, 0x00, 0x01], &[0, 0, 0, 0, 0, 0, 0, 0, WHITE], true);
    check_order(&[0xD1, 7, 0x12], &[0, 7, 0, 0, 7, 0, 0, 0], true);
    check_order(&[0xD0, 1, 7, 0x01], &[7, 0], true);
    check_order(&[0xF7, 2, 0, 7, 0x02, 0x21], &[0, 7, 7], true);
    check_order(&[0xF9], &[WHITE, WHITE, 0, 0, 0, 0, 0, 0], true);
    check_order(&[0xFA], &[WHITE, 0, WHITE, 0, 0, 0, 0, 0], true);
}

#[test]
fn orders_that_ignore_the_row_above() {
    check_order(&[0x63, 7], &[7; 3], false);
    check_order(&[0x60, 2, 7], &[7; 34], false);
    check_order(&[0xF3, 5, 0, 7], &[7; 5], false);
    check_order(&[0x82, 7, 8], &[7, 8], false);
    check_order(&[&[0x80, 1][..], &[7; 33]].concat(), &[7; 33], false);
    check_order(&[0xF4, 2, 0, 7, 8], &[7, 8], false);
    check_order(&[0xE2, 7, 8], &[7, 8, 7, 8], false);
    check_order(&[0xE0, 1, 7, 8], &[7, 8].repeat(17), false);
    check_order(&[0xF8, 3, 0, 7, 8], &[7, 8].repeat(3), false);
    check_order(&[0xFD, 0xFE], &[WHITE, 0], false);
}

#[test]
fn a_foreground_pixel_parts_two_background_runs_except_where_the_first_line_ends() {
    check_order(&[0x02, 0x02], &[0, 0, WHITE, 0], true);
    check(&[0x02, 0x02, 0x02], 2, &[0, 0, 0, 0, WHITE, 0]);
}

#[test]
fn runs_cross_rows_and_one_from_the_first_line_stays_on_black() {
    check(&[0x82, 1, 2, 0xC6, 4], 2, &[1, 2, 5, 6, 1, 2, 5, 6]);
    check(&[0x81, 9, 0x03], 2, &[9, 0, 0, 0]);
}

#[test]
fn each_depth_has_its_own_pixel_and_its_own_white() {
    for (depth, pixel, color) in [
        (Depth::Bits15, &[0x01, 0x7E][..], over(255, 132, 8)),
        (Depth::Bits16, &[0x01, 0xFC], over(255, 132, 8)),
        (Depth::Bits24, &[1, 2, 3], over(3, 2, 1)),
    ] {
        let data = [&[0x81], pixel, &[0x61], pixel, &[0xC1], pixel, &[0xFD]].concat();
        assert_eq!(
            Rle(depth).decode(&data, 4, 1),
            Ok(vec![color, color, color, over(255, 255, 255)])
        );
    }
}

#[test]
fn the_palette_colours_eight_bit_rows_from_the_bottom() {
    let mut decoder = Decoder::new();
    decoder.set_palette(&std::array::from_fn(|index| Color::rgba(index as u8, 50, 60, 0)));
    let mut image = backdrop(Size::new(1, 2), PixelFormat::Rgbx);
    decoder.decode(&[0x82, 7, 8], Depth::Bits8, RowOrder::BottomUp, &mut image.view_mut()).unwrap();
    assert_eq!(image.bytes(), [8, 50, 60, 255, 7, 50, 60, 255]);
}

#[test]
fn bad_orders_are_named() {
    let codec = Rle(Depth::Bits24);
    for header in (0xA0..=0xBF).chain([0xF5, 0xFB, 0xFC, 0xFF]) {
        codec.refuses(&[0xFE, header], 4, 1, &format!("order header at offset 1 is {header}"));
    }
    codec.refuses(&[0xFE, 0x04], 4, 1, "the order at offset 1 holds 4 values");
    codec.refuses(&[0x64, 1, 2], 4, 1, "pixel at offset 1 is cut short");
    codec.refuses(&[0x03], 4, 1, "order header at offset 1 is cut short");
}
