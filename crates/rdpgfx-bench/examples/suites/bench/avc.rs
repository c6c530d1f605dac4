//! H.264: whole clients on whole recordings. Ours decodes with OpenH264, FreeRDP with FFmpeg.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};

use super::client::{PlayJob, Session};
use crate::harness::Implementation::FreeRdp;
use crate::harness::{Case, Race, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::ours::h264::Stopwatch;
use crate::peers::{Play, freerdp, ours};
use crate::tolerance::Distance;

/// Each with how many times FreeRDP's speed it is to reach. FreeRDP refuses `avc444-separated`.
const RECORDINGS: [(&str, f64); 6] = [
    ("avc420-base", 1.0),
    ("avc420-main-cabac", 1.0),
    ("avc444-luma-only", 1.5),
    ("avc444-together", 1.5),
    ("avc444-server-manager", 1.5),
    ("avc444v2", 1.5),
];
/// FreeRDP's AVC444 is itself only some 35 dB from the source.
const NEAR_FREERDP: Distance = Distance::psnr(30.0);
const SHARE_RUNS: usize = 11;

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    for (name, target) in RECORDINGS {
        report.case(&format!("avc/decode/{name}"), |case| {
            let messages = corpus.records(&format!("h264/{name}.gfx"))?;
            added_threads(case, &messages)?;
            openh264_share(case, &messages)?;
            decode(case, &Session::new(messages, NEAR_FREERDP)?, target)
        });
    }
}

fn decode(case: &mut Case<'_>, session: &Session, target: f64) -> Result<()> {
    let mut race = Race::default();
    for threads in Threads::EACH {
        race.ours(threads, PlayJob::new(session, ours::client::Client::new()));
        let job = PlayJob::new(session, freerdp::client::Client::new(threads)?);
        race.peer(FreeRdp, threads, Some(target), job);
    }
    race.copy(session.copy_job()?);
    case.race(race)
}

/// Taken from the quickest run, which was disturbed least.
fn openh264_share(case: &mut Case<'_>, messages: &[Vec<u8>]) -> Result<()> {
    for threads in Threads::EACH {
        let (pool, stopwatch) = (threads.pool()?, Stopwatch::default());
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
    let (before, mut added, mut ffmpeg) = (threads()?, 0, 0);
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
