//! `decode`, `inspect` and `bench` on small recordings of the graphics channel.

use rdpgfx::capture::write_record;
use rdpgfx::pdu::*;
use rdpgfx_testkit::load_picture;

use crate::{Desk, frame_names};

const SURFACE: SurfaceId = SurfaceId(1);
const SCREEN: Size = Size::new(40, 20);
const RED: Color = Color::rgb(255, 0, 0);
const LEFT: Rect = Rect::new(0, 0, 10, 10);

fn message(pdus: &[ServerPdu<'_>]) -> Vec<u8> {
    let mut message = vec![0xE0, 0x04];
    pdus.iter().for_each(|pdu| pdu.write(&mut message).unwrap());
    message
}

/// A 30x10 surface at (5, 5) of the screen, then one message for each frame.
fn recording(frames: &[&[ServerPdu<'_>]]) -> Vec<u8> {
    let (surface, format) = (SURFACE, SurfaceFormat::Xrgb);
    let opening = [
        CapsConfirm { set: Capabilities::new(Version::V8, CapabilityFlags::NONE).into() }.into(),
        ResetGraphics { size: SCREEN, monitors: List::default() }.into(),
        CreateSurface { surface, size: Size::new(30, 10), format }.into(),
        MapSurfaceToOutput { surface, origin: Point::new(5, 5) }.into(),
    ];
    let mut file = Vec::new();
    write_record(&message(&opening), &mut file).unwrap();
    for (frame, pdus) in (1..).map(FrameId).zip(frames) {
        let start = StartFrame { timestamp: Timestamp(frame.0 * 250), frame }.into();
        let pdus = [&[start], *pdus, &[EndFrame { frame }.into()]].concat();
        write_record(&message(&pdus), &mut file).unwrap();
    }
    file
}

fn fill() -> ServerPdu<'static> {
    SolidFill { surface: SURFACE, color: RED, rects: List::new(&[LEFT]) }.into()
}

fn bitmap(codec: CodecId, data: &[u8]) -> ServerPdu<'_> {
    let (format, rect) = (SurfaceFormat::Xrgb, Rect::new(15, 0, 1, 1));
    WireToSurface1 { surface: SURFACE, codec, format, rect, data }.into()
}

fn from_cache() -> ServerPdu<'static> {
    let points = const { List::new(&[Point16 { x: 20, y: 0 }]) };
    CacheToSurface { slot: CacheSlot(1), surface: SURFACE, points }.into()
}

