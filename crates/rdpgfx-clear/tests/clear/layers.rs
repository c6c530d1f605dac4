//! What each layer paints.

use fastrand::Rng;
use rdpgfx_clear::Decoder;
use rdpgfx_pixels::{InstructionSet, PixelFormat, Rect};

use crate::support::*;

#[test]
fn residual_runs_have_three_lengths_and_may_stop_early() {
    let lengths = [1, 0, 16, 17, 254, 255, 65534, 65535, 3];
    let (mut runs, mut expected) = (Vec::new(), Vec::new());
    for (color, length) in (1..).zip(lengths) {
        runs.extend(run(color, length));
        expected.extend(vec![color; length as usize]);
    }
    expected.resize(1100 * 120, BLANK);
    assert!(decode(&mut Decoder::new(), &payload(&runs, &[], &[]), 1100, 120) == expected);
}

#[test]
fn bands_and_subcodecs_need_no_residual() {
    let data = payload(&[], &band(1, 0, 1, 7, &[miss(0, &[])]), &nscodec_grey(3, 0, 0x80));
    assert_eq!(decode(&mut Decoder::new(), &data, 4, 1), [BLANK, 7, BLANK, 0x808080]);
}

#[test]
fn a_short_vbar_starts_at_its_low_byte_and_ends_at_the_next_six_bits() {
    let vbar = [words(&[51 << 8 | 49]), triplets(&[1, 2])].concat();
    let pixels = decode(&mut Decoder::new(), &one_band(52, 9, &[vbar]), 1, 52);
    assert_eq!(pixels, [&[9; 49][..], &[1, 2, 9]].concat());
}

#[test]
fn one_colour_rlex_keeps_its_packed_byte() {
    let data = payload(&[], &[], &rlex([0, 0, 4, 2], &[5], &[0, 4, 0, 2]));
    assert_eq!(decode(&mut Decoder::new(), &data, 4, 2), [5; 8]);
}

#[test]
fn rlex_takes_every_palette_size() {
    let rng = &mut Rng::with_seed(1);
    for count in 1..=127u32 {
        let bits = (1..8).find(|bits| count <= 1 << bits).unwrap();
        let palette = Vec::from_iter(100..100 + count);
        let (mut segments, mut expected) = (Vec::new(), Vec::new());
        for stop in 0..count {
            let (depth, run) = (rng.u32(..=stop.min(255 >> bits)), rng.u32(..300) >> rng.u32(..9));
            segments.push((depth << bits | stop) as u8);
            segments.extend(run_length(run));
            expected.extend(vec![100 + stop - depth; run as usize]);
            expected.extend(100 + stop - depth..=100 + stop);
        }
        let width = expected.len() as u16;
        let data = payload(&[], &[], &rlex([0, 0, width, 1], &palette, &segments));
        assert_eq!(decode(&mut Decoder::new(), &data, width.into(), 1), expected);
    }
}

#[test]
fn raw_rows_may_be_long() {
    let colors = Vec::from_iter(0..5000);
    assert_eq!(decode(&mut Decoder::new(), &raw(2500, 2, &colors), 2500, 2), colors);
}

#[test]
fn bands_of_every_shape_are_right_in_every_instruction_set() {
    for set in InstructionSet::available() {
        let decoder = &mut Decoder::new().with_instruction_set(set);
        for (height, width) in (1..=52).flat_map(|h| [1, 3, 4, 7, 64, 65, 131].map(|w| (h, w))) {
            let column = |x| Vec::from_iter((0..height).map(|y| y * width + x));
            let vbars = Vec::from_iter((0..width).map(|x| miss(0, &column(x))));
            let pixels = decode(decoder, &one_band(height as u16, 0, &vbars), width, height);
            assert!(pixels.into_iter().eq(0..width * height), "{set:?} {width}x{height}");
        }
    }
}

#[test]
fn every_format_gets_the_same_colours_and_keeps_its_alpha() {
    let formats = [PixelFormat::Bgrx, PixelFormat::Bgra, PixelFormat::Rgbx, PixelFormat::Rgba];
    let subcodecs = [
        subcodec([2, 0, 1, 1], 0, &triplets(&[0x313233])),
        rlex([3, 0, 1, 1], &[0x414243], &[0, 0]),
        nscodec_grey(4, 0, 0x55),
    ];
    let bands = band(1, 0, 2, 0x212223, &[miss(1, &[0x616263]), miss(0, &[])]);
    let glyph = as_glyph(0, &payload(&run(0x111213, 9), &bands, &subcodecs.concat()));
    let expected = [
        [0x111213, 0x212223, 0x313233, 0x414243, 0x555555],
        [0x111213, 0x616263, 0x212223, 0x111213, BLANK],
    ];
    for (first, second) in formats.into_iter().flat_map(|a| formats.map(|b| (a, b))) {
        let mut decoder = Decoder::new();
        for (format, data) in [(first, &glyph), (second, &glyph_hit(0))] {
            let (mut surface, rect) = (blank(9, 5, format), Rect::new(2, 1, 5, 2));
            decoder.decode(data, &mut surface.view_mut().crop(rect).unwrap()).unwrap();
            assert_eq!(colors(&surface.view().crop(rect).unwrap()), expected.concat());
            assert_eq!(colors(&surface.view()).iter().filter(|&&c| c == BLANK).count(), 36);
            let fourth = if format.has_alpha() { 0x5A } else { 0xFF };
            assert!(surface.bytes().chunks(4).all(|pixel| pixel[3] == fourth), "{format:?}");
        }
    }
}
