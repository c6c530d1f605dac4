//! Blits, brushes, text and caches, as orders written by hand from MS-RDPEGDI 2.2.2.2.1.

use std::time::Duration;

use rdpgfx_legacy::pixels::{Color, Point, Rect, Size};
use rdpgfx_legacy::{Cache, Error, Event, Fault, Limit, Screen, ScreenOptions};

const SOLID: [u8; 2] = [0, 0];
const SRCCOPY: u8 = 0xCC;
const PATCOPY: u8 = 0xF0;

fn words(words: &[i16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn secondary(kind: u8, flags: i16, body: &[u8]) -> Vec<u8> {
    [&[0x03][..], &words(&[body.len() as i16 - 7, flags]), &[kind], body].concat()
}

fn opaque_rect(rect: [i16; 4], color: [u8; 3]) -> Vec<u8> {
    [&[0x09, 0x0A, 0x7F][..], &words(&rect), &color].concat()
}

/// The brush is its style and hatch. Its background is `b`.
fn pat_blt(rect: [i16; 4], rop: u8, fore: [u8; 3], brush: [u8; 2]) -> Vec<u8> {
    [&[0x09, 0x01, 0x7F, 0x06][..], &words(&rect), &[rop], &[b'b'; 3], &fore, &brush].concat()
}

fn scr_blt(rect: [i16; 4], source: [i16; 2]) -> Vec<u8> {
    [&[0x09, 0x02, 0x7F][..], &words(&rect), &[SRCCOPY], &words(&source)].concat()
}

fn mem_blt(cache: i16, index: i16, rect: [i16; 4]) -> Vec<u8> {
    [&[0x09, 0x0D, 0x3F, 0x01][..], &words(&[cache]), &words(&rect), &[SRCCOPY], &words(&[index])]
        .concat()
}

/// One row, uncompressed, for entry 1 of cache 0.
fn cache_bitmap(depth: u8, width: u8, row: &[u8]) -> Vec<u8> {
    secondary(0, 0, &[&[0, 0, width, 1, depth][..], &words(&[row.len() as i16, 1]), row].concat())
}

/// Eight by four, where the palette of greys makes each index its own letter.
fn screen(options: ScreenOptions, depth: u8) -> Screen {
    let mut screen = Screen::new(options);
    screen.resize(Size::new(8, 4)).unwrap();
    screen.set_color_depth(depth).unwrap();
    screen
}

fn run(screen: &mut Screen, orders: &[Vec<u8>]) -> Vec<Result<Event, Error>> {
    let header = words(&[0, 0, orders.len() as i16, 0]);
    screen.receive_slow_path(&[header, orders.concat()].concat()).unwrap();
    std::iter::from_fn(|| screen.next_event()).collect()
}

fn faults(screen: &mut Screen, orders: &[Vec<u8>]) -> Vec<Fault> {
    run(screen, orders).into_iter().filter_map(Result::err).map(|it| it.fault().clone()).collect()
}

fn pixel(screen: &Screen, x: u32, y: u32) -> Color {
    screen.image().pixel(Point::new(x, y)).unwrap()
}

fn rows(screen: &Screen) -> Vec<String> {
    let letter = |x, y| char::from(pixel(screen, x, y).green.max(b'.'));
    (0..4).map(|y| (0..8).map(|x| letter(x, y)).collect()).collect()
}

fn draw(orders: &[Vec<u8>]) -> Vec<String> {
    let mut screen = screen(ScreenOptions::default(), 8);
    assert_eq!(faults(&mut screen, orders), []);
    rows(&screen)
}

#[test]
fn every_operation_works_on_the_values_of_every_depth() {
    for depth in [8_u8, 15, 16, 24, 32] {
        let mut screen = screen(ScreenOptions::default(), depth);
        screen.set_palette(
            &(0..=255_u8).map(|index| [index.wrapping_mul(7), 0, 9]).collect::<Vec<_>>(),
        );
        for rop in 0..=255 {
            // With these three operands, each byte of the result is the operation's code.
            let mem3_blt = [
                &[0x09, 0x0E, 0x3F, 0x82, 0][..],
                &words(&[0, 0, 0, 1, 1]),
                &[rop],
                &[0xF0; 3],
                &[1, 0],
            ];
            let orders = [
                cache_bitmap(depth.next_multiple_of(8), 1, &[0xCC; 4]),
                opaque_rect([0, 0, 1, 1], [0xAA; 3]),
                mem3_blt.concat(),
                opaque_rect([1, 0, 1, 1], [rop; 3]),
            ];
            assert_eq!(faults(&mut screen, &orders), []);
            let [result, expected] = [0, 1].map(|x| pixel(&screen, x, 0));
            let is_green_62 = depth == 16 && result.green == 254;
            let green = result.green + u8::from(is_green_62);
            assert_eq!(Color::rgb(result.red, green, result.blue), expected, "{depth} {rop:#x}");
            assert_eq!(screen.image().bytes()[3], 0xFF);
        }
    }
}

#[test]
fn inverting_twice_restores_every_green() {
    let mut screen = screen(ScreenOptions::default(), 16);
    for green in (0..64_u16).filter(|&green| green != 62) {
        let [low, high] = (green << 5).to_le_bytes();
        let invert = pat_blt([0, 0, 1, 1], 0x55, [0; 3], SOLID);
        run(&mut screen, &[opaque_rect([0, 0, 2, 1], [low, high, 0]), invert.clone(), invert]);
        assert_eq!(pixel(&screen, 0, 0), pixel(&screen, 1, 0), "{green}");
    }
}

#[test]
fn brushes_run_from_the_bottom_up_and_start_at_their_origin() {
    let diagonal = ["fbbbbbbb", "bfbbbbbb", "bbfbbbbb", "bbbfbbbb"];
    let paint = |brush| pat_blt([-3, -3, 20, 20], PATCOPY, [b'f'; 3], brush);
    assert_eq!(draw(&[paint([2, 2])]), diagonal);

    let bits = [0xFE, 0xFD, 0xFB, 0xF7, 0xEF, 0xDF, 0xBF, 0x7F];
    let mono = secondary(7, 0, &[&[5, 1, 8, 8, 0, 8][..], &bits].concat());
    assert_eq!(draw(&[mono, paint([0x81, 5])]), diagonal);

    // The same order again, with a pattern whose origin is (1, -1). It starts with BrushHatch.
    let pattern = [&[0x01, 0x80, 0x0F, 1, 0xFF, 3][..], &bits].concat();
    assert_eq!(draw(&[paint(SOLID), pattern])[..2], ["bfbbbbbb", "bbfbbbbb"]);

    let color =
        secondary(7, 0, &[&[5, 3, 8, 8, 0, 20][..], &[0; 14], &[0x1B, 0xE4], b"wxyz"].concat());
    assert_eq!(draw(&[color, paint([0x83, 5])])[..2], ["wxyzzyxw", "wwwwwwww"]);
}

#[test]
fn a_copy_may_overlap_its_source_either_way() {
    let start = [
        cache_bitmap(8, 4, b"abcd"),
        mem_blt(0, 1, [1, 1, 9, 9]),
        opaque_rect([1, 2, 2, 1], [b'e'; 3]),
    ];
    let after = |order| draw(&[&start[..], &[order]].concat());
    assert_eq!(
        after(scr_blt([2, 2, 9, 9], [1, 1])),
        ["........", ".abcd...", ".eabcd..", "..ee...."]
    );
    assert_eq!(
        after(scr_blt([-1, -1, 9, 3], [0, 0])),
        ["abcd....", "ee......", ".ee.....", "........"]
    );
}

#[test]
fn a_multi_order_paints_its_rectangles_inside_the_bounds() {
    let bounds = [&[0x0D, 0x0F, 0x7F, 0x0F][..], &words(&[1, 0, 5, 3])].concat();
    let rects = [2, 9, 0, 0, 0, 0, 3, 1, 4, 2, 4, 2];
    let whiteness = [&bounds[..], &words(&[0, 0, 8, 3]), &[0xFF], &rects].concat();
    assert_eq!(draw(&[whiteness]), [".ÿÿ.....", "........", "....ÿÿ..", "........"]);
}

#[test]
fn saved_pixels_come_back() {
    let save = [&[0x09, 0x0B, 0x3F, 40, 0, 0, 0][..], &words(&[-1, 0, 2, 1]), &[0]].concat();
    let orders = [
        cache_bitmap(8, 4, b"abcd"),
        mem_blt(0, 1, [0, 1, 4, 1]),
        save,
        opaque_rect([0, 0, 5, 3], [b'm'; 3]),
        vec![0x09, 0x0B, 0x20, 1],
    ];
    assert_eq!(draw(&orders), ["...mm...", "abcmm...", "mmmmm...", "........"]);
}

#[test]
fn a_fragment_is_drawn_again_after_its_distance() {
    let glyph =
        secondary(3, 0, &[&[0, 1][..], &words(&[7, 0, -2, 2, 2]), &[0x80, 0x40, 0, 0]].concat());
    let run = [7, 0, 7, 2, 0xFF, 9, 4, 0xFE, 9, 0x80, 3, 0];
    // The opaque rectangle is the background's, and the text starts at its left.
    let sides = words(&[0, 0, 4, 3, 0x0F, i16::MIN, i16::MIN, 2]);
    let text = [&[0x09, 0x13, 0xFC, 0x7A][..], b"tttooo", &sides, &[12], &run].concat();
    assert_eq!(draw(&[glyph, text]), ["toto.t.t", "otot..t.", "oooo....", "........"]);
}

#[test]
fn a_color_table_is_mapped_to_the_palette() {
    let table: Vec<u8> = (0..=255_u8).flat_map(|index| [index.wrapping_add(1); 4]).collect();
    let orders = [
        secondary(1, 0, &[&[2, 0, 1][..], &table].concat()),
        cache_bitmap(8, 4, b"abcd"),
        mem_blt(0x0200, 1, [0, 0, 4, 1]),
    ];
    assert_eq!(draw(&orders)[0], "bcde....");
}

#[test]
fn a_bitmap_of_revision_3_can_wait_outside_the_cache() {
    let body = [&[0; 10][..], &[32, 0, 0, 0], &words(&[1, 1, 4, 0]), b"www\0"].concat();
    let mut screen = screen(ScreenOptions::default(), 32);
    let orders =
        [secondary(8, 0x0830, &body), mem_blt(0, 32767, [0, 0, 1, 1]), mem_blt(0, 0, [1, 0, 1, 1])];
    assert_eq!(faults(&mut screen, &orders), []);
    assert_eq!(rows(&screen)[0], "w.......");
    assert_eq!(screen.order_counts().unfilled_cache_reads, 1);
}

#[test]
fn offscreen_bitmaps_are_bounded_and_a_missing_one_swallows_drawing() {
    let create = |id, side| [&[0x06][..], &words(&[id, side, side])].concat();
    let switch = |id| [&[0x02][..], &words(&[id])].concat();
    let fill = |letter| opaque_rect([0, 0, 8, 4], [letter; 3]);
    let mut screen = screen(ScreenOptions::default().max_cache_memory(20), 8);
    let orders = [
        create(1, 2),
        create(1, 2),
        create(2, 2),
        switch(1),
        fill(b'a'),
        switch(2),
        fill(b'b'),
        switch(-1),
        mem_blt(0xFF, 1, [1, 0, 4, 4]),
    ];
    let faults = faults(&mut screen, &orders);
    assert!(matches!(faults[..], [Fault::OverLimit { limit: Limit::CacheMemory, .. }]));
    assert_eq!(rows(&screen), [".aa.....", ".aa.....", "........", "........"]);
}

#[test]
fn capabilities_size_the_caches_and_only_a_malformed_order_ends_its_update() {
    let mut screen = screen(ScreenOptions::default(), 8);
    screen.set_capabilities(&words(&[19, 12, 0, 0x0100, 1, 0])).unwrap();
    let dot = |x| opaque_rect([x, 0, 1, 1], [b'x'; 3]);
    let orders = [
        cache_bitmap(8, 4, b"abcd"),
        mem_blt(0, 0, [0, 0, 1, 1]),
        dot(1),
        vec![0x09, 0x1F],
        dot(2),
    ];
    assert!(matches!(
        faults(&mut screen, &orders)[..],
        [
            Fault::CacheIndex { cache: Cache::Bitmap(0), index: 1, entries: 1, .. },
            Fault::EmptyCacheEntry { index: 0, .. },
            Fault::Order(_),
        ]
    ));
    assert_eq!(faults(&mut screen, &[dot(3)]), []);
    assert_eq!(rows(&screen)[0], ".x.x....");
}

#[test]
fn work_is_limited_for_each_update_and_against_bytes_and_time() {
    let options = ScreenOptions::default().max_update_work(2000).max_work_per_byte(0);
    let mut screen = screen(options, 32);
    let flood = vec![opaque_rect([0, 0, 8, 4], [1; 3]); 50];
    let limit = |screen: &mut Screen, orders| match faults(screen, orders)[..] {
        [Fault::OverLimit { limit, .. }] => Some(limit),
        [] => None,
        ref other => panic!("{other:?}"),
    };
    assert_eq!(limit(&mut screen, &flood), Some(Limit::UpdateWork));
    assert_eq!(limit(&mut screen, &flood[..1]), None);
    assert_eq!(limit(&mut screen, &flood), Some(Limit::WorkPerByte));
    assert_eq!(limit(&mut screen, &flood[..1]), Some(Limit::WorkPerByte));
    screen.advance_time(Duration::from_secs(1));
    assert_eq!(limit(&mut screen, &flood[..1]), None);
}

#[test]
fn orders_are_reported_and_markers_hold_a_frame_open() {
    let mut screen = screen(ScreenOptions::default().report_orders(true), 32);
    assert_eq!(run(&mut screen, &[vec![0x36, 0, 0, 0, 0]]).len(), 1);
    screen.receive_orders(1, &opaque_rect([6, 1, 5, 2], [1; 3])).unwrap();
    let Some(Ok(Event::Order(report))) = screen.next_event() else { panic!("no report") };
    assert_eq!((report.kind.name(), report.length), ("OpaqueRect", 14));
    assert_eq!(screen.painted(), [Rect::new(6, 1, 2, 2)]);
    assert_eq!(screen.next_event(), None);
    let events = run(&mut screen, &[vec![0x36, 1, 0, 0, 0]]);
    assert!(matches!(events[..], [Ok(Event::Order(_)), Ok(Event::FrameEnded { .. })]));
}
