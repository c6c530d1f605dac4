//! A capture that can be read more than once, and so has no limit on what overlaps or comes late.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use rdpgfx_decrypt::Keys;

use super::Obstacle;
use super::connections::{Connections, Progress};
use super::file::{Item, Items};
use super::order::Pass;
use super::storage::{SharedBytes, Storage, StorageReader};
use crate::window::Window;
use crate::{Error, Kind, Message, ReaderOptions};

/// Past this, a further pass is the better price.
const MAX_HELD_SIZE: usize = 64 << 20;
const MAX_KEY_LOG_LENGTH: usize = 8 << 20;

/// Reads the graphics of the RDP connections in a pcap or pcapng file, gzipped or not.
///
/// It gives what a [`Reader`](crate::Reader) gives, and mostly in one pass too. But where that
/// would have to hold too much of connections that overlap, or wait too long for embedded secrets,
/// this reads the file again.
///
/// ```no_run
/// use rdpgfx_capture::{Capture, Content};
///
/// let mut capture = Capture::open("session.pcapng", Some("keys.log".as_ref()))?;
/// while let Some(message) = capture.next_message()? {
///     if let Content::GfxMessage(bytes) = message.content {
///         println!("{:?}: {} bytes", message.timestamp, bytes.len());
///     }
/// }
/// # Ok::<(), rdpgfx_capture::Error>(())
/// ```
pub struct Capture {
    storage: Storage,
    first: Reading,
    /// The pass for one connection that could not be held.
    further: Option<Reading>,
}

struct Reading {
    window: Window<StorageReader>,
    connections: Box<Connections>,
}

impl Reading {
    fn start(storage: &Storage, pass: Pass, options: ReaderOptions) -> Result<Self, Error> {
        let (kind, window) = open(storage)?;
        let connections = Box::new(Connections::for_pass(pass, kind, window.bytes(), options));
        Ok(Self { window, connections })
    }

    fn advance(&mut self) -> Result<Progress, Error> {
        self.connections.advance(&mut self.window)
    }
}

impl Capture {
    /// Opens a capture. `key_log` holds TLS secrets, which are used along with any embedded in the
    /// file.
    pub fn open(path: impl AsRef<Path>, key_log: Option<&Path>) -> Result<Self, Error> {
        let keys = key_log.map_or(Ok(Keys::default()), read_key_log)?;
        Self::with_options(path, ReaderOptions::default().keys(keys))
    }

    /// Like [`open`](Self::open), with any keys. A path that is no regular file is read only once.
    pub fn with_options(path: impl AsRef<Path>, options: ReaderOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let pass = if path.is_file() { Pass::First } else { Pass::Only };
        Self::new(Storage::File(path.into()), pass, options)
    }

    /// Like [`open`](Self::open), for a capture in memory. Its embedded secrets are used.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        let storage = Storage::Memory(SharedBytes(Arc::new(bytes)));
        Self::new(storage, Pass::First, ReaderOptions::default())
    }

    fn new(storage: Storage, pass: Pass, mut options: ReaderOptions) -> Result<Self, Error> {
        if pass == Pass::First {
            options.max_held_size = options.max_held_size.min(MAX_HELD_SIZE);
        }
        Ok(Self { first: Reading::start(&storage, pass, options)?, storage, further: None })
    }

    /// The next message, or `None` at the end.
    ///
    /// An error comes after every message that preceded the trouble. The reader then carries on
    /// with the next connection. A loop that ignores errors ends. A capture without graphics always
    /// gives an error that says why.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        self.advance()?;
        Ok(self.further.as_mut().unwrap_or(&mut self.first).connections.lend())
    }

    fn advance(&mut self) -> Result<(), Error> {
        loop {
            if let Some(further) = &mut self.further {
                match further.advance() {
                    Ok(Progress::Message) => return Ok(()),
                    Err(
                        error @ (Error::Capture { connection: Some(_), .. } | Error::Io { .. }),
                    ) => {
                        return Err(error);
                    }
                    // The first pass tells what is wrong with the file.
                    Ok(_) | Err(_) => self.further = None,
                }
            }
            match self.first.advance() {
                Ok(Progress::Message | Progress::End) => return Ok(()),
                Ok(Progress::NeedsSecrets) => {
                    let outcome = self.embed_all_secrets();
                    self.first.connections.end_secrets();
                    outcome?;
                }
                Err(Error::Capture {
                    connection: Some(_),
                    obstacle: Obstacle::Overlap { number, .. },
                }) if self.first.connections.is_first_pass() => {
                    let keys = self.first.connections.keys().clone();
                    let options = ReaderOptions::default().keys(keys).connection(Some(number));
                    self.further = Some(Reading::start(&self.storage, Pass::Further, options)?);
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn embed_all_secrets(&mut self) -> Result<(), Error> {
        let (_, mut window) = open(&self.storage)?;
        let mut items = Items::new(window.bytes());
        self.first.connections.restart_secrets();
        // The first pass tells of any damage when it gets there.
        while let Ok(Some(item)) = items.next(&mut window) {
            if let Item::Secrets(log) = item {
                self.first.connections.embed(log)?;
            }
        }
        Ok(())
    }
}

fn open(storage: &Storage) -> Result<(Kind, Window<StorageReader>), Error> {
    let mut window = Window::new(storage.read().map_err(|source| Error::io(0, source))?);
    match window.first_look()? {
        kind @ (Kind::NetworkCapture | Kind::ExportedPdus) => Ok((kind, window)),
        kind => Err(Error::Unsupported { kind }),
    }
}

fn read_key_log(path: &Path) -> Result<Keys, Obstacle> {
    let unreadable = |cause| Obstacle::KeyLog { path: path.into(), cause };
    let mut log = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_KEY_LOG_LENGTH as u64 + 1).read_to_end(&mut log))
        .map_err(unreadable)?;
    if log.len() > MAX_KEY_LOG_LENGTH {
        return Err(Obstacle::OverLimit { limit: "8 MiB of TLS secrets" });
    }
    let mut keys = Keys::default();
    // A blank log does no harm to a capture that has its own secrets, or needs none.
    if log.iter().any(u8::is_ascii_graphic) {
        let invalid = |cause| unreadable(io::Error::new(io::ErrorKind::InvalidData, cause));
        keys.add_key_log(&log).map_err(invalid)?;
    }
    Ok(keys)
}

impl fmt::Debug for Capture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Capture").field("storage", &self.storage).finish_non_exhaustive()
    }
}
