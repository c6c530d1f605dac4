//! `rdpgfx decode`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use rdpgfx::{ImageBuf, PixelFormat, Size};

use crate::console::count;
use crate::frame_folder::FrameFolder;
use crate::payload::PayloadFormat;
use crate::playback::{self, Frame, Viewer};
use crate::values::{self, Codec, Frames};
use crate::{Environment, input, output};

const EXAMPLES: &str = "\
Examples:
  rdpgfx decode session.gfx -o frames
  rdpgfx decode session.rfx -o frames --frames 10-20
  rdpgfx decode payload.bin --codec clear --size 1024x768 -o picture.png
  rdpgfx decode tile.bin --codec rle8 --size 64x64 --palette colours.pal -o tile.png";

/// Turn a recording, or a single payload, into PNG pictures
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Decode {
    #[command(flatten)]
    job: Job,
    /// The folder for a recording's frames, or the PNG file for a payload
    #[arg(short, long, value_name = "DIR|OUT.png")]
    output: PathBuf,
}

/// The arguments that `bench` shares.
#[derive(Debug, Args)]
pub(super) struct Job {
    /// A .gfx recording, a .rfx stream or FreeRDP's RemoteFX dump; with --codec, a single payload
    #[arg(value_name = "RECORDING|PAYLOAD")]
    pub(super) input: PathBuf,
    /// Which frames to write, counting from 1
    #[arg(long, value_name = "all|last|N|N-M", default_value = "all", value_parser = values::frames)]
    #[arg(conflicts_with = "codec")]
    pub(super) frames: Frames,
    /// The codec of a single payload
    #[arg(long, requires = "size", ignore_case = true)]
    codec: Option<Codec>,
    /// The size of a single payload's picture
    #[arg(long, requires = "codec", value_name = "WxH", value_parser = values::size)]
    size: Option<Size>,
    /// The colours of an rle8 payload: up to 256 triples of red, green and blue bytes [default: greys]
    #[arg(long, requires = "codec", value_name = "FILE")]
    palette: Option<PathBuf>,
}

impl Job {
    /// How to decode the input, if it is a single payload.
    pub(super) fn payload(&self) -> Result<Option<PayloadFormat>> {
        let format = |(codec, size)| PayloadFormat::new(codec, size, self.palette.as_deref());
        self.codec.zip(self.size).map(format).transpose()
    }
}

impl Decode {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        let Some(format) = self.job.payload()? else { return self.recording(env) };
        output::protect_inputs(&self.output, &[&self.job.input])?;
        output::protect_inputs(&self.output, self.job.palette.as_slice())?;
        let picture = format.decode(&input::payload(&self.job.input)?, env)?;
        output::save_png(&picture.view(), &self.output)
    }

    fn recording(self, env: &Environment) -> Result<()> {
        let Job { input, frames: wanted, .. } = self.job;
        let reader = input::stream(&input, &env.console)?;
        let folder = FrameFolder::open(&self.output, &[&input], &env.console)?;
        let mut writer = FrameWriter { folder, wanted, latest: None };
        let played = playback::play(reader, &mut writer, env);
        let FrameWriter { mut folder, latest, .. } = writer;
        let saved = latest.map_or(Ok(()), |(number, screen)| folder.write(number, &screen.view()));
        let written = folder.written();
        folder.close(&env.console);
        let total = saved.and(played)?;

        let has = format!("{} has {}", input.display(), count(total, "frame"));
        match wanted {
            Frames::Range { first, .. } if (1..first).contains(&total) => {
                bail!("{has}; give --frames a number from 1 to {total}")
            }
            _ if written == 0 => bail!("{} has no frame that can be decoded", input.display()),
            Frames::Range { last, .. } if total < last => {
                env.console.warn(format_args!("{has}, fewer than --frames asks for"));
            }
            _ => {}
        }
        Ok(())
    }
}

struct FrameWriter {
    folder: FrameFolder,
    wanted: Frames,
    /// A copy, because a frame that never ends may yet paint over the screen.
    latest: Option<(u64, ImageBuf)>,
}

impl Viewer for FrameWriter {
    fn frame(&mut self, frame: &Frame<'_>) -> Result<ControlFlow<()>> {
        match self.wanted {
            Frames::Last => {
                let (number, screen) = self.latest.get_or_insert_default();
                screen.assign(&frame.screen, PixelFormat::Bgrx)?;
                *number = frame.number;
            }
            Frames::Range { first, last } if !(first..=last).contains(&frame.number) => {}
            _ => self.folder.write(frame.number, &frame.screen)?,
        }
        Ok(self.wanted.after(frame.number))
    }
}
