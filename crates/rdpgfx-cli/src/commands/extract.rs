//! `rdpgfx extract`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use rdpgfx::capture::{Content, Message};
use rdpgfx::player::{Event, Frame, Retimer};

use crate::Environment;
use crate::console::count;
use crate::encoding::Encoding;
use crate::output::{self, OutputFile};
use crate::playback;
use crate::recording::CaptureOptions;

const EXAMPLES: &str = "\
Examples:
  rdpgfx extract session.pcapng -o session.gfx
  rdpgfx extract session.pcap --keylog keys.txt --connection 2 -o session.gfx
  rdpgfx extract session.pcap.gz --key server.pem -o session.gfx

The result holds no logon, keystroke, clipboard or address, but all that the screen showed.";

/// Keep only the graphics of a network capture, as a .gfx recording
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Extract {
    /// A pcap or pcapng file of RDP connections, gzipped or not; - for standard input
    #[arg(value_name = "CAPTURE")]
    input: PathBuf,
    /// The recording to write
    #[arg(short, long, value_name = "OUT.gfx")]
    output: PathBuf,
    #[command(flatten)]
    capture: CaptureOptions,
}

impl Extract {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        output::protect_inputs(&self.output, &self.capture.files(&self.input))?;
        let recording = self.capture.stream(&self.input, &env.console)?;
        let mut writer = GraphicsWriter {
            file: OutputFile::create(&self.output)?,
            path: &self.output,
            records: Vec::new(),
            bytes: 0,
            origin: Origin::Unknown,
            retimer: Retimer::default(),
        };
        let options = self.capture.player_options(env).report_details(true);
        let frames = playback::play(recording.source, options, env, |event| writer.handle(event))?;
        writer.end_connection()?;
        let name = self.output.display();
        match writer.bytes {
            1.. => writer.file.commit()?,
            // The faults have given the cause, and `inspect` would only repeat them.
            _ if env.console.faults() > 0 => {
                bail!("no graphics could be read, so {name} was not written")
            }
            _ => bail!(
                "the input has no graphics, so {name} was not written; `rdpgfx inspect` shows what \
                 it holds"
            ),
        }
        env.console.wrote(frames, "frame", writer.bytes, &self.output);
        if let replaced @ 1.. = writer.retimer.replaced() {
            env.console.note(format_args!(
                "put the capture's time into {} that did not follow it",
                count(replaced, "timestamp")
            ));
        }
        if let pauses @ 1.. = writer.retimer.shortened_pauses() {
            env.console.warn(format_args!(
                "shortened {} to 12 hours, the most that a .gfx recording can tell",
                count(pauses, "pause")
            ));
        }
        Ok(())
    }
}

/// Where a connection's frames come from.
enum Origin {
    Unknown,
    /// Its messages are copied, sound or not.
    Channel,
    /// The screen is encoded anew.
    Updates(Encoding),
}

struct GraphicsWriter<'a> {
    file: OutputFile,
    path: &'a Path,
    records: Vec<u8>,
    bytes: usize,
    origin: Origin,
    retimer: Retimer,
}

impl GraphicsWriter<'_> {
    fn flush(&mut self) -> Result<()> {
        self.file.write(&self.records)?;
        self.bytes += self.records.len();
        self.records.clear();
        Ok(())
    }

    fn handle(&mut self, event: Event<'_>) -> Result<ControlFlow<()>> {
        match event {
            // A graphics channel that is reopened gives this message too.
            Event::Message(Message { content: Content::Connection(_), .. }) => {
                self.end_connection()?;
            }
            Event::Message(Message { content: Content::GfxMessage(data), timestamp, .. }) => {
                self.origin = Origin::Channel;
                let written = self.retimer.message(data, timestamp, &mut self.records);
                written.map_err(|error| output::write_error(error, self.path))?;
                self.flush()?;
            }
            Event::Frame(frame) => self.frame(&frame)?,
            _ => {}
        }
        Ok(ControlFlow::Continue(()))
    }

    fn end_connection(&mut self) -> Result<()> {
        self.origin = Origin::Unknown;
        let written = self.retimer.end_channel(&mut self.records);
        written.map_err(|error| output::write_error(error, self.path))?;
        self.flush()
    }

    fn frame(&mut self, frame: &Frame<'_>) -> Result<()> {
        if let Origin::Unknown = self.origin {
            self.origin = Origin::Updates(Encoding::lossless()?);
        }
        if let Origin::Updates(encoding) = &mut self.origin {
            if let Some(time) = frame.timestamp {
                encoding.set_time(self.retimer.frame_time(time));
            }
            encoding.picture(&frame.screen, &mut self.records)?;
            self.flush()?;
        }
        Ok(())
    }
}
