//! MS-RDPEGFX 4.1.1, and the runs of 3.3.8.1.1.

use rdpgfx_clear::Decoder;
use rdpgfx_testkit::{pixel_grid, vector_bytes};

use crate::support::*;

fn example(number: u8) -> Vec<u8> {
    vector_bytes(&format!("clear/example-{number}.hex"))
}

/// Moves the sequence on to just before `data`'s number.
fn lead_up_to(decoder: &mut Decoder, data: &[u8]) {
    for number in 0..data[1] {
        decode(decoder, &[0, number], 1, 1);
    }
}

/// A decoder whose V-bar `n` is all of colour `n`.
fn with_numbered_vbars(height: u16) -> Decoder {
    let mut decoder = Decoder::new();
    let vbars: Vec<_> = (0..0x5500).map(|n| miss(0, &vec![n; height.into()])).collect();
    decode(&mut decoder, &one_band(height, 0, &vbars), 0x5500, height.into());
    decoder
}

#[test]
fn example_1_hits_glyph_17() {
    let (decoder, glyph) = (&mut Decoder::new(), Vec::from_iter(0..72));
    decode(decoder, &as_glyph(17, &raw(8, 9, &glyph)), 8, 9);
    lead_up_to(decoder, &example(1));
    let pixels = decode(decoder, &example(1), 8, 9);
    assert_eq!(pixels, glyph);
    insta::assert_snapshot!("example-1", pixel_grid(&pixels, 8));
}

#[test]
fn example_2_is_rlex() {
    let pixels = decode(&mut Decoder::new(), &example(2), 78, 17);
    let white_then_black = |whites| [vec![0xFFFFFF; whites], vec![0]].concat();
    assert_eq!(pixels[..6], white_then_black(5));
    assert_eq!(pixels[6..84], white_then_black(77));
    // The sixteenth segment, after 624 pixels.
    assert_eq!(pixels[624..627], [0xFFDB90, 0x3A0000, 0x3A90DB]);
    assert!(!pixels.contains(&BLANK));
    insta::assert_snapshot!("example-2", pixel_grid(&pixels, 78));
}

#[test]
fn example_3_lays_vbar_hits_on_a_residual() {
    let (decoder, data) = (&mut with_numbered_vbars(9), example(3));
    lead_up_to(decoder, &data);
    let pixels = decode(decoder, &data, 64, 24);
    let slots = data[39..].chunks(2).map(|pair| u32::from_le_bytes([pair[0], pair[1] & 127, 0, 0]));
    let slots = Vec::from_iter(slots);
    assert_eq!(slots[0], 0x50C5);
    for (y, row) in pixels.chunks(64).enumerate() {
        match y {
            3..=11 => assert_eq!(row, slots),
            22 => assert_eq!(row, [0xFFFFFF; 64]),
            _ => assert_eq!(row, [0xFEFEFE; 64]),
        }
    }
    insta::assert_snapshot!("example-3", pixel_grid(&pixels, 64));
}

#[test]
fn example_4_fills_all_three_caches() {
    let (decoder, data) = (&mut with_numbered_vbars(15), example(4));
    lead_up_to(decoder, &data);
    let pixels = decode(decoder, &data, 7, 15);
    let first = Vec::from_iter(pixels.iter().copied().step_by(7));
    assert_eq!(
        [first[0], first[1], first[10], first[14]],
        [0xFFFFFF, 0xFFFFFF, 0x3A90DB, 0xFFFFFF]
    );
    for row in pixels.chunks(7) {
        assert_eq!(row[1..], [0x1146, 0x1147, 0x1148, 0x1149, 0x114A, 0x111B]);
    }
    insta::assert_snapshot!("example-4", pixel_grid(&pixels, 7));
    assert_eq!(decode(decoder, &glyph_hit(120), 7, 15), pixels);
    assert_eq!(decode(decoder, &one_band(15, 0, &[hit(0x5500)]), 1, 15), first);
    assert_eq!(decode(decoder, &one_band(15, 0, &[short_hit(0x1500, 0)]), 1, 15), first);
}

#[test]
fn example_5_reshapes_a_glyph() {
    let (decoder, glyph) = (&mut Decoder::new(), Vec::from_iter(1..=16));
    decode(decoder, &as_glyph(4, &raw(2, 8, &glyph)), 2, 8);
    let shapes = [(2, 8), (4, 4), (8, 2)].map(|(width, height)| {
        let pixels = decode(decoder, &glyph_hit(4), width, height);
        assert_eq!(pixels, glyph);
        pixel_grid(&pixels, width as usize)
    });
    insta::assert_snapshot!("example-5", shapes.join("\n"));
}

#[test]
fn the_example_of_residual_runs() {
    let data = payload(&vector_bytes("clear/residual-runs.hex"), &[], &[]);
    let pixels = decode(&mut Decoder::new(), &data, 12, 1);
    assert_eq!(pixels, b"AAAABBCCCCCD".map(|letter| u32::from(letter) * 0x01_0101));
    insta::assert_snapshot!("residual-runs", pixel_grid(&pixels, 12));
}
