//! The npm package in Node, on one thread, beside native FreeRDP.
//!
//! Each run is a new player in one Node process, so V8 has compiled the WebAssembly by the end of
//! the warm-up. The time includes the conversion to RGBA, and a line each way through a pipe.

use std::env;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use rdpgfx_pixels::{BYTES_PER_PIXEL, ImageBuf, PixelFormat, Size};

use super::avc;
use super::client::{PlayJob, Session};
use crate::harness::Implementation::FreeRdp;
use crate::harness::{Case, Comparison, Job, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::freerdp;
use crate::tolerance::Distance;

const SERVER_2022: [&str; 3] = ["ws2022-desktop", "ws2022-login", "ws2022-start-menu"];
const TIMES_FREERDP: f64 = 2.0;
const TIMES_FREERDP_WITH_H264: f64 = 0.5;

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    let plain = SERVER_2022.map(|name| ("recordings", name, Distance::FRAME, TIMES_FREERDP));
    let h264 =
        avc::RECORDINGS.map(|(name, _)| ("h264", name, avc::NEAR_FREERDP, TIMES_FREERDP_WITH_H264));
    let mut built = None;
    for (folder, name, tolerance, target) in plain.into_iter().chain(h264) {
        report.case(&format!("web/decode/{name}"), |case| {
            let script = match &built {
                Some(script) => script,
                None => &*built.insert(build()?),
            };
            let file = format!("{folder}/{name}.gfx");
            let session = Session::new(corpus.records(&file)?, tolerance)?;
            decode(case, NodeJob::start(script, &corpus.path(&file), &session)?, target)
        });
    }
}

fn decode(case: &mut Case<'_>, node: NodeJob<'_>, target: f64) -> Result<()> {
    let peer = PlayJob::new(node.session, freerdp::client::Client::new(Threads::One)?);
    let mut comparison = Comparison::default();
    comparison.ours(Threads::One, node);
    comparison.peer(FreeRdp, Threads::One, Some(target), peer);
    case.compare(comparison)
}

/// Builds the package, and returns the script that plays with it.
fn build() -> Result<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../rdpgfx-web");
    let out = tempfile::tempdir()?;
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["xtask", "web", "--out"]).arg(out.path());
    let mut npm = Command::new("npm");
    npm.args(["run", "--silent", "build:bench"]);
    for mut command in [cargo, npm] {
        let status = command.current_dir(&folder).stdout(Stdio::null()).status()?;
        ensure!(status.success(), "the npm package does not build");
    }
    Ok(folder.join("dist/package/bench.mjs"))
}

/// Has a Node process play a whole recording.
struct NodeJob<'a> {
    session: &'a Session,
    process: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl<'a> NodeJob<'a> {
    fn start(script: &Path, recording: &Path, session: &'a Session) -> Result<Self> {
        let mut node = Command::new("node");
        node.arg(script).arg(recording).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = node.spawn().context("cannot start node")?;
        let requests = process.stdin.take().context("node has no input")?;
        let answers = BufReader::new(process.stdout.take().context("node has no output")?);
        Ok(Self { session, process, requests, answers })
    }

    /// The count of frames, and the last one's size.
    fn ask(&mut self, request: &str) -> Result<(usize, Size)> {
        self.requests.write_all(request.as_bytes())?;
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        let [frames, width, height] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            bail!("node answered {line:?}");
        };
        Ok((frames.parse()?, Size::new(width.parse()?, height.parse()?)))
    }
}

impl Job for NodeJob<'_> {
    fn reset(&mut self) -> Result<()> {
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        self.ask("play\n").map(drop)
    }

    fn check(&mut self) -> Result<()> {
        let (frames, size) = self.ask("pixels\n")?;
        let mut pixels = vec![0; size.area() as usize * BYTES_PER_PIXEL];
        self.answers.read_exact(&mut pixels)?;
        self.session.check(frames, &ImageBuf::from_vec(pixels, size, PixelFormat::Rgba)?.view())
    }
}

impl Drop for NodeJob<'_> {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
