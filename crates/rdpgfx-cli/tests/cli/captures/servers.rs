//! The corpus's captures of real servers, against their clients' own screens.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{io, thread};

use flate2::Compression;
use flate2::write::GzEncoder;
use rdpgfx_testkit::{corpus, load_picture};
use serde_json::Value;

use crate::{Desk, Printed, difference, expect};

/// The user of every capture, in UTF-16 as the logon has it.
const USER_NAME: &[u8] = b"d\0e\0m\0o\0";

struct Sample {
    desk: Desk,
    stem: PathBuf,
}

impl Sample {
    fn open(name: &str) -> Option<Self> {
        Some(Self { desk: Desk::new(), stem: corpus()?.join("captures").join(name) })
    }

    fn file(&self, extension: &str) -> PathBuf {
        self.stem.with_extension(extension)
    }

    fn bytes(&self) -> Vec<u8> {
        fs::read(self.file("pcapng")).unwrap()
    }

    /// It has the capture's key, and finds no other program.
    fn command(&self, line: &str) -> Command {
        let mut command = self.desk.command(line);
        command.env("PATH", self.desk.path("none"));
        for (option, extension) in [("--keylog", "keys"), ("--key", "pem")] {
            if self.file(extension).exists() {
                command.arg(option).arg(self.file(extension));
            }
        }
        command
    }

    #[track_caller]
    fn run(&self, line: &str) -> Printed {
        expect(0, self.command(line).arg(self.file("pcapng")))
    }

    #[track_caller]
    fn pipe(&self, status: i32, line: &str, input: Vec<u8>) -> Printed {
        let (reader, mut writer) = io::pipe().unwrap();
        thread::spawn(move || writer.write_all(&input));
        expect(status, self.command(line).stdin(reader))
    }

