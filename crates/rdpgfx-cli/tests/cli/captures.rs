//! `decode`, `inspect`, `extract` and `bench` on network captures.

#[cfg(target_os = "linux")]
mod live;
mod servers;
mod times;
mod wire;

use rdpgfx::bitmap::{RowOrder, nsc, planar, rle, uncompressed};
use rdpgfx::{Color, Difference, ImageBuf, PixelFormat, Point, Rect, Size, rfx};
use rdpgfx_testkit::capture::{NSCODEC, REMOTEFX, USER_NAME};
use rdpgfx_testkit::{PictureKind, load_picture, picture, records};

use self::wire::Wire;
use crate::{Desk, SIZE, difference, frame_names, photo};

const DESKTOP: Size = Size::new(200, 100);
const PLACE: Rect = Rect::new(20, 10, 100, 70);
const DOT: Rect = Rect::new(3, 4, 1, 1);

fn desk_with(wire: &Wire) -> Desk {
    let desk = Desk::new();
    desk.write("in.pcap", &wire.file);
    desk
}

fn frame(desk: &Desk, folder: &str, number: u32) -> ImageBuf {
    load_picture(desk.path(&format!("{folder}/frame-{number:06}.png")))
}

fn dot(wire: &mut Wire, level: u8) {
    wire.bitmap(DOT, 1, 32, false, &[level; 4]);
}

/// Three connections: photos 1 and 2 in the graphics channel, a grey dot, and photo 3 likewise.
fn three_connections() -> Desk {
    let (desk, mut wire) = (Desk::new(), Wire::new());
    (1..=3).for_each(|seed| desk.save(&format!("{seed}.png"), &photo(seed)));
    desk.run(0, "encode 1.png 2.png --codec clear -o first.gfx");
    desk.run(0, "encode 3.png --codec clear -o last.gfx");
    wire.connect(SIZE);
    wire.graphics(&records(&desk.read("first.gfx")));
    wire.connect(DESKTOP);
    dot(&mut wire, 99);
    wire.connect(SIZE);
    wire.graphics(&records(&desk.read("last.gfx")));
    desk.write("in.pcap", &wire.file);
    desk
}

#[test]
fn connections_play_in_order_or_alone() {
    let desk = three_connections();
    desk.run(0, "decode in.pcap -o all");
    assert_eq!(desk.list("all"), frame_names(1..=4));
    for (number, seed) in [(1, 1), (2, 2), (4, 3)] {
        let path = desk.path(&format!("all/frame-00000{number}.png"));
        assert_eq!(difference(&path, &photo(seed)).largest(), 0);
    }
    desk.run(0, "decode in.pcap --connection 2 -o one");
    assert_eq!(desk.list("one"), frame_names([1]));
    assert!(frame(&desk, "one", 1) == frame(&desk, "all", 3));
    assert_eq!(frame(&desk, "one", 1).view().pixel(DOT.origin()), Some(Color::rgb(99, 99, 99)));
    desk.run(1, "decode in.pcap --connection 4 -o none").says("from 1 to 3");
}

#[test]
fn an_extract_has_the_pictures_and_nothing_else() {
    let desk = three_connections();
    desk.run(0, "extract in.pcap --connection 1 -o one.gfx");
    assert!(desk.read("one.gfx") == desk.read("first.gfx"));
    desk.run(0, "extract in.pcap -o all.gfx").says("4 frames");
    let has_name = |file| desk.read(file).windows(USER_NAME.len()).any(|it| it == USER_NAME);
    assert!(has_name("in.pcap") && !has_name("all.gfx"));
    desk.run(0, "decode in.pcap -o direct");
    desk.run(0, "decode all.gfx -o extracted");
    assert_eq!(desk.list("extracted"), frame_names(1..=4));
    assert!((1..=4).all(|it| frame(&desk, "direct", it) == frame(&desk, "extracted", it)));
    desk.run(2, "extract in.pcap -o in.pcap").says("overwrite");
}

