//! The automatic encoder's time and memory on the scenes.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rdpgfx_pixels::{ImageBuf, PixelFormat, Point, Size};

use super::server::memory;
use super::server_jobs::{ServeJob, ensure_sound};
use crate::harness::{Case, Comparison, Limit, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::ours::server::Server;
use crate::peers::x264::X264;
use crate::scenes::{Kind, Scene};
use crate::sequence::Sequence;

const TURNS: usize = 3;
const QP: u8 = 22;
const TIMES_X264: f64 = 4.0;
const MEAN_TIMES_X264: f64 = 7.0;
const TWO_THREADS: Option<f64> = Some(1.6);
const UHD: Size = Size::new(3840, 2160);
const QUARTERS: [Kind; 4] = [Kind::Drag, Kind::Fade, Kind::Scroll, Kind::Video];

pub(super) fn suite(report: &mut Report, corpus: &Corpus, scenes: &[Scene]) {
    speed(report, scenes);
    for scene in scenes {
        report.case(&format!("scenes/threads/first-frame/{}", scene.name), |case| {
            let sequence = &first_pictures([scene])?;
            let mut comparison = Comparison::brief();
            comparison.scaling(TWO_THREADS, || ServeJob::new(sequence, None));
            case.compare(comparison)
        });
    }
    report.case("scenes/threads/full-screen", |case| {
        let sequence = &first_pictures(scenes.iter().filter(|scene| scene.is_in_corpus))?;
        let mut comparison = Comparison::default();
        comparison.scaling(TWO_THREADS, || ServeJob::new(sequence, None).after_first_frame());
        case.compare(comparison)
    });
    report.case("scenes/memory/4k", |case| {
        let sequence = quarters(corpus)?;
        memory(case, UHD, || ServeJob::new(&sequence, None))
    });
}

fn speed(report: &mut Report, scenes: &[Scene]) {
    // The mean takes what the cases before it have measured, and measures the rest.
    let mut known = HashMap::new();
    let mut times_of = |scene: &Scene| -> Result<Times> {
        if !known.contains_key(&scene.name) {
            let pictures = &scene.load()?.pictures;
            let times = Times::measure(Server::new, pictures, &X264::new(pictures)?)?;
            known.insert(scene.name.clone(), times);
        }
        Ok(known[&scene.name])
    };
    for scene in scenes {
        report.case(&format!("scenes/speed/{}", scene.name), |case| {
            times_of(scene).map(|times| times.show(case, Some(TIMES_X264)))
        });
    }
    report.case("scenes/speed/mean", |case| {
        let mut product = 1.0;
        for scene in scenes.iter().filter(|scene| scene.is_in_corpus) {
            product *= times_of(scene)?.ratio();
        }
        let mean = product.powf(1.0 / Kind::ALL.len() as f64);
        let least = Some(Limit::AtLeast(MEAN_TIMES_X264));
        case.figure("Times x264's speed, geometric mean", mean, least);
        Ok(())
    });
}

/// The best times on one thread, each from a cold start. This is no [`Comparison`], since x264's is
/// taken inside another process.
#[derive(Clone, Copy)]
pub(super) struct Times {
    ours: Duration,
    x264: Duration,
}

impl Times {
    pub(super) fn measure(
        server: impl Fn() -> Server + Sync,
        pictures: &[ImageBuf],
        x264: &X264<'_>,
    ) -> Result<Self> {
        let mut best = Self { ours: Duration::MAX, x264: Duration::MAX };
        let mut proven = None;
        for _ in 0..TURNS {
            let (messages, time) = Threads::One.pool()?.install(|| {
                let start = Instant::now();
                server().record(pictures).map(|messages| (messages, start.elapsed()))
            })?;
            ensure_sound(messages.as_slice(), pictures, &mut proven)?;
            best.ours = best.ours.min(time);
            best.x264 = best.x264.min(x264.encode(QP)?.time);
        }
        Ok(best)
    }

    fn ratio(self) -> f64 {
        self.x264.div_duration_f64(self.ours)
    }

    pub(super) fn show(self, case: &mut Case<'_>, least: Option<f64>) {
        let ours = self.ours.as_millis();
        let x264 = self.x264.as_millis();
        let label = format!("Times x264's speed ({ours} ms beside {x264})");
        case.figure(label, self.ratio(), least.map(Limit::AtLeast));
    }
}

fn first_pictures<'a>(scenes: impl IntoIterator<Item = &'a Scene>) -> Result<Sequence> {
    let pictures = scenes.into_iter().map(|scene| Ok(scene.load()?.pictures.swap_remove(0)));
    Ok(Sequence { pictures: pictures.collect::<Result<_>>()?, windows_bytes: None })
}

/// Four scenes at once, for as long as the shortest lasts.
fn quarters(corpus: &Corpus) -> Result<Sequence> {
    let quarter = Size::new(UHD.width / 2, UHD.height / 2);
    let mut pictures = Vec::new();
    for (index, kind) in (0..).zip(QUARTERS) {
        let parts = Scene::of(corpus, kind).load()?.pictures;
        ensure!(parts[0].size() == quarter, "a scene is not {quarter}");
        if index == 0 {
            pictures.resize(parts.len(), ImageBuf::new(UHD, PixelFormat::Bgrx)?);
        }
        pictures.truncate(parts.len());
        let corner = Point::new(index % 2 * quarter.width, index / 2 * quarter.height);
        for (picture, part) in pictures.iter_mut().zip(&parts) {
            picture.view_mut().copy_from(&part.view(), corner);
        }
    }
    Ok(Sequence { pictures, windows_bytes: None })
}
