//! The server's automatic encoder: size, quality, speed, frame times and memory.

use std::time::Instant;

use anyhow::{Context, Result};
use rdpgfx_pixels::{BYTES_PER_PIXEL, ImageBuf, PixelFormat, Size};
use rdpgfx_scene::{Activity, Scene};
use rdpgfx_server::ServerOptions;

use super::server_jobs::{Output, RemoteFxJob, SceneJob, ServeJob, ensure_ends_with};
use crate::harness::Implementation::FreeRdp;
use crate::harness::{Case, Comparison, Job, Limit, MemoryUse, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::ours::server::Server;
use crate::sequence::{Fidelity, LEAST_FRAME_PSNR, LEAST_PSNR, RECORDINGS, SCREENS, Sequence};
use crate::streams::file_size;

const TIMES_FREERDP: f64 = 1.0;
const DISPLAYS: [(&str, Size); 2] =
    [("1080p", Size::new(1920, 1080)), ("4k", Size::new(3840, 2160))];
const ACTIVITIES: [(&str, Activity); 3] =
    [("typing", Activity::Typing), ("scrolling", Activity::Scrolling), ("video", Activity::Video)];
/// After the first, which paints the whole screen.
const TIMED_FRAMES: u32 = 100;
const MEMORY_FRAMES: u32 = 8;
const MOST_FRAME_BUFFERS: f64 = 8.0;
const MOST_OTHER_BYTES: f64 = 32e6;
/// For any screen up to 4K.
const MOST_BYTES: f64 = 120e6;

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    for name in RECORDINGS.into_iter().chain(SCREENS) {
        let sequence = || Sequence::load(corpus, name);
        report.case(&format!("server/size/{name}"), |case| size(case, &sequence()?));
    }
    for name in RECORDINGS {
        let sequence = || Sequence::load(corpus, name);
        report.case(&format!("server/encode/{name}"), |case| encode(case, &sequence()?, false));
        report.case(&format!("server/hinted/{name}"), |case| encode(case, &sequence()?, true));
        report.case(&format!("server/memory/{name}"), |case| {
            let sequence = sequence()?;
            let size = sequence.pictures.last().context("no picture")?.size();
            memory(case, size, || ServeJob::new(&sequence, None))
        });
    }
    for (display, size) in DISPLAYS {
        for (name, activity) in ACTIVITIES {
            report.case(&format!("server/frame-time/{display}/{name}"), |case| {
                frame_times(case, &Scene::new(size)?.with_activity(activity))
            });
        }
        report.case(&format!("server/memory/{display}"), |case| {
            let scene = &Scene::new(size)?;
            let picture = ImageBuf::new(size, PixelFormat::Bgrx)?;
            memory(case, size, || SceneJob::new(scene, MEMORY_FRAMES, picture, Output::Kept))
        });
    }
}

/// The targets are for the recordings alone.
fn size(case: &mut Case<'_>, sequence: &Sequence) -> Result<()> {
    let messages = sequence.encode(ServerOptions::default())?;
    let fidelity = Fidelity::in_freerdp(&messages, &sequence.pictures)?;
    let bytes = file_size(&messages) as f64;
    let windows = sequence.windows_bytes.map(|bytes| bytes as f64);
    case.figure("Bytes", bytes, windows.map(|windows| Limit::AtMost(windows - 1.0)));
    if let Some(windows) = windows {
        let label = "Bytes over Windows', whose decoded output is the input (the goal is 0.7)";
        case.figure(label, bytes / windows, None);
    }
    let least = |psnr| windows.map(|_| Limit::AtLeast(psnr));
    case.figure("PSNR of all frames in FreeRDP, dB", fidelity.whole, least(LEAST_PSNR));
    case.figure("PSNR of the worst frame, dB", fidelity.worst_frame, least(LEAST_FRAME_PSNR));
    Ok(())
}

/// FreeRDP is always told the changed tiles. The target is for a server that has to find them.
fn encode(case: &mut Case<'_>, sequence: &Sequence, hinted: bool) -> Result<()> {
    let tiles = sequence.changed_tiles()?;
    let mut comparison = Comparison::brief();
    for threads in Threads::EACH {
        comparison.ours(threads, ServeJob::new(sequence, hinted.then_some(&tiles)));
        let job = RemoteFxJob::new(sequence, &tiles, threads)?;
        comparison.peer(FreeRdp, threads, (!hinted).then_some(TIMES_FREERDP), job);
    }
    case.compare(comparison)
}

/// From picture to messages, on all threads and without hints.
fn frame_times(case: &mut Case<'_>, scene: &Scene) -> Result<()> {
    let mut server = Server::new();
    let mut picture = ImageBuf::new(scene.size(), PixelFormat::Bgrx)?;
    let mut times = Threads::All.pool()?.install(|| {
        let time = |frame| {
            scene.draw(frame, &mut picture.view_mut());
            let start = Instant::now();
            server.show(&picture.view(), None)?;
            Ok(start.elapsed().as_secs_f64() * 1000.0)
        };
        (0..=TIMED_FRAMES).map(time).collect::<Result<Vec<_>>>()
    })?;
    ensure_ends_with(&server, &picture)?;
    case.figure("First frame, ms", times.remove(0), None);
    times.sort_by(f64::total_cmp);
    let percentile = |rank: usize| times[(times.len() * rank).div_ceil(100) - 1];
    case.figure("Later frames, median, ms", percentile(50), None);
    case.figure("Later frames, 99th percentile, ms", percentile(99), None);
    Ok(())
}

/// The target excuses the cache mirror, but the allocator cannot tell it apart, so it counts too.
pub(super) fn memory<J: Job>(
    case: &mut Case<'_>,
    size: Size,
    job: impl FnOnce() -> J + Send,
) -> Result<()> {
    let peak = MemoryUse::measure(Threads::All, || Ok(job()))?.peak_bytes as f64;
    let frame_buffer = size.area() as f64 * BYTES_PER_PIXEL as f64;
    let most = MOST_BYTES.min(MOST_FRAME_BUFFERS * frame_buffer + MOST_OTHER_BYTES);
    let label = format!("Peak bytes at {size}, even with the cache mirror and all output");
    case.figure(label, peak, Some(Limit::AtMost(most)));
    Ok(())
}
