//! H.264: whole clients on whole recordings. Ours decodes with OpenH264, FreeRDP with FFmpeg.
//! The `avc/decode-in-rust` rows are the same with our decoder in Rust, and have no target.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rdpgfx_client::ClientOptions;

use super::client::{PlayJob, Session};
use crate::harness::Implementation::FreeRdp;
use crate::harness::{Case, Comparison, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::ours::h264::Stopwatch;
use crate::peers::{Play, freerdp, ours};
use crate::tolerance::Distance;

/// Each with how many times FreeRDP's speed it is to reach. FreeRDP refuses `avc444-separated`.
pub(super) const RECORDINGS: [(&str, f64); 6] = [
    ("avc420-base", 1.0),
    ("avc420-main-cabac", 1.0),
    ("avc444-luma-only", 1.5),
    ("avc444-together", 1.5),
    ("avc444-server-manager", 1.5),
    ("avc444v2", 1.5),
];
/// FreeRDP's AVC444 is itself only some 35 dB from the source.
pub(super) const NEAR_FREERDP: Distance = Distance::psnr(30.0);
const SHARE_RUNS: usize = 11;

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    for (name, target) in RECORDINGS {
        report.case(&format!("avc/decode/{name}"), |case| {
            let messages = corpus.records(&format!("h264/{name}.gfx"))?;
            added_threads(case, &messages)?;
            openh264_share(case, &messages)?;
            let options = ClientOptions::default().openh264();
            decode(case, &Session::new(messages, NEAR_FREERDP)?, &options, Some(target))
        });
        report.case(&format!("avc/decode-in-rust/{name}"), |case| {
            let messages = corpus.records(&format!("h264/{name}.gfx"))?;
            beside_openh264(case, &messages)?;
            let options = ClientOptions::default().rust_h264();
            decode(case, &Session::new(messages, NEAR_FREERDP)?, &options, None)
        });
    }
}

fn decode(
    case: &mut Case<'_>,
    session: &Session,
    options: &ClientOptions,
    target: Option<f64>,
) -> Result<()> {
    let mut comparison = Comparison::default();
    for threads in Threads::EACH {
        let client = ours::client::Client::with_options(options.clone());
        comparison.ours(threads, PlayJob::new(session, client));
        let job = PlayJob::new(session, freerdp::client::Client::new(threads)?);
        comparison.peer(FreeRdp, threads, target, job);
    }
    comparison.copy(session.copy_job()?);
    case.compare(comparison)
}

/// The two take turns on one thread, and the quickest run of each counts.
fn beside_openh264(case: &mut Case<'_>, messages: &[Vec<u8>]) -> Result<()> {
    let pool = Threads::One.pool()?;
    let options = [ClientOptions::default().rust_h264(), ClientOptions::default().openh264()];
    let mut clients = options.map(ours::client::Client::with_options);
    let mut quickest = [Duration::MAX; 2];
    for _ in 0..SHARE_RUNS {
        for (client, quickest) in clients.iter_mut().zip(&mut quickest) {
            client.reconnect()?;
            let start = Instant::now();
            pool.install(|| client.play(messages, &mut |_| Ok(())))?;
            *quickest = start.elapsed().min(*quickest);
        }
    }
    let [rust, openh264] = quickest;
    let share = (100.0 * rust.div_duration_f64(openh264)).round();
    case.figure("Our time, in per cent of that with OpenH264", share, None);
    Ok(())
}

/// Taken from the quickest run, which was disturbed least.
fn openh264_share(case: &mut Case<'_>, messages: &[Vec<u8>]) -> Result<()> {
    for threads in Threads::EACH {
        let pool = threads.pool()?;
        let stopwatch = Stopwatch::default();
        let mut client = ours::client::Client::with_options(stopwatch.options());
        let mut run = || {
            client.reconnect()?;
            let start = Instant::now();
            client.play(messages, &mut |_| Ok(()))?;
            anyhow::Ok((start.elapsed(), stopwatch.take()))
        };
        let runs = (0..SHARE_RUNS).map(|_| pool.install(&mut run)).collect::<Result<Vec<_>>>()?;
        let (whole, inside) = runs.into_iter().min().context("nothing ran")?;
        let label = format!("Per cent of our time in OpenH264, threads: {threads}");
        case.figure(label, (100.0 * inside.div_duration_f64(whole)).round(), None);
    }
    Ok(())
}

/// The threads that appear while FreeRDP plays on "one" thread. FFmpeg names its own `av:...`.
fn added_threads(case: &mut Case<'_>, messages: &[Vec<u8>]) -> Result<()> {
    let mut client = freerdp::client::Client::new(Threads::One)?;
    let before = threads()?;
    let mut added = 0;
    let mut ffmpeg = 0;
    let is_ffmpeg = |thread: &&PathBuf| {
        fs::read(thread.join("comm")).is_ok_and(|name| name.starts_with(b"av:"))
    };
    client.play(messages, &mut |_| {
        let now = threads()?;
        added = added.max(now.difference(&before).count());
        ffmpeg = ffmpeg.max(now.difference(&before).filter(is_ffmpeg).count());
        Ok(())
    })?;
    case.figure("Threads that FreeRDP starts although told not to", added as f64, None);
    case.figure("Those of them that FFmpeg has named", ffmpeg as f64, None);
    Ok(())
}

fn threads() -> Result<HashSet<PathBuf>> {
    let threads = fs::read_dir("/proc/self/task").context("listing the threads needs Linux")?;
    threads.map(|thread| Ok(thread?.path())).collect()
}
