//! Lines, shapes and nine-grids, as orders written by hand from MS-RDPEGDI 2.2.2.2.1.

use rdpgfx_legacy::pixels::{Point, Size};
use rdpgfx_legacy::{Error, Fault, Screen, ScreenOptions};

const XOR_PEN: u8 = 7;
const COPY_PEN: u8 = 13;
const TILE: u16 = 0x02;
const TRANSPARENT: u16 = 0x08;
const MUST_FLIP: u16 = 0x10;
const TRUE_SIZE: u16 = 0x20;

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// A colour that [`draw`] shows as this letter.
fn color(letter: u8) -> Vec<u8> {
    vec![0, letter, 0]
}

/// The rows of a screen of 7 by 4 after these orders, with each pixel's green as a letter.
fn draw(orders: &[Vec<u8>]) -> Result<Vec<String>, Error> {
    let mut screen = Screen::new(ScreenOptions::default());
    screen.resize(Size::new(7, 4))?;
    screen.set_color_depth(32)?;
    screen.receive_fast_path(0, &[words(&[orders.len() as u16]), orders.concat()].concat())?;
    while let Some(event) = screen.next_event() {
        event?;
    }
    let letter = |x, y| match screen.image().pixel(Point::new(x, y)).unwrap().green {
        0 => '.',
        green => char::from(green),
    };
    Ok((0..4).map(|y| (0..7).map(|x| letter(x, y)).collect()).collect())
}

#[test]
fn bounds_cut_a_line_without_moving_it() {
    let header = vec![0x0D, 0x09, 0x5E, 0x02, 0x0F];
    let line = [header, words(&[2, 0, 6, 3]), words(&[0, 0, 6, 3]), vec![COPY_PEN], color(b'x')];
    assert_eq!(draw(&[line.concat()]).unwrap(), [".......", "..xx...", "....xx.", "......."]);
}

#[test]
fn an_inverting_polyline_keeps_its_corners_and_leaves_out_its_end() {
    let deltas = vec![2, 3, 0b0110_0000, 3, 3];
    let line = [vec![0x09, 0x16, 0x77], words(&[1, 0]), vec![XOR_PEN], color(b'x'), deltas];
    assert_eq!(draw(&[line.concat()]).unwrap(), [".xxxx..", "....x..", "....x..", "......."]);
}

#[test]
fn a_polygon_takes_a_colour_or_a_brush_whose_background_may_be_transparent() {
    let square = vec![3, 4, 0b0110_0100, 4, 3, 0x7C];
    let solid =
        [vec![0x09, 0x14, 0x7F], words(&[0, 0]), vec![COPY_PEN, 1], color(b's'), square.clone()]
            .concat();
    assert_eq!(
        draw(std::slice::from_ref(&solid)).unwrap(),
        ["ssss...", "ssss...", "ssss...", "......."]
    );
    let brushed = |rop2| {
        let pattern = [vec![3], vec![0xAA; 8]].concat();
        let header = vec![0x09, 0x15, 0x3F, 0x1F];
        [header, words(&[2, 1]), vec![rop2, 2], color(b'b'), color(b'f'), pattern, square.clone()]
            .concat()
    };
    assert_eq!(draw(&[solid.clone(), brushed(COPY_PEN)]).unwrap()[1], "ssbfbf.");
    assert_eq!(draw(&[solid, brushed(0x80 | COPY_PEN)]).unwrap()[1], "sssf.f.");
}

#[test]
fn an_ellipse_includes_its_rectangle_s_last_row_and_column() {
    let rect = words(&[0, 0, 6, 3]);
    let outline = [vec![0x09, 0x19, 0x7F], rect.clone(), vec![XOR_PEN, 0], color(b'o')].concat();
    assert_eq!(draw(&[outline]).unwrap(), [".ooooo.", "o.....o", "o.....o", ".ooooo."]);
    let filled = [vec![0x49, 0x1A, 0xBF], rect, vec![COPY_PEN, 1], color(b'f')].concat();
    assert_eq!(draw(&[filled]).unwrap(), [".fffff.", "fffffff", "fffffff", ".fffff."]);
}

