//! Why a capture cannot be decoded, and what to do about it.

use std::path::PathBuf;
use std::{fmt, io};

use rdpgfx_decrypt as decrypt;

use crate::Error;
use crate::error::copy_of;

/// What keeps a network capture from being decoded. Each message gives cause and remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    /// No TCP connection in the file looks like RDP.
    #[error(
        "the capture holds no RDP connection: check the interface and the capture filter, and \
         start capturing before the client connects, directly and not through a gateway"
    )]
    NoConnection,
    /// The packets' link layer is not one that is read.
    #[error(
        "the capture's link type is {number}: capture on an Ethernet, loopback, raw IP or Linux \
         \"any\" interface"
    )]
    #[non_exhaustive]
    LinkType {
        /// Its `LINKTYPE_` number.
        number: i32,
    },
    /// The file is cut short or damaged. The packets before that place are read.
    #[error("the file is cut short or damaged at offset {offset}: copy or save it again")]
    #[non_exhaustive]
    DamagedFile {
        /// Where the damage starts.
        offset: u64,
    },
    /// TLS, and no keys at all.
    #[error(
        "the connection is encrypted with TLS, and there are no secrets for it: give the key log \
         that was written while it was made, or embed that with `editcap --inject-secrets`; if the \
         key exchange is RSA, the server's private key will do too"
    )]
    NoSecrets,
    /// The key log cannot be opened, or is something else.
    #[error(
        "the key log {} cannot be read ({cause}){}",
        path.display(),
        if cause.kind() == io::ErrorKind::InvalidData { "" } else { ": check its name" }
    )]
    #[non_exhaustive]
    KeyLog {
        /// The key log.
        path: PathBuf,
        /// The system's error.
        cause: io::Error,
    },
    /// No reader gives this: TLS is decrypted without `tshark`.
    #[error(
        "decrypting TLS needs tshark, which is not installed: install Wireshark's command-line \
         tools (the package tshark or wireshark-cli), and put tshark on the PATH"
    )]
    TsharkMissing,
    /// No reader gives this either.
    #[error("tshark failed ({reason}): check that tshark itself can read the capture")]
    #[non_exhaustive]
    TsharkFailed {
        /// What it said, or what the system did.
        reason: String,
    },
    /// The connection's first packets are missing.
    #[error(
        "the capture starts in the middle of the connection, without its keys and channels: \
         start capturing before the client connects"
    )]
    MidConnection,
    /// Part of the TCP stream is missing.
    #[error(
        "TCP segments are missing from the capture, and nothing after them can be decoded: \
         capture again with whole packets and a larger buffer (tcpdump -s 0 -B 65536)"
    )]
    LostSegments,
    /// The capture stops inside a PDU.
    #[error("the capture ends in the middle of a message: disconnect before stopping the capture")]
    Unfinished,
    /// The connection is encrypted with RDP's own RC4 or 3DES, and no private key was given.
    #[error(
        "the connection is encrypted with Standard RDP Security: give the server's private key \
         (for xrdp, its rsakeys.ini), or connect with TLS and log its secrets"
    )]
    StandardSecurity,
    /// The graphics moved to UDP (MS-RDPEMT).
    #[error(
        "the graphics travel over UDP, which is not read: turn UDP off (the policy \"Turn Off UDP \
         On Client\", or block UDP port 3389) and capture again"
    )]
    UdpTransport,
    /// The connection is tunnelled (MS-TSGU).
    #[error(
        "the connection goes through a Remote Desktop Gateway, whose tunnel is not read: connect \
         directly, or capture between the gateway and the server"
    )]
    Gateway,
    /// No reader gives this: orders come as [`Content::Orders`](crate::Content::Orders).
    #[error(
        "the server sends drawing orders, which are not decoded, so the pictures lack what they \
         draw: connect with the graphics pipeline or RemoteFX, or with orders turned off"
    )]
    DrawingOrders,
    /// The connection ended before the server drew anything.
    #[error(
        "the connection ends before any graphics: check that the logon succeeded, and capture \
         until the desktop shows"
    )]
    NoGraphics,
    /// A PDU breaks its specification.
    #[error(
        "the PDU that ends in the packet at offset {offset} is malformed ({reason}): if a client \
         accepts this connection, please report it"
    )]
    #[non_exhaustive]
    Malformed {
        /// Where the packet starts in the file.
        offset: u64,
        /// What is wrong.
        reason: String,
    },
    /// A stated limit is exceeded.
    #[error(
        "the capture exceeds the limit of {limit}: save the one connection that matters by itself"
    )]
    #[non_exhaustive]
    OverLimit {
        /// The limit, in words.
        limit: &'static str,
    },
    /// No reader gives this: a capture in memory is decrypted like any other.
    #[error(
        "the connection is encrypted with TLS, which is decrypted only in a file: save the \
         capture, and open it with Capture::open"
    )]
    TlsInMemory,
    /// A file of exported PDUs holds none of RDP's.
    #[error(
        "none of the exported PDUs is RDP's: export again with the TLS secrets, as in `tshark -r \
         IN -o tls.keylog_file:KEYS -d tcp.port==3389,tls -o \
         tls.desegment_ssl_application_data:FALSE -U \"OSI layer 7\" -w OUT`"
    )]
    NoExportedRdp,
    /// The keys do not open the connection, or an encrypted record is damaged.
    #[error("{}", describe(*offset, cause))]
    #[non_exhaustive]
    Decryption {
        /// Where the packet starts in the file.
        offset: u64,
        /// What is wrong.
        cause: decrypt::Error,
    },
    /// Part of a connection is lost, because too much of those that overlap in time had to be held.
    #[error(
        "connections overlap in time by more than the {} MiB that are held, so the rest of \
         connection {number} is lost: choose that connection alone, or give the capture as a file",
        max_held_size >> 20
    )]
    #[non_exhaustive]
    Overlap {
        /// The connection to give to [`ReaderOptions::connection`](crate::ReaderOptions::connection).
        number: u64,
        /// The limit.
        max_held_size: usize,
    },
}

