//! `rdpgfx decode`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::Args;
use rdpgfx::player::Event;
use rdpgfx::{Image, ImageBuf, Size};

use crate::console::{Console, WrongCall, count};
use crate::frame_folder::FrameFolder;
use crate::payload::PayloadFormat;
use crate::pointer_overlay::{PointerOverlay, WritePicture};
use crate::recording::CaptureOptions;
use crate::values::{self, Codec, Frames};
use crate::video::{self, Video, VideoOptions};
use crate::{Environment, output, palette, playback};

const EXAMPLES: &str = "\
Examples:
  rdpgfx decode session.gfx -o frames
  rdpgfx decode session.rfx -o frames --frames 10-20
  rdpgfx decode session.pcapng --keylog keys.txt -o frames
  rdpgfx decode session.pcapng --pointer -o session.y4m
  rdpgfx decode session.gfx -o - | ffmpeg -colorspace bt709 -i - session.mp4
  rdpgfx decode payload.bin --codec clear --size 1024x768 -o picture.png
  rdpgfx decode pasted-hex.txt --codec nsc --size 15x10 -o picture.png
  rdpgfx decode tile.bin --codec rle8 --size 64x64 --palette colours.bin -o tile.png";

/// Turn a recording, or a single payload, into PNG pictures or Y4M video
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Decode {
    #[command(flatten)]
    job: Job,
    /// The folder for a recording's frames; a .y4m video, or - for one on standard output; or the
    /// PNG file for a payload
    #[arg(short, long, value_name = "DIR|OUT.y4m|-|OUT.png")]
    output: PathBuf,
    /// Draw the mouse pointer on a recording's frames
    #[arg(long, conflicts_with = "codec")]
    pointer: bool,
    #[command(flatten)]
    video: VideoOptions,
}

/// The arguments that `bench` shares.
#[derive(Debug, Args)]
pub(super) struct Job {
    /// A network capture, exported PDUs, a PyRDP replay, a .gfx recording, a .rfx stream or
    /// FreeRDP's RemoteFX dump; with --codec, a single payload, binary or as a hex dump
    #[arg(value_name = "RECORDING|PAYLOAD")]
    pub(super) input: PathBuf,
    /// Which frames to write, counting from 1
    #[arg(long, value_name = "all|last|N|N-M", default_value = "all", value_parser = values::frames)]
    #[arg(conflicts_with = "codec")]
    pub(super) frames: Frames,
    #[command(flatten)]
    pub(super) capture: CaptureOptions,
    /// The codec of a single payload
    #[arg(long, requires = "size", conflicts_with = "capture", ignore_case = true)]
    codec: Option<Codec>,
    /// The size of a single payload's picture
    #[arg(long, requires = "codec", value_name = "WxH", value_parser = values::size)]
    size: Option<Size>,
    /// The colours of an rle8 payload: up to 256 triples of red, green and blue bytes, binary or as
    /// a hex dump [default: greys]
    #[arg(long, requires = "codec", value_name = "FILE")]
    palette: Option<PathBuf>,
}

impl Job {
    /// How to decode the input, if it is a single payload.
    pub(super) fn payload(&self, console: &Console) -> Result<Option<PayloadFormat>> {
        let Some((codec, size)) = self.codec.zip(self.size) else { return Ok(None) };
        let palette = palette::choose(codec, self.palette.as_deref(), console)?;
        Ok(Some(PayloadFormat::new(codec, size, palette)))
    }
}

