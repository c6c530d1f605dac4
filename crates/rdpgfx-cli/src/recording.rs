//! Opens recordings and network captures.

mod followed;
mod keys;
mod loaded;

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, Result, anyhow, bail};
use clap::{Args, value_parser};
use rdpgfx::capture::{self, Capture, Kind, Reader, ReaderOptions};
use rdpgfx::player::{PlayerOptions, Source};

use self::followed::Followed;
pub(crate) use self::loaded::Loaded;
use crate::console::{Console, WrongCall};
use crate::output::is_dash;
use crate::{Environment, input, interrupt, playback};

const OTHER_USES: &str = "for a single payload, binary or in hex, give --codec and --size, and \
                          for a picture use `rdpgfx encode`";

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
    /// The TLS secrets of a network capture, as a program writes them to SSLKEYLOGFILE. May be
    /// repeated
    #[arg(long, value_name = "FILE")]
    keylog: Vec<PathBuf>,
    /// The server's RSA private key (PEM, DER or xrdp's rsakeys.ini), for TLS with RSA key exchange
    /// and for Standard RDP Security. May be repeated
    #[arg(long, value_name = "FILE")]
    key: Vec<PathBuf>,
    /// Take only this connection of a network capture, counting from 1 [default: all, in order]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    connection: Option<u64>,
}

impl CaptureOptions {
    /// Every file that is read for `recording`.
    pub(crate) fn files<'a>(&'a self, recording: &'a Path) -> Vec<&'a Path> {
        let keys = self.keylog.iter().chain(&self.key).map(PathBuf::as_path);
        std::iter::once(recording).chain(keys).collect()
    }

    pub(crate) fn player_options(&self, env: &Environment) -> PlayerOptions {
        playback::options(env).connection(self.connection)
    }

    /// Without the keys.
    pub(crate) fn reader_options(&self) -> ReaderOptions {
        ReaderOptions::default().connection(self.connection)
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

    /// Starts on `source`, which came from `path`.
    pub(crate) fn open<'a>(
        &self,
        source: impl Read + 'a,
        path: &Path,
        console: &Console,
    ) -> Result<Recording<'a>> {
        if self.files(path).into_iter().filter(|file| is_dash(file)).count() > 1 {
            bail!(WrongCall("standard input can be only one of the files; name the others".into()));
        }
        let keys = keys::load(&self.keylog, &self.key, console);
        let mut options = self.reader_options().keys(keys.as_ref().cloned().unwrap_or_default());
        let is_file = !is_dash(path) && path.is_file();
        if !is_file && !self.keylog.is_empty() {
            options = options.later_keys(keys::follow(&self.keylog));
        }
        let cannot_read = || format!("cannot read {}", input::name(path));
        let reader = Reader::with_options(source, options.clone());
        let reader = reader.map_err(explain).with_context(cannot_read)?;
        let kind = reader.kind();
        // No other kind has a use for keys, good or bad.
        if kind == Kind::NetworkCapture {
            keys?;
        }
        let source: Box<dyn Source + 'a> = match kind {
            // That kind has no signature, so other files can pass for it.
            Kind::Bulk => bail!(
                "{}: this looks like {kind}, which `rdpgfx decompress` expands; {OTHER_USES}",
                cannot_read()
            ),
            // A file can be read again for connections that overlap, which a pipe has to hold.
            Kind::NetworkCapture if is_file => {
                let capture = Capture::with_options(path, options);
                let capture = capture.map_err(explain).with_context(cannot_read)?;
                Box::new(Followed { capture, bar: console.bar() })
            }
            _ => Box::new(reader),
        };
        self.warn_of_idle_options(kind, console);
        Ok(Recording { kind, source, is_live: false })
    }

    fn warn_of_idle_options(&self, kind: Kind, console: &Console) {
        let is_capture = kind == Kind::NetworkCapture;
        for (option, is_idle) in [
            ("--keylog", !self.keylog.is_empty() && !is_capture),
            ("--key", !self.key.is_empty() && !is_capture),
            (
                "--connection",
                self.connection.is_some() && !is_capture && kind != Kind::ExportedPdus,
            ),
        ] {
            if is_idle {
                console.warn(format_args!("{option} does nothing for {kind}"));
            }
        }
    }
}

/// Words an error at the start of a file.
fn explain(error: capture::Error) -> Error {
    match error {
        capture::Error::UnknownKind => anyhow!("{error}; {OTHER_USES}"),
        // These give their own remedy.
        capture::Error::Capture { .. } | capture::Error::Foreign { .. } => {
            playback::explain(error.into())
        }
        _ => anyhow!("{:#}; copy or record it again", Error::from(error)),
    }
}
