//! Frames as a YUV4MPEG2 stream, which has one size and one frame rate.

mod pace;

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum, value_parser};
use image::{RgbaImage, imageops};
use rdpgfx::avc::bt709;
use rdpgfx::{BYTES_PER_PIXEL, Image, ImageBuf, Size};

use self::pace::Pace;
use crate::console::{Console, WrongCall, count, standard_output_error};
use crate::output::{OutputFile, has_extension, is_dash};

const DEFAULT_FPS: u32 = 30;
const DEFAULT_MAX_GAP: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Args)]
#[command(next_help_heading = "Options for video")]
pub(crate) struct VideoOptions {
    /// Pictures for each second of the recording; in MP4, at most so many [default: 30]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1000))]
    fps: Option<u32>,
    /// Shorten longer pauses to this. MP4 keeps them unless it is given [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = value_parser!(u32).range(1..=86_400))]
    max_gap: Option<u32>,
    /// The resolution of colour in Y4M [default: 444]
    #[arg(long)]
    chroma: Option<Chroma>,
}

impl VideoOptions {
    pub(crate) fn fps(self) -> u32 {
        self.fps.unwrap_or(DEFAULT_FPS)
    }

    pub(crate) fn max_gap(self) -> Option<Duration> {
        self.max_gap.map(|seconds| Duration::from_secs(seconds.into()))
    }

    pub(crate) fn has_chroma(self) -> bool {
        self.chroma.is_some()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Chroma {
    /// Full
    #[default]
    #[value(name = "444")]
    Full,
    /// Halved both ways
    #[value(name = "420")]
    Halved,
}

impl Chroma {
    fn append(self, image: &Image<'_>, out: &mut Vec<u8>) {
        match self {
            Self::Full => bt709::append_444(image, out),
            Self::Halved => bt709::append_420(image, out),
        }
    }
}

/// Whether `-o` asks for Y4M.
pub(crate) fn is_named_by(path: &Path) -> bool {
    is_dash(path) || has_extension(path, "y4m")
}

#[derive(Debug)]
pub(crate) struct Video<'a> {
    path: &'a Path,
    console: &'a Console,
    /// Standard output has none.
    file: Option<OutputFile>,
    chroma: Chroma,
    pace: Pace,
    /// That of the first frame.
    size: Option<Size>,
    /// The latest frame as a picture of the stream. The next frame's time tells how long it lasts.
    held: Vec<u8>,
    has_refitted: bool,
    pictures: u64,
}

impl<'a> Video<'a> {
    pub(crate) fn create(
        path: &'a Path,
        options: VideoOptions,
        console: &'a Console,
    ) -> Result<Self> {
        let file = (!is_dash(path)).then(|| OutputFile::create(path)).transpose()?;
        if file.is_none() && io::stdout().is_terminal() {
            bail!(WrongCall("-o - writes video; pipe it to a program such as ffmpeg".into()));
        }
        Ok(Self {
            path,
            console,
            file,
            chroma: options.chroma.unwrap_or_default(),
            pace: Pace::new(options.fps(), options.max_gap().unwrap_or(DEFAULT_MAX_GAP)),
            size: None,
            held: Vec::new(),
            has_refitted: false,
            pictures: 0,
        })
    }

    pub(crate) fn frame(&mut self, time: Option<Duration>, screen: &Image<'_>) -> Result<()> {
        let repeats = self.pace.advance(time);
        if self.size.is_none() {
            self.held = self.header(screen.size()).into_bytes();
            self.send()?;
        }
        self.show(repeats)?;
        let size = *self.size.get_or_insert(screen.size());
        self.held.clear();
        self.held.extend_from_slice(b"FRAME\n");
        if screen.size() == size {
            self.chroma.append(screen, &mut self.held);
            return Ok(());
        }
        if !std::mem::replace(&mut self.has_refitted, true) {
            self.console.warn(format_args!(
                "the screen changes to {}, and is fitted into the video's {size}; --frames can \
                 start the video after the change",
                screen.size()
            ));
        }
        self.chroma.append(&fit(screen, size)?.view(), &mut self.held);
        Ok(())
    }

    /// Writes the last frame, which lasts until `end`. Without any frame, no file appears.
    pub(crate) fn close(mut self, end: Option<Duration>) -> Result<()> {
        let Some(size) = self.size else { return Ok(()) };
        let repeats = self.pace.advance(end).max(1);
        self.show(repeats)?;
        let name = match self.file {
            Some(file) => file.commit().map(|()| self.path.display().to_string())?,
            None => "standard output".into(),
        };
        let (pictures, fps) = (count(self.pictures, "picture"), self.pace.fps());
        self.console.note(format_args!("wrote {pictures} of {size}, {fps} a second, to {name}"));
        if let pauses @ 1.. = self.pace.shortened() {
            let pauses = count(pauses, "pause");
            self.console.note(format_args!("shortened {pauses}; --max-gap keeps longer ones"));
        }
        Ok(())
    }

    fn header(&self, Size { width, height }: Size) -> String {
        let layout = match self.chroma {
            Chroma::Full => "444",
            Chroma::Halved => "420jpeg",
        };
        let fps = self.pace.fps();
        format!("YUV4MPEG2 W{width} H{height} F{fps}:1 Ip A1:1 C{layout} XCOLORRANGE=FULL\n")
    }

    fn show(&mut self, repeats: u64) -> Result<()> {
        self.pictures += repeats;
        (0..repeats).try_for_each(|_| self.send())
    }

    fn send(&mut self) -> Result<()> {
        if let Some(file) = &mut self.file {
            return file.write(&self.held);
        }
        let mut out = io::stdout().lock();
        out.write_all(&self.held).and_then(|()| out.flush()).map_err(standard_output_error)
    }
}

/// The screen in the middle of a black picture, shrunk if it is too large.
fn fit(screen: &Image<'_>, size: Size) -> Result<ImageBuf> {
    let Size { width, height } = screen.size();
    ensure!(!size.is_empty() && !screen.size().is_empty(), "the screen has no size");
    let bytes = screen.rows().flatten().flatten().copied().collect();
    let source = RgbaImage::from_raw(width, height, bytes).context("the screen lacks pixels")?;
    let ratio = |room: u32, side: u32| f64::from(room) / f64::from(side);
    let scale = ratio(size.width, width).min(ratio(size.height, height)).min(1.0);
    let [width, height] =
        [width, height].map(|side| ((f64::from(side) * scale).round() as u32).max(1));
    let shrunk = if scale < 1.0 { imageops::thumbnail(&source, width, height) } else { source };

    let mut fitted = ImageBuf::new(size, screen.format())?;
    let (left, top) = ((size.width - width) as usize / 2, (size.height - height) as usize / 2);
    let rows = shrunk.as_raw().chunks_exact(width as usize * BYTES_PER_PIXEL);
    for (target, row) in fitted.view_mut().rows_mut().skip(top).zip(rows) {
        target[left..][..width as usize].as_flattened_mut().copy_from_slice(row);
    }
    Ok(fitted)
}
