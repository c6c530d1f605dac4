//! Opens recordings and network captures.

mod loaded;

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, Result, anyhow, ensure};
use clap::{Args, value_parser};
use rdpgfx::capture::{self, Capture, Kind, Reader};
use rdpgfx::player::{PlayerOptions, Source};

pub(crate) use self::loaded::Loaded;
use crate::console::Console;
use crate::{Environment, input, interrupt, playback};

/// A file that is ready to be played.
pub(crate) struct Recording<'a> {
    pub(crate) kind: Kind,
    pub(crate) source: Box<dyn Source + 'a>,
    /// It comes from a pipe.
    pub(crate) is_live: bool,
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

    pub(crate) fn player_options(&self, env: &Environment) -> PlayerOptions {
        playback::options(env).connection(self.connection)
    }

    /// Opens a file to be played, with a progress bar.
    pub(crate) fn stream(&self, path: &Path, console: &Console) -> Result<Recording<'static>> {
        let stream = input::follow(path, "decoding", console)?;
        let is_live = stream.is_live;
        let recording = self.open(stream, path, console)?;
        if is_live && recording.kind == Kind::NetworkCapture {
            interrupt::defer();
        }
        Ok(Recording { is_live, ..recording })
    }

    /// Starts on `source`, which came from `path`. A network capture is read from `path` afresh.
    pub(crate) fn open<'a>(
        &self,
        source: impl Read + 'a,
        path: &Path,
        console: &Console,
    ) -> Result<Recording<'a>> {
        const OTHER_USES: &str = "for a single payload, binary or in hex, give --codec and --size, and for a picture use `rdpgfx encode`";
        let recording = match Reader::new(source) {
            // That kind has no signature, so other files can pass for it.
            Ok(reader) if reader.kind() == Kind::Bulk => Err(anyhow!(
                "this looks like {}, which `rdpgfx decompress` expands; {OTHER_USES}",
                reader.kind()
            )),
            Ok(reader) => {
                let kind = reader.kind();
                if kind == Kind::ExportedPdus && self.keylog.is_some() {
                    console.warn(format_args!("--keylog does nothing for {kind}"));
                } else if kind != Kind::ExportedPdus
                    && (self.keylog.is_some() || self.connection.is_some())
                {
                    console.warn(format_args!("--keylog and --connection do nothing for {kind}"));
                }
                return Ok(Recording { kind, source: Box::new(reader), is_live: false });
            }
            Err(capture::Error::Unsupported { kind: Kind::NetworkCapture, .. }) => {
                self.capture(path)
            }
            Err(error @ capture::Error::UnknownKind) => Err(anyhow!("{error}; {OTHER_USES}")),
            Err(error) => Err(anyhow!("{:#}; copy or record it again", Error::from(error))),
        };
        recording.with_context(|| format!("cannot read {}", input::name(path)))
    }

    fn capture(&self, path: &Path) -> Result<Recording<'static>> {
        ensure!(path.is_file(), "a network capture is read more than once; save it to a file");
        let capture = Capture::open(path, self.keylog.as_deref())
            .map_err(|error| playback::explain(error.into()))?;
        Ok(Recording { kind: Kind::NetworkCapture, source: Box::new(capture), is_live: false })
    }
}
