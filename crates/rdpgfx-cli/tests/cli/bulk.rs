//! `compress` and `decompress`.

use rdpgfx::capture::write_record;
use rdpgfx_testkit::{corpus, read, records};

use crate::Desk;

const FORMATS: [&str; 5] = ["zgfx", "ncrush", "xcrush", "mppc8k", "mppc64k"];

fn file_of(records: &[&[u8]]) -> Vec<u8> {
    let mut file = Vec::new();
    records.iter().for_each(|record| write_record(record, &mut file).unwrap());
    file
}

/// A desk with five packets in `in.packets`. In MPPC the first one starts as a ZGFX header does.
fn desk_with_packets() -> Desk {
    let (desk, text) = (Desk::new(), b"$ for whom the bell tolls ".repeat(200));
    desk.write("in.packets", file_of(&[&text, b"", b"x", &text[7..], &text[..900]]));
    desk
}

#[test]
fn every_format_and_level_shrinks_packets_and_gives_them_back() {
    let desk = desk_with_packets();
    let plain = desk.read("in.packets");
    for (format, low_bits) in FORMATS.into_iter().zip([0, 2, 3, 0, 1]) {
        for level in ["fast", "default", "best"] {
            let line = format!("compress in.packets --format {format} --level {level} -o out");
            desk.run(0, &line).says("wrote 5 packets");
            let packed = desk.read("out");
            assert!(packed.len() < plain.len() / 4, "{line}");
            assert_eq!((packed[4] & 0x2F, packed[4] == 0xE0), (0x20 | low_bits, format == "zgfx"));
            desk.run(0, "decompress out -o back");
            assert!(desk.read("back") == plain, "{line}");
        }
    }
}

#[test]
fn no_packets_and_one_empty_packet_are_valid() {
    let desk = Desk::new();
    for plain in [file_of(&[]), file_of(&[b""])] {
        desk.write("in.packets", &plain);
        for format in FORMATS {
            desk.run(0, &format!("compress in.packets --format {format} -o out"));
            desk.run(0, "decompress out -o back");
            assert_eq!(desk.read("back"), plain, "{format}");
        }
    }
}

#[test]
fn a_packet_too_long_for_its_format_goes_out_as_it_is() {
    let desk = Desk::new();
    let plain = file_of(&[&[7; 200_000], &[7; 500]]);
    desk.write("in.packets", &plain);
    for format in FORMATS {
        let printed = desk.run(0, &format!("compress in.packets --format {format} -o out"));
        assert_eq!(printed.stderr.contains("left 1 packet uncompressed"), format != "zgfx");
        desk.run(0, "decompress out -o back");
        assert!(desk.read("back") == plain, "{format}");
    }
}

#[test]
fn damage_keeps_the_packets_before_it() {
    let desk = desk_with_packets();
    let plain = desk.read("in.packets");
    for format in FORMATS {
        desk.run(0, &format!("compress in.packets --format {format} -o out"));
        let packed = desk.read("out");
        desk.write("cut", &packed[..packed.len() - 1]);
        desk.run(1, "decompress cut -o back").says("packet 5").says("cut short");
        assert_eq!(records(&desk.read("back")), records(&plain)[..4], "{format}");
        assert_eq!(desk.run(1, "bench decompress cut").says("cut short").stdout, "");

        let mut damaged = records(&packed);
        damaged[3] = &[0x2F, 1, 2, 3];
        desk.write("bad", file_of(&damaged));
        desk.run(1, "decompress bad -o back").says("packet 4");
        assert_eq!(records(&desk.read("back")), records(&plain)[..3], "{format}");
    }
    desk.write("cut", &plain[..plain.len() - 1]);
    desk.run(1, "compress cut --format zgfx -o out").says("cut short").says("wrote 4 packets");
}

#[test]
fn other_files_and_wrong_calls_write_nothing() {
    let desk = Desk::with_recording();
    desk.write("in.gfx", file_of(&[&[0xE0, 0x04, 1]]));
    desk.write("in.bulk", file_of(&[&[0x01, 1]]));
    let before = desk.list(".");
    for (status, line, hint) in [
        (1, "decompress in.rfx -o out", "RemoteFX stream"),
        (1, "decompress 1.png -o out", ".gfx or .bulk"),
        (1, "compress 1.png --format zgfx -o out", "not a .packets file"),
        (1, "decode in.gfx -o out", "cut short"),
        (1, "inspect in.gfx", "cut short"),
        (1, "decode in.bulk -o out", "rdpgfx decompress"),
        (2, "compress in.gfx -o out", "--format"),
        (2, "compress in.gfx --format zip -o out", "mppc64k"),
        (2, "compress in.gfx --format zgfx -o in.gfx", "overwrite"),
        (2, "decompress in.gfx -o in.gfx", "overwrite"),
    ] {
        desk.run(status, line).says(hint);
    }
    assert_eq!(desk.list("."), before);
}

#[test]
fn bench_counts_what_the_commands_write() {
    let desk = desk_with_packets();
    desk.run(0, "compress in.packets --format ncrush -o out");
    for job in ["compress in.packets --format ncrush", "decompress out"] {
        let report = desk.run(0, &format!("bench --runs 2 {job}")).json();
        let [best, median] = ["best_ms", "median_ms"].map(|key| report[key].as_f64().unwrap());
        assert!(0.0 < best && best <= median, "{report}");
        assert_eq!(report["packets"], 5);
        assert_eq!(report["encoded_bytes"], desk.read("out").len());
        assert_eq!(report["plain_bytes"], desk.read("in.packets").len());
    }
}

#[test]
fn the_corpus_expands_to_its_packets() {
    let Some(folder) = corpus().map(|corpus| corpus.join("bulk")) else { return };
    let desk = Desk::new();
    for name in ["windows.xcrush", "orders.mppc64k", "login.mppc8k", "login.ncrush"] {
        desk.write("in", read(folder.join(format!("{name}.bulk"))));
        desk.run(0, "decompress in -o out");
        assert!(desk.read("out") == read(folder.join(name).with_extension("packets")), "{name}");
    }
}

#[test]
fn a_huge_packet_is_refused_or_comes_back() {
    let desk = Desk::new();
    let plain = file_of(&[b"first", &vec![0; 130 << 20]]);
    desk.write("in.packets", &plain);
    desk.run(1, "compress in.packets --format zgfx -o out")
        .says("packet 2")
        .says("shorter packets");
    assert!(!desk.path("out").exists());
    desk.run(0, "compress in.packets --format xcrush -o out").says("uncompressed");
    desk.run(0, "decompress out -o back");
    assert!(desk.read("back") == plain);
}
