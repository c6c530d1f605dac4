//! `decode --pointer`.

use rdpgfx::Size;
use rdpgfx_testkit::capture::{self as wire, Turn, fast_path, words};
use rdpgfx_testkit::load_picture;

use crate::{Desk, frame_names};

const WIDTH: usize = 8;

/// A frame that paints one black pixel.
fn frame() -> Turn {
    fast_path(1, 0, &words(&[1, 1, 0, 0, 0, 0, 1, 1, 32, 0, 4, 0, 0]))
}

fn mouse(x: u16) -> Turn {
    wire::fast_path_input(&[&[&[0x20], &words(&[0x0800, x, 0])[..]].concat()])
}

/// A shape of one pixel, which inverts.
fn dot() -> Turn {
    fast_path(11, 0, &words(&[1, 0, 0, 0, 1, 1, 2, 2, 0x80, 0x80]))
}

/// `in.pcap` has these connections to a black screen of one row, and a packet each second.
fn desk(connections: Vec<Vec<Turn>>) -> Desk {
    let packets = (50_000..).zip(connections).flat_map(|(port, turns)| {
        let mut all = wire::negotiation(0);
        all.extend(wire::connect_to(Size::new(WIDTH as u32, 1), 0));
        all.extend(turns);
        wire::Wire { ports: [port, 3389], ..wire::WIRE }.packets(&all)
    });
    let desk = Desk::new();
    desk.write("in.pcap", wire::pcap(wire::RAW, &packets.collect::<Vec<_>>()));
    desk
}

/// Where the white pixel is in each picture.
fn places(desk: &Desk, options: &str) -> Vec<Option<usize>> {
    let folder = format!("out{}", options.replace(' ', ""));
    desk.run(0, &format!("decode in.pcap {options} -o {folder}"));
    let place = |name: &String| {
        let picture = load_picture(desk.path(&folder).join(name));
        picture.view().row(0).iter().position(|pixel| pixel[0] == 255)
    };
    desk.list(&folder).iter().map(place).collect()
}

#[test]
fn each_frame_has_its_pointer_and_a_connections_last_the_final_one() {
    let server_move = fast_path(8, 0, &words(&[3, 0]));
    let desk = desk(vec![
        vec![dot(), frame(), mouse(1), frame(), mouse(2), frame(), server_move],
        vec![dot(), mouse(4), frame(), fast_path(5, 0, &[]), frame(), dot(), frame(), mouse(5)],
    ]);
    assert_eq!(places(&desk, ""), [None; 6]);
    assert_eq!(places(&desk, "--pointer"), [None, Some(1), Some(3), Some(4), None, Some(5)]);
    assert_eq!(desk.list("out--pointer"), frame_names(1..=6));
    assert_eq!(places(&desk, "--pointer --frames 2"), [Some(1)]);
    assert_eq!(places(&desk, "--pointer --frames 2-3"), [Some(1), Some(3)]);
    assert_eq!(places(&desk, "--pointer --frames last"), [Some(5)]);
}

#[test]
fn a_video_shows_the_moves_between_frames() {
    let desk = desk(vec![vec![dot(), mouse(1), frame(), mouse(2), mouse(3), frame(), mouse(4)]]);
    desk.run(0, "decode in.pcap --pointer --fps 1 -o out.y4m");
    let video = desk.read("out.y4m");
    let (_, pictures) = video.split_at(video.iter().position(|&byte| byte == b'\n').unwrap() + 1);
    let place = |picture: &[u8]| picture[6..][..WIDTH].iter().position(|&luma| luma == 255);
    let places: Vec<_> = pictures.chunks(6 + 3 * WIDTH).map(place).collect();
    assert_eq!(places, [1, 2, 3, 3, 4].map(Some));
}

#[test]
fn a_moment_has_the_pointer_of_that_moment() {
    let desk = desk(vec![vec![dot(), mouse(1), frame(), mouse(2), mouse(3), frame(), mouse(4)]]);
    assert_eq!(places(&desk, "--pointer --at 1.5"), [Some(2)]);
    assert_eq!(places(&desk, "--pointer --from 1 --to 3"), [Some(2), Some(3)]);
    assert_eq!(places(&desk, "--pointer --every 2"), [Some(1), Some(3), Some(4)]);
}

#[test]
fn bad_updates_matter_only_with_the_option() {
    let missing = || fast_path(10, 0, &words(&[7]));
    let malformed = fast_path(11, 0, &words(&[2]));
    let desk = desk(vec![vec![dot(), frame(), missing(), missing(), malformed, frame()]]);
    assert!(!desk.run(0, "decode in.pcap -o plain").stderr.contains("pointer"));
    let printed = desk.run(1, "decode in.pcap --pointer -o out");
    printed.says("xorBpp at offset 0 is 2");
    assert_eq!(printed.stderr.matches("holds no shape").count(), 1);
    assert_eq!(desk.list("out"), frame_names(1..=2));
}
