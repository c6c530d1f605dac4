//! `decode` on sound and damaged input.

use rdpgfx::{ImageBuf, PixelFormat, Point, Size};

use crate::{Desk, blocks_of, frame_names, photo};

const CHANNELS: u8 = 0xC2;
const FRAME_BEGIN: u8 = 0xC4;
const FRAME_END: u8 = 0xC5;
const TILESET: u8 = 0xC7;

#[test]
fn frames_can_be_chosen() {
    let desk = Desk::with_recording();
    for (choice, numbers) in [("all", 1..=3), ("last", 3..=3), ("2", 2..=2), ("2-9", 2..=3)] {
        desk.run(0, &format!("decode in.rfx -o {choice} --frames {choice}"));
        assert_eq!(desk.list(choice), frame_names(numbers.clone()));
        for (name, seed) in desk.list(choice).iter().zip(numbers) {
            desk.assert_shows(&format!("{choice}/{name}"), &photo(seed.into()));
        }
    }
    desk.run(1, "decode in.rfx -o none --frames 4").says("has 3 frames");
}

#[test]
fn a_dump_is_drawn_at_its_destination_and_has_a_frame_for_each_closing_marker() {
    let desk = Desk::with_recording();
    let mut stream = desk.read("in.rfx");
    let channel = blocks_of(&stream, CHANNELS)[0];
    stream[channel + 8..channel + 12].copy_from_slice(&[200, 0, 100, 0]);
    let ends = blocks_of(&stream, FRAME_END);
    let bits = |data: &[u8]| {
        let header = [6, 0, 30, 0, 20, 0, 180, 0, 90, 0, 32, 0, 0, 3, 150, 0, 70, 0];
        [&header[..], &(data.len() as u32).to_le_bytes(), data].concat()
    };
    let marker = |action| vec![4, 0, action, 0, 0, 0, 0, 0];
    let (first, second) = stream[..ends[1] + 8].split_at(ends[0] + 8);
    let mut dump = [0xA1B2_C3D4, 0x0004_0002, 0, 0, u32::MAX, 0].map(u32::to_le_bytes).concat();
    for record in [marker(0), bits(first), bits(second), marker(1)] {
        dump.extend(
            [0, 0, record.len() as u32, record.len() as u32].map(u32::to_le_bytes).concat(),
        );
        dump.extend(record);
    }
    desk.write("dump.bin", dump);

    desk.run(0, "decode dump.bin -o out");
    assert_eq!(desk.list("out"), frame_names([1]));
    let mut expected = ImageBuf::new(Size::new(200, 100), PixelFormat::Bgrx).unwrap();
    expected.view_mut().copy_from(&photo(2).view(), Point::new(30, 20));
    desk.assert_shows("out/frame-000001.png", &expected);
}

#[test]
fn a_cut_recording_gives_the_frames_before_the_cut() {
    let desk = Desk::with_recording();
    let stream = desk.read("in.rfx");
    for (missing, cause) in [(20, "cut short"), (8, "ends before the frame does")] {
        desk.write("cut.rfx", &stream[..stream.len() - missing]);
        desk.run(1, &format!("decode cut.rfx -o {missing}")).says("frame 3").says(cause);
        assert_eq!(desk.list(&missing.to_string()), frame_names(1..=2));
    }
    desk.run(1, "decode cut.rfx -o last --frames last");
    desk.assert_shows("last/frame-000002.png", &photo(2));
}

#[test]
fn frames_after_a_damaged_one_keep_their_numbers() {
    let desk = Desk::with_recording();
    let sound = desk.read("in.rfx");
    let [begin, tiles, end] = [FRAME_BEGIN, TILESET, FRAME_END].map(|it| blocks_of(&sound, it)[1]);
    // Each block's type, then the tileset's length, its subtype, and a quant value.
    for field in [begin + 1, tiles + 1, end + 1, tiles + 5, tiles + 8, tiles + 22] {
        let mut stream = sound.clone();
        stream[field] = 1;
        desk.write("bad.rfx", stream);
        let printed = desk.run(1, &format!("decode bad.rfx -o {field}"));
        assert_eq!(printed.says("frame 2").stderr.matches("error:").count(), 1);
        desk.assert_shows(&format!("{field}/frame-000003.png"), &photo(3));
    }
}

#[test]
fn an_oversized_screen_is_refused_by_the_stated_limit() {
    let desk = Desk::with_recording();
    let mut stream = desk.read("in.rfx");
    let channel = blocks_of(&stream, CHANNELS)[0];
    stream[channel + 8..channel + 12].copy_from_slice(&[0xFE, 0x7F, 0xFE, 0x7F]);
    desk.write("huge.rfx", stream);
    desk.run(1, "decode huge.rfx -o out").says("32766x32766").says("67108864 pixels");
    desk.run(1, "decode in.rfx --codec rfx --size 32766x32766 -o out").says("--max-pixels");
    desk.run(1, "decode in.rfx -o out --max-pixels 10499").says("--max-pixels");
    assert!(!desk.path("out").exists());
    desk.run(0, "decode in.rfx -o out --max-pixels 10500");
}

#[test]
fn a_file_of_another_kind_gets_advice() {
    let desk = Desk::with_recording();
    desk.write("empty.rfx", []);
    desk.run(1, "decode 1.png -o out").says("rdpgfx encode");
    desk.run(1, "decode empty.rfx -o out").says("empty");
    desk.run(1, "decode absent.rfx -o out").says("cannot open absent.rfx");
    desk.run(1, "decode 1.png --codec rfx --size 64x64 -o out").says("check --codec");
    assert!(!desk.path("out").exists());
}

#[test]
fn a_payload_from_the_middle_of_a_stream_needs_no_headers() {
    let desk = Desk::with_recording();
    let stream = desk.read("in.rfx");
    desk.write("payload", &stream[blocks_of(&stream, FRAME_BEGIN)[2]..]);
    desk.run(0, "decode payload --codec rfx --size 150x70 -o out.png");
    desk.assert_shows("out.png", &photo(3));
}