#[test]
fn reports_cover_every_connection() {
    let desk = three_connections();
    let report = desk.run(0, "inspect in.pcap --json --map maps").json();
    assert_eq!(report["kind"], "capture");
    let frames = report["frames"].as_array().unwrap().iter();
    assert_eq!(frames.map(|it| it["connection"].clone()).collect::<Vec<_>>(), [1, 1, 2, 3]);
    assert_eq!(report["codecs"]["Uncompressed"]["bytes"], 4);
    assert_eq!(desk.list("maps"), frame_names(1..=4));
    let table = desk.run(0, "inspect in.pcap").stdout;
    assert!(table.contains("Connection 2: 10.0.0.0:50002 to 10.0.0.1:3389"), "{table}");
    assert_eq!(desk.run(0, "bench --runs 2 decode in.pcap").json()["frames"], 4);
}

#[test]
fn each_codec_outside_the_channel_paints_its_place() {
    let photos = [1, 2, 3, 4, 5].map(|seed| picture(PictureKind::Photo, PLACE.size(), seed));
    let (up, width) = (RowOrder::BottomUp, PLACE.width as u16);
    let ([a, b, c, d, e], mut data) =
        (photos.each_ref().map(ImageBuf::view), [const { vec![] }; 5]);
    rfx::Encoder::new(Default::default()).encode(&a, &[a.bounds()], &mut data[0]).unwrap();
    nsc::Encoder::default().encode(&b, up, &mut data[1]).unwrap();
    uncompressed::encode(&c, up, &mut data[2]).unwrap();
    planar::Encoder::default().encode(&d, up, &mut data[3]).unwrap();
    rle::Encoder::default().encode(&e, rle::Depth::Bits24, up, &mut data[4]).unwrap();
    let mut wire = Wire::new();
    wire.connect(DESKTOP);
    for (codec, data) in [REMOTEFX, NSCODEC, 0].into_iter().zip(&data) {
        wire.surface_bits(PLACE, codec, data);
    }
    wire.bitmap(PLACE, width, 32, true, &data[3]);
    wire.bitmap(PLACE, width, 24, true, &data[4]);

    let desk = desk_with(&wire);
    desk.run(0, "decode in.pcap -o out");
    assert_eq!(desk.list("out"), frame_names(1..=5));
    for (number, photo) in (1..).zip(&photos) {
        let mut expected = ImageBuf::new(DESKTOP, PixelFormat::Bgrx).unwrap();
        expected.view_mut().copy_from(&photo.view(), PLACE.origin());
        let gap = Difference::between(&frame(&desk, "out", number).view(), &expected.view());
        let least = if number <= 2 { 32.0 } else { f64::INFINITY };
        assert!(gap.unwrap().psnr() >= least, "frame {number}");
    }
}

#[test]
fn plain_bitmaps_have_padding_and_a_palette() {
    let mut wire = Wire::new();
    wire.connect(DESKTOP);
    wire.palette(&std::array::from_fn(|index| [index as u8, 0, 200]));
    wire.bitmap(Rect::new(0, 0, 2, 2), 3, 8, false, &[1, 2, 3, 0, 4, 5, 6, 0]);
    wire.bitmap(Rect::new(3, 0, 1, 2), 1, 16, false, &[0, 0xF8, 0, 0, 0x1F, 0, 0, 0]);
    let desk = desk_with(&wire);
    desk.run(0, "decode in.pcap -o out");
    let last = frame(&desk, "out", 2);
    let row = |y| [0, 1, 2, 3].map(|x| last.view().pixel(Point::new(x, y)).unwrap());
    let entry = |index| Color::rgb(index, 0, 200);
    assert_eq!(row(0), [entry(4), entry(5), Color::BLACK, Color::rgb(0, 0, 255)]);
    assert_eq!(row(1), [entry(1), entry(2), Color::BLACK, Color::rgb(255, 0, 0)]);
}

#[test]
fn the_times_of_packets_pace_the_video() {
    let mut wire = Wire::new();
    wire.connect(DESKTOP);
    for millis in [1000, 1500, 3_600_000] {
        wire.millis = millis;
        dot(&mut wire, 1);
    }
    let desk = desk_with(&wire);
    desk.run(0, "extract in.pcap -o in.gfx");
    for input in ["in.pcap", "in.gfx"] {
        let printed = desk.run(0, &format!("decode {input} -o out.y4m --fps 10 --max-gap 2"));
        printed.says("26 pictures").says("shortened 1 pause");
    }
}

