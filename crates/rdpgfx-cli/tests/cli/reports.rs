//! What `inspect`, `bench` and `demo` print.

use crate::{Desk, blocks_of};

#[test]
fn inspect_accounts_for_every_byte() {
    let desk = Desk::with_recording();
    let stream = desk.read("in.rfx");
    let report = desk.run(0, "inspect in.rfx --json").json();
    assert_eq!(report["kind"], "rfx");
    assert_eq!(report["totals"]["bytes"], stream.len());
    assert_eq!(report["blocks"]["TILESET"]["count"], 3);
    assert_eq!(report["frames"][1]["offset"], blocks_of(&stream, 0xC4)[1]);
    assert_eq!(report["frames"][1]["tiles"], 6);
    let table = desk.run(0, "inspect in.rfx").stdout;
    assert!(table.contains(&format!("3 frames, 18 tiles, {} bytes", stream.len())), "{table}");
}

#[test]
fn a_damaged_recording_still_gives_whole_json_but_no_time() {
    let desk = Desk::with_recording();
    let stream = desk.read("in.rfx");
    desk.write("cut.rfx", &stream[..stream.len() - 20]);
    let totals = &desk.run(1, "inspect cut.rfx --json").json()["totals"];
    assert_eq!((totals["frames"].as_u64(), totals["errors"].as_u64()), (Some(2), Some(1)));
    assert_eq!(desk.run(1, "bench decode cut.rfx").says("cut short").stdout, "");
}

#[test]
fn bench_does_the_whole_work_and_writes_no_file() {
    let desk = Desk::with_recording();
    let before = desk.list(".");
    for (job, frames) in [
        ("decode in.rfx", 3),
        ("decode in.rfx --codec rfx --size 150x70", 1),
        ("encode 1.png 2.png 3.png --codec rfx", 3),
    ] {
        let report = desk.run(0, &format!("bench --runs 3 {job} --threads 1")).json();
        let [best, median] = ["best_ms", "median_ms"].map(|key| report[key].as_f64().unwrap());
        assert!(0.0 < best && best <= median, "{report}");
        assert_eq!(report["threads"], 1);
        assert_eq!(report["frames"], frames);
        assert_eq!(report["encoded_bytes"], desk.read("in.rfx").len());
    }
    assert_eq!(desk.list("."), before);
}

#[test]
fn the_demo_writes_what_its_recording_decodes_to() {
    let desk = Desk::new();
    let table = desk.run(0, "demo --size 400x300 --frames 3").stdout;
    let row: Vec<_> =
        table.lines().find(|line| line.starts_with("auto")).unwrap().split_whitespace().collect();
    assert_eq!(row[1], desk.read("demo/demo.gfx").len().to_string());
    assert!((35.0..60.0).contains(&row[3].parse::<f64>().unwrap()), "{table}");
    assert!(table.contains("\nRemoteFX ") && table.contains("\nClearCodec "), "{table}");
    desk.run(0, "decode demo/demo.gfx -o again");
    assert!(desk.read("demo/frame-000003.png") == desk.read("again/frame-000003.png"));
}
