//! Network captures of RDP connections.
//!
//! A [`survey`] of the [`file`] finds the connections. Each is then read by itself: [`link`],
//! [`tcp`], perhaps [`tshark`], [`frames`] and [`session`]. The last two also serve the files
//! that hold plain PDUs: [`exported`] and [`pyrdp`].

mod exported;
mod file;
mod follow;
mod frames;
mod link;
mod obstacle;
mod pyrdp;
mod replay;
mod secrets;
mod session;
mod storage;
mod survey;
mod tcp;
mod tshark;

use std::path::Path;
use std::sync::Arc;
use std::{fmt, vec};

pub(crate) use self::exported::{EXPORTED_PDUS, ExportedPdus};
pub(crate) use self::file::{FirstLink, first_link};
use self::frames::{Frames, Framing};
pub use self::obstacle::Obstacle;
pub(crate) use self::pyrdp::{PyrdpReplay, starts_like_pyrdp};
use self::secrets::Secrets;
use self::session::Session;
use self::storage::{SharedBytes, Storage, StorageReader};
use self::survey::{Flow, Opening, Survey};
use crate::window::Window;
use crate::{Connection, Error, Kind, Message};

/// More than the UDP transport's handshakes take, so some channel must have moved there.
const UDP_HANDSHAKE_BYTES: u64 = 32 << 10;

/// Who sent something. It indexes pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    Client,
    Server,
}

impl Side {
    fn other(self) -> Self {
        if self == Self::Client { Self::Server } else { Self::Client }
    }
}

/// Why a connection's stream ends badly.
enum Stop {
    /// Everything from the server has come, but not from the client. That matters only early on.
    ClientGap,
    Obstacle(Obstacle),
    File(Error),
}

impl From<Obstacle> for Stop {
    fn from(obstacle: Obstacle) -> Self {
        Self::Obstacle(obstacle)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::File(error)
    }
}

impl Stop {
    fn error_of(self, connection: Connection) -> Error {
        let obstacle = match self {
            Self::ClientGap => Obstacle::LostSegments,
            Self::Obstacle(obstacle) => obstacle,
            Self::File(error) => return error,
        };
        Error::Capture { connection: Some(connection), obstacle }
    }
}

/// The connection being read.
struct Current {
    flow: Flow,
    pdus: Frames,
    session: Session,
    /// How it ended, to be told once its messages are out.
    ending: Option<Result<(), Stop>>,
}

impl Current {
    fn read_pdu(&mut self) {
        let ending = match self.pdus.next(Framing::Rdp) {
            Ok(Some(pdu)) => {
                self.ending = self.session.receive(&pdu).err().map(|it| Err(it.into()));
                return;
            }
            Ok(None) => Ok(()),
            Err(stop) => Err(stop),
        };
        let has_graphics = self.session.screen.has_graphics;
        let harmless_udp = if has_graphics { UDP_HANDSHAKE_BYTES } else { 0 };
        self.ending = Some(match ending {
            Err(Stop::ClientGap) if !has_graphics => ending,
            Err(Stop::Obstacle(_) | Stop::File(_)) => ending,
            _ if self.flow.udp_bytes > harmless_udp => Err(Obstacle::UdpTransport.into()),
            _ if self.session.is_midway() => Err(Obstacle::Unfinished.into()),
            _ => Ok(()),
        });
    }
}

/// Reads the graphics of the RDP connections in a pcap or pcapng file.
///
/// Connections come one after another, in the order that they started. Those that draw nothing,
/// such as a refused logon, are passed over. TLS is decrypted by Wireshark's `tshark`, which must
/// then be installed.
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
    contents: Contents,
}

enum Contents {
    Packets(Box<Connections>),
    Exported(Box<ExportedPdus>, Window<StorageReader>),
}

/// The connections that a survey found.
struct Connections {
    storage: Storage,
    secrets: Secrets,
    flows: vec::IntoIter<Flow>,
    current: Option<Current>,
    /// What ended the survey, told last.
    fault: Option<Error>,
    /// What to say at the end if there has been neither a picture nor an error.
    excuse: Option<Obstacle>,
}