    /// The most levels by which a picture differs from the client's.
    fn levels_off(&self, name: &str, reference: &str) -> u8 {
        difference(&self.desk.path(name), &load_picture(self.file(reference))).largest()
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn seconds(report: &Value) -> Vec<f64> {
    report["frames"].as_array().unwrap().iter().map(|it| it["seconds"].as_f64().unwrap()).collect()
}

fn check(name: &str, tolerance: u8) {
    let Some(sample) = Sample::open(name) else { return };
    let desk = &sample.desk;
    sample.run("decode --frames last -o file.png");
    let levels = sample.levels_off("file.png", "last.png");
    assert!(levels <= tolerance, "{levels} levels");

    desk.write("in.gz", gzip(&sample.bytes()));
    expect(0, &mut sample.command("decode in.gz --frames last -o gzip.png"));
    sample.pipe(0, "decode - --frames last -o pipe.png", sample.bytes());
    assert!(["gzip.png", "pipe.png"].iter().all(|it| desk.read(it) == desk.read("file.png")));

    // Only xrdp sends the pointer's shape.
    if name.starts_with("xrdp") && sample.file("pointer.png").exists() {
        let printed =
            sample.pipe(0, "decode - --frames last --pointer -o p.png", desk.read("in.gz"));
        assert!(!printed.stderr.contains("pointer update"), "{}", printed.stderr);
        let levels = sample.levels_off("p.png", "pointer.png");
        assert!(levels <= tolerance, "{levels} levels with the pointer");
        assert!(sample.levels_off("p.png", "last.png") > 100, "the pointer does not show");
    }
}

macro_rules! captures {
    ($($test:ident: $name:literal, $tolerance:literal;)*) => {$(
        #[test]
        fn $test() {
            check($name, $tolerance);
        }
    )*};
}

// The capture, and the levels that a pixel may be off: clients widen 8 to 16 bits differently.
captures! {
    nla_with_a_disconnect_in_a_message: "shadow-nla-egfx-resize", 1;
    tls13_planar: "shadow-tls13-planar32", 1;
    tls12_nscodec: "weston-tls12-nsc", 1;
    rc4_with_a_key_update: "xrdp-login-rdphigh-rdesktop24", 1;
    tls_rsa_with_cbc: "xrdp-login-tlsrsa-glyphs32", 1;
    fips: "xrdp-vnc-rdpfips-bitmaps15", 8;
    level_low: "xrdp-vnc-rdplow-orders8", 8;
    level_none: "xrdp-vnc-rdpnone-orders24", 1;
    tls12_orders: "xrdp-vnc-tls12-orders16-resize", 8;
    embedded_secrets: "xrdp-xorg-tls13-rfx", 1;
    tls_rsa_with_gcm: "xrdp-xorg-tlsrsa-default", 1;
    five_minutes: "xrdp10-egfx-long", 1;
    reopened_channel: "xrdp10-xorg-tls13-egfx-resize", 1;
}

#[test]
fn level_low_needs_no_key_and_xrdps_own_key_file_will_do() {
    let Some(low) = Sample::open("xrdp-vnc-rdplow-orders8") else { return };
    let command = |line| {
        let mut command = low.desk.command("decode --frames last -o out.png");
        command.arg(low.file("pcapng")).args(str::split_whitespace(line));
        command
    };
    expect(0, &mut command(""));
    assert!(low.levels_off("out.png", "last.png") <= 8);
    let other = low.stem.with_file_name("xrdp-xorg-tlsrsa-default.pem");
    expect(0, command("--pointer --key").arg(low.file("rsakeys.ini")).arg("--key").arg(other));
    assert!(low.levels_off("out.png", "pointer.png") <= 8);
}

#[test]
fn an_extract_keeps_the_times_and_nothing_of_the_logon() {
    for name in ["xrdp10-egfx-long", "xrdp10-xorg-tls13-egfx-resize", "xrdp-vnc-rdpnone-orders24"] {
        let Some(sample) = Sample::open(name) else { return };
        let desk = &sample.desk;
        let report = sample.run("inspect --json");
        sample.run("extract -o out.gfx");
        let before = seconds(&report.json());
        let after = seconds(&desk.run(0, "inspect out.gfx --json").json());
        assert_eq!(before.len(), after.len(), "{name}");
        assert!(before.iter().zip(after).all(|(a, b)| (a - b).abs() < 0.002), "{name}");
        desk.run(0, "decode out.gfx --frames last -o out.png");
        assert!(sample.levels_off("out.png", "last.png") <= 1, "{name}");

        let has_name = |bytes: &[u8]| bytes.windows(USER_NAME.len()).any(|it| it == USER_NAME);
        assert_eq!(has_name(&sample.bytes()), name.contains("rdpnone"));
        assert!(!has_name(&desk.read("out.gfx")) && !report.stdout.contains("demo"), "{name}");
    }
}

#[test]
fn the_end_is_that_of_the_connection() {
    let Some(sample) = Sample::open("xrdp10-egfx-long") else { return };
    let duration = sample.run("inspect --json").json()["duration"].as_f64().unwrap();
    assert!((280.0..283.0).contains(&duration), "{duration}");
    sample.run("decode --from 4:30 -o out.mp4").says(&format!("wrote {:.1} s", duration - 270.0));
    let frames = sample.pipe(0, "bench --runs 1 decode - --frames 1-3", sample.bytes());
    assert_eq!(frames.json()["frames"], 3);
}

#[test]
fn a_key_log_may_be_written_while_the_capture_comes() {
    let Some(sample) = Sample::open("xrdp10-xorg-tls13-egfx-resize") else { return };
    let log = sample.desk.path("live.keys");
    fs::write(&log, "").unwrap();
    let capture = sample.bytes();
    let secrets = sample.file("keys");
    let (reader, mut writer) = io::pipe().unwrap();
    thread::spawn(move || {
        // More than a pipe holds, so the handshake has been read when the log gets its lines.
        let (start, rest) = capture.split_at(400 << 10);
        writer.write_all(start)?;
        fs::copy(secrets, log)?;
        writer.write_all(rest)
    });
    let line = "decode - --keylog live.keys --frames last -o last.png";
    expect(0, sample.desk.command(line).stdin(reader));
    assert!(sample.levels_off("last.png", "last.png") <= 1);
}

#[test]
fn each_wrong_key_has_its_own_message() {
    let Some(corpus) = corpus() else { return };
    let desk = Desk::new();
    let file = |name: &str| corpus.join("captures").join(name);
    let mut line = fs::read_to_string(file("weston-tls12-nsc.keys")).unwrap().trim().to_owned();
    line.replace_range(line.len() - 8.., "00000000");
    desk.write("wrong.keys", line + "\n");
    let ecdhe = "weston-tls12-nsc";
    let rsa = "xrdp-xorg-tlsrsa-default";
    let fips = "xrdp-vnc-rdpfips-bitmaps15";
    let other_log = file("xrdp10-egfx-long.keys");
    let other_key = file("xrdp-login-tlsrsa-glyphs32.pem");
    let standard_key = file("xrdp-vnc-rdplow-orders8.pem");
    let cases: [(&str, &str, &Path, &str); 8] = [
        (ecdhe, "--keylog", &other_log, "has no line"),
        (ecdhe, "--keylog", Path::new("wrong.keys"), "does not decrypt"),
        (ecdhe, "--key", &other_key, "uses ECDHE"),
        (ecdhe, "--key", &other_log, "give it with --keylog"),
        (rsa, "--keylog", &other_key, "give it with --key\n"),
        (rsa, "--key", &standard_key, "not this server's"),
        (fips, "--key", &other_key, "not this server's"),
        (fips, "--keylog", &other_log, "--key FILE"),
    ];
    for (name, option, key, cause) in cases {
        let mut command = desk.command(&format!("decode -o out {option}"));
        expect(1, command.arg(key).arg(file(&format!("{name}.pcapng")))).says(cause);
    }
    assert_eq!(desk.list("."), ["wrong.keys"]);
}

#[test]
fn a_cut_or_damaged_capture_keeps_every_earlier_frame() {
    for name in [
        "xrdp-login-tlsrsa-glyphs32",
        "xrdp-vnc-tls12-orders16-resize",
        "xrdp-vnc-rdpfips-bitmaps15",
    ] {
        let Some(sample) = Sample::open(name) else { return };
        let desk = &sample.desk;
        // The packet of a frame, and the frames that were whole before it.
        let report = sample.run("inspect --json").json();
        let offset = |index: usize| report["frames"][index]["offset"].as_u64().unwrap() as usize;
        let earlier = (3..).find(|&index| offset(index) > offset(index - 1)).unwrap();
        sample.run(&format!("decode --frames 1-{earlier} -o whole"));

        let mut damaged = sample.bytes();
        damaged[last_byte_of_packet(&sample.bytes(), offset(earlier))] ^= 1;
        let cut = sample.bytes()[..offset(earlier) + 40].to_vec();
        for (folder, input, cause) in
            [("cut", cut, "cut short"), ("damaged", damaged, "is damaged")]
        {
            sample.pipe(1, &format!("decode - -o {folder}"), input).says(cause);
            for frame in desk.list("whole") {
                let [ours, whole] = [folder, "whole"].map(|it| desk.read(&format!("{it}/{frame}")));
                assert!(ours == whole, "{name}: {folder}/{frame}");
            }
        }
    }
}

/// `block` is where an Enhanced Packet Block of pcapng starts.
fn last_byte_of_packet(file: &[u8], block: usize) -> usize {
    let captured = u32::from_le_bytes(*file[block + 20..].first_chunk().unwrap());
    block + 28 + captured as usize - 1
}
