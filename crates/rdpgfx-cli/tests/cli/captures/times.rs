//! `--at`, `--from`, `--to` and `--every`, and the times that `inspect` and `extract` give.

use rdpgfx_testkit::{load_picture, records};

use super::{DESKTOP, DOT, Wire, desk_with, dot};
use crate::{Desk, SIZE, frame_names, photo};

/// 2001-09-09T01:46:40Z.
const START: u64 = 1_000_000_000_000;

/// Dots of level 1 to 3 at 0, 1.5 and 60 seconds, then in a second connection 4 and 5 at 90 and 100.
fn desk() -> Desk {
    let mut wire = Wire::new();
    for (level, millis) in (1..).zip([0, 1500, 60_000, 90_000, 100_000]) {
        wire.millis = START + millis;
        if level % 3 == 1 {
            wire.connect(DESKTOP);
        }
        dot(&mut wire, level);
    }
    desk_with(&wire)
}

fn level(desk: &Desk, name: &str) -> u8 {
    load_picture(desk.path(name)).view().pixel(DOT.origin()).unwrap().red
}

fn seconds(desk: &Desk, name: &str) -> Vec<f64> {
    let report = desk.run(0, &format!("inspect {name} --json")).json();
    report["frames"].as_array().unwrap().iter().map(|it| it["seconds"].as_f64().unwrap()).collect()
}

#[test]
fn a_moment_shows_the_screen_as_it_stood() {
    let desk = desk();
    for (time, wanted) in [("0", 1), ("1.499", 1), ("1.5", 2), ("1:15", 3), ("0:01:40", 5)] {
        let printed = desk.run(0, &format!("decode in.pcap --at {time} -o out.png"));
        assert_eq!(level(&desk, "out.png"), wanted, "{time}");
        assert!(!printed.stderr.contains("warning"), "{}", printed.stderr);
    }
    desk.run(0, "decode in.pcap --connection 2 --at 5 -o out.png");
    assert_eq!(level(&desk, "out.png"), 4);
    desk.run(0, "decode in.pcap --at 9:00 -o out.png").says("ends at 1:40.000");
    assert_eq!(level(&desk, "out.png"), 5);
    desk.run(0, "decode in.pcap --frames 2 -o out.png");
    assert_eq!(level(&desk, "out.png"), 2);
}

#[test]
fn a_folder_gets_the_frames_that_show_in_a_period() {
    let desk = desk();
    let cases: [(&str, &[u32]); 7] = [
        ("--from 1.5 --to 1:30", &[2, 3, 4]),
        ("--from 1", &[1, 2, 3, 4, 5]),
        ("--from 10 --to 20", &[2]),
        ("--to 0", &[1]),
        ("--from 100", &[5]),
        ("--to 70 --frames last", &[3]),
        ("--from 2 --frames 3-4", &[3, 4]),
    ];
    for (index, (options, numbers)) in cases.into_iter().enumerate() {
        desk.run(0, &format!("decode in.pcap {options} -o {index}"));
        let names = desk.list(&index.to_string());
        assert_eq!(names, frame_names(numbers.iter().copied()), "{options}");
        assert_eq!(u32::from(level(&desk, &format!("{index}/{}", names[0]))), numbers[0]);
    }
    desk.run(1, "decode in.pcap --from 101 -o none").says("ends at 1:40.000");
    desk.run(1, "decode in.pcap --from 95 --frames 1-2 -o none").says("none of those frames");
    assert!(!desk.path("none").exists());
}

#[test]
fn samples_are_numbered_in_turn() {
    let desk = desk();
    let cases: [(&str, &[u8]); 3] = [
        ("--every 20", &[1, 2, 2, 3, 3, 5]),
        ("--every 0:30 --from 1 --to 91", &[1, 2, 3, 4]),
        ("--every 10 --frames 3", &[3, 3, 3]),
    ];
    for (index, (options, wanted)) in cases.into_iter().enumerate() {
        desk.run(0, &format!("decode in.pcap {options} -o {index}"));
        let names = desk.list(&index.to_string());
        assert_eq!(names, frame_names(1..=wanted.len() as u32), "{options}");
        let levels = names.iter().map(|name| level(&desk, &format!("{index}/{name}")));
        assert_eq!(levels.collect::<Vec<_>>(), wanted, "{options}");
    }
}

#[test]
fn a_video_fills_its_period() {
    let desk = desk();
    desk.run(0, "decode in.pcap --from 10 --to 13 --fps 2 -o out.y4m").says("wrote 6 pictures");
    desk.run(0, "decode in.pcap --every 20 -o out.y4m").says("wrote 6 pictures");
    for (options, length) in [
        ("", "100.0 s"),
        ("--from 10 --to 13", "3.0 s"),
        ("--frames 2", "58.5 s"),
        ("--every 20 --fps 2", "3.0 s"),
        ("--max-gap 2", "7.5 s"),
    ] {
        desk.run(0, &format!("decode in.pcap {options} -o out.mp4"))
            .says(&format!("wrote {length}"));
    }
}

#[test]
fn a_recording_without_times_says_so() {
    let desk = Desk::with_recording();
    for options in ["--at 0 -o out.png", "--to 1 -o out", "--every 1 -o out", "--from 0 -o o.y4m"] {
        desk.run(1, &format!("decode in.rfx {options}")).says("3 frames without times");
    }
    assert_eq!(desk.list("."), ["1.png", "2.png", "3.png", "in.rfx"]);
    desk.run(0, "decode in.rfx --fps 2 -o out.mp4").says("wrote 1.5 s of video, 3 pictures");
}

#[test]
fn inspect_gives_the_wall_clock() {
    let desk = desk();
    let report = desk.run(0, "inspect in.pcap --json").json();
    assert_eq!(report["frames"][1]["time"], "2001-09-09T01:46:41.500Z");
    assert_eq!(report["start"], "2001-09-09T01:46:40.000Z");
    assert_eq!(report["end"], "2001-09-09T01:48:20.000Z");
    assert_eq!(report["duration"], 100.0);
    let table = desk.run(0, "inspect in.pcap").stdout;
    assert!(table.contains("1.500  2001-09-09T01:46:41.500Z"), "{table}");
    assert!(table.contains("lasts 1:40.000, from 2001-09-09T01:46:40.000Z to"), "{table}");
}

#[test]
fn an_extract_has_the_captures_times_across_connections_and_midnight() {
    let desk = Desk::new();
    desk.save("1.png", &photo(1));
    desk.run(0, "encode 1.png -o noon.gfx");
    let mut wire = Wire::new();
    wire.millis = 20_000 * 86_400_000 - 3000;
    for _ in 0..2 {
        wire.connect(DESKTOP);
        dot(&mut wire, 1);
        wire.millis += 2500;
        wire.connect(SIZE);
        wire.graphics(&records(&desk.read("noon.gfx")));
        wire.millis += 3_600_000;
    }
    desk.write("in.pcap", &wire.file);
    desk.run(0, "extract in.pcap -o out.gfx").says("2 timestamps");
    assert_eq!(seconds(&desk, "out.gfx"), [0.0, 2.5, 3602.5, 3605.0]);
    desk.run(0, "decode out.gfx --at 3 -o extracted.png");
    desk.run(0, "decode in.pcap --at 3 -o direct.png");
    assert!(desk.read("extracted.png") == desk.read("direct.png"));
}