/// Orders for a grid of `abcd`, `efgh` and `ijkl` with borders of one, where `f` is transparent.
fn grid(flags: u16, compressed: bool) -> [Vec<u8>; 3] {
    let pixels = b"ijklefghabcd".iter().flat_map(|&letter| [0, letter, 0, 0xFF]);
    // In RLE, 0x8C announces twelve pixels as they are.
    let data: Vec<_> = compressed.then_some(0x8C).into_iter().chain(pixels).collect();
    let (first, next) = data.split_at(10);
    let sizes = words(&[1, 4, 3, data.len() as u16, 10]);
    [
        [&[0x0A, u8::from(compressed) << 1, 32], &sizes[..], first].concat(),
        [&[0x0E, 1], &words(&[1, next.len() as u16])[..], next].concat(),
        [vec![0x12, 32], words(&[9, 4, 3, flags, 0, 1, 1, 1, 1]), color(b'f'), vec![0]].concat(),
    ]
}

fn draw_grid(source: [u16; 4]) -> Vec<u8> {
    [vec![0x0D, 0x07, 0x1F, 0x0F], words(&[0, 0, 5, 3]), words(&source), words(&[9])].concat()
}

#[test]
fn a_nine_grid_fills_its_bounds_as_its_flags_say() {
    for (flags, expected) in [
        (0, ["abbccd.", "effggh.", "effggh.", "ijjkkl."]),
        (TILE, ["abcbcd.", "efgfgh.", "efgfgh.", "ijkjkl."]),
        (MUST_FLIP, ["dccbba.", "hggffe.", "hggffe.", "lkkjji."]),
        (TRUE_SIZE | TRANSPARENT, ["abcd...", "e.gh...", "ijkl...", "......."]),
    ] {
        let [first, next, create] = grid(flags, false);
        assert_eq!(draw(&[first, next, create, draw_grid([0, 0, 4, 3])]).unwrap(), expected);
        let [first, next, create] = grid(flags, true);
        assert_eq!(draw(&[create, first, next, draw_grid([0, 0, 4, 3])]).unwrap(), expected);
    }
}

#[test]
fn a_nine_grid_shows_its_source_rectangle_through_its_clipping_rectangles() {
    let [first, next, create] = grid(0, false);
    let clips = vec![2, 9, 0, 0x00, 0, 0, 2, 1, 4, 2, 9, 9];
    let multi = [vec![0x0D, 0x08, 0x7F, 0x0F], words(&[0, 0, 5, 3, 1, 0, 4, 3, 9]), clips].concat();
    let expected = ["bc.....", ".......", "....gh.", "....kl."];
    assert_eq!(draw(&[first, next, create, multi]).unwrap(), expected);
}

#[test]
fn bad_nine_grids_are_refused() {
    let fault = |orders: &[Vec<u8>]| draw(orders).unwrap_err().fault().clone();
    let [first, next, create] = grid(0, false);
    assert!(matches!(fault(&[draw_grid([0, 0, 4, 3])]), Fault::EmptyCacheEntry { index: 9, .. }));
    assert!(matches!(fault(std::slice::from_ref(&next)), Fault::BadOrder { .. }));
    assert!(matches!(
        fault(&[first, next, create, draw_grid([0, 0, 5, 3])]),
        Fault::BadOrder { .. }
    ));
    let huge = [vec![0x0A, 0x03, 32], words(&[1, 0xFFFF, 0xFFFF, 0, 0])].concat();
    let create = [vec![0x12, 32], words(&[0, 0xFFFF, 0xFFFF, 0, 0, 0, 0, 0, 0, 0, 0])].concat();
    assert!(matches!(fault(&[huge, create]), Fault::OverLimit { .. }));
}
