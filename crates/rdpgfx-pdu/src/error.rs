//! What can go wrong.

use rdpgfx_bits::FieldError;

/// A PDU that cannot be parsed, or cannot be written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A received field is missing or holds a forbidden value.
    #[error("{pdu}: {cause}")]
    #[non_exhaustive]
    Malformed {
        /// The PDU's name, or `"PDU header"` if even that is cut short.
        pdu: &'static str,
        /// The field, and its offset from the start of the message.
        cause: FieldError,
    },
    /// A value to be written is more than its field may hold.
    #[error("{pdu}: cannot write {value} as {field}: the most is {max}")]
    #[non_exhaustive]
    TooLarge {
        /// The PDU's name.
        pdu: &'static str,
        /// The field's name in the specification.
        field: &'static str,
        /// The value given.
        value: u64,
        /// The most that the field may hold.
        max: u64,
    },
}

impl Error {
    /// The name of the PDU at fault.
    pub fn pdu(&self) -> &'static str {
        let (Self::Malformed { pdu, .. } | Self::TooLarge { pdu, .. }) = self;
        pdu
    }

    /// The name of the field at fault.
    pub fn field(&self) -> &'static str {
        match self {
            Self::Malformed { cause, .. } => cause.field(),
            Self::TooLarge { field, .. } => field,
        }
    }

    /// Where that field starts in the parsed message. An error in writing has no offset.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::Malformed { cause, .. } => Some(cause.offset()),
            Self::TooLarge { .. } => None,
        }
    }
}
