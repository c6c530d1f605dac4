use rdpgfx_bitmap::RowOrder::{BottomUp, TopDown};
use rdpgfx_bitmap::uncompressed::decode;
use rdpgfx_pixels::PixelFormat::{Bgra, Bgrx, Rgba};
use rdpgfx_pixels::Size;
use rdpgfx_testkit::vector_bytes;

use crate::support::{backdrop, colors, grid};

const DATA: [u8; 8] = [10, 11, 12, 13, 20, 21, 22, 23];

#[test]
fn the_example_of_the_specification() {
    let data = vector_bytes("uncompressed/bitmap.hex");
    let mut image = backdrop(Size::new(5, 2), Bgra);
    decode(&data, Bgra, BottomUp, &mut image.view_mut()).unwrap();
    assert_eq!(image.bytes(), [&data[20..], &data[..20]].concat());
    insta::assert_snapshot!("example", grid(&colors(&image), 5));
}

#[test]
fn alpha_is_copied_only_if_both_sides_have_it() {
    for (source, format, order, expected) in [
        (Bgra, Bgra, TopDown, DATA),
        (Bgra, Rgba, BottomUp, [22, 21, 20, 23, 12, 11, 10, 13]),
        (Bgrx, Bgra, TopDown, [10, 11, 12, 77, 20, 21, 22, 77]),
        (Bgra, Bgrx, BottomUp, [20, 21, 22, 255, 10, 11, 12, 255]),
    ] {
        let mut image = backdrop(Size::new(1, 2), format);
        decode(&DATA, source, order, &mut image.view_mut()).unwrap();
        assert_eq!(image.bytes(), expected, "{source:?} to {format:?}");
    }
}

#[test]
fn short_data_paints_nothing_and_an_empty_target_needs_none() {
    let mut image = backdrop(Size::new(1, 2), Bgra);
    let error = decode(&DATA[..7], Bgra, BottomUp, &mut image.view_mut()).unwrap_err();
    assert!(error.to_string().starts_with("bitmapData at offset 0 is cut short"));
    assert_eq!(image.bytes(), [3, 2, 1, 77].repeat(2));
    assert_eq!(decode(&[], Bgra, TopDown, &mut backdrop(Size::new(0, 2), Bgra).view_mut()), Ok(()));
}
