use rdpgfx_bitmap::{RowOrder, alpha};
use rdpgfx_pixels::{Color, PixelFormat, Size};

use crate::support::Codec::Alpha;
use crate::support::{BACKDROP, backdrop};

fn with_alpha(values: &[u8]) -> Vec<Color> {
    values.iter().map(|&alpha| Color { alpha, ..BACKDROP }).collect()
}

#[test]
fn raw_values_run_from_the_top_left_and_leave_the_colour() {
    assert_eq!(Alpha.decode(b"LA\0\0\x01\x02\x03\x04", 2, 2), Ok(with_alpha(&[1, 2, 3, 4])));
}

#[test]
fn runs_of_all_three_lengths_cross_rows() {
    let runs: [&[u8]; 5] =
        [b"LA\0\x07", &[1, 254], &[9, 0], &[2, 255, 255, 0], &[3, 255, 255, 255, 3, 0, 1, 0]];
    let expected = [vec![1; 254], vec![2; 255], vec![3; 65539]].concat();
    assert_eq!(Alpha.decode(&runs.concat(), 256, 258), Ok(with_alpha(&expected)));
}

#[test]
fn a_surface_made_without_alpha_starts_opaque_and_can_be_given_some() {
    let mut image = backdrop(Size::new(2, 1), PixelFormat::Bgrx);
    let target = image.view_mut().into_crop(Size::new(1, 1).bounds()).unwrap();
    alpha::decode(b"LA\0\0\x09", &mut target.reinterpret(PixelFormat::Bgra)).unwrap();
    assert_eq!(image.bytes(), [3, 2, 1, 9, 3, 2, 1, 255]);
}

#[test]
fn a_target_without_alpha_only_has_the_stream_checked() {
    let decode =
        |data| Alpha.decode_as(data, Size::new(1, 1), RowOrder::TopDown, PixelFormat::Bgrx);
    assert!(decode(b"LA\0\0").is_err());
    let mut image = backdrop(Size::new(1, 1), PixelFormat::Bgrx);
    alpha::decode(b"LA\0\0\x09", &mut image.view_mut()).unwrap();
    assert_eq!(image.bytes(), [3, 2, 1, 255]);
}

#[test]
fn bad_fields_are_named() {
    Alpha.refuses(b"AL\0\0", 2, 2, "alphaSig at offset 0");
    Alpha.refuses(b"LA\0\0\x01", 2, 2, "segments at offset 4 is cut short");
    Alpha.refuses(b"LA\x01\0\x01\x03", 2, 2, "runValue at offset 6 is cut short");
    Alpha.refuses(b"LA\x01\0\x01\x05", 2, 2, "CLEARCODEC_ALPHA_RLE_SEGMENT at offset 4 holds 5");
}