/// A copy of an `io::Error` has its kind and its words.
impl Clone for Obstacle {
    fn clone(&self) -> Self {
        match *self {
            Self::NoConnection => Self::NoConnection,
            Self::LinkType { number } => Self::LinkType { number },
            Self::DamagedFile { offset } => Self::DamagedFile { offset },
            Self::KeyLog { ref path, ref cause } => {
                Self::KeyLog { path: path.clone(), cause: copy_of(cause) }
            }
            Self::TsharkFailed { ref reason } => Self::TsharkFailed { reason: reason.clone() },
            Self::Malformed { offset, ref reason } => Self::malformed(offset, reason),
            Self::OverLimit { limit } => Self::OverLimit { limit },
            Self::Decryption { offset, ref cause } => {
                Self::Decryption { offset, cause: cause.clone() }
            }
            Self::Overlap { number, max_held_size } => Self::Overlap { number, max_held_size },
            Self::NoSecrets => Self::NoSecrets,
            Self::TsharkMissing => Self::TsharkMissing,
            Self::MidConnection => Self::MidConnection,
            Self::LostSegments => Self::LostSegments,
            Self::Unfinished => Self::Unfinished,
            Self::StandardSecurity => Self::StandardSecurity,
            Self::UdpTransport => Self::UdpTransport,
            Self::Gateway => Self::Gateway,
            Self::DrawingOrders => Self::DrawingOrders,
            Self::NoGraphics => Self::NoGraphics,
            Self::TlsInMemory => Self::TlsInMemory,
            Self::NoExportedRdp => Self::NoExportedRdp,
        }
    }
}

impl Obstacle {
    pub(super) fn decryption(offset: u64, cause: decrypt::Error) -> Self {
        match cause {
            decrypt::Error::NoKeys => Self::NoSecrets,
            cause => Self::Decryption { offset, cause },
        }
    }

    pub(super) fn malformed(offset: u64, fault: impl fmt::Display) -> Self {
        Self::Malformed { offset, reason: fault.to_string() }
    }
}

fn describe(offset: u64, cause: &decrypt::Error) -> String {
    use decrypt::Error as Cause;
    let remedy = match cause {
        Cause::NotInKeyLog { .. } | Cause::WrongKeyLog => {
            "give the key log that was written while this very connection was made"
        }
        Cause::WrongPrivateKey | Cause::NeedsPrivateKey => {
            "give the key that the server had when the capture was made"
        }
        Cause::NeedsKeyLog { .. } => {
            "have the client or the server log its TLS secrets, and capture again"
        }
        Cause::UnknownSession => "capture from the first connection on, or log the TLS secrets",
        Cause::UnsupportedSuite { .. } | Cause::Unsupported { .. } => {
            "connect with an AES or ChaCha20 suite of TLS 1.2 or 1.3"
        }
        Cause::Alert { .. } => "check that the client can connect, and capture again",
        _ => {
            return format!(
                "in the packet at offset {offset}: {cause}; nothing that side sent later can be \
                 read: copy the file or capture again"
            );
        }
    };
    format!("{cause}; {remedy}")
}

impl From<Obstacle> for Error {
    fn from(obstacle: Obstacle) -> Self {
        Self::Capture { connection: None, obstacle }
    }
}
