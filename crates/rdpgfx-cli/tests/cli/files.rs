//! Care for the user's files.

use std::fs;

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
#[cfg(unix)]
fn no_command_overwrites_an_input_under_another_name() {
    use std::os::unix::fs::symlink;

    for (input, call) in [
        ("a.gfx", "decompress a.gfx"),
        ("a.gfx", "extract a.gfx"),
        ("a.gfx", "decode a.gfx --codec rfx --size 8x8"),
        ("a.packets", "compress a.packets --format zgfx"),
        ("1.png", "encode 1.png --codec rfx"),
        ("keys", "extract a.gfx --keylog keys"),
        ("keys", "decode a.gfx --keylog keys"),
    ] {
        let desk = Desk::new();
        desk.write(input, "precious");
        desk.write("deep/er/file", "");
        fs::hard_link(desk.path(input), desk.path("hard")).unwrap();
        symlink(input, desk.path("soft")).unwrap();
        symlink(format!("new/../{input}"), desk.path("dangling")).unwrap();
        symlink("deep/er", desk.path("down")).unwrap();
        let before = desk.list(".");
        let detours = [format!("new/../{input}"), format!("new/../down/../../{input}")];
        let links = ["hard", "soft", "dangling", "x/y/../../soft"].map(String::from);
        for output in detours.iter().chain(&links) {
            desk.run(2, &format!("{call} -o {output}")).says("would overwrite the input");
        }
        assert_eq!(desk.read(input), b"precious");
        assert_eq!(desk.list("."), before);
    }
}

#[test]
fn frames_overwrite_neither_the_recording_nor_the_key_log() {
    let desk = Desk::with_recording();
    let recording = desk.read("in.rfx");
    desk.write("out/frame-000002.png", &recording);
    for line in [
        "decode out/frame-000002.png -o new/../out",
        "decode in.rfx --keylog out/frame-000002.png -o out",
        "inspect out/frame-000002.png --map new/../out",
        "inspect in.rfx --keylog out/frame-000002.png --map out",
    ] {
        desk.run(2, line).says("would overwrite the input");
    }
    assert!(desk.read("out/frame-000002.png") == recording);
}

#[test]
fn video_is_not_appended_to_its_input() {
    let desk = Desk::with_recording();
    let input = fs::File::options().append(true).open(desk.path("in.rfx")).unwrap();
    expect(2, desk.command("decode in.rfx -o -").stdout(input)).says("would overwrite the input");
}

#[test]
#[cfg(unix)]
fn links_are_written_through_unless_they_loop() {
    let desk = Desk::with_recording();
    std::os::unix::fs::symlink("new/out.rfx", desk.path("link.rfx")).unwrap();
    desk.run(0, "encode 1.png 2.png 3.png -o link.rfx");
    assert!(desk.read("new/out.rfx") == desk.read("in.rfx"));
    std::os::unix::fs::symlink("loop.rfx", desk.path("loop.rfx")).unwrap();
    desk.run(1, "encode 1.png -o loop.rfx").says("symbolic links");
}

#[test]
fn a_write_protected_output_is_kept() {
    let desk = Desk::with_recording();
    for (output, line) in [
        ("kept.rfx", "encode 1.png -o kept.rfx"),
        ("kept.y4m", "decode in.rfx -o new/../kept.y4m"),
        ("out/frame-000002.png", "decode in.rfx -o out"),
    ] {
        desk.write(output, "precious");
        let mut permissions = fs::metadata(desk.path(output)).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(desk.path(output), permissions).unwrap();
        desk.run(1, line).says("is write-protected");
        assert_eq!(desk.read(output), b"precious");
    }
}

#[test]
#[cfg(unix)]
fn escapes_in_a_name_do_not_reach_the_terminal() {
    const NAME: &str = "a\x1b]0;title\x07\u{9b}2J\u{202e}";
    let desk = Desk::with_recording();
    for (status, line) in [
        (1, format!("decode {NAME} -o out")),
        (0, format!("encode 1.png -o {NAME}.rfx")),
        (0, format!("demo --frames 1 --size 320x240 -o {NAME}")),
        (2, format!("decode in.rfx -o out {NAME}")),
        (2, format!("decode in.rfx -o out --frames {NAME}")),
        (2, NAME.into()),
    ] {
        let printed = expect(status, &mut desk.command(&line));
        printed.says(r"a\u001b]0;title\u0007\u009b2J\u202e");
        let all = printed.stdout + &printed.stderr;
        assert!(!all.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{all:?}");
    }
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
