//! `rdpgfx decode`.

mod paced_mp4;
mod selection;
mod sink;

use std::mem;
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;
use rdpgfx::player::{self, Clip, Event, Fault, Picture, Sampling};
use rdpgfx::{Size, pointer};

use self::paced_mp4::PacedMp4;
use self::selection::{Outcome, Selection};
use self::sink::{Sink, Target};
use crate::console::{Console, WrongCall};
use crate::frame_folder::FrameFolder;
use crate::payload::PayloadFormat;
use crate::recording::CaptureOptions;
use crate::values::{self, Codec};
use crate::video::{Video, VideoOptions};
use crate::{Environment, interrupt, output, palette, playback};

/// One false time in a recording must not fill the disk. A day has 86,400 seconds.
const MAX_SAMPLES_OF_A_FRAME: u64 = 100_000;

const EXAMPLES: &str = "\
Examples:
  rdpgfx decode session.gfx -o frames
  rdpgfx decode session.rfx -o frames --frames 10-20
  rdpgfx decode session.pcapng --keylog keys.txt -o session.mp4
  rdpgfx decode session.pcap.gz --key server.pem -o session.mp4
  tcpdump -U -w - port 3389 | rdpgfx decode - --key server.pem -o live.mp4
  rdpgfx decode session.pcapng --from 1:30 --to 2:00 -o part.mp4
  rdpgfx decode session.pcapng --at 4:15 --pointer -o screen.png
  rdpgfx decode session.pcapng --every 10 -o overview
  rdpgfx decode session.gfx -o - | ffmpeg -colorspace bt709 -i - session.webm
  rdpgfx decode payload.bin --codec clear --size 1024x768 -o picture.png
  rdpgfx decode pasted-hex.txt --codec nsc --size 15x10 -o picture.png
  rdpgfx decode tile.bin --codec rle8 --size 64x64 --palette colours.bin -o tile.png";

/// Turn a recording, or a single payload, into PNG pictures or video
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Decode {
    #[command(flatten)]
    job: Job,
    /// The folder for a recording's frames; an .mp4 or .y4m video, or - for Y4M on standard output;
    /// or the PNG file for one moment or a payload
    #[arg(short, long, value_name = "DIR|OUT.mp4|OUT.y4m|-|OUT.png")]
    output: PathBuf,
    /// Draw the mouse pointer on a recording's frames [default: only in MP4]
    #[arg(long, conflicts_with = "codec")]
    pointer: bool,
    /// Leave the mouse pointer out
    #[arg(long, conflicts_with_all = ["codec", "pointer"])]
    no_pointer: bool,
    #[command(flatten)]
    video: VideoOptions,
}

