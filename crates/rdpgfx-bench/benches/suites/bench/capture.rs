//! Long TLS captures through the `rdpgfx` command, with our decryption and with tshark's.

use std::path::Path;
use std::process::{ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io};

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::ImageBuf;

use super::long_capture::{self, Updates};
use crate::harness::{Case, Limit, Report};
use crate::inputs::Corpus;
use crate::network::{Secret, tshark};
use crate::tolerance::Distance;

const MEGABYTE: u64 = 1_000_000;
const MEGABYTES: u64 = 1000;
/// Overrides the captures' size, for a quick trial.
const SIZE_VARIABLE: &str = "RDPGFX_CAPTURE_MB";

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    for (name, updates) in [("photo", Updates::Photo), ("desktop", Updates::Desktop)] {
        report.case(&format!("long-tls/{name}"), |case| measure(case, corpus, updates));
    }
}

fn measure(case: &mut Case<'_>, corpus: &Corpus, updates: Updates) -> Result<()> {
    let megabytes = match env::var(SIZE_VARIABLE) {
        Ok(number) => number.parse().context(SIZE_VARIABLE)?,
        Err(_) => MEGABYTES,
    };
    let program = crate::command::build("release")?;
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    let capture = folder.join("long.pcap");
    let made = long_capture::write(corpus, updates, megabytes * MEGABYTE, &capture)?;
    let key_log = folder.join("long.keys");
    fs::write(&key_log, &made.key_log)?;
    let secret = Secret::KeyLog(key_log);
    let decode = |input: &Path, output| {
        let mut command = Command::new(&program);
        command.arg("decode").arg(input).args(["--frames", "last", "-o"]).arg(folder.join(output));
        command
    };

    let mut command = decode(&capture, "ours");
    command.args(secret.argument());
    let ours = Cost::of(&[command], folder)?;
    let our_frame = check_frame(&folder.join("ours"), &made.last_frame)?;

    // How the first release had tshark decrypt. Nothing is decoded in this time, which favours it.
    let hex = Cost::of(&[tshark::hex_printer(&capture, &secret)], folder)?;
    ensure!(hex.printed_bytes >= 2 * made.plain_bytes, "tshark did not decrypt everything");

    // The fastest way through tshark that we know.
    let pipeline = [tshark::exporter(&capture, &secret), decode(Path::new("-"), "exported")];
    let exported = Cost::of(&pipeline, folder)?;
    let their_frame = check_frame(&folder.join("exported"), &made.last_frame)?;
    ensure!(our_frame == their_frame, "one ends in {our_frame}, the other in {their_frame}");

    let in_megabytes = |bytes: u64| bytes as f64 / MEGABYTE as f64;
    case.figure("The capture, MB", in_megabytes(fs::metadata(&capture)?.len()), None);
    case.figure("Seconds", ours.time.as_secs_f64(), None);
    case.figure("Peak RSS, MB", in_megabytes(ours.peak_bytes), Some(Limit::AtMost(100.0)));
    let ways = [("hex", hex, Some(Limit::AtLeast(5.0))), ("exported PDUs", exported, None)];
    for (way, cost, target) in ways {
        let ratio = cost.time.div_duration_f64(ours.time);
        case.figure(format!("Times as fast as through tshark's {way}"), ratio, target);
        let label = format!("Peak RSS through tshark's {way}, MB");
        case.figure(label, in_megabytes(cost.peak_bytes), None);
    }
    Ok(())
}

/// Holds the one frame in `folder` against `picture`, and gives its name, which has its number.
fn check_frame(folder: &Path, picture: &ImageBuf) -> Result<String> {
    let file = fs::read_dir(folder)?.next().context("no frame was written")??;
    let frame = rdpgfx_testkit::load_picture(file.path());
    Distance::between(&frame.view(), &picture.view())?.within(Distance::levels(1))?;
    Ok(file.file_name().display().to_string())
}

/// What a pipeline of programs took.
struct Cost {
    time: Duration,
    /// The sum of each program's peak.
    peak_bytes: u64,
    printed_bytes: u64,
}

impl Cost {
    /// Through GNU time: the peak of a child of our own would start at this process's.
    fn of(pipeline: &[Command], folder: &Path) -> Result<Self> {
        let start = Instant::now();
        let mut children = Vec::new();
        let mut pipe: Option<ChildStdout> = None;
        for (index, command) in pipeline.iter().enumerate() {
            let peak = folder.join(format!("peak-{index}"));
            let mut timed = Command::new("time");
            timed.args(["--format=%M", "--output"]).arg(&peak);
            timed.arg(command.get_program()).args(command.get_args());
            timed.stdin(pipe.map_or_else(Stdio::null, Stdio::from)).stdout(Stdio::piped());
            let mut child = timed.spawn().context("no GNU time: see docs/contributing.md")?;
            pipe = child.stdout.take();
            children.push((child, peak, command.get_program()));
        }
        let printed_bytes = io::copy(&mut pipe.context("no pipe")?, &mut io::sink())?;
        let mut peak_bytes = 0;
        for (mut child, peak, program) in children {
            ensure!(child.wait()?.success(), "{} failed", program.display());
            peak_bytes += fs::read_to_string(peak)?.trim().parse::<u64>()? * 1024;
        }
        Ok(Self { time: start.elapsed(), peak_bytes, printed_bytes })
    }
}
