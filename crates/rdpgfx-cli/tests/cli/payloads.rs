//! `decode` on a single payload of each codec: one column of two pixels, unless a test says more.

use rdpgfx::bulk::zgfx::Decompressor;
use rdpgfx::pdu::ServerPdu;
use rdpgfx::{Color, Point};
use rdpgfx_testkit::{corpus, load_picture, read, records};

use crate::Desk;

const RED: Color = Color::rgb(255, 0, 0);
const BLUE: Color = Color::rgb(0, 0, 255);

fn grey(level: u8) -> Color {
    Color::rgb(level, level, level)
}

#[test]
fn each_codec_has_its_row_order_and_refuses_a_cut_payload() {
    let clear = [0, 0, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 255, 1, 255, 0, 0, 1];
    let nsc = [2, 0, 0, 0, 2, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 10, 20, 0, 0, 0, 0];
    let cases: [(&str, &[u8], [Color; 2]); 10] = [
        ("uncompressed", &[0, 0, 255, 0, 255, 0, 0, 0], [RED, BLUE]),
        ("planar", &[0x20, 255, 0, 0, 0, 0, 255, 0], [RED, BLUE]),
        ("clear", &clear, [RED, BLUE]),
        ("alpha", &[0x4C, 0x41, 0, 0, 10, 20], [grey(10), grey(20)]),
        ("nsc", &nsc, [grey(20), grey(10)]),
        ("rle8", &[0x82, 10, 20], [grey(20), grey(10)]),
        ("rle8 --palette colors", &[0x82, 0, 1], [BLUE, RED]),
        ("rle15", &[0x82, 0x00, 0x7C, 0x1F, 0x00], [BLUE, RED]),
        ("rle16", &[0x82, 0x00, 0xF8, 0x1F, 0x00], [BLUE, RED]),
        ("rle24", &[0x82, 0, 0, 255, 255, 0, 0], [BLUE, RED]),
    ];
    let desk = Desk::new();
    desk.write("colors", [255, 0, 0, 0, 0, 255]);
    for (codec, payload, expected) in cases {
        let job = format!("decode payload --size 1x2 --codec {codec}");
        desk.write("payload", payload);
        desk.run(0, &format!("{job} -o out.png"));
        let picture = load_picture(desk.path("out.png"));
        let column = [0, 1].map(|y| picture.view().pixel(Point::new(0, y)).unwrap());
        assert_eq!(column, expected, "{codec}");
        assert_eq!(desk.run(0, &format!("bench --runs 1 {job}")).json()["frames"], 1);

        desk.write("payload", &payload[..payload.len() - 2]);
        desk.run(1, &format!("{job} -o cut.png")).says("check --codec and --size");
        assert!(!desk.path("cut.png").exists(), "{codec}");
    }
}

#[test]
fn a_file_that_is_no_palette_is_named() {
    let desk = Desk::with_recording();
    let line = "decode in.rfx --codec rle8 --size 1x1 --palette 1.png -o out.png";
    desk.run(1, line).says("1.png is no palette");
}

#[test]
fn the_first_progressive_payload_of_a_recording_stands_alone() {
    let Some(corpus) = corpus() else { return };
    let (file, mut zgfx) = (read(corpus.join("recordings/ws2022-login.gfx")), Decompressor::new());
    let payload = records(&file).into_iter().find_map(|record| {
        ServerPdu::parse_all(zgfx.decompress(record).unwrap()).find_map(|entry| match entry.pdu {
            Ok(ServerPdu::WireToSurface2(pdu)) => Some(pdu.data.to_vec()),
            _ => None,
        })
    });
    let desk = Desk::new();
    desk.write("payload", payload.unwrap());
    desk.run(0, "decode payload --codec progressive --size 2048x2048 -o out.png");
    let picture = load_picture(desk.path("out.png"));
    assert!(picture.view().rows().flatten().any(|pixel| pixel[..3] != [0; 3]));
}

#[test]
fn a_payload_too_long_to_read_is_not_written() {
    let desk = Desk::new();
    let mut bitmap = b"P5 8193 8192 255\n".to_vec();
    bitmap.resize(bitmap.len() + 8193 * 8192, 0);
    desk.write("huge.pgm", bitmap);
    let line = "encode huge.pgm --raw --codec uncompressed --max-pixels 70000000 -o out";
    desk.run(1, line).says("limit of 256 MiB");
    assert!(!desk.path("out").exists());
}
