//! Video over a slow link, and over one that slows down.

use std::num::NonZeroU64;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Rect};
use rdpgfx_server::ServerOptions;

use super::link::{Connection, Rate};
use crate::harness::{Case, Limit, Report};
use crate::peers::ours::server::PICTURES_PER_SECOND;
use crate::scenes::{Kind, Scene};

const LENGTH: Duration = Duration::from_secs(10);
const SLOW: u64 = 2_000_000;
const DROP: Rate = Rate { before: 20e6, change: Duration::from_secs(4), after: SLOW as f64 };
/// The first picture is through when the whole screen has this many dB.
const THROUGH_PSNR: f64 = 28.0;
const MOST_MEDIAN_LATENESS_MS: f64 = 120.0;
const MOST_SWING: f64 = 3.0;
const LATE: Duration = Duration::from_millis(250);
const MOST_RECOVERY_MS: f64 = 2000.0;

pub(super) fn suite(report: &mut Report, scenes: &[Scene]) {
    let encoders = [
        ("h264", ServerOptions::default().openh264(), 24.0),
        ("no-h264", ServerOptions::default(), 15.0),
    ];
    for scene in scenes.iter().filter(|scene| scene.kind == Some(Kind::Video)) {
        for (encoder, options, least_fps) in &encoders {
            let name = |link| format!("scenes/link/{link}/{}/{encoder}", scene.name);
            report.case(&name("2M"), |case| {
                let options = options.clone().bitrate(NonZeroU64::new(SLOW));
                slow(case, &play(scene, options, Rate::steady(SLOW as f64))?, *least_fps)
            });
            report.case(&name("drop"), |case| dropping(case, &play(scene, options.clone(), DROP)?));
        }
    }
}

fn slow(case: &mut Case<'_>, frames: &[Frame], least_fps: f64) -> Result<()> {
    let first = frames.iter().find(|frame| frame.screen_psnr >= THROUGH_PSNR);
    let through = first.context("the first picture never came through")?.arrived;
    case.figure("First picture through, ms", milliseconds(through), None);
    let pace = Pace::since(through, frames)?;
    case.figure("Frames a second", pace.fps, Some(Limit::AtLeast(least_fps)));
    let most = Some(Limit::AtMost(MOST_MEDIAN_LATENESS_MS));
    case.figure("Median lateness, ms", pace.median_lateness_ms, most);
    case.figure("Median PSNR of the video in FreeRDP, dB", pace.median_psnr, None);
    case.figure("Swing, dB", pace.swing, Some(Limit::AtMost(MOST_SWING)));
    case.figure("From the worst frame to the best, dB", pace.range, None);
    Ok(())
}

fn dropping(case: &mut Case<'_>, frames: &[Frame]) -> Result<()> {
    let last_late = frames.iter().rfind(|frame| frame.lateness() >= LATE);
    let recovered = last_late.map_or(DROP.change, |frame| frame.arrived.max(DROP.change));
    let label = format!("From the drop to the last frame that is {LATE:?} late, ms");
    let most = Some(Limit::AtMost(MOST_RECOVERY_MS));
    case.figure(label, milliseconds(recovered - DROP.change), most);
    // A server that fell silent would have no late frames either, and fails here.
    let pace = Pace::since(DROP.change + Duration::from_secs(2), frames)?;
    case.figure("From 2 s after it: frames a second", pace.fps, None);
    case.figure("From 2 s after it: median lateness, ms", pace.median_lateness_ms, None);
    case.figure("From 2 s after it: median PSNR of the video, dB", pace.median_psnr, None);
    Ok(())
}

/// A frame that changed the video on the client's screen.
struct Frame {
    taken: Duration,
    arrived: Duration,
    screen_psnr: f64,
    video_psnr: f64,
}

impl Frame {
    fn lateness(&self) -> Duration {
        self.arrived - self.taken
    }
}

struct Pace {
    fps: f64,
    median_lateness_ms: f64,
    median_psnr: f64,
    /// The largest step in PSNR between neighbours.
    swing: f64,
    range: f64,
}