/// The arguments that `bench` shares.
#[derive(Debug, Args)]
pub(super) struct Job {
    /// A network capture, exported PDUs, a PyRDP replay, a .gfx recording, a .rfx stream or
    /// FreeRDP's RemoteFX dump; - for standard input; with --codec, a single payload, binary or as a hex dump
    #[arg(value_name = "RECORDING|PAYLOAD")]
    pub(super) input: PathBuf,
    #[command(flatten)]
    pub(super) selection: Selection,
    #[command(flatten)]
    pub(super) capture: CaptureOptions,
    /// The codec of a single payload
    #[arg(long, requires = "size", ignore_case = true)]
    #[arg(conflicts_with_all = ["capture", "selection"])]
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
        let target = Target::named_by(&self.output);
        self.check_video_options(target)?;
        output::protect_inputs(&self.output, &self.job.capture.files(&self.job.input))?;
        let Some(format) = payload else { return self.recording(target, env) };
        if target.is_video() {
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

    fn check_video_options(&self, target: Target) -> Result<()> {
        let problem = match target {
            Target::Mp4 if self.video.has_chroma() => {
                "--chroma is for Y4M; leave it out, or give -o a name that ends in .y4m"
            }
            Target::Folder | Target::Png if self.video != VideoOptions::default() => {
                "--fps, --max-gap and --chroma are for video; give -o a name that ends in .y4m or \
                 .mp4, or - for standard output"
            }
            _ => return Ok(()),
        };
        bail!(WrongCall(problem.into()))
    }

    fn check_selection(&self, target: Target) -> Result<()> {
        let selection = &self.job.selection;
        selection.check()?;
        let problem = match target {
            Target::Png if !selection.is_one_picture() => {
                "a PNG file holds one picture; choose it with --at TIME, --frames N or --frames \
                 last, or give -o a folder or a name that ends in .mp4"
            }
            _ if target.is_video() && selection.is_moment() => {
                "--at gives one picture; give -o a name that ends in .png, or choose a part of the \
                 video with --from and --to"
            }
            _ => return Ok(()),
        };
        bail!(WrongCall(problem.into()))
    }

    fn shows_pointer(&self, target: Target) -> bool {
        self.pointer || (target == Target::Mp4 && !self.no_pointer)
    }

    fn sink<'a>(&'a self, target: Target, console: &'a Console) -> Result<Sink<'a>> {
        let path = &self.output;
        Ok(match target {
            Target::Folder => {
                let inputs = self.job.capture.files(&self.job.input);
                Sink::Folder(FrameFolder::open(path, &inputs, console)?)
            }
            Target::Png => Sink::Png(path),
            Target::Y4m => Sink::Y4m(Video::create(path, self.video, console)?),
            Target::Mp4 => {
                Sink::Mp4(PacedMp4::create(path, self.video, self.shows_pointer(target), console)?)
            }
        })
    }

    fn recording(&self, target: Target, env: &Environment) -> Result<()> {
        self.check_selection(target)?;
        let Job { input, selection, capture, .. } = &self.job;
        let console = &env.console;
        let recording = capture.stream(input, console)?;
        if recording.is_live && target == Target::Mp4 {
            interrupt::defer();
        }
        let shows_pointer = self.shows_pointer(target);
        let options = match target {
            // Its writer draws the pointer, once for each picture that it keeps.
            Target::Mp4 => selection.clip_options(Sampling::Changes),
            Target::Y4m if shows_pointer => selection.clip_options(Sampling::Changes).pointer(true),
            _ => selection.clip_options(Sampling::Frames).pointer(shows_pointer),
        };
        let lasts_to_end = target == Target::Mp4 || options.needs_times();
        let mut clip = Clip::new(options);
        let mut writer = Writer {
            sink: self.sink(target, console)?,
            console,
            is_sampled: selection.is_sampled(),
            pictures: 0,
            frame: 0,
            samples_of_frame: 0,
            has_told_of_empty_slot: false,
        };
        let played = playback::play(recording.source, capture.player_options(env), env, |event| {
            match event {
                Event::PointerFault(error) if shows_pointer => writer.pointer_fault(error),
                event => return clip.handle(&event, |picture| writer.write(&picture)),
            }
            Ok(ControlFlow::Continue(()))
        });
        let finished = played.and_then(|frames| {
            clip.finish(|picture| writer.write(&picture))?;
            Ok(Outcome { frames, pictures: writer.pictures, end: clip.end() })
        });
        match finished {
            Ok(outcome) => {
                let end = outcome.end.filter(|_| lasts_to_end && !selection.is_sampled());
                writer.sink.close(end, console)?;
                selection.review(outcome, input, console)
            }
            Err(error) => {
                writer.sink.abandon(console);
                Err(error)
            }
        }
    }
}

struct Writer<'a> {
    sink: Sink<'a>,
    console: &'a Console,
    /// Samples are numbered in turn, and each is one picture of a video.
    is_sampled: bool,
    pictures: u64,
    /// The frame that the last sample showed, and how many have shown it.
    frame: u64,
    samples_of_frame: u64,
    has_told_of_empty_slot: bool,
}

impl Writer<'_> {
    fn write(&mut self, picture: &Picture<'_>) -> Result<()> {
        self.pictures += 1;
        if !self.is_sampled {
            return self.sink.write(picture, picture.frame, picture.time, self.console);
        }
        if mem::replace(&mut self.frame, picture.frame) != picture.frame {
            self.samples_of_frame = 0;
        }
        self.samples_of_frame += 1;
        ensure!(
            self.samples_of_frame <= MAX_SAMPLES_OF_A_FRAME,
            "frame {} lasts for more than {MAX_SAMPLES_OF_A_FRAME} pictures; give --every a longer \
             time, or stop earlier with --to",
            picture.frame
        );
        self.sink.write(picture, self.pictures, None, self.console)
    }

    /// A sound recording that starts late, or leaves out the slow path, lacks some shapes.
    fn pointer_fault(&mut self, error: player::Error) {
        if !matches!(error.fault(), Fault::Pointer(pointer::Error::EmptyCacheSlot { .. })) {
            self.console.fault(&error.into());
        } else if !mem::replace(&mut self.has_told_of_empty_slot, true) {
            self.console.warn(format_args!("{error}; the pointer keeps its previous shape"));
        }
    }
}
