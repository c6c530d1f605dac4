//! `inspect --strict`.

use super::*;

fn desk_with(name: &str) -> Desk {
    let desk = Desk::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../rdpgfx-strict/tests/release");
    desk.write("in.gfx", fs::read(folder.join(name)).unwrap());
    desk
}

#[test]
fn a_broken_must_is_named_and_fails() {
    let desk = desk_with("avc444v2-version-10.gfx");
    let printed = desk.run(1, "inspect in.gfx --strict");
    printed.says("breaks a MUST");
    assert!(printed.stdout.contains("frame 2, WireToSurface1: MUST: destRect is 4x4"));

    let json = desk.run(1, "inspect in.gfx --strict --json").json();
    let findings = json["findings"].as_array().unwrap();
    let finding = findings.iter().find(|finding| finding["rule"] == "avc-dest-rect").unwrap();
    assert_eq!(finding["frame"], 2);
    assert_eq!(finding["pdu"], "WireToSurface1");
    assert_eq!(finding["severity"], "must");
    assert_eq!(finding["section"], "MS-RDPEGFX 2.2.2.1");
    assert_eq!(json["totals"]["frames"], 2);
}

#[test]
fn warnings_alone_pass() {
    let desk = desk_with("uncompressed-8192x4100.gfx");
    let json = desk.run(0, "inspect in.gfx --strict --json").json();
    assert_eq!(json["rules"][0]["rule"], "message-size");
    assert_eq!(json["totals"]["portability"], 1);
}

#[test]
fn only_the_graphics_channel_is_checked() {
    Desk::with_recording().run(1, "inspect in.rfx --strict").says("give a .gfx recording");
}
