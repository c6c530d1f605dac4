//! Care for the user's files.

use crate::{Desk, expect};

#[test]
fn an_input_is_never_overwritten() {
    let desk = Desk::with_recording();
    let (recording, picture) = (desk.read("in.rfx"), desk.read("1.png"));
    desk.write("out/frame-000002.png", &recording);
    for line in [
        "decode in.rfx --codec rfx --size 150x70 -o out/../in.rfx",
        "decode out/frame-000002.png -o out",
        "encode 1.png --raw --codec rfx -o ./1.png",
    ] {
        desk.run(2, line).says("would overwrite the input");
    }
    assert!(desk.read("in.rfx") == recording && desk.read("out/frame-000002.png") == recording);
    assert!(desk.read("1.png") == picture);
}

#[test]
fn a_failed_run_leaves_the_old_output_and_no_temporary_file() {
    let desk = Desk::with_recording();
    desk.write("1.png", "no picture");
    let before = (desk.list("."), desk.read("in.rfx"));
    desk.run(1, "encode 1.png -o in.rfx").says("was not written");
    assert!(before == (desk.list("."), desk.read("in.rfx")));
}

#[test]
fn frames_of_an_earlier_run_are_announced() {
    let desk = Desk::with_recording();
    assert!(!desk.run(0, "decode in.rfx -o out").stderr.contains("warning"));
    let again = desk.run(0, "decode in.rfx -o out");
    assert!(!again.says("holds 3 frames already").stderr.contains("still holds"));
    desk.run(0, "decode in.rfx -o out --frames 1").says("still holds 2 frames of an earlier run");
}

#[test]
fn a_closed_pipe_gets_a_message() {
    let desk = Desk::with_recording();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    // Another test's child can hold the reading end for a moment, between its fork and its exec.
    while std::io::Write::write(&mut &writer, b"\n").is_ok() {}
    expect(1, desk.command("inspect in.rfx").stdout(writer)).says("standard output");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gets_a_message() {
    Desk::with_recording().run(1, "encode 1.png --codec rfx -o /dev/full").says("free some space");
}

#[test]
#[cfg(unix)]
fn a_recording_can_come_from_a_pipe() {
    let desk = Desk::with_recording();
    let (reader, mut writer) = std::io::pipe().unwrap();
    let recording = desk.read("in.rfx");
    let feeder = std::thread::spawn(move || std::io::Write::write_all(&mut writer, &recording));
    expect(0, desk.command("decode /dev/stdin -o out").stdin(reader)).says("wrote 3 frames");
    feeder.join().unwrap().unwrap();
}
