//! `decode -o OUT.mp4`. The tests of rdpgfx-video look at the pictures.

use mp4_atom::{Decode, Ftyp, Moov};
use rdpgfx::Size;
use rdpgfx_testkit::capture::{self as wire, fast_path, words};
use rdpgfx_testkit::{PictureKind, picture};

use crate::Desk;

/// What a file's index says. Times are in milliseconds.
#[derive(Debug, PartialEq)]
struct Index {
    size: Size,
    durations: Vec<u32>,
}

fn index(file: &[u8]) -> Index {
    let mut rest = file;
    Ftyp::decode(&mut rest).unwrap();
    let track = Moov::decode(&mut rest).unwrap().trak.remove(0);
    assert_eq!(rest[..8], [(rest.len() as u32).to_be_bytes(), *b"mdat"].concat());
    let runs = track.mdia.minf.stbl.stts.entries.iter();
    Index {
        size: Size::new(track.tkhd.width.integer().into(), track.tkhd.height.integer().into()),
        durations: runs.flat_map(|run| vec![run.sample_delta; run.sample_count as usize]).collect(),
    }
}

/// `in.gfx` has a frame each half second, and its screen grows for the second.
fn growing() -> Desk {
    let desk = Desk::new();
    for (seed, size) in [(1, [64, 48]), (2, [150, 71]), (3, [64, 48])] {
        let screen = picture(PictureKind::Photo, Size::new(size[0], size[1]), seed);
        desk.save(&format!("{seed}.png"), &screen);
    }
    desk.run(0, "encode 1.png 2.png 3.png --fps 2 -o in.gfx");
    desk
}

#[test]
fn the_video_has_true_times_and_the_largest_size() {
    let desk = growing();
    desk.run(0, "decode in.gfx -o out.mp4").says("3 pictures of 150x72");
    let wanted = Index { size: Size::new(150, 72), durations: vec![500, 500, 33] };
    assert_eq!(index(&desk.read("out.mp4")), wanted);
    assert_eq!(desk.list("."), ["1.png", "2.png", "3.png", "in.gfx", "out.mp4"]);
}

#[test]
fn a_cut_input_gives_a_whole_file_and_no_frame_gives_none() {
    let desk = growing();
    let recording = desk.read("in.gfx");
    desk.write("cut.gfx", &recording[..recording.len() - 50]);
    desk.run(1, "decode cut.gfx -o cut.mp4");
    assert_eq!(index(&desk.read("cut.mp4")).durations[..], [500, 33]);

    desk.write("none.gfx", &recording[..200]);
    desk.run(1, "decode none.gfx -o none.mp4");
    assert!(!desk.path("none.mp4").exists());
}

#[test]
fn the_pointer_shows_unless_it_is_left_out() {
    let mut turns = wire::negotiation(0);
    turns.extend(wire::connect_to(Size::new(32, 32), 0));
    // A shape of one pixel, a frame, and a move.
    turns.push(fast_path(11, 0, &words(&[1, 0, 0, 0, 1, 1, 2, 2, 0x80, 0x80])));
    turns.push(fast_path(1, 0, &words(&[1, 1, 0, 0, 0, 0, 1, 1, 32, 0, 4, 0, 0])));
    turns.push(fast_path(8, 0, &words(&[3, 0])));
    let desk = Desk::new();
    desk.write("in.pcap", wire::pcap(wire::RAW, &wire::WIRE.packets(&turns)));
    desk.run(0, "decode in.pcap -o with.mp4");
    desk.run(0, "decode in.pcap --no-pointer -o without.mp4");
    assert!(desk.read("with.mp4").len() > desk.read("without.mp4").len());
}

#[test]
fn a_screen_beyond_the_limit_is_reduced_with_a_warning() {
    let desk = Desk::new();
    desk.save("wide.png", &picture(PictureKind::Flat, Size::new(5760, 64), 1));
    desk.run(0, "encode wide.png -o in.gfx");
    desk.run(0, "decode in.gfx -o out.mp4").says("5760x64 is reduced").says("3840x2160");
    assert_eq!(index(&desk.read("out.mp4")).size, Size::new(2880, 32));
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_finishes_the_video_of_a_pipe() {
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    let desk = Desk::with_recording();
    let recording = desk.read("in.rfx").repeat(30);
    desk.write("long.rfx", &recording);
    desk.run(0, "decode long.rfx -o whole.mp4");
    let has_temporary_file = || desk.list(".").iter().any(|name| name.starts_with(".rdpgfx-"));

    // The program that feeds the pipe may end by the same signal, or go on.
    for (name, is_closed) in [("closed.mp4", true), ("open.mp4", false)] {
        let mut child = Command::new("env")
            .args(["--default-signal", env!("CARGO_BIN_EXE_rdpgfx"), "decode", "-", "-o", name])
            .current_dir(desk.path("."))
            .stdin(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(&recording).unwrap();
        let has_begun = (0..3000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            has_temporary_file()
        });
        assert!(has_begun);
        let kill = format!("kill -INT {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let _open_input = (!is_closed).then_some(input);
        assert_eq!(child.wait().unwrap().signal(), Some(2));
        assert_eq!(index(&desk.read(name)), index(&desk.read("whole.mp4")));
        assert!(!has_temporary_file());
    }
}
