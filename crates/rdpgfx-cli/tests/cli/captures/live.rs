//! A capture that comes down a pipe whose writer lives on.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use super::{DESKTOP, Wire, dot};
use crate::Desk;
use crate::signals::send;

/// A command that has been sent two frames, three seconds apart, and `rest` after them.
fn start(desk: &Desk, line: &str, rest: &[u8]) -> Child {
    let mut wire = Wire::new();
    wire.connect(DESKTOP);
    dot(&mut wire, 1);
    wire.millis = 3000;
    dot(&mut wire, 200);
    wire.file.extend(rest);
    let mut child = Command::new("env")
        .args(["--default-signal", env!("CARGO_BIN_EXE_rdpgfx")])
        .args(line.split(' '))
        .current_dir(desk.path("."))
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.as_mut().unwrap().write_all(&wire.file).unwrap();
    child
}

#[track_caller]
fn wait_until(is_done: impl Fn() -> bool) {
    assert!((0..3000).any(|_| {
        thread::sleep(Duration::from_millis(10));
        is_done()
    }));
}

#[test]
fn frames_are_written_as_they_come() {
    let desk = Desk::new();
    let mut child = start(&desk, "decode - -o out", &[]);
    wait_until(|| desk.path("out/frame-000002.png").exists());
    assert!(child.wait().unwrap().success());
}

/// Stops the command in the middle of a packet, and returns what it printed.
fn interrupt(desk: &Desk, line: &str) -> String {
    let mut child = start(desk, line, &[0; 5]);
    let _open_input = child.stdin.take();
    wait_until(|| !desk.list(".").is_empty());
    send(2, &child);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(2));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_signal_finishes_the_video() {
    let desk = Desk::new();
    let printed = interrupt(&desk, "decode - -o out.mp4");
    assert!(printed.contains("wrote 3.0 s of video") && !printed.contains("error"), "{printed}");
    assert_eq!(desk.list("."), ["out.mp4"]);
    assert!(desk.read("out.mp4").windows(4).any(|name| name == b"moov"));
}

#[test]
fn a_signal_finishes_the_extract() {
    let desk = Desk::new();
    interrupt(&desk, "extract - -o out.gfx");
    desk.run(0, "decode out.gfx -o out").says("wrote 2 frames");
}
