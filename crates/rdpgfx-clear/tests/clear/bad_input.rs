//! Errors, limits and damage.

use rdpgfx_clear::{Decoder, Error};
use rdpgfx_testkit::{Mutation, mutations, vector_bytes};

use crate::support::*;

#[test]
fn errors_say_what_and_where() {
    let bands = |data: Vec<u8>| payload(&[], &data, &[]);
    let subcodecs = |data: Vec<u8>| payload(&[], &[], &data);
    let all = [0, 0, 2, 2];
    let cases = [
        (vec![2, 0], "flags at offset 0 is 2"),
        (glyph_hit(4000), "glyphIndex at offset 2 is 4000"),
        (glyph_hit(1), "glyphIndex at offset 2 names slot 1, which is empty"),
        (glyph_hit(0), "glyphIndex at offset 2 gives 1 pixels, in a place for 4"),
        (payload(&run(0, u32::MAX), &[], &[]), "offset 14 gives 4294967295 pixels"),
        (bands(words(&[1, 0, 0, 0])), "xEnd at offset 16"),
        (bands(words(&[0, 0, 1, 0])), "yEnd at offset 20"),
        (one_band(53, 0, &[hit(0)]), "yEnd at offset 20 is 52"),
        (bands(band(2, 0, 1, 0, &[hit(0)])), "CLEARCODEC_BAND at offset 14 covers"),
        (one_band(2, 0, &[vec![2, 1]]), "vBarHeader at offset 25"),
        (one_band(2, 0, &[miss(1, &[1, 2])]), "vBarHeader at offset 25"),
        (subcodecs(subcodec(all, 3, &[])), "subCodecId at offset 26 is 3"),
        (raw(2, 2, &[0; 3]), "bitmapDataByteCount at offset 22 is 9"),
        (raw(1, 3, &[0; 3]), "CLEARCODEC_SUBCODEC at offset 14 covers"),
        (subcodecs(subcodec(all, 1, &[0; 5])), "NSCodec bitmapData at offset 27"),
        (subcodecs(rlex(all, &[], &[])), "paletteCount at offset 27 is 0"),
        (subcodecs(rlex(all, &[0; 128], &[])), "paletteCount at offset 27 is 128"),
        (subcodecs(rlex(all, &[0], &[1, 3])), "suiteDepth at offset 31 is 1"),
        (subcodecs(rlex(all, &[0], &[2, 2])), "suiteDepth at offset 31 is 2"),
        (subcodecs(rlex(all, &[0], &[0, 4])), "offset 31 gives 5 pixels, in a place for 4"),
        (subcodecs(rlex(all, &[0], &[0, 2])), "offset 27 gives 3 pixels, in a place for 4"),
    ];
    let decoder = &mut Decoder::new();
    decode(decoder, &as_glyph(0, &raw(1, 1, &[1])), 1, 1);
    for (data, expected) in cases {
        let message = attempt(decoder, &data, 2, 2).1.expect_err(expected).to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_glyph_has_1024_pixels_at_most() {
    let (decoder, data) = (&mut Decoder::new(), as_glyph(0, &payload(&run(1, 1024), &[], &[])));
    assert_eq!(decode(decoder, &data, 32, 32), [1; 1024]);
    assert_eq!(attempt(decoder, &data, 25, 41).1.unwrap_err().offset(), Some(2));
}

#[test]
fn overlap_is_bounded() {
    let decoder = &mut Decoder::new();
    let cover = rlex([0, 0, 256, 256], &[1], &[vec![0], run_length(65535)].concat());
    decode(decoder, &payload(&[], &[], &cover.repeat(17)), 256, 256);
    let stripe = band(0, 0, 32, 0, &vec![miss(0, &[]); 256]);
    for (stripes, covers) in [(0, 18), (1, 17), (17 * 8 + 1, 0)] {
        let data = payload(&[], &stripe.repeat(stripes), &cover.repeat(covers));
        assert!(matches!(attempt(decoder, &data, 256, 256).1, Err(Error::TooMuchOverlap { .. })));
    }
}

#[test]
fn cuts_and_flips_leave_the_decoder_usable() {
    let bands = band(1, 1, 3, 7, &[miss(1, &[1, 2]), short_hit(0, 0), hit(1)]);
    let subcodecs = [nscodec_grey(0, 0, 9), subcodec([4, 4, 1, 1], 0, &[1, 2, 3])].concat();
    let mixed = as_glyph(5, &payload(&run(3, 20), &bands, &subcodecs));
    let example = |number| vector_bytes(&format!("clear/example-{number}.hex"));
    let expected = decode(&mut Decoder::new(), &mixed, 5, 5);
    let decoder = &mut Decoder::new();
    for (data, width, height) in [
        (mixed.clone(), 5, 5),
        (mixed.clone(), 0, 5),
        (example(2), 78, 17),
        (example(3), 64, 24),
        (example(4), 7, 15),
    ] {
        for (mutation, damaged) in mutations(&data, 1) {
            decoder.reset();
            match attempt(decoder, &damaged, width, height).1 {
                Err(error) => assert!(error.offset().unwrap() <= damaged.len(), "{error}"),
                // The first two bytes are a payload of their own.
                Ok(()) => assert!(!matches!(mutation, Mutation::Cut { length } if length != 2)),
            }
            decode(decoder, &[4, 0], 1, 1);
            assert_eq!(decode(decoder, &mixed, 5, 5), expected, "after {mutation:?}");
        }
    }
}
