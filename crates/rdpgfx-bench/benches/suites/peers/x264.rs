//! x264 through the `ffmpeg` program, set up as a remote desktop would use it.

use std::io::Write;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{BYTES_PER_PIXEL, Difference, Image, ImageBuf, PixelFormat, Size};

const ENCODER: &str = "-c:v libx264 -preset veryfast -tune zerolatency -bf 0 -threads 1 \
                       -x264-params keyint=infinite:scenecut=0";
const TO_YUV: &str = "scale=out_color_matrix=bt709:out_range=pc";
const TO_RGB: &str = "scale=in_color_matrix=bt709:in_range=pc";
/// Zero would be lossless, which is another way of coding.
const QPS: [u8; 10] = [2, 7, 12, 17, 22, 27, 32, 37, 42, 47];

/// Pictures of one size, converted to 4:4:4 once for all runs.
pub(crate) struct X264<'a> {
    pictures: &'a [ImageBuf],
    size: Size,
    yuv: Vec<u8>,
}

pub(crate) struct Encoded {
    stream: Vec<u8>,
    /// Inside the encoder's calls alone.
    pub(crate) time: Duration,
}

#[derive(Clone, Copy)]
struct RatePoint {
    bytes: f64,
    psnr: f64,
}

impl<'a> X264<'a> {
    /// The pictures must be BGRX.
    pub(crate) fn new(pictures: &'a [ImageBuf]) -> Result<Self> {
        let size = pictures.first().context("no picture")?.size();
        let rows = pictures.iter().flat_map(|picture| picture.view().rows());
        let arguments =
            format!("{} -vf {TO_YUV} -pix_fmt yuv444p -f rawvideo", raw_input("bgr0", size));
        let yuv = ffmpeg(&arguments, rows.map(|row| row.as_flattened()))?.stdout;
        Ok(Self { pictures, size, yuv })
    }

    pub(crate) fn encode(&self, qp: u8) -> Result<Encoded> {
        let input = raw_input("yuv444p", self.size);
        let arguments = format!("-benchmark_all {input} {ENCODER} -qp {qp} -f h264");
        let output = ffmpeg(&arguments, [&self.yuv[..]])?;
        let log = String::from_utf8_lossy(&output.stderr);
        let calls: Vec<_> = log.lines().filter_map(encoding_time).collect();
        ensure!(calls.len() >= self.pictures.len(), "ffmpeg did not time every picture");
        Ok(Encoded { stream: output.stdout, time: calls.iter().sum() })
    }

    /// The bytes that it takes to reach `psnr`, or if it cannot, those of its best picture.
    pub(crate) fn bytes_at(&self, psnr: f64) -> Result<f64> {
        // Desktops get about 40 dB at QP 22, and 4 dB more with each step. This only saves runs.
        let mut index = (4.0 - (psnr - 40.0) / 4.0).round().clamp(0.0, 9.0) as usize;
        let mut near = self.rate_point(QPS[index])?;
        let is_too_sharp = near.psnr > psnr;
        loop {
            let next = if is_too_sharp { Some(index + 1) } else { index.checked_sub(1) };
            let Some(next) = next else { return Ok(near.bytes) };
            let far = self.rate_point(*QPS.get(next).context("x264 is sharper at every QP")?)?;
            if (far.psnr > psnr) != is_too_sharp {
                let share = (psnr - near.psnr) / (far.psnr - near.psnr);
                return Ok(near.bytes * (far.bytes / near.bytes).powf(share));
            }
            index = next;
            near = far;
        }
    }

    fn rate_point(&self, qp: u8) -> Result<RatePoint> {
        let stream = self.encode(qp)?.stream;
        let arguments = format!("-f h264 -i - -vf {TO_RGB} -pix_fmt bgr0 -f rawvideo");
        let decoded = ffmpeg(&arguments, [&stream[..]])?.stdout;
        let stride = self.size.width as usize * BYTES_PER_PIXEL;
        let frames = decoded.chunks(stride * self.size.height as usize);
        ensure!(frames.len() == self.pictures.len(), "x264 gave {} frames", frames.len());
        let mut sum = Difference::default();
        for (frame, picture) in frames.zip(self.pictures) {
            let frame = Image::new(frame, self.size, stride, PixelFormat::Bgrx)?;
            sum += Difference::between(&frame, &picture.view())?;
        }
        eprintln!("  x264 at QP {qp}: {} bytes, {:.2} dB", stream.len(), sum.psnr());
        Ok(RatePoint { bytes: stream.len() as f64, psnr: sum.psnr() })
    }
}

fn raw_input(format: &str, Size { width, height }: Size) -> String {
    format!("-f rawvideo -pix_fmt {format} -s {width}x{height} -r 30 -i -")
}

/// From a line such as `bench: 31098 user 0 sys 31395 real encode_video 0.0`, in microseconds.
fn encoding_time(line: &str) -> Option<Duration> {
    let (times, _) = line.split_once(" real encode_video")?;
    times.split_whitespace().last()?.parse().ok().map(Duration::from_micros)
}

/// Runs ffmpeg from standard input to standard output.
fn ffmpeg<'a>(arguments: &str, input: impl IntoIterator<Item = &'a [u8]> + Send) -> Result<Output> {
    let mut child = Command::new("ffmpeg")
        .args(["-hide_banner", "-nostats"])
        .args(arguments.split_whitespace())
        .arg("-")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .context("cannot start ffmpeg: see docs/contributing.md")?;
    let mut stdin = child.stdin.take().context("ffmpeg has no standard input")?;
    let output = std::thread::scope(|scope| {
        // A write fails only if ffmpeg has ended, and then its own words say more.
        scope.spawn(move || input.into_iter().try_for_each(|part| stdin.write_all(part)));
        child.wait_with_output()
    })?;
    ensure!(output.status.success(), "ffmpeg: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output)
}
