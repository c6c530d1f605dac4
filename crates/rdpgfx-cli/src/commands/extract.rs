//! `rdpgfx extract`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;
use rdpgfx::capture::{Content, Message, write_record};
use rdpgfx::player::{Event, Frame};

use crate::Environment;
use crate::encoding::Encoding;
use crate::output::{self, OutputFile};
use crate::playback;
use crate::recording::CaptureOptions;

const EXAMPLES: &str = "\
Examples:
  rdpgfx extract session.pcapng -o session.gfx
  rdpgfx extract session.pcap --keylog keys.txt --connection 2 -o session.gfx

The result holds no logon, keystroke, clipboard or address, but all that the screen showed.";

/// Where the clock of encoded frames starts: a timestamp of zero stands for none.
const FIRST_TIME: Duration = Duration::from_secs(1);

/// Keep only the graphics of a network capture, as a .gfx recording
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Extract {
    /// A pcap or pcapng file of RDP connections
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
        output::protect_inputs(&self.output, &[&self.input])?;
        output::protect_inputs(&self.output, self.capture.keylog.as_slice())?;
        let recording = self.capture.stream(&self.input, &env.console)?;
        let mut writer = GraphicsWriter {
            file: OutputFile::create(&self.output)?,
            path: &self.output,
            records: Vec::new(),
            bytes: 0,
            origin: Origin::Unknown,
            first_timestamp: None,
        };
        let options = self.capture.player_options(env).report_details(true);
        let frames = playback::play(recording.source, options, env, |event| writer.handle(event))?;
        let name = self.output.display();
        let bytes = writer.bytes;
        ensure!(
            bytes > 0,
            "no graphics could be read, so {name} was not written; `rdpgfx inspect` shows what the input holds"
        );
        writer.file.commit()?;
        env.console.wrote(frames, "frame", bytes, &self.output);
        Ok(())
    }
}

/// Where a connection's frames come from.
enum Origin {
    Unknown,
    /// Its messages are copied as they are, sound or not.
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
    first_timestamp: Option<Duration>,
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
            Event::Connection { .. } => self.origin = Origin::Unknown,
            Event::Message(Message { content: Content::GfxMessage(data), .. }) => {
                self.message(data)?
            }
            Event::Frame(frame) => self.frame(&frame)?,
            _ => {}
        }
        Ok(ControlFlow::Continue(()))
    }

    fn message(&mut self, data: &[u8]) -> Result<()> {
        self.origin = Origin::Channel;
        let written = write_record(data, &mut self.records);
        written.map_err(|error| output::write_error(error, self.path))?;
        self.flush()
    }

    fn frame(&mut self, frame: &Frame<'_>) -> Result<()> {
        if let Origin::Unknown = self.origin {
            self.origin = Origin::Updates(Encoding::lossless()?);
        }
        if let Origin::Updates(encoding) = &mut self.origin {
            if let Some(now) = frame.timestamp {
                let elapsed = now.saturating_sub(*self.first_timestamp.get_or_insert(now));
                encoding.set_time(elapsed.saturating_add(FIRST_TIME));
            }
            encoding.picture(&frame.screen, &mut self.records)?;
            self.flush()?;
        }
        Ok(())
    }
}
