//! The `rdpgfx` binary, run as a user runs it.

mod bitrate;
mod bulk;
mod calls;
mod captures;
mod corpus;
mod decode;
mod encode;
mod files;
mod gfx;
mod h264;
mod hex_dumps;
mod mp4;
mod orders;
mod payloads;
mod pictures;
mod pointer;
mod reports;
#[cfg(target_os = "linux")]
mod signals;
mod stored;
mod strict;
mod video;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use rdpgfx::{Difference, ImageBuf, Size, picture};
use rdpgfx_testkit::{PictureKind, load_picture};
use tempfile::TempDir;

const SIZE: Size = Size::new(150, 70);

/// An empty working folder.
struct Desk(TempDir);

struct Printed {
    stdout: String,
    stderr: String,
}

impl Printed {
    #[track_caller]
    fn says(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A desk with `1.png` to `3.png`, and `in.rfx` made of them.
    fn with_recording() -> Self {
        let desk = Self::new();
        (1..=3).for_each(|seed| desk.save(&format!("{seed}.png"), &photo(seed)));
        desk.run(0, "encode 1.png 2.png 3.png -o in.rfx");
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rdpgfx"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    #[track_caller]
    fn run(&self, status: i32, line: &str) -> Printed {
        let printed = expect(status, &mut self.command(line));
        if let Some(name) = encoded_recording(line).filter(|_| status == 0) {
            let report = expect(0, &mut self.command(&format!("inspect {name} --strict"))).stdout;
            assert!(report.ends_with(" 0 MUST, 0 SHOULD, 0 portability\n"), "{line}\n{report}");
        }
        printed
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn save(&self, name: &str, image: &ImageBuf) {
        let mut png = Vec::new();
        picture::write_png(&image.view(), &mut png).unwrap();
        self.write(name, png);
    }

    fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[track_caller]
    fn assert_shows(&self, name: &str, source: &ImageBuf) {
        let psnr = difference(&self.path(name), source).psnr();
        assert!(psnr > 35.0, "{name}: {psnr} dB");
    }
}

/// The `.gfx` file that `line` has our server write, which must pass the strict checker.
fn encoded_recording(line: &str) -> Option<String> {
    let words: Vec<_> = line.split_whitespace().collect();
    let output = words.iter().skip_while(|&&word| word != "-o").nth(1);
    match *words.first()? {
        _ if words.iter().any(|word| ["-h", "--help"].contains(word)) => None,
        "demo" => Some(format!("{}/demo.gfx", output.unwrap_or(&"demo"))),
        "encode" => output.filter(|name| name.ends_with(".gfx")).map(|name| name.to_string()),
        _ => None,
    }
}

#[track_caller]
fn expect(status: i32, command: &mut Command) -> Printed {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert_eq!(output.status.code(), Some(status), "{command:?}\n{stderr}");
    Printed { stdout, stderr }
}

fn difference(path: &Path, source: &ImageBuf) -> Difference {
    Difference::between(&load_picture(path).view(), &source.view()).unwrap()
}

fn photo(seed: u64) -> ImageBuf {
    rdpgfx_testkit::picture(PictureKind::Photo, SIZE, seed)
}

fn frame_names(numbers: impl IntoIterator<Item = u32>) -> Vec<String> {
    numbers.into_iter().map(|number| format!("frame-{number:06}.png")).collect()
}

/// Where each RemoteFX block whose type ends in `kind` starts.
fn blocks_of(stream: &[u8], kind: u8) -> Vec<usize> {
    let length = |at: usize| u32::from_le_bytes(stream[at + 2..at + 6].try_into().unwrap());
    let next = |&at: &usize| Some(at + length(at) as usize).filter(|&next| next < stream.len());
    std::iter::successors(Some(0), next).filter(|&at| stream[at] == kind).collect()
}
