//! Bad input gets an error that says where, and the decoder goes on.

use rdpgfx_rfx::Error;
use rdpgfx_testkit::mutations;

use super::*;

/// Where the first tile starts in a tileset with one quant table.
const FIRST_TILE: usize = 27;

/// The error for `bad`, after checking that the decoder then decodes a good stream.
fn refusal(bad: &[u8], source: &ImageBuf) -> Error {
    let (mut decoder, mut shown) = (Decoder::new(), black(source.size()));
    let error = decoder.decode(bad, &mut shown.view_mut()).unwrap_err();
    let good = encode_whole(source);
    decoder.decode(&good, &mut shown.view_mut()).unwrap();
    assert!(shown == decode(&good, source.size()));
    error
}

#[test]
fn a_bad_field_is_named_with_its_offset() {
    let source = photo(128, 64);
    let good = encode_whole(&source);
    let tileset = offset_of(&good, "TILESET");
    let tile = tileset + FIRST_TILE;
    for (at, value, field, offset) in [
        (6, 0, "magic", 6),
        (2, 5, "blockLen", 2),
        (tileset + 1, 0, "blockType", tileset),
        (tileset + 5, 1, "the block's body", tileset + 6),
        (tileset + 13, 0x40, "properties", tileset + 12),
        (tileset + 21, 1, "tiles", tile),
        (tileset + 24, 0x75, "quantVals", tileset + 24),
        (tile + 7, 1, "quantIdxCb", tile + 7),
        (tile + 14, 0xFF, "YData", tile + 19),
    ] {
        let mut bad = good.clone();
        bad[at] = value;
        let Error::Field(error) = refusal(&bad, &source) else { panic!("{field}") };
        assert_eq!((error.field(), error.offset()), (field, offset));
    }
}

#[test]
fn a_missing_block_is_named() {
    let source = photo(64, 64);
    let good = encode_whole(&source).repeat(2);
    for (missing, (name, _)) in split(&good).into_iter().enumerate().take(8) {
        let mut blocks: Vec<_> = split(&good).into_iter().map(|(_, block)| block).collect();
        blocks.remove(missing);
        let error = refusal(&blocks.concat(), &source);
        assert!(
            matches!(error, Error::OutOfOrder { expected, .. } if expected.contains(name)),
            "{error}"
        );
    }
}

#[test]
fn the_sound_tiles_of_a_bad_tileset_are_painted() {
    let source = photo(128, 64);
    let good = encode_whole(&source);
    let tile = offset_of(&good, "TILESET") + FIRST_TILE;
    let second = Rect::new(64, 0, 64, 64);
    let expected = decode(&encode(EncoderOptions::default(), &source, &[second]), source.size());
    let paint = |at: usize, values: &[u8]| {
        let mut bad = good.clone();
        bad[at..at + values.len()].copy_from_slice(values);
        let (mut decoder, mut shown) = (Decoder::new(), black(source.size()));
        let error = decoder.decode(&bad, &mut shown.view_mut()).unwrap_err();
        assert_eq!(decoder.damage(), [second]);
        assert!(shown == expected);
        decoder.decode(&good[offset_of(&good, "FRAME_END")..], &mut shown.view_mut()).unwrap();
        error
    };
    assert!(
        matches!(paint(tile + 9, &[2]), Error::TileOutsideSurface { offset, .. } if offset == tile)
    );
    let error = paint(tile + 13, &[1, 0]);
    assert!(matches!(error, Error::CoefficientsCutShort { field: "YData", .. }));
    assert_eq!(error.offset(), Some(tile + 19));
}

#[test]
fn any_cut_or_flip_gives_an_error_or_the_same_picture_on_every_path() {
    let source = photo(70, 20);
    let mut errors = 0;
    for (mutation, bad) in mutations(&encode_whole(&source), 1) {
        let run = |mut decoder: Decoder| {
            let mut shown = black(source.size());
            (decoder.decode(&bad, &mut shown.view_mut()).err(), shown)
        };
        let (error, shown) = run(Decoder::new());
        errors += usize::from(error.is_some());
        assert!(error.iter().all(|error| error.offset() <= Some(bad.len())), "{mutation:?}");
        let plain = Decoder::new().with_instruction_set(rdpgfx_pixels::InstructionSet::PLAIN);
        assert!(run(plain) == (error, shown), "{mutation:?}");
    }
    assert!(errors > 0);
}
