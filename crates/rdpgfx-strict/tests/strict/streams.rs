//! Whole streams: those of release 7498251, whose faults are known, and Windows' own.

use std::fs;
use std::path::Path;

use rdpgfx_strict::Rule::*;
use rdpgfx_testkit::{corpus, read, records};

use super::*;

fn from_release(name: &str) -> Vec<u8> {
    read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release").join(name))
}

#[test]
fn the_faults_of_release_7498251_are_found() {
    let streams: [(&str, &[Rule]); 6] = [
        (
            "avc444v2-version-10.gfx",
            &[CodecNotConfirmed, TimestampNotUtc, AvcDestRect, Avc444v2Width],
        ),
        ("video-version-8.1.gfx", &[CapsFlags, AvcMixedFrame]),
        ("scroll-and-resize.gfx", &[SurfaceInFrame, SurfaceOutlivesReset]),
        ("progressive.gfx", &[ProgressiveClassicWavelet]),
        ("clear.gfx", &[ClearGlyphSubcodec, ClearBitmapSize]),
        ("uncompressed-8192x4100.gfx", &[MessageSize]),
    ];
    for (name, faults) in streams {
        let found = rules(&check(records(&from_release(name))));
        assert!(faults.iter().all(|fault| found.contains(fault)), "{name}: {found:?}");
    }
    let found = Checker::new().client_message(&from_release("advertise.bin"));
    assert_eq!(rules(&found), [CapsFlags]);
}

#[test]
fn a_finding_names_the_frame_the_pdu_and_the_section() {
    let findings = check(records(&from_release("avc444v2-version-10.gfx")));
    let finding = findings.iter().find(|finding| finding.rule == AvcDestRect).unwrap();
    assert_eq!(
        finding.to_string(),
        "frame 2, WireToSurface1: MUST: destRect is 4x4 at (2, 2), but the regions span 16x16 at \
         (0, 0) [avc-dest-rect, MS-RDPEGFX 2.2.2.1]"
    );
}

#[test]
fn windows_breaks_only_what_the_manual_lists() {
    let Some(corpus) = corpus() else { return };
    let manual = include_str!("../../../../docs/strict.md");
    let (_, departures) = manual.split_once("## Windows' own departures").unwrap();
    let mut found = Vec::new();
    for entry in ["recordings", "h264"].iter().flat_map(|it| fs::read_dir(corpus.join(it)).unwrap())
    {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "gfx") {
            let name = path.file_stem().unwrap().to_str().unwrap();
            let broken = rules(&check(records(&read(&path))));
            found.extend(broken.iter().map(|rule| format!("{name} {rule}")));
        }
    }
    let mut listed = Vec::new();
    for row in departures.lines().filter_map(|line| line.strip_prefix("| `")) {
        let (rule, rest) = row.split_once("` | ").unwrap();
        let (names, _) = rest.split_once(" | ").unwrap();
        listed.extend(names.split(", ").map(|name| format!("{name} {rule}")));
    }
    found.sort();
    listed.sort();
    assert_eq!(found, listed);
}
