//! `encode --bitrate`, `--fps` and `--unproven-forms`.

use rdpgfx::{ImageBuf, Size};
use rdpgfx_testkit::PictureKind;
use serde_json::Value;

use crate::{Desk, photo};

const PICTURES: u64 = 60;

fn slide(seed: u64) -> ImageBuf {
    rdpgfx_testkit::picture(PictureKind::Photo, Size::new(256, 128), seed)
}

/// `in/` holds a new photograph in each of the first `moving` pictures, and then a pause.
fn desk(moving: u64) -> Desk {
    let desk = Desk::new();
    for number in 1..=PICTURES {
        desk.save(&format!("in/{number}.png"), &slide(number.min(moving)));
    }
    desk
}

fn frames(desk: &Desk, name: &str) -> Vec<Value> {
    desk.run(0, &format!("inspect {name} --json")).json()["frames"].as_array().unwrap().clone()
}

#[test]
fn a_recording_keeps_to_the_bitrate_at_any_rate_of_pictures() {
    const BYTES_PER_SECOND: u64 = 80_000 / 8;
    let desk = desk(PICTURES);
    desk.run(0, "encode in -o free.gfx");
    for fps in [30, 15] {
        desk.run(0, &format!("encode in --bitrate 80k --fps {fps} -o out.gfx"));
        let capacity = (BYTES_PER_SECOND * PICTURES / fps) as usize;
        let bytes = desk.read("out.gfx").len();
        assert!((capacity / 2..capacity * 5 / 4).contains(&bytes), "{bytes} of {capacity}");
        assert!(desk.read("free.gfx").len() > capacity * 5 / 4);
    }
}

#[test]
fn a_deferred_picture_gets_an_empty_frame_and_a_pause_catches_up() {
    let desk = desk(10);
    let printed = desk.run(0, "encode in --bitrate 40k --fps 10 -o out.gfx");
    assert!(!printed.says("wrote 60 frames").stderr.contains("last picture"));
    let is_empty = |frame: &Value| frame["codecs"].as_object().unwrap().is_empty();
    assert!(frames(&desk, "out.gfx")[..10].iter().any(is_empty));
    desk.run(0, "decode out.gfx --frames last -o out");
    desk.assert_shows("out/frame-000060.png", &slide(10));
}

#[test]
fn a_link_that_never_catches_up_gets_every_frame_and_a_warning() {
    let desk = Desk::with_recording();
    desk.run(0, "encode 1.png 2.png 3.png --bitrate 1 -o out.gfx").says("last picture");
    assert_eq!(frames(&desk, "out.gfx").len(), 3);
}

#[test]
fn every_spelling_of_a_bitrate_gives_the_same_recording_and_bench_agrees() {
    let desk = desk(PICTURES);
    desk.run(0, "encode in --bitrate 250000 --fps 20 -o plain.gfx");
    for bitrate in ["250k", "0.25M"] {
        desk.run(0, &format!("encode in --bitrate {bitrate} --fps 20 -o out.gfx"));
        assert!(desk.read("out.gfx") == desk.read("plain.gfx"), "{bitrate}");
    }
    let report = desk.run(0, "bench --runs 1 encode in --bitrate 250k --fps 20").json();
    assert_eq!(report["encoded_bytes"], desk.read("plain.gfx").len());
    desk.run(0, "bench --runs 1 encode in/1.png --codec rfx --bitrate 2M");
}

#[test]
fn timestamps_follow_the_rate_of_pictures() {
    let desk = Desk::with_recording();
    for (option, seconds) in [("", 0.1), ("--fps 60", 0.05), ("--fps 2 --bitrate 1k", 1.5)] {
        desk.run(0, &format!("encode 1.png 2.png 3.png 1.png {option} -o out.gfx"));
        assert_eq!(frames(&desk, "out.gfx")[3]["seconds"], seconds, "{option}");
    }
}

#[test]
fn unproven_forms_still_decode() {
    let desk = Desk::with_recording();
    // Not through `run`, whose strict check would object to them.
    crate::expect(0, &mut desk.command("encode 1.png 2.png --unproven-forms -o out.gfx"));
    desk.run(0, "decode out.gfx -o out");
    desk.assert_shows("out/frame-000002.png", &photo(2));
}

#[test]
fn wrong_values_and_other_outputs_are_wrong_calls() {
    let desk = Desk::with_recording();
    for bitrate in ["0", "0.4", "-2M", "M", "2MB", "2kk", "fast", "inf", "NaN", "1e30", ""] {
        desk.run(2, &format!("encode 1.png --bitrate={bitrate} -o out.gfx")).says("--bitrate");
    }
    for fps in ["0", "-1", "1001", "many"] {
        desk.run(2, &format!("encode 1.png --fps={fps} -o out.gfx")).says("--fps");
    }
    for option in ["--bitrate 2M", "--fps 25", "--unproven-forms"] {
        desk.run(2, &format!("encode 1.png {option} -o out.rfx")).says(".gfx");
        desk.run(2, &format!("encode 1.png {option} --raw --codec clear -o out")).says(".gfx");
        desk.run(2, &format!("bench encode 1.png {option} --raw --codec rfx")).says(".gfx");
    }
    desk.run(2, "encode 1.png --codec progressive --passes --bitrate 2M -o out.gfx");
    assert!(!desk.list("").iter().any(|name| name.starts_with("out")));
}
