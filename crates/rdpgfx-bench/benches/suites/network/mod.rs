//! Network captures, written and read without `rdpgfx-capture`.

pub(crate) mod pcap;
pub(crate) mod tls;
pub(crate) mod tshark;

use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Client,
    Server,
}

impl Side {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Client => Self::Server,
            Self::Server => Self::Client,
        }
    }
}

/// Bytes that one side sent.
pub(crate) struct Segment {
    /// Since 1970.
    pub(crate) time: Duration,
    pub(crate) side: Side,
    pub(crate) bytes: Vec<u8>,
}

/// What opens a capture.
pub(crate) enum Secret {
    KeyLog(PathBuf),
    PrivateKey(PathBuf),
    /// A block of the capture itself.
    Embedded,
}

impl Secret {
    /// As the `rdpgfx` command takes it.
    pub(crate) fn argument(&self) -> Option<String> {
        match self {
            Self::KeyLog(file) => Some(format!("--keylog={}", file.display())),
            Self::PrivateKey(file) => Some(format!("--key={}", file.display())),
            Self::Embedded => None,
        }
    }
}