#[test]
fn trouble_gets_its_cause_and_keeps_the_other_frames() {
    type Trouble = fn(&mut Wire);
    let lose_a_segment = |wire: &mut Wire| {
        let length = wire.file.len();
        dot(wire, 2);
        wire.file.truncate(length);
        dot(wire, 3);
    };
    let cases: [(Trouble, &str); 4] = [
        (lose_a_segment, "segments are missing"),
        (|wire| wire.surface_bits(DOT, 9, &[0]), "connect with the graphics pipeline"),
        (|wire| wire.bitmap(DOT, 60000, 16, true, &[0]), "larger than the desktop"),
        (|wire| wire.bitmap(PLACE, 150, 16, false, &[0]), "too few"),
    ];
    for (trouble, cause) in cases {
        let mut wire = Wire::new();
        wire.connect(DESKTOP);
        dot(&mut wire, 1);
        trouble(&mut wire);
        wire.connect(DESKTOP);
        dot(&mut wire, 4);
        let desk = desk_with(&wire);
        desk.run(1, "decode in.pcap -o out").says(cause);
        let level = |number| frame(&desk, "out", number).view().pixel(DOT.origin()).unwrap().red;
        assert_eq!([1, desk.list("out").len() as u32].map(level), [1, 4], "{cause}");
        desk.run(0, "decode in.pcap --connection 2 -o second");
        desk.run(1, "extract in.pcap -o out.gfx").says("wrote");
    }
}

#[test]
fn a_connection_without_graphics_is_an_error_only_when_alone() {
    let mut wire = Wire::new();
    wire.connect(DESKTOP);
    let desk = desk_with(&wire);
    desk.run(1, "extract in.pcap -o out.gfx").says("before any graphics");
    assert_eq!(desk.list("."), ["in.pcap"]);
    wire.connect(DESKTOP);
    dot(&mut wire, 1);
    desk_with(&wire).run(0, "decode in.pcap -o out").says("wrote 1 frame");
}

#[test]
fn tls_says_which_keys_it_lacks() {
    let mut wire = Wire::new();
    wire.connect_with_tls();
    let desk = desk_with(&wire);
    desk.write("other.txt", format!("CLIENT_RANDOM {} {}\n", "03".repeat(32), "02".repeat(48)));
    desk.write("empty.txt", "");
    let printed = desk.run(1, "decode in.pcap -o out");
    assert!(!printed.says("--keylog FILE").stderr.contains("inspect"), "{}", printed.stderr);
    desk.run(1, "decode in.pcap -o out --keylog other.txt").says("nor a line of a key log");
    desk.run(1, "decode in.pcap -o out --keylog empty.txt").says("empty.txt is empty");
    desk.run(1, "decode in.pcap -o out --key other.txt").says("give it with --keylog");
    desk.run(2, "decode - -o out --keylog -").says("only one");
    for option in ["--keylog", "--key"] {
        desk.run(2, &format!("extract in.pcap {option} other.txt -o other.txt")).says("overwrite");
    }
    for (options, reason) in [("", "--keylog FILE"), ("--keylog absent.txt", "absent.txt")] {
        for mode in ["", "--strict"] {
            let report = desk.run(1, &format!("inspect in.pcap --json {mode} {options}")).json();
            assert!(report["errors"][0].as_str().unwrap().contains(reason), "{report}");
        }
    }
}

#[test]
fn strict_holds_timestamps_to_the_packets_own_time() {
    const HOUR: u64 = 3_600_000;
    let desk = Desk::new();
    desk.save("1.png", &photo(1));
    desk.run(0, "encode 1.png -o noon.gfx");
    for (hour, status) in [(12, 0), (15, 1)] {
        let mut wire = Wire::new();
        wire.millis = (20_000 * 24 + hour) * HOUR;
        wire.connect(SIZE);
        wire.graphics(&records(&desk.read("noon.gfx")));
        desk.write("in.pcap", &wire.file);
        let json = desk.run(status, "inspect in.pcap --strict --json").json();
        assert_eq!(json["findings"][0]["rule"] == "timestamp-not-utc", status == 1);
        assert_eq!(json["findings"][0]["connection"] == 1, status == 1);
    }
}
