//! What can go wrong in bulk compression.

/// Bad input, or a packet that a format cannot hold. Offsets count bytes from the start of the
/// packet or message given to the call that failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input ends inside a field or a code.
    #[error("{field} at offset {offset} is cut short")]
    #[non_exhaustive]
    Truncated {
        /// What was being read.
        field: &'static str,
        /// Where it starts.
        offset: usize,
    },
    /// A field holds a forbidden value.
    #[error("{field} at offset {offset} is {value} ({value:#x}): expected {expected}")]
    #[non_exhaustive]
    Invalid {
        /// The field's name in the specification.
        field: &'static str,
        /// Where it starts.
        offset: usize,
        /// What it holds.
        value: u64,
        /// What it may hold, in words.
        expected: &'static str,
    },
    /// The flags name a compression type that this decompressor does not take.
    #[error("compression type {value} is unknown here")]
    #[non_exhaustive]
    UnknownType {
        /// The low four bits of the flags.
        value: u8,
    },
    /// The bits are no code of the format.
    #[error("the code near offset {offset} is not defined")]
    #[non_exhaustive]
    UndefinedCode {
        /// The byte that holds the code, or the one after it.
        offset: usize,
    },
    /// A match points further back than the history reaches.
    #[error("the match near offset {offset} goes back {distance} bytes, in a history of {history}")]
    #[non_exhaustive]
    DistanceBeyondHistory {
        /// The byte that holds the match, or the one after it.
        offset: usize,
        /// How far back it points.
        distance: usize,
        /// How far back it could.
        history: usize,
    },
    /// A segment or packet expands beyond what its format allows.
    #[error(
        "the data near offset {offset} expands beyond the {limit} bytes that there is room for"
    )]
    #[non_exhaustive]
    OutputTooLong {
        /// How far the input had been read.
        offset: usize,
        /// The room.
        limit: usize,
    },
    /// A multipart message expands to another size than it claims.
    #[error("uncompressedSize at offset 3 is {claimed}, but the segments hold {actual} or more")]
    #[non_exhaustive]
    SizeMismatch {
        /// The size in the message's header.
        claimed: usize,
        /// The size of the segments that were expanded.
        actual: usize,
    },
    /// An NCRUSH packet lacks its end-of-stream symbol.
    #[error("the packet ends at offset {offset} without its end-of-stream symbol")]
    #[non_exhaustive]
    MissingEndSymbol {
        /// The packet's length.
        offset: usize,
    },
    /// A message or packet is larger than its format, or the set limit, allows.
    #[error("a message of {length} bytes is over the size limit of {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// Its plain length.
        length: usize,
        /// The most that is allowed.
        limit: usize,
    },
    /// An earlier error left the history out of step with the sender's.
    #[error("the compression history was lost at an earlier error")]
    HistoryLost,
}

impl Error {
    /// Where in the input the fault lies, if it has a place there.
    pub fn offset(&self) -> Option<usize> {
        match *self {
            Self::Truncated { offset, .. }
            | Self::Invalid { offset, .. }
            | Self::UndefinedCode { offset }
            | Self::DistanceBeyondHistory { offset, .. }
            | Self::OutputTooLong { offset, .. }
            | Self::MissingEndSymbol { offset } => Some(offset),
            Self::SizeMismatch { .. } => Some(3),
            Self::UnknownType { .. } | Self::TooLarge { .. } | Self::HistoryLost => None,
        }
    }
}
