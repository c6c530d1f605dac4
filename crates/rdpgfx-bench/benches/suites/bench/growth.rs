//! How time and memory grow with a recording's length and with the screen's size, on one thread.

use std::time::{Duration, Instant};

use anyhow::Result;
use rdpgfx_pixels::{ImageBuf, PixelFormat, Size};
use rdpgfx_scene::Scene;

use super::client::{PlayJob, Session};
use super::server_jobs::{Output, SceneJob};
use crate::harness::{Case, Job, Limit, MemoryUse, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::ours::client::Client;
use crate::tolerance::Distance;

const SMALL: Size = Size::new(640, 360);
/// Ten times the pixels.
const LARGE: Size = Size::new(2048, 1125);
const FRAMES: u32 = 60;
const RUNS: usize = 3;

pub(super) fn suite(report: &mut Report, _: &Corpus) {
    report.case("growth/ten-times-the-frames", |case| {
        let short = Cost::of(SMALL, FRAMES)?;
        let long = Cost::of(SMALL, 10 * FRAMES)?;
        // A tenth is allowed for noise.
        compare(case, &short, &long, 11.0, Some(1.1));
        Ok(())
    });
    report.case("growth/ten-times-the-pixels", |case| {
        compare(case, &Cost::of(SMALL, FRAMES)?, &Cost::of(LARGE, FRAMES)?, 12.0, None);
        Ok(())
    });
}

fn compare(case: &mut Case<'_>, base: &Cost, grown: &Cost, time: f64, memory: Option<f64>) {
    let sides = [("Server", base.server, grown.server), ("Client", base.client, grown.client)];
    for (side, base, grown) in sides {
        let ratio = grown.time.div_duration_f64(base.time);
        case.figure(format!("{side}'s time, as a multiple"), ratio, Some(Limit::AtMost(time)));
        let ratio = grown.peak_bytes as f64 / base.peak_bytes as f64;
        case.figure(format!("{side}'s memory, as a multiple"), ratio, memory.map(Limit::AtMost));
    }
}

#[derive(Clone, Copy)]
struct Spending {
    time: Duration,
    peak_bytes: usize,
}

/// What the demo's scene takes to send and to show.
struct Cost {
    server: Spending,
    client: Spending,
}

impl Cost {
    fn of(size: Size, frames: u32) -> Result<Self> {
        let scene = &Scene::new(size)?;
        let job = |output| {
            Ok(SceneJob::new(scene, frames, ImageBuf::new(size, PixelFormat::Bgrx)?, output))
        };
        let mut sender = job(Output::Kept)?;
        let time = best_of(&mut sender, |job| {
            job.run()?;
            // Moving photographs are coarse until they have stood still.
            job.server.pause();
            job.server.show(&job.picture.view(), None)?;
            Ok(job.encoding_time)
        })?;
        let build = || job(Output::Dropped);
        let peak_bytes = MemoryUse::measure(Threads::One, build)?.peak_bytes;
        let server = Spending { time, peak_bytes };

        let session = &Session::new(sender.server.messages, Distance::FRAME)?;
        let build = || Ok(PlayJob::new(session, Client::new()));
        let time = best_of(&mut build()?, |job| {
            let start = Instant::now();
            job.run().map(|()| start.elapsed())
        })?;
        let peak_bytes = MemoryUse::measure(Threads::One, build)?.peak_bytes;
        Ok(Self { server, client: Spending { time, peak_bytes } })
    }
}

fn best_of<J: Job>(job: &mut J, time: fn(&mut J) -> Result<Duration>) -> Result<Duration> {
    Threads::One.pool()?.install(|| {
        let mut best = Duration::MAX;
        for _ in 0..RUNS {
            job.reset()?;
            best = best.min(time(job)?);
        }
        job.check().map(|()| best)
    })
}
