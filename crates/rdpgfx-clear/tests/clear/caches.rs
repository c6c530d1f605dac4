//! What lasts from one payload to the next.

use rdpgfx_clear::{Decoder, Error};

use crate::support::*;

#[test]
fn a_short_hit_takes_the_new_background_and_makes_a_vbar() {
    let decoder = &mut Decoder::new();
    decode(decoder, &one_band(2, 7, &[miss(0, &[1]), miss(1, &[])]), 2, 2);
    let data = one_band(3, 8, &[short_hit(0, 2), short_hit(1, 0), hit(2)]);
    assert_eq!(decode(decoder, &data, 3, 3), [8, 8, 8, 8, 8, 8, 1, 8, 1]);
}

#[test]
fn both_cursors_wrap() {
    let decoder = &mut Decoder::new();
    let vbars = Vec::from_iter((0..32769).map(|n| miss(0, &[n])));
    decode(decoder, &one_band(1, 0, &vbars), 32769, 1);
    let hits = [hit(0), hit(1), hit(32767), short_hit(0, 0), short_hit(1, 0), short_hit(16383, 0)];
    assert_eq!(
        decode(decoder, &one_band(1, 0, &hits), 6, 1),
        [32768, 1, 32767, 32768, 16385, 32767]
    );
}

#[test]
fn the_reset_flag_only_rewinds_the_cursors() {
    let decoder = &mut Decoder::new();
    decode(decoder, &as_glyph(3999, &one_band(1, 0, &[miss(0, &[1]), miss(0, &[2])])), 2, 1);
    let vbars = [hit(0), miss(0, &[3]), hit(0), hit(1), short_hit(0, 0), short_hit(1, 0)];
    let mut data = one_band(1, 0, &vbars);
    data[0] = 4;
    assert_eq!(decode(decoder, &data, 6, 1), [1, 3, 3, 2, 3, 2]);
    assert_eq!(decode(decoder, &glyph_hit(3999), 2, 1), [1, 2]);
}

#[test]
fn reset_forgets_everything() {
    let decoder = &mut Decoder::new();
    decode(decoder, &as_glyph(0, &one_band(1, 0, &[miss(0, &[1])])), 1, 1);
    decoder.reset();
    decode(decoder, &[0, 77], 1, 1);
    for data in [glyph_hit(0), one_band(1, 0, &[hit(0)]), one_band(1, 0, &[short_hit(0, 0)])] {
        assert!(matches!(attempt(decoder, &data, 1, 1).1, Err(Error::EmptySlot { index: 0, .. })));
    }
}

#[test]
fn sequence_numbers_start_anywhere_wrap_and_may_restart() {
    let decoder = &mut Decoder::new();
    for number in [254, 255, 0, 1, 2, 0, 1] {
        decode(decoder, &[0, number], 1, 1);
    }
    let mut data = raw(1, 1, &[5]);
    data[1] = 9;
    let (pixels, result) = attempt(decoder, &data, 1, 1);
    assert!(matches!(result, Err(Error::OutOfSequence { found: 9, expected: 2, .. })));
    assert_eq!(pixels, [5]);
    decode(decoder, &[0, 10], 1, 1);
}

#[test]
fn a_bad_hit_is_reported_and_leaves_the_cursors_in_step() {
    let decoder = &mut Decoder::new();
    decode(decoder, &one_band(2, 0, &[miss(0, &[1, 2])]), 1, 2);
    let data = one_band(1, 9, &[hit(0), hit(500), short_hit(0, 0), miss(0, &[3])]);
    let (pixels, result) = attempt(decoder, &data, 4, 1);
    assert!(matches!(result, Err(Error::WrongPixelCount { offset: 25, pixels: 2, room: 1, .. })));
    assert_eq!(pixels, [9, 9, 9, 3]);
    assert_eq!(decode(decoder, &one_band(1, 0, &[hit(2), short_hit(1, 0)]), 2, 1), [3, 3]);
}

#[test]
fn a_faulty_layer_spares_the_others_but_not_the_glyph() {
    let decoder = &mut Decoder::new();
    decode(decoder, &as_glyph(0, &raw(2, 1, &[1, 2])), 2, 1);
    let runs = [run(4, 1), run(5, 2)].concat();
    let data = as_glyph(0, &payload(&runs, &band(1, 0, 1, 6, &[miss(0, &[])]), &[]));
    let (pixels, result) = attempt(decoder, &data, 2, 1);
    assert_eq!((pixels, result.unwrap_err().offset()), (vec![4, 6], Some(20)));
    assert!(matches!(attempt(decoder, &glyph_hit(0), 2, 1).1, Err(Error::EmptySlot { .. })));
}
