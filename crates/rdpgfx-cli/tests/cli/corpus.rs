//! Every recording and bitmap of the corpus, against FreeRDP's pictures of it.

use std::fs;
use std::path::{Path, PathBuf};

use rdpgfx::PixelFormat;
use rdpgfx_testkit::{corpus, load_picture};

use crate::{Desk, difference, expect, frame_names};

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn check_recording(name: &str, frames: u32, empty_reads: u32, tolerance: u8) {
    let Some(corpus) = corpus() else { return };
    let (desk, path) = (Desk::new(), corpus.join("recordings").join(name));
    let printed = expect(0, desk.command("decode -o out").arg(&path));
    assert_eq!(desk.list("out"), frame_names(1..=frames));
    assert_eq!(printed.stderr.matches("warning").count(), usize::from(empty_reads > 0));
    if empty_reads > 0 {
        printed.says(&format!(" {empty_reads} reads"));
    }
    let references: Vec<_> = files(&path.with_extension("")).collect();
    assert!(!references.is_empty());
    for reference in references {
        let ours = desk.path("out").join(reference.file_name().unwrap());
        let gap = difference(&ours, &load_picture(&reference));
        let (largest, psnr) = (gap.largest(), gap.psnr());
        assert!(largest <= tolerance && psnr >= 43.0, "{reference:?}: {largest} levels, {psnr} dB");
    }
}

macro_rules! recordings {
    ($($test:ident: $name:literal, $frames:literal, $empty_reads:literal, $tolerance:literal;)*) => {$(
        #[test]
        fn $test() {
            check_recording($name, $frames, $empty_reads, $tolerance);
        }
    )*};
}

// The file, its frames, its reads of empty cache slots, and the levels that a pixel may be off.
recordings! {
    win7_dump: "win7-remotefx.pcap", 28, 0, 2;
    win7_channel: "win7-remotefx.gfx", 28, 0, 2;
    ws2016_desktop: "ws2016-desktop.gfx", 37, 935, 10;
    ws2016_server_manager: "ws2016-server-manager.gfx", 26, 701, 10;
    ws2016_taskbar: "ws2016-taskbar.gfx", 71, 2354, 10;
    ws2022_desktop: "ws2022-desktop.gfx", 38, 0, 10;
    ws2022_login: "ws2022-login.gfx", 89, 0, 10;
    ws2022_message: "ws2022-message.gfx", 10, 0, 10;
    ws2022_start_menu: "ws2022-start-menu.gfx", 60, 0, 10;
}

#[test]
fn every_bitmap_matches_its_reference() {
    let Some(corpus) = corpus() else { return };
    let (desk, mut checked) = (Desk::new(), 0);
    for path in files(&corpus.join("bitmaps")) {
        let codec = path.extension().unwrap().to_str().unwrap();
        let agree: fn(u8, u8) -> bool = match codec {
            "png" => continue,
            "nsc" => |ours, theirs| ours.abs_diff(theirs) <= 1,
            "rle16" => |ours, theirs| ours >> 3 == theirs >> 3,
            _ => |ours, theirs| ours == theirs,
        };
        let (_, size) = path.file_stem().unwrap().to_str().unwrap().rsplit_once('-').unwrap();
        let line = format!("decode --codec {codec} --size {size} -o out.png");
        expect(0, desk.command(&line).arg(&path));
        let [ours, theirs] = [desk.path("out.png"), path.with_extension("png")].map(|path| {
            rdpgfx::ImageBuf::copy_of(&load_picture(path).view(), PixelFormat::Rgbx).unwrap()
        });
        assert_eq!(ours.size(), theirs.size(), "{path:?}");
        assert!(ours.bytes().iter().zip(theirs.bytes()).all(|(&a, &b)| agree(a, b)), "{path:?}");
        checked += 1;
    }
    assert!(checked >= 19, "only {checked} bitmaps");
}

#[test]
fn costly_recordings_are_refused_with_the_limit_and_its_option() {
    let Some(corpus) = corpus() else { return };
    for name in ["fills-msgs.gfx", "scaled.gfx"] {
        let desk = Desk::new();
        let path = corpus.join("reports").join(name);
        let printed = expect(1, desk.command("inspect").arg(path));
        printed.says("the limit max_work_per_byte").says("--max-work-per-byte raises it");
        assert!(!printed.stderr.contains("again"), "{}", printed.stderr);
    }
}
