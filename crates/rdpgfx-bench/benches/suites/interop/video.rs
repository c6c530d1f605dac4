//! Our MP4 files, as ffmpeg reads them.

use std::io::{Cursor, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Point, Size};
use rdpgfx_scene::Scene;
use rdpgfx_video::{Mp4Options, Mp4Writer};

use crate::harness::Checks;
use crate::inputs::Corpus;

/// The time in milliseconds and the size of each frame. The screen grows, then shrinks.
const FRAMES: [(u64, Size); 4] = [
    (0, Size::new(640, 400)),
    (70, Size::new(640, 400)),
    (815, Size::new(801, 601)),
    (1500, Size::new(640, 400)),
];
const END: u64 = 2000;
const VIDEO_SIZE: Size = Size::new(802, 602);
/// The wrong matrix or range falls below it.
const LEAST_PSNR: f64 = 33.0;

pub(super) fn suite(checks: &mut Checks, _: &Corpus) -> Result<()> {
    checks.check("video/ffmpeg", read_by_ffmpeg);
    Ok(())
}

fn read_by_ffmpeg() -> Result<String> {
    let mut writer = Mp4Writer::new(Cursor::new(Vec::new()), Mp4Options::default())?;
    let mut screens = Vec::new();
    for ((time, size), index) in FRAMES.into_iter().zip(0..) {
        let mut screen = ImageBuf::new(size, PixelFormat::Bgrx)?;
        Scene::new(size)?.draw(10 * index, &mut screen.view_mut());
        writer.frame(Duration::from_millis(time), &screen.view(), &[size.bounds()])?;
        screens.push(screen);
    }
    let mut file = Vec::new();
    writer.finish(Duration::from_millis(END), &mut file)?;

    let entries = "packet=pts:stream=width,height,color_range,color_space,time_base,duration_ts";
    let probed = run("ffprobe", &format!("-show_entries {entries} -of csv=p=0 -"), &file)?;
    let probed = String::from_utf8(probed)?;
    let wanted = ["0", "70", "815", "1500", "1967", "802,602,tv,bt709,1/1000,2000"];
    ensure!(probed.split_whitespace().eq(wanted), "ffprobe finds {probed}");

    let arguments = "-i - -fps_mode passthrough -enc_time_base 1/1000 -pix_fmt bgr0 -f rawvideo -";
    let decoded = run("ffmpeg", arguments, &file)?;
    let pictures = decoded.chunks_exact(4 * VIDEO_SIZE.area() as usize);
    ensure!(pictures.len() == FRAMES.len() + 1, "ffmpeg gives {} pictures", pictures.len());
    let mut least = f64::INFINITY;
    for (pixels, screen) in pictures.zip(&screens) {
        let picture = ImageBuf::from_vec(pixels.into(), VIDEO_SIZE, PixelFormat::Bgrx)?;
        let mut wanted = ImageBuf::new(VIDEO_SIZE, PixelFormat::Bgrx)?;
        wanted.view_mut().copy_from(&screen.view(), Point::ORIGIN);
        least = least.min(Difference::between(&picture.view(), &wanted.view())?.psnr());
    }
    ensure!(least >= LEAST_PSNR, "a picture has {least:.1} dB");
    Ok(format!("at least {least:.1} dB"))
}

/// Its standard output. Reading from a pipe also proves that the index comes first.
fn run(program: &str, arguments: &str, input: &[u8]) -> Result<Vec<u8>> {
    let mut child = Command::new(program)
        .args(["-v", "warning"])
        .args(arguments.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .with_context(|| format!("cannot start {program}: see docs/contributing.md"))?;
    let mut stdin = child.stdin.take().context("no standard input")?;
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output()
    })?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success() && complaint.is_empty(), "{program}: {complaint}");
    Ok(output.stdout)
}
