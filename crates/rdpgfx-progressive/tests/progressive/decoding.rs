//! What the specification says, and what Windows and other servers really send.

use rdpgfx_pixels::Rect;

use crate::stream::*;

#[test]
fn only_bit_0_of_the_flags_makes_a_difference_tile() {
    let mut screen = Screen::new();
    assert_eq!(screen.show(&[flat(0, 20), flat(1, 20)]), [148, 148]);
    let tiles =
        [(0, 0xFE), (1, 0xFF)].map(|(at, flags)| tile(SIMPLE, at, &[flags], &[(LL3, 5)], &[]));
    // The last pixel shows that LL3 is delta-coded in a difference tile too.
    assert_eq!(screen.show(&tiles), [133, 153]);
}

#[test]
fn coefficients_outlast_frames_and_contexts() {
    let mut screen = Screen::new();
    screen.show(&[flat(0, 20)]);
    screen.decoder.end_frame();
    let headers = [block(0xCCC0, b"\xCA\xAC\xCC\xCA\0\x01"), block(0xCCC3, &[7, 64, 0, 0])];
    screen.decode(&headers.concat()).unwrap();
    assert_eq!(screen.show(&[tile(SIMPLE, 0, &[1], &[(LL3, 5)], &[])]), [153, 0]);
}

#[test]
fn a_difference_tile_without_predecessor_adds_to_zeros() {
    let mut screen = Screen::new();
    screen.show(&[flat(0, 20)]);
    screen.decoder.reset();
    assert_eq!(screen.show(&[tile(SIMPLE, 0, &[1], &[(LL3, 5)], &[])]), [133, 0]);
}

#[test]
fn a_difference_after_a_quant_change_adds_to_the_quantised_values() {
    let mut screen = Screen::new();
    screen.show(&[flat(0, 20)]);
    let coarser = Region { table: [0x77; 5], ..Region::default() };
    screen.decode(&coarser.payload(&[tile(SIMPLE, 0, &[1], &[(LL3, 5)], &[])])).unwrap();
    assert_eq!(screen.levels()[0], 128 + 2 * 25);
}

#[test]
fn quality_255_needs_no_table_and_a_tail_is_skipped() {
    let first = tile(FIRST, 0, &[0, 0xFF], &[(LL3, 9)], b"\x4C\x41\x01\0\xFF\xFF\0\x10");
    assert_eq!(Screen::new().show(&[first, flat(1, 1)]), [137, 129]);
}

#[test]
fn upgrades_add_raw_bits_to_ll3_whatever_its_sign() {
    let mut screen = Screen::new();
    let region = Region { held_back: vec![3, 2], ..Region::default() };
    let mut level = |tile| screen.decode(&region.payload(&[tile])).map(|_| screen.levels()[0]);
    assert_eq!(level(tile(FIRST, 0, &[0, 0], &[(LL3, -2)], &[])), Ok(128 - 16));
    assert_eq!(level(upgrade(1, &[0xFF; 11])), Ok(128 - 16 + 4));
    assert_eq!(level(upgrade(0xFF, &[0x55; 21])), Ok(128 - 16 + 4 + 1));
}

#[test]
fn the_quant_bytes_put_hl_before_lh() {
    let detail = |table| {
        let mut screen = Screen::new();
        let hl1 = tile(SIMPLE, 0, &[0], &[(0, 4)], &[]);
        screen.decode(&Region { table, ..Region::default() }.payload(&[hl1])).unwrap();
        screen.level(1, 0) - 128
    };
    assert_eq!(detail([0x66, 0x66, 0x66, 0x66, 0x67]), detail([0x66; 5]));
    assert_eq!(detail([0x66, 0x66, 0x66, 0x76, 0x66]), 2 * detail([0x66; 5]));
}

#[test]
fn the_regions_flag_alone_picks_the_band_layout() {
    for diffing in [0, 1] {
        let mut screen = Screen::new();
        let classic = Region { flags: 0, ..Region::default() };
        let payload = classic.payload(&[tile(SIMPLE, 0, &[0], &[(4032, 30)], &[])]);
        screen.decode(&[block(0xCCC3, &[0, 64, 0, diffing]), payload].concat()).unwrap();
        assert_eq!([screen.level(0, 0), screen.level(63, 63)], [158, 158]);
    }
}

#[test]
fn a_region_shows_tiles_of_earlier_payloads_until_the_frame_ends() {
    let mut screen = Screen::new();
    let strip = |y| Region { rect: Rect::new(60, y, 8, 1), ..Region::default() };
    assert_eq!(
        screen.decode(&strip(0).payload(&[flat(0, 1), flat(1, 2)])),
        Ok(vec![strip(0).rect])
    );
    assert_eq!(screen.decode(&strip(5).payload(&[])), Ok(vec![strip(5).rect]));
    assert_eq!([59, 60, 67, 68].map(|x| screen.level(x, 5)), [0, 129, 130, 0]);
    screen.decoder.end_frame();
    assert_eq!(screen.decode(&strip(9).payload(&[])), Ok(vec![]));
}

#[test]
fn a_tile_outside_its_region_is_remembered() {
    let mut screen = Screen::new();
    let left = Region { rect: Rect::new(0, 0, 64, 64), ..Region::default() };
    screen.decode(&left.payload(&[flat(1, 20)])).unwrap();
    assert_eq!(screen.levels(), [0, 0]);
    screen.decoder.end_frame();
    assert_eq!(screen.show(&[tile(SIMPLE, 1, &[1], &[], &[])]), [0, 148]);
}

#[test]
fn unknown_blocks_and_regions_outside_a_frame_are_ignored() {
    let region = Region::default();
    let payload =
        [block(0xCCD0, &[1, 2]), region.payload(&[flat(0, 1)]), region.block(&[flat(1, 1)])];
    let mut screen = Screen::new();
    screen.decode(&payload.concat()).unwrap();
    assert_eq!(screen.levels(), [129, 0]);
}