impl Decode {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        let payload = self.job.payload(&env.console)?;
        let is_video = video::is_named_by(&self.output);
        if !is_video && self.video != VideoOptions::default() {
            let remedy = "give -o a name that ends in .y4m, or - for standard output";
            bail!(WrongCall(format!("--fps, --max-gap and --chroma are for video; {remedy}")));
        }
        output::protect_inputs(&self.output, &[&self.job.input])?;
        let Some(format) = payload else { return self.recording(env) };
        if is_video {
            bail!(WrongCall("a single payload is no video; give -o a PNG file's name".into()));
        }
        output::protect_inputs(&self.output, self.job.palette.as_slice())?;
        let picture = format.decode(&format.load(&self.job.input, env)?, env)?;
        if self.output.extension().is_some() && !output::has_extension(&self.output, "png") {
            let name = self.output.display();
            env.console.warn(format_args!("{name} will be a PNG file, whatever its name says"));
        }
        output::save_png(&picture.view(), &self.output)
    }

    fn recording(self, env: &Environment) -> Result<()> {
        let Job { input, frames: wanted, capture, .. } = self.job;
        output::protect_inputs(&self.output, capture.keylog.as_slice())?;
        let recording = capture.stream(&input, &env.console)?;
        let is_video = video::is_named_by(&self.output);
        let sink = if is_video {
            Sink::Video(Video::create(&self.output, self.video, &env.console)?)
        } else {
            Sink::Folder(FrameFolder::open(&self.output, &capture.files(&input), &env.console)?)
        };
        let mut writer = FrameWriter { sink, wanted, latest: None, written: 0 };
        let mut overlay = self.pointer.then(|| PointerOverlay::new(wanted, is_video, &env.console));
        let played = playback::play(recording.source, capture.player_options(env), env, |event| {
            match &mut overlay {
                Some(overlay) => overlay.handle(event, writer.as_function()),
                None => writer.handle(event),
            }
        });
        let flushed = overlay.map_or(Ok(()), |overlay| overlay.close(writer.as_function()));
        let closed = writer.close(played.is_ok() && flushed.is_ok(), &env.console);
        let total = played?;
        flushed?;
        let written = closed?;

        let has = format!("{} has {}", input.display(), count(total, "frame"));
        match wanted {
            Frames::Range { first, .. } if (1..first).contains(&total) => {
                bail!("{has}; give --frames a number from 1 to {total}")
            }
            _ if written == 0 => bail!(
                "{} has no frame that can be decoded; `rdpgfx inspect` shows what it holds",
                input.display()
            ),
            Frames::Range { last, .. } if total < last => {
                env.console.warn(format_args!("{has}, fewer than --frames asks for"));
            }
            _ => {}
        }
        Ok(())
    }
}

enum Sink<'a> {
    Folder(FrameFolder),
    Video(Video<'a>),
}

struct FrameWriter<'a> {
    sink: Sink<'a>,
    wanted: Frames,
    /// A copy, because a frame that never ends may yet paint over the screen.
    latest: Option<(u64, ImageBuf)>,
    written: u64,
}

impl FrameWriter<'_> {
    fn write(&mut self, number: u64, time: Option<Duration>, screen: &Image<'_>) -> Result<()> {
        self.written += 1;
        match &mut self.sink {
            Sink::Folder(folder) => folder.write(number, screen),
            Sink::Video(video) => video.frame(time, screen),
        }
    }

    fn as_function(&mut self) -> impl WritePicture {
        |number, time, screen: &Image<'_>| self.write(number, time, screen)
    }

    /// Returns how many frames were written. A video is given up after a failed write.
    fn close(mut self, is_sound: bool, console: &Console) -> Result<u64> {
        let latest = self.latest.take();
        let saved = latest.map_or(Ok(()), |(number, last)| self.write(number, None, &last.view()));
        match self.sink {
            Sink::Folder(folder) => folder.close(console),
            Sink::Video(video) if is_sound && saved.is_ok() => video.close()?,
            Sink::Video(_) => {}
        }
        saved.map(|()| self.written)
    }

    fn handle(&mut self, event: Event<'_>) -> Result<ControlFlow<()>> {
        let Event::Frame(frame) = event else { return Ok(ControlFlow::Continue(())) };
        match self.wanted {
            Frames::Last => {
                let (number, screen) = self.latest.get_or_insert_default();
                frame.update(screen)?;
                *number = frame.number;
            }
            Frames::Range { first, last } if !(first..=last).contains(&frame.number) => {}
            _ => self.write(frame.number, frame.timestamp, &frame.screen)?,
        }
        Ok(self.wanted.after(frame.number))
    }
}