fn desk_with(frames: &[&[ServerPdu<'_>]]) -> Desk {
    let desk = Desk::new();
    desk.write("in.gfx", recording(frames));
    desk
}

fn sound_desk() -> Desk {
    let store =
        SurfaceToCache { surface: SURFACE, key: CacheKey(0), slot: CacheSlot(1), rect: LEFT };
    let blue = bitmap(CodecId::Uncompressed, &[255, 0, 0, 0]);
    desk_with(&[&[fill(), store.into()], &[from_cache(), blue]])
}

/// The colours outside the surface, and where the fill, the bitmap and the cache paint.
fn probes(desk: &Desk, name: &str) -> [Color; 4] {
    let picture = load_picture(desk.path(name));
    [4, 5, 20, 25].map(|x| picture.view().pixel(Point::new(x, 5)).unwrap())
}

#[test]
fn each_frame_is_the_whole_output() {
    let (desk, black) = (sound_desk(), Color::BLACK);
    desk.run(0, "decode in.gfx -o out");
    assert_eq!(desk.list("out"), frame_names(1..=2));
    assert_eq!(load_picture(desk.path("out/frame-000001.png")).size(), SCREEN);
    assert_eq!(probes(&desk, "out/frame-000001.png"), [black, RED, black, black]);
    assert_eq!(probes(&desk, "out/frame-000002.png"), [black, RED, Color::rgb(0, 0, 255), RED]);
    desk.run(0, "decode in.gfx -o last --frames last");
    assert!(desk.read("last/frame-000002.png") == desk.read("out/frame-000002.png"));
}

#[test]
fn a_bad_pdu_is_reported_and_the_next_one_runs() {
    let desk = desk_with(&[&[], &[bitmap(CodecId::Planar, &[0x20]), fill()], &[]]);
    let printed = desk.run(1, "decode in.gfx -o out");
    printed.says("frame 2").says("WireToSurface1").says("Planar").says("offset");
    assert_eq!(desk.list("out"), frame_names(1..=3));
    assert_eq!(probes(&desk, "out/frame-000002.png")[1], RED);
    let report = desk.run(1, "inspect in.gfx --json").json();
    assert_eq!([0, 1, 2].map(|at| report["frames"][at]["damaged"] == true), [false, true, false]);
    assert_eq!(report["codecs"]["Planar"]["count"], 1);
    assert_eq!(desk.run(1, "bench decode in.gfx").stdout, "");
}

#[test]
fn reads_of_empty_cache_slots_are_one_warning() {
    let desk = desk_with(&[&[from_cache(), from_cache()], &[from_cache()]]);
    for line in ["decode in.gfx -o out", "inspect in.gfx", "bench --runs 3 decode in.gfx"] {
        assert_eq!(desk.run(0, line).says(" 3 reads").stderr.matches("warning").count(), 1);
    }
}

#[test]
fn a_cut_recording_gives_the_frames_before_the_cut() {
    let (desk, whole) = (Desk::new(), recording(&[&[fill()], &[fill()]]));
    desk.write("cut.gfx", &whole[..whole.len() - 5]);
    desk.run(1, "decode cut.gfx -o cut").says("frame 2").says("cut short");
    assert_eq!(desk.list("cut"), frame_names([1]));

    let mut open = recording(&[&[fill()]]);
    let start = StartFrame { timestamp: Timestamp(0), frame: FrameId(2) };
    write_record(&message(&[start.into()]), &mut open).unwrap();
    desk.write("open.gfx", open);
    desk.run(1, "decode open.gfx -o open").says("ends before the frame does");
}

#[test]
fn the_output_may_change_size_within_the_limit() {
    let size = Size::new(50, 30);
    let desk = desk_with(&[&[], &[ResetGraphics { size, monitors: List::default() }.into()]]);
    desk.run(0, "decode in.gfx -o out");
    assert_eq!(load_picture(desk.path("out/frame-000002.png")).size(), size);
    desk.run(0, "inspect in.gfx --map maps");
    desk.run(1, "decode in.gfx -o small --max-pixels 1499").says("--max-pixels");
}

#[test]
fn outsize_claims_are_refused_by_the_limits_name() {
    let (size, format) = (Size::new(32766, 32766), SurfaceFormat::Xrgb);
    let surfaces = (0..200).map(|id| CreateSurface { surface: SurfaceId(id), size, format }.into());
    let output = ResetGraphics { size, monitors: List::default() }.into();
    let four_gigabytes = b"\xE1\x01\0\xFF\xFF\xFF\xFF\x02\0\0\0\x04a".to_vec();
    for (claim, limit) in [
        (message(&surfaces.collect::<Vec<_>>()), "max_surface_pixels"),
        (message(&[output]), "max_output_pixels"),
        (four_gigabytes, "max_message_size"),
    ] {
        let (desk, mut file) = (desk_with(&[]), recording(&[&[fill()]]));
        write_record(&claim, &mut file).unwrap();
        desk.write("in.gfx", file);
        desk.run(1, "decode in.gfx -o out").says(limit);
        assert_eq!(desk.list("out"), frame_names(1..=1));
    }
}

#[test]
fn inspect_accounts_for_every_byte() {
    let desk = sound_desk();
    let (report, file) = (desk.run(0, "inspect in.gfx --json").json(), desk.read("in.gfx").len());
    assert_eq!(report["kind"], "gfx");
    // Each of the three records has a length and a ZGFX header.
    assert_eq!(report["totals"]["wire_bytes"], file - 3 * 4);
    assert_eq!(report["totals"]["bytes"], file - 3 * 6);
    assert_eq!(report["pdus"]["ResetGraphics"]["bytes"], 340);
    assert_eq!(report["frames"][1]["codecs"]["Uncompressed"]["bytes"], 29);
    assert_eq!(report["frames"][1]["seconds"], 0.25);
    let table = desk.run(0, "inspect in.gfx").stdout;
    assert!(table.contains("2 frames, 12 PDUs") && table.contains("Uncompressed 29"), "{table}");
}

#[test]
fn a_map_tints_what_each_frame_painted() {
    let desk = sound_desk();
    desk.run(0, "inspect in.gfx --map maps");
    assert_eq!(desk.list("maps"), frame_names(1..=2));
    let is_grey = |color: Color| color.red == color.green && color.green == color.blue;
    let second = probes(&desk, "maps/frame-000002.png");
    assert_eq!(second.map(is_grey), [true, true, false, false]);
    let first = probes(&desk, "maps/frame-000001.png");
    assert_eq!(first.map(is_grey), [true, false, false, false]);
    assert_ne!(first[1], second[3], "the same red, from a fill and from the cache");

    let desk = Desk::with_recording();
    desk.run(0, "inspect in.rfx --map maps");
    assert_eq!(probes(&desk, "maps/frame-000003.png").map(is_grey), [false; 4]);
}

#[test]
fn max_pixels_also_allows_the_work_of_so_large_a_screen() {
    let surface = SurfaceId(2);
    let size = Size::new(1024, 1024);
    let create = CreateSurface { surface, size, format: SurfaceFormat::Xrgb }.into();
    let rects = [size.bounds(); 1100];
    let fills = SolidFill { surface, color: RED, rects: List::new(&rects) }.into();
    let desk = desk_with(&[&[create, fills]]);
    desk.run(1, "decode in.gfx -o refused").says("max_message_work");
    desk.run(0, "decode in.gfx -o allowed --max-pixels 300000000");
}

#[test]
fn a_refusal_at_a_limit_does_not_advise_recording_again() {
    let desk = Desk::new();
    desk.write("in.gfx", recording(&[&[fill()], &[fill()]]));
    let printed = desk.run(1, "decode in.gfx -o out --max-pixels 100");
    printed.says("max_output_pixels").says("--max-pixels raises it");
    assert!(!printed.stderr.contains("again"), "{}", printed.stderr);
}
