//! Sessions that are drawn with orders, in each container.

use std::path::Path;

use rdpgfx::{Color, ImageBuf, Point, Size};
use rdpgfx_testkit::capture::*;
use rdpgfx_testkit::{corpus, load_picture};

use crate::{Desk, difference, expect, frame_names};

const DESKTOP: Size = Size::new(64, 64);
const BEGIN: &[u8] = &[0x36, 0, 0, 0, 0];
const END: &[u8] = &[0x36, 1, 0, 0, 0];
const RED: Color = Color::rgb(255, 0, 0);

/// An OpaqueRect of 8 by 8 pixels (MS-RDPEGDI 2.2.2.2.1.1.2.5).
fn square(x: u16, color: [u8; 3]) -> Vec<u8> {
    [&[9, 10, 0x7F][..], &words(&[x, 0, 8, 8]), &color].concat()
}

fn red_square(x: u16) -> Vec<u8> {
    square(x, [255, 0, 0])
}

fn orders(orders: &[&[u8]]) -> Turn {
    fast_path(0, 0, &[words(&[orders.len() as u16]), orders.concat()].concat())
}

/// A bitmap update of one white pixel, at (40, 40).
fn dot() -> Turn {
    fast_path(1, 0, &words(&[1, 1, 40, 40, 40, 40, 1, 1, 32, 0, 4, 0xFFFF, 0xFFFF]))
}

fn desk_with(updates: &[Turn]) -> Desk {
    let (desk, turns) = (Desk::new(), [&connect_to(DESKTOP, 0), updates].concat());
    desk.write("in.pcap", pcap(RAW, &WIRE.packets(&turns)));
    desk.write("exported.pcapng", pcapng(EXPORTED, &WIRE.exported(&turns[2..])));
    desk
}

fn pixel(desk: &Desk, frame: u32, x: u32, y: u32) -> Color {
    let picture = load_picture(desk.path(&format!("out/frame-{frame:06}.png")));
    picture.view().pixel(Point::new(x, y)).unwrap()
}

#[test]
fn an_order_before_the_first_bitmap_starts_no_second_connection() {
    for input in ["in.pcap", "exported.pcapng"] {
        let desk = desk_with(&[orders(&[&red_square(0)]), dot()]);
        desk.run(1, &format!("decode {input} --connection 2 -o none")).says("has 1 connection");
        desk.run(0, &format!("decode {input} --connection 1 -o out"));
        assert_eq!(desk.list("out"), frame_names(1..=2));
        assert_eq!(
            [pixel(&desk, 2, 0, 0), pixel(&desk, 2, 40, 40)],
            [RED, Color::rgb(255, 255, 255)]
        );
    }
}

#[test]
fn frames_end_at_markers_or_else_with_the_update() {
    let desk = desk_with(&[
        orders(&[BEGIN, END, BEGIN, &red_square(0)]),
        dot(),
        orders(&[&red_square(8), END, BEGIN]),
        dot(),
        orders(&[END, BEGIN, &red_square(16), END, &red_square(24), &red_square(32)]),
    ]);
    desk.run(0, "decode in.pcap -o out");
    assert_eq!(desk.list("out"), frame_names(1..=4));
    let squares = |frame| (0..5).filter(|x| pixel(&desk, frame, x * 8, 0) == RED).count();
    assert_eq!([1, 2, 3, 4].map(squares), [2, 2, 3, 5]);
}

#[test]
fn a_replay_is_drawn_at_the_depth_of_its_client_data() {
    let (desk, update) = (Desk::new(), orders(&[&square(0, [0, 0xF8, 0])]));
    let (core, confirm) = (client_core(DESKTOP, 16), confirm_active(DESKTOP, 32));
    desk.write("in", pyrdp_replay(&[(7, &core), (4, &confirm), (2, update.bytes())]));
    desk.run(0, "decode in -o out");
    assert_eq!(pixel(&desk, 1, 0, 0), RED);
    assert_eq!(desk.run(0, "inspect in --json").json()["kind"], "pyrdp-replay");
    desk.run(0, "bench decode in --runs 1");
}

#[test]
fn a_bad_order_costs_only_the_rest_of_its_update() {
    let desk = desk_with(&[orders(&[&red_square(0), &[9, 99]]), orders(&[&red_square(8)])]);
    desk.run(1, "decode in.pcap -o out").says("frame 1: in the packet at offset");
    assert_eq!([pixel(&desk, 1, 0, 0), pixel(&desk, 2, 8, 0)], [RED; 2]);
}