impl Pace {
    fn since(start: Duration, frames: &[Frame]) -> Result<Self> {
        let frames = &frames[frames.partition_point(|frame| frame.taken < start)..];
        ensure!(frames.len() > 1, "the video stood still after {start:?}");
        let steps = frames.windows(2).map(|pair| (pair[0].video_psnr - pair[1].video_psnr).abs());
        let lateness = sorted(frames.iter().map(|frame| milliseconds(frame.lateness())));
        let psnr = sorted(frames.iter().map(|frame| frame.video_psnr));
        Ok(Self {
            fps: frames.len() as f64 / (LENGTH - start).as_secs_f64(),
            median_lateness_ms: lateness[frames.len() / 2],
            median_psnr: psnr[frames.len() / 2],
            swing: steps.fold(0.0, f64::max),
            range: psnr[frames.len() - 1] - psnr[0],
        })
    }
}

/// Loops the scene without its pause.
fn play(scene: &Scene, options: ServerOptions, rate: Rate) -> Result<Vec<Frame>> {
    let mut pictures = scene.load()?.pictures;
    pictures.dedup_by(|later, earlier| later.view().rows().eq(earlier.view().rows()));
    let video = moving_part(&pictures).context("nothing moves")?;
    eprintln!("  {} pictures, moving within {video:?}", pictures.len());
    let mut connection = Connection::new(options, rate)?;
    let mut shown = ImageBuf::new(video.size(), PixelFormat::Bgrx)?;
    let mut frames = Vec::new();
    let times = (0..).map(|index| Duration::from_secs(index) / PICTURES_PER_SECOND);
    for (taken, index) in times.take_while(|&time| time < LENGTH).zip((0..pictures.len()).cycle()) {
        let picture = &mut pictures[index];
        connection.show(picture, taken, |screen, arrived| {
            let part = screen.crop(video)?;
            if Difference::between(&part, &shown.view())?.largest() > 0 {
                shown = ImageBuf::copy_of(&part, PixelFormat::Bgrx)?;
                let screen_psnr = Difference::between(&screen, &picture.view())?.psnr();
                let video_psnr = Difference::between(&part, &picture.view().crop(video)?)?.psnr();
                frames.push(Frame { taken, arrived, screen_psnr, video_psnr });
            }
            Ok(())
        })?;
        tint(picture, video)?;
    }
    Ok(frames)
}

/// Adds a level of blue. Real video never comes again, but a plain loop would be played from the cache.
fn tint(picture: &mut ImageBuf, rect: Rect) -> Result<()> {
    for [blue, ..] in picture.view_mut().crop(rect)?.rows_mut().flatten() {
        *blue = blue.saturating_add(1);
    }
    Ok(())
}

/// The rows and columns that change most. A caret or a few stray pixels do not widen it.
fn moving_part(pictures: &[ImageBuf]) -> Option<Rect> {
    let size = pictures.first()?.size();
    let mut columns = vec![0; size.width as usize];
    let mut rows = vec![0; size.height as usize];
    for pair in pictures.windows(2) {
        for (row, (before, after)) in
            rows.iter_mut().zip(pair[0].view().rows().zip(pair[1].view().rows()))
        {
            for (column, (old, new)) in columns.iter_mut().zip(before.iter().zip(after)) {
                let change = u64::from(old[..3] != new[..3]);
                *column += change;
                *row += change;
            }
        }
    }
    let (left, right) = busy_span(&columns)?;
    let (top, bottom) = busy_span(&rows)?;
    Some(Rect::from_edges(left, top, right, bottom))
}

/// From the first count that is above a quarter of the highest, to just past the last.
fn busy_span(counts: &[u64]) -> Option<(u32, u32)> {
    let highest = *counts.iter().max()?;
    let is_busy = |&count: &u64| count > highest / 4;
    let first = counts.iter().position(is_busy)?;
    let last = counts.iter().rposition(is_busy)?;
    Some((first as u32, last as u32 + 1))
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}
