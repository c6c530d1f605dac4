//! A command that is stopped while it writes.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::Desk;

/// A command that has begun `out.y4m` and waits for more input. `disposition` is an option of `env`.
fn writing(desk: &Desk, disposition: &str) -> Child {
    let mut child = Command::new("env")
        .args([disposition, env!("CARGO_BIN_EXE_rdpgfx"), "decode", "/dev/stdin", "-o", "out.y4m"])
        .current_dir(desk.path("."))
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    // Enough for the kind of recording to be told.
    child.stdin.as_mut().unwrap().write_all(&desk.read("in.rfx").repeat(20)).unwrap();
    let has_begun = (0..3000).any(|_| {
        thread::sleep(Duration::from_millis(10));
        desk.list(".").iter().any(|name| name.starts_with(".rdpgfx-"))
    });
    assert!(has_begun);
    child
}

pub(crate) fn send(signal: i32, child: &Child) {
    let line = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &line]).status().unwrap().success());
}

#[test]
fn a_signal_leaves_the_old_output_and_no_temporary_file() {
    let desk = Desk::with_recording();
    desk.write("out.y4m", "old");
    let before = desk.list(".");
    for signal in [1, 2, 15] {
        let mut child = writing(&desk, "--default-signal");
        let _open_input = child.stdin.take();
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(desk.list("."), before);
        assert_eq!(desk.read("out.y4m"), b"old");
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let desk = Desk::with_recording();
    let mut child = writing(&desk, "--ignore-signal=HUP");
    send(1, &child);
    assert!(child.wait().unwrap().success());
    assert!(desk.read("out.y4m").starts_with(b"YUV4MPEG2"));
}
