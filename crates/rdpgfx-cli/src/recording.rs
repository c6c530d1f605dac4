//! Recordings and network captures, as one kind of stream.

mod connections;
mod loaded;
mod message;

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, Result, anyhow, ensure};
use clap::{Args, value_parser};
use rdpgfx::capture::{self, Capture, Kind, Reader};

use self::connections::Connections;
pub(crate) use self::loaded::Loaded;
pub(crate) use self::message::{Bitmap, BitmapFormat, Content, Message};
use crate::console::Console;
use crate::input;

pub(crate) trait Recording {
    fn kind(&self) -> Kind;

    /// Lends the next message. Reading carries on after an error, and always ends.
    fn next_message(&mut self) -> Result<Option<Message<'_>>>;
}

impl<R: Read> Recording for Reader<R> {
    fn kind(&self) -> Kind {
        Reader::kind(self)
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>> {
        Ok(Reader::next_message(self)?.map(Message::from))
    }
}

#[derive(Debug, Args)]
#[group(id = "capture")]
pub(crate) struct CaptureOptions {
    /// The TLS secrets of a network capture, as a program writes them to SSLKEYLOGFILE
    #[arg(long, value_name = "FILE")]
    pub(crate) keylog: Option<PathBuf>,
    /// Take only this connection of a network capture, counting from 1 [default: all, in order]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    connection: Option<u64>,
}

impl CaptureOptions {
    /// Every file that is read for `recording`.
    pub(crate) fn files<'a>(&'a self, recording: &'a Path) -> Vec<&'a Path> {
        std::iter::once(recording).chain(self.keylog.as_deref()).collect()
    }

    /// Opens a file to be played, with a progress bar.
    pub(crate) fn stream(&self, path: &Path, console: &Console) -> Result<Box<dyn Recording>> {
        self.open(input::follow(path, "decoding", console)?, path, console)
    }

    /// Starts on `source`, which came from `path`. A network capture is read from `path` afresh.
    pub(crate) fn open<'a>(
        &self,
        source: impl Read + 'a,
        path: &Path,
        console: &Console,
    ) -> Result<Box<dyn Recording + 'a>> {
        const OTHER_USES: &str = "for a single payload, binary or in hex, give --codec and --size, and for a picture use `rdpgfx encode`";
        let recording = match Reader::new(source) {
            // That kind has no signature, so other files can pass for it.
            Ok(reader) if reader.kind() == Kind::Bulk => Err(anyhow!(
                "this looks like {}, which `rdpgfx decompress` expands; {OTHER_USES}",
                reader.kind()
            )),
            Ok(reader) => {
                if self.keylog.is_some() || self.connection.is_some() {
                    let kind = reader.kind();
                    console.warn(format_args!("--keylog and --connection do nothing for {kind}"));
                }
                return Ok(Box::new(reader));
            }
            Err(capture::Error::Unsupported { kind: Kind::NetworkCapture, .. }) => {
                self.capture(path)
            }
            Err(error @ capture::Error::UnknownKind) => Err(anyhow!("{error}; {OTHER_USES}")),
            Err(error) => Err(anyhow!("{:#}; copy or record it again", Error::from(error))),
        };
        recording.with_context(|| format!("cannot read {}", path.display()))
    }

    fn capture(&self, path: &Path) -> Result<Box<dyn Recording>> {
        ensure!(path.is_file(), "a network capture is read more than once; save it to a file");
        let capture = Capture::open(path, self.keylog.as_deref()).map_err(connections::explain)?;
        Ok(Box::new(Connections::new(capture, self.connection)))
    }
}
