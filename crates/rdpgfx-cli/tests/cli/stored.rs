//! Files that release 0.1.0 wrote still open whole.

use std::path::{Path, PathBuf};

use rdpgfx_testkit::{load_picture, read};

use crate::{Desk, difference, expect, frame_names};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testvectors/release-0.1.0").join(name)
}

/// Each is as near its source as in that release, to a tenth of a decibel.
#[test]
fn recordings_show_their_pictures() {
    for (name, source, least_psnr) in [
        ("auto.gfx", "small.png", f64::INFINITY),
        ("planar.gfx", "small.png", f64::INFINITY),
        ("progressive.gfx", "small.png", 40.5),
        ("remotefx.rfx", "small.png", 39.3),
        ("avc420.gfx", "small.png", 35.7),
        ("avc444.gfx", "small.png", 38.6),
        // 1360 wide, and split at half of that. Windows would split at half of 1376.
        ("wide-avc444v2.gfx", "wide.png", 41.0),
    ] {
        let desk = Desk::new();
        expect(0, desk.command("decode -o out").arg(stored(name)));
        assert_eq!(desk.list("out"), frame_names([1]), "{name}");
        let source = load_picture(stored(source));
        let psnr = difference(&desk.path("out/frame-000001.png"), &source).psnr();
        assert!(psnr >= least_psnr, "{name}: {psnr} dB");
    }
}

#[test]
fn compressed_files_give_their_packets() {
    for name in ["planar.gfx", "ncrush.bulk", "xcrush.bulk", "mppc8k.bulk", "mppc64k.bulk"] {
        let desk = Desk::new();
        expect(0, desk.command("decompress -o out.packets").arg(stored(name)));
        assert!(desk.read("out.packets") == read(stored("planar.packets")), "{name}");
    }
}

#[test]
fn a_file_of_packets_still_makes_a_recording() {
    let desk = Desk::new();
    expect(0, desk.command("compress --format zgfx -o out.gfx").arg(stored("planar.packets")));
    desk.run(0, "decode out.gfx -o out");
    let source = load_picture(stored("small.png"));
    assert_eq!(difference(&desk.path("out/frame-000001.png"), &source).largest(), 0);
}
