//! What can be wrong with a recording.

use std::io;

use rdpgfx_bits::FieldError;

use crate::{Connection, Kind, MAX_MESSAGE_LENGTH, Obstacle};

/// A recording that cannot be read, or a damaged part of one. Offsets count from the file's start,
/// and in a gzip file from that of its content.
///
/// None asks for another try: the part at fault is lost, and a reader goes on after it or ends.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source failed.
    #[error("reading failed at offset {offset}")]
    #[non_exhaustive]
    Io {
        /// How much had been read.
        offset: u64,
        /// The system's error.
        source: io::Error,
    },
    /// There is not one byte.
    #[error("the file is empty")]
    Empty,
    /// The file starts like no known kind.
    #[error("the content is not that of any known kind of recording")]
    UnknownKind,
    /// The kind is known, but not to this reader: [`Reader::new`](crate::Reader::new) takes no
    /// network capture, and a [`Capture`](crate::Capture) nothing else.
    #[error("this is {kind}, which needs another reader")]
    #[non_exhaustive]
    Unsupported {
        /// What the file is.
        kind: Kind,
    },
    /// The file ends too soon, or a length claims more than there is.
    #[error(
        "{structure} at offset {offset} is cut short: it needs {needed} bytes, {available} remain"
    )]
    #[non_exhaustive]
    Truncated {
        /// The structure that is incomplete.
        structure: &'static str,
        /// Where it starts.
        offset: u64,
        /// Its length.
        needed: usize,
        /// The bytes left.
        available: usize,
    },
    /// A length is above [`MAX_MESSAGE_LENGTH`].
    #[error(
        "{structure} at offset {offset} claims {length} bytes: the limit is {} MiB",
        MAX_MESSAGE_LENGTH >> 20
    )]
    #[non_exhaustive]
    TooLarge {
        /// The structure that is too long.
        structure: &'static str,
        /// Where it starts.
        offset: u64,
        /// The length that it claims.
        length: u32,
    },
    /// A field holds a forbidden value.
    #[error("{field} at offset {offset} is {value} ({value:#x}): expected {expected}")]
    #[non_exhaustive]
    Invalid {
        /// The field's name in the specification.
        field: &'static str,
        /// Where the field starts.
        offset: u64,
        /// What the field holds.
        value: u64,
        /// What it may hold, in words.
        expected: &'static str,
    },
    /// A network capture, or one connection in it, cannot be decoded.
    #[error("{}{obstacle}", connection.map_or(String::new(), |it| format!("{it}: ")))]
    #[non_exhaustive]
    Capture {
        /// The connection, unless the whole file is affected.
        connection: Option<Connection>,
        /// The cause. Its message gives the remedy too.
        obstacle: Obstacle,
    },
    /// The file is of a known format that is not read.
    #[error("the file is {format}, which is not read: {remedy}")]
    #[non_exhaustive]
    Foreign {
        /// What it is, in words.
        format: &'static str,
        /// How to make it readable, in words.
        remedy: &'static str,
    },
    /// A gzip file ends too soon or is damaged. What was expanded before that is read.
    #[error(
        "the gzip file is {} after {offset} bytes of content: copy or compress it again",
        if *is_cut { "cut short" } else { "damaged" }
    )]
    #[non_exhaustive]
    Gzip {
        /// How much had been expanded.
        offset: u64,
        /// Whether it only ends too soon.
        is_cut: bool,
    },
}

/// A copy of an `io::Error` has its kind and its words.
impl Clone for Error {
    fn clone(&self) -> Self {
        match *self {
            Self::Io { offset, ref source } => Self::Io { offset, source: copy_of(source) },
            Self::Empty => Self::Empty,
            Self::UnknownKind => Self::UnknownKind,
            Self::Unsupported { kind } => Self::Unsupported { kind },
            Self::Truncated { structure, offset, needed, available } => {
                Self::Truncated { structure, offset, needed, available }
            }
            Self::TooLarge { structure, offset, length } => {
                Self::TooLarge { structure, offset, length }
            }
            Self::Invalid { field, offset, value, expected } => {
                Self::Invalid { field, offset, value, expected }
            }
            Self::Capture { connection, ref obstacle } => {
                Self::Capture { connection, obstacle: obstacle.clone() }
            }
            Self::Foreign { format, remedy } => Self::Foreign { format, remedy },
            Self::Gzip { offset, is_cut } => Self::Gzip { offset, is_cut },
        }
    }
}

pub(crate) fn copy_of(error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), error.to_string())
}

impl Error {
    /// Where in the file the fault lies, if it has a place there.
    pub fn offset(&self) -> Option<u64> {
        match self {
            Self::Io { offset, .. }
            | Self::Truncated { offset, .. }
            | Self::TooLarge { offset, .. }
            | Self::Invalid { offset, .. }
            | Self::Gzip { offset, .. }
            | Self::Capture {
                obstacle:
                    Obstacle::DamagedFile { offset }
                    | Obstacle::Malformed { offset, .. }
                    | Obstacle::Decryption { offset, .. },
                ..
            } => Some(*offset),
            _ => None,
        }
    }

    /// Whether a key log or a private key, or another one, would help.
    pub fn needs_keys(&self) -> bool {
        match self {
            Self::Capture { obstacle: Obstacle::Decryption { cause, .. }, .. } => {
                cause.needs_keys()
            }
            Self::Capture { obstacle, .. } => {
                matches!(obstacle, Obstacle::NoSecrets | Obstacle::StandardSecurity)
            }
            _ => false,
        }
    }

    #[doc(hidden)]
    pub fn io(offset: u64, source: io::Error) -> Self {
        Self::Io { offset, source }
    }

    #[doc(hidden)]
    pub fn unsupported(kind: Kind) -> Self {
        Self::Unsupported { kind }
    }

    /// The error of a field that was read from bytes which lie at `base` in the file.
    pub(crate) fn in_field(error: FieldError, base: u64) -> Self {
        let (field, offset) = (error.field(), base + error.offset() as u64);
        match error {
            FieldError::Truncated { needed, available, .. } => {
                Self::Truncated { structure: field, offset, needed, available }
            }
            FieldError::Invalid { value, expected, .. } => {
                Self::Invalid { field, offset, value, expected }
            }
            _ => Self::Invalid { field, offset, value: 0, expected: "a valid field" },
        }
    }
}