#[test]
fn orders_that_are_stepped_over_give_one_warning() {
    let window = [0x2E, 11, 0, 0, 0, 0, 0x21, 1, 0, 0, 0];
    let desk = desk_with(&[orders(&[&window, &red_square(0), &window]), orders(&[&window])]);
    let printed = desk.run(0, "decode in.pcap -o out");
    assert_eq!(printed.says("3 orders").stderr.matches("warning").count(), 1);
}

#[test]
fn reads_of_an_unfilled_persistent_cache_give_one_warning() {
    let mem_blt = [&[9, 13][..], &words(&[0x139, 0, 8, 8]), &[0xCC, 1, 0]].concat();
    let desk = desk_with(&[orders(&[&red_square(0), &mem_blt]), orders(&[&mem_blt])]);
    let printed = desk.run(0, "decode in.pcap -o out");
    assert_eq!(printed.says("2 reads").stderr.matches("warning").count(), 1);
    assert_eq!(pixel(&desk, 1, 0, 0), RED);
}

#[test]
fn inspect_counts_orders_and_maps_them() {
    let desk = desk_with(&[orders(&[BEGIN, &red_square(0), &red_square(8), END])]);
    let report = desk.run(0, "inspect exported.pcapng --json --map out").json();
    assert_eq!(report["kind"], "exported-pdus");
    assert_eq!(report["orders"]["OpaqueRect"], serde_json::json!({"count": 2, "bytes": 28}));
    assert_eq!(report["totals"]["orders"], 4);
    let (inside, outside) = (pixel(&desk, 1, 15, 7), pixel(&desk, 1, 16, 7));
    assert!(inside.red != inside.green && outside == Color::rgb(0, 0, 0));
    assert!(desk.run(0, "inspect in.pcap").stdout.contains("\nFrameMarker "));
    desk.run(0, "bench decode exported.pcapng --runs 1");
}

#[test]
fn the_limit_on_work_covers_orders() {
    // After the first, an order of one byte fills the screen again.
    let whole = [&[9, 10, 0x0F][..], &words(&[0, 0, 2048, 2048])].concat();
    let repeats = [vec![&whole[..]], vec![&[0x41][..]; 200]].concat();
    let turns = [connect_to(Size::new(2048, 2048), 0), vec![orders(&repeats); 4]].concat();
    let desk = Desk::new();
    desk.write("in.pcap", pcap(RAW, &WIRE.packets(&turns)));
    desk.run(1, "inspect in.pcap --max-work-per-byte 1").says("--max-work-per-byte raises it");
}

fn check_last_frame(input: &Path, options: &[&Path], reference: &ImageBuf, tolerance: u8) {
    let desk = Desk::new();
    expect(0, desk.command("decode --frames last -o out").arg(input).args(options));
    let last = desk.path("out").join(&desk.list("out")[0]);
    let largest = difference(&last, reference).largest();
    assert!(largest <= tolerance, "{input:?}: {largest} levels");
}

macro_rules! windows_streams {
    ($($test:ident: $name:literal,)*) => {$(
        #[test]
        fn $test() {
            let Some(corpus) = corpus() else { return };
            let path = corpus.join("orders").join($name);
            check_last_frame(&path, &[], &load_picture(path.with_extension("png")), 8);
        }
    )*};
}

windows_streams! {
    win2000_at_8_bits: "win2000-8bpp.pcap",
    win7_with_offscreen_bitmaps: "win7-offscreen.pyrdp",
    ws2003_with_mem3blt: "ws2003-mem3blt.pcap",
    ws2008_with_bitmaps_between: "ws2008-server-manager.pcap",
    ws2012_with_frame_markers: "ws2012-pointers.pcap",
}

#[test]
fn xrdp_at_24_bits() {
    let Some(corpus) = corpus() else { return };
    let path = corpus.join("captures/xrdp-vnc-rdpnone-orders24.pcapng");
    check_last_frame(&path, &[], &load_picture(path.with_extension("last.png")), 1);
}

#[test]
fn xrdp_at_16_bits_with_tls_and_a_new_size() {
    let Some(corpus) = corpus() else { return };
    let path = corpus.join("captures/xrdp-vnc-tls12-orders16-resize.pcapng");
    let options = ["--keylog".as_ref(), &*path.with_extension("keys")];
    check_last_frame(&path, &options, &load_picture(path.with_extension("last.png")), 8);
}
