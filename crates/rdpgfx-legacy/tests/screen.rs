//! Updates written by hand from MS-RDPBCGR 2.2.9.

use rdpgfx_legacy::pixels::{Color, Point, Rect, Size};
use rdpgfx_legacy::{Codec, Error, Event, Fault, Screen, ScreenOptions};

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// An update of 1x2 bitmaps, side by side from the origin.
fn bitmap_update(depth: u16, flags: u16, bitmaps: &[&[u8]]) -> Vec<u8> {
    let mut update = words(&[1, bitmaps.len() as u16]);
    for (x, data) in (0..).zip(bitmaps) {
        update.extend(words(&[x, 0, x, 1, 1, 2, depth, flags, data.len() as u16]));
        update.extend(*data);
    }
    update
}

/// A frame of one NSCodec pixel at (3, 2), under the codec ID 1.
fn surface_frame() -> Vec<u8> {
    let mut update = words(&[4, 0, 7, 0, 1, 3, 2, 4, 3, 32, 0x0100, 1, 1, 23, 0]);
    update.extend([1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 100, 20, 0]);
    update.extend(words(&[4, 1, 7, 0]));
    update
}

fn screen(options: ScreenOptions) -> Screen {
    let mut screen = Screen::new(options.surface_codec(1, Codec::NsCodec));
    screen.resize(Size::new(8, 8)).unwrap();
    screen.clear_damage();
    screen
}

fn run(screen: &mut Screen, code: u8, update: &[u8]) -> Vec<Result<Event, Error>> {
    screen.receive_fast_path(code, update).unwrap();
    std::iter::from_fn(|| screen.next_event()).collect()
}

fn pixel(screen: &Screen, x: u32, y: u32) -> Color {
    screen.image().pixel(Point::new(x, y)).unwrap()
}

#[test]
fn plain_rows_are_padded_and_run_upwards_at_every_depth() {
    let blue_then_red: [(u16, [u8; 8]); 5] = [
        (8, [1, 9, 9, 9, 0, 9, 9, 9]),
        (15, [0x1F, 0, 9, 9, 0, 0x7C, 9, 9]),
        (16, [0x1F, 0, 9, 9, 0, 0xF8, 9, 9]),
        (24, [255, 0, 0, 9, 0, 0, 255, 9]),
        (32, [255, 0, 0, 9, 0, 0, 255, 9]),
    ];
    for (depth, data) in blue_then_red {
        let mut screen = screen(ScreenOptions::default());
        screen.receive_slow_path(&[2, 0, 0, 0, 2, 0, 0, 0, 255, 0, 0, 0, 0, 255]).unwrap();
        let events = run(&mut screen, 1, &bitmap_update(depth, 0, &[&data]));
        assert!(matches!(events[..], [Ok(Event::Palette), Ok(_), Ok(Event::FrameEnded { .. })]));
        assert_eq!(pixel(&screen, 0, 0), Color::rgb(255, 0, 0), "{depth}");
        assert_eq!(pixel(&screen, 0, 1), Color::rgb(0, 0, 255), "{depth}");
    }
}

#[test]
fn a_bad_bitmap_does_not_cost_the_next() {
    let mut screen = screen(ScreenOptions::default());
    // The RLE order 0xFD is one white pixel, and 0xF3 a run that lacks its length.
    let events = run(&mut screen, 1, &bitmap_update(16, 0x0401, &[&[0xF3], &[0xFD, 0xFD]]));
    assert!(matches!(events[..], [Err(_), Ok(Event::Bitmap(_)), Ok(Event::FrameEnded { .. })]));
    assert_eq!(screen.damage(), [Rect::new(1, 0, 1, 2)]);
    assert_eq!(pixel(&screen, 1, 1), Color::rgb(255, 255, 255));
}

#[test]
fn markers_make_one_frame_of_several_updates() {
    let mut screen = screen(ScreenOptions::default());
    let frame = surface_frame();
    let (body, end) = frame.split_at(frame.len() - 8);
    assert!(matches!(run(&mut screen, 4, body)[..], [Ok(Event::Bitmap(_))]));
    assert!(matches!(run(&mut screen, 4, end)[..], [Ok(Event::FrameEnded { frame: Some(7), .. })]));
    assert_eq!(pixel(&screen, 3, 2), Color::rgb(120, 100, 80));
}

#[test]
fn limits_say_whether_to_try_again() {
    let mut screen = screen(ScreenOptions::default().max_pixels(64).max_waiting_bytes(10));
    let refusal = screen.resize(Size::new(9, 8)).unwrap_err();
    assert!(matches!(refusal.fault(), Fault::ScreenTooLarge { .. }) && !refusal.can_retry());
    screen.receive_fast_path(4, &surface_frame()).unwrap();
    assert!(screen.receive_fast_path(4, &surface_frame()).unwrap_err().can_retry());
    while screen.next_event().is_some() {}
    assert_eq!(run(&mut screen, 4, &surface_frame()).len(), 2);
}

#[test]
fn damaged_updates_paint_only_on_the_screen() {
    let mut random = fastrand::Rng::with_seed(16);
    let mut screen = screen(ScreenOptions::default());
    let sound = [(4, surface_frame()), (1, bitmap_update(24, 0, &[&[7; 8], &[8; 8]]))];
    for (code, update) in sound.iter().cycle().take(4000) {
        let mut update = update[..random.usize(1..=update.len())].to_vec();
        let index = random.usize(..update.len());
        update[index] = random.u8(..);
        run(&mut screen, *code, &update);
        assert!(screen.damage().iter().all(|&rect| Rect::new(0, 0, 8, 8).contains(rect)));
    }
}
