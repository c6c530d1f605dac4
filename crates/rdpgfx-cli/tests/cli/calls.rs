//! Help, and wrong calls.

use crate::Desk;

#[test]
fn each_command_has_an_example() {
    let desk = Desk::new();
    for command in
        ["demo", "decode", "encode", "compress", "decompress", "extract", "inspect", "bench"]
    {
        let help = desk.run(0, &format!("{command} --help")).stdout;
        assert!(help.contains(&format!("Examples:\n  rdpgfx {command}")), "{help}");
    }
}

#[test]
fn a_wrong_call_has_status_2_and_writes_nothing() {
    let desk = Desk::with_recording();
    let before = desk.list(".");
    for (line, hint) in [
        ("", "Usage"),
        ("decode in.rfx", "--output"),
        ("decode in.rfx -o out --frames 0", "from 1"),
        ("decode in.rfx -o out --frames 3-2", "rising"),
        ("decode in.rfx -o 1.png", "not a folder"),
        ("decode in.rfx --codec rfx -o out.png", "--size"),
        ("decode in.rfx --codec rfx --size 0x5 -o out.png", "1024x768"),
        ("decode in.rfx --codec rfx --size 5x5 -o .", "is a folder"),
        ("encode 1.png -o out.rfx --quality 101", "0 to 100"),
        ("decode in.rfx --codec nsc --size 5x5 --palette 1.png -o out.png", "only --codec rle8"),
        ("inspect in.rfx --map 1.png", "not a folder"),
        ("encode 1.png -o out.mp4", ".rfx"),
        ("encode 1.png --raw -o out", "--codec"),
        ("encode 1.png 2.png --raw --codec rfx -o out", "one picture"),
        ("bench --runs 0 decode in.rfx", "--runs"),
        ("demo --threads 0", "from 1"),
    ] {
        desk.run(2, line).says(hint);
    }
    assert_eq!(desk.list("."), before);
}

#[test]
fn threads_go_anywhere_and_change_no_byte() {
    let desk = Desk::new();
    desk.run(0, "--threads 1 demo --size 640x480 --frames 2 -o one");
    desk.run(0, "demo --size 640x480 --frames 2 -o many --threads 3");
    for name in ["demo.gfx", "frame-000002.png"] {
        assert!(desk.read(&format!("one/{name}")) == desk.read(&format!("many/{name}")), "{name}");
    }
}