impl Capture {
    /// Opens a capture and finds its connections, in one pass over the file. `key_log` holds TLS
    /// secrets, which are used along with any embedded in the file.
    pub fn open(path: impl AsRef<Path>, key_log: Option<&Path>) -> Result<Self, Error> {
        let mut secrets = Secrets::default();
        key_log.map_or(Ok(()), |key_log| secrets.add_file(key_log))?;
        Self::new(Storage::File(path.as_ref().into()), secrets)
    }

    /// Like [`open`](Self::open), for a capture in memory. It opens no file and starts no process,
    /// so a connection with TLS gives [`Obstacle::TlsInMemory`].
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        Self::new(Storage::Memory(SharedBytes(Arc::new(bytes))), Secrets::default())
    }

    fn new(storage: Storage, secrets: Secrets) -> Result<Self, Error> {
        let mut window = file::window_at(&storage, 0)?;
        let head = window.head()?;
        let contents = match Kind::detect(head) {
            Some(Kind::ExportedPdus) => {
                Contents::Exported(Box::new(ExportedPdus::new(head)), window)
            }
            _ => Contents::Packets(Box::new(Connections::new(storage.clone(), secrets)?)),
        };
        Ok(Self { storage, contents })
    }

    /// The next message, or `None` at the end.
    ///
    /// An error comes after every message that preceded the trouble. The reader then carries on
    /// with the next connection. A loop that ignores errors ends. A capture without graphics always
    /// gives an error that says why.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        match &mut self.contents {
            Contents::Packets(connections) => connections.next_message(),
            Contents::Exported(pdus, window) => pdus.next(window),
        }
    }
}

impl Connections {
    fn new(storage: Storage, mut secrets: Secrets) -> Result<Self, Error> {
        let Survey { flows, fault, hint, .. } = Survey::of(&storage, &mut secrets)?;
        let excuse = match flows.iter().any(|flow| flow.opening == Opening::Rdp) {
            true => Obstacle::NoGraphics,
            false => hint.unwrap_or(Obstacle::NoConnection),
        };
        let flows = flows.into_iter();
        Ok(Self { storage, secrets, flows, current: None, fault, excuse: Some(excuse) })
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        self.advance().inspect_err(|_| self.excuse = None)?;
        let Some(current) = &mut self.current else { return Ok(None) };
        let screen = &mut current.session.screen;
        if screen.has_graphics {
            self.excuse = None;
        }
        Ok(screen.next_message())
    }

    /// Reads until a message waits, or there are no more connections.
    fn advance(&mut self) -> Result<(), Error> {
        loop {
            let Some(current) = &mut self.current else {
                let Some(flow) = self.flows.next() else {
                    let last = self.fault.take().or(self.excuse.take().map(Error::from));
                    return last.map_or(Ok(()), Err);
                };
                let connection = flow.connection;
                self.current = self.start(flow).map_err(|stop| stop.error_of(connection))?;
                continue;
            };
            let (screen, connection) = (&current.session.screen, current.flow.connection);
            if !screen.outbox.is_empty() {
                return Ok(());
            } else if let Some(ending) = current.ending.take() {
                self.current = None;
                ending.map_err(|stop| stop.error_of(connection))?;
            } else {
                current.read_pdu();
            }
        }
    }

    fn start(&mut self, flow: Flow) -> Result<Option<Current>, Stop> {
        match flow.opening {
            Opening::Midway => Err(Obstacle::MidConnection.into()),
            Opening::Tls => {
                let verdict = follow::is_gateway(&self.storage, &flow, &self.secrets);
                if matches!(verdict, Ok(false)) {
                    return Ok(None);
                }
                // The flows that are left are of this kind too, and once is enough.
                self.flows = vec::IntoIter::default();
                verdict.and(Err(Obstacle::Gateway.into()))
            }
            Opening::Rdp => Ok(follow::pdus(&self.storage, &flow, &self.secrets)?.map(|pdus| {
                let session = Session::new(Some(flow.connection));
                Current { flow, pdus, session, ending: None }
            })),
        }
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Capture").field("storage", &self.storage).finish_non_exhaustive()
    }
}
