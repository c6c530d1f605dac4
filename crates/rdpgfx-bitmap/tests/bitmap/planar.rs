use fastrand::Rng;
use rdpgfx_bitmap::{RowOrder, planar};
use rdpgfx_pixels::{Color, PixelFormat, Size};
use rdpgfx_testkit::{number_rows, vector_bytes, vector_numbers};

use crate::support::Codec::Planar;
use crate::support::{FORMATS, backdrop, colors, over, runs_and_noise};

/// Appends one row of random segments to `coded`, and returns the values that they stand for.
fn random_row(rng: &mut Rng, width: usize, coded: &mut Vec<u8>) -> Vec<u8> {
    let mut row = Vec::new();
    while row.len() < width {
        let (high, low) = (rng.usize(..16), rng.usize(..16));
        let (raw, run) = if low == 1 || low == 2 { (0, 16 * low + high) } else { (high, low) };
        if (1..=width - row.len()).contains(&(raw + run)) {
            let values = runs_and_noise(rng, raw);
            coded.push((16 * high + low) as u8);
            coded.extend(&values);
            row.extend(values);
            row.resize(row.len() + run, row.last().copied().unwrap_or(0));
        }
    }
    row
}

/// One random bitmap, with raw planes and with run-length coded ones.
pub(crate) fn raw_and_coded(rng: &mut Rng, size: Size, header: u8) -> (Vec<u8>, Vec<u8>) {
    let (mut raw, mut coded) = (vec![header], vec![header | 0x10]);
    for plane in u8::from(header & 0x20 != 0)..4 {
        let step = if plane >= 2 && header & 0x08 != 0 { 2 } else { 1 };
        let width = size.width.div_ceil(step) as usize;
        raw.extend(random_row(rng, width, &mut coded));
        for _ in 1..size.height.div_ceil(step) {
            for code in random_row(rng, width, &mut coded) {
                let delta = if code % 2 == 1 { 255 - (code - 1) / 2 } else { code / 2 };
                raw.push(raw[raw.len() - width].wrapping_add(delta));
            }
        }
    }
    (raw, coded)
}

#[test]
fn the_examples_of_the_specification() {
    for (name, printed, width) in [
        ("letters", b"AAAABBCCCCCD".to_vec(), 12),
        ("deltas-encoded", vector_numbers("planar/deltas.txt"), 6),
        ("plane-encoded", vector_numbers("planar/plane.txt"), 6),
        ("long-run", vec![b'A'; 100], 100),
    ] {
        let grey = [vec![0x30], vector_bytes(&format!("planar/{name}.hex")).repeat(3)].concat();
        let pixels = Planar.decode(&grey, width, printed.len() as u32 / width).unwrap();
        assert_eq!(pixels, Vec::from_iter(printed.iter().map(|&v| over(v, v, v))), "{name}");
        let plane = Vec::from_iter(pixels.iter().map(|color| color.red));
        insta::assert_snapshot!(name, number_rows(&plane, width.min(20) as usize));
    }
}

#[test]
fn red_and_blue_are_exchanged_in_ycocg_without_alpha_only() {
    assert_eq!(Planar.decode(&[0x21, 100, 20, 5], 1, 1), Ok(vec![over(75, 105, 115)]));
    assert_eq!(Planar.decode(&[0x01, 9, 100, 20, 5], 1, 1), Ok(vec![Color::rgba(115, 105, 75, 9)]));
    assert_eq!(Planar.decode(&[0x20, 100, 20, 5], 1, 1), Ok(vec![over(100, 20, 5)]));
}

#[test]
fn each_colour_loss_level_doubles_the_chroma() {
    for loss in 1..=7 {
        let step = 1 << (loss - 1);
        let expected = over(128 + step, 128 - step, 128 + step);
        assert_eq!(Planar.decode(&[0x20 | loss, 128, 0, 0xFF], 1, 1), Ok(vec![expected]));
    }
}

#[test]
fn subsampling_of_an_odd_size_follows_the_rows_of_the_stream_either_way_up() {
    let data = [&[0x29][..], &[100; 9], &[0; 4], &[1, 2, 3, 4]].concat();
    let greens = |order| {
        let pixels = Planar.decode_as(&data, Size::new(3, 3), order, PixelFormat::Bgrx).unwrap();
        pixels.iter().map(|color| color.green - 100).collect::<Vec<_>>()
    };
    assert_eq!(greens(RowOrder::TopDown), [1, 1, 2, 1, 1, 2, 3, 3, 4]);
    assert_eq!(greens(RowOrder::BottomUp), [3, 3, 4, 1, 1, 2, 1, 1, 2]);
}

#[test]
fn the_pad_byte_is_optional() {
    assert_eq!(Planar.decode(&[0x20, 4, 5, 6], 1, 1), Ok(vec![over(4, 5, 6)]));
    assert_eq!(Planar.decode(&[0x20, 4, 5, 6, 0xEE], 1, 1), Ok(vec![over(4, 5, 6)]));
}

#[test]
fn an_alpha_plane_of_zeros_as_xrdp_sends_leaves_a_target_without_alpha_opaque() {
    let mut image = backdrop(Size::new(1, 1), PixelFormat::Bgrx);
    let data = [0x10, 0x10, 0, 0x10, 4, 0x10, 5, 0x10, 6];
    planar::Decoder::new().decode(&data, RowOrder::TopDown, &mut image.view_mut()).unwrap();
    assert_eq!(image.bytes(), [6, 5, 4, 255]);
}

#[test]
fn coded_planes_equal_raw_ones_whatever_the_decoder_held_before() {
    let (mut rng, mut used) = (Rng::with_seed(2), planar::Decoder::new());
    for case in 0..400 {
        let (size, format) = (Size::new(rng.u32(1..130), rng.u32(1..12)), FORMATS[case % 4]);
        let order = if rng.bool() { RowOrder::TopDown } else { RowOrder::BottomUp };
        let header = [0, rng.u8(1..8), rng.u8(9..16)][case % 3] | (0x20 * rng.u8(..2));
        let (raw, coded) = raw_and_coded(&mut rng, size, header);
        let expected = Planar.decode_as(&raw, size, order, format).unwrap();
        assert_eq!(Planar.decode_as(&coded, size, order, format).unwrap(), expected, "case {case}");
        let mut image = backdrop(size, format);
        used.decode(&coded, order, &mut image.view_mut()).unwrap();
        assert_eq!(colors(&image), expected, "case {case}");
    }
}

#[test]
fn bad_fields_are_named() {
    Planar.refuses(&[], 4, 1, "FormatHeader at offset 0 is cut short");
    Planar.refuses(&[0x28], 4, 1, "FormatHeader at offset 0 is 40");
    Planar.refuses(&[0x00, 1], 4, 1, "AlphaPlane at offset 1 is cut short");
    Planar.refuses(&[0x30, 0x04, 0x00], 4, 1, "OrangeChromaOrGreenPlane at offset 2 is 0");
    Planar.refuses(&[0x30, 0x08], 4, 2, "LumaOrRedPlane at offset 1 holds 8 values");
}
