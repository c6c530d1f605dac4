//! Bad input gets an error that says where, and the sound tiles are still painted.

use rdpgfx_pixels::{InstructionSet, Rect};
use rdpgfx_progressive::{Decoder, Error};
use rdpgfx_testkit::mutations;

use crate::stream::*;

/// The error for `bad`, after checking that a sound tile behind it shows.
fn refusal(screen: &mut Screen, bad: Vec<u8>) -> String {
    let region = Region { held_back: vec![1], ..Region::default() };
    let error = screen.decode(&region.payload(&[bad, flat(1, 7)])).unwrap_err();
    assert!(screen.decoder.damage().iter().any(|rect| rect.contains(Rect::new(64, 0, 64, 64))));
    assert_eq!(screen.levels()[1], 135);
    error.to_string()
}

#[test]
fn a_bad_tile_is_named_and_costs_only_itself() {
    let error = |bad| refusal(&mut Screen::new(), bad);
    assert!(
        error(flat(2, 0)).starts_with("the tile at offset 59 covers 64x64 at (128, 0), outside")
    );
    assert!(
        error(tile(FIRST, 0, &[0, 1], &[], &[])).starts_with("progressiveQuality at offset 73")
    );
    assert!(error(upgrade(0xFF, &[])).starts_with("the upgrade at offset 59"));
    let edited = |at: usize, value| {
        let mut tile = flat(0, 0);
        tile[at] = value;
        error(tile)
    };
    assert!(edited(8, 1).starts_with("quantIdxCr at offset 67"));
    assert!(edited(14, 1).starts_with("yData at offset 81 ends before"));
    assert!(edited(15, 1).starts_with("yData at offset 81 is cut short"));
}

#[test]
fn an_upgrade_needs_its_raw_bits_and_cannot_go_back() {
    let mut screen = Screen::new();
    screen.show(&[flat(0, 3)]);
    assert!(refusal(&mut screen, upgrade(0, &[])).contains("does not follow"));
    assert_eq!(screen.levels()[0], 131);
    let first = [tile(FIRST, 0, &[0, 0], &[], &[])];
    screen.decode(&Region { held_back: vec![1], ..Region::default() }.payload(&first)).unwrap();
    assert!(refusal(&mut screen, upgrade(0xFF, &[0; 10])).starts_with("yRawData"));
    assert_eq!(screen.show(&[flat(0, 4)])[0], 132);
}

#[test]
fn a_base_quant_value_below_6_is_refused() {
    let region = Region { table: [0x66, 0x56, 0x66, 0x66, 0x66], ..Region::default() };
    let Err(Error::Field(error)) = Screen::new().decode(&region.payload(&[])) else { panic!() };
    assert_eq!((error.field(), error.offset()), ("quantVals", 39));
}

#[test]
fn any_cut_or_flip_gives_an_error_or_the_same_picture_on_every_path() {
    let region = Region { held_back: vec![3], ..Region::default() };
    let first = tile(FIRST, 0, &[1, 0], &[(5, 900), (3500, -70), (LL3, -2)], &[]);
    let payload = region.payload(&[first, upgrade(0xFF, &[0x37; 31]), flat(1, 5)]);
    for (mutation, bad) in mutations(&payload, 1) {
        let [best, plain] = [InstructionSet::best(), InstructionSet::PLAIN].map(|set| {
            let mut screen =
                Screen { decoder: Decoder::new().with_instruction_set(set), ..Screen::new() };
            (screen.decode(&bad), screen.pixels)
        });
        assert!(best == plain, "{mutation:?}");
    }
}
