//! Why a connection does not decrypt.

use crate::side::Side;

/// Why a connection does not decrypt. No message holds a secret or decrypted data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The connection is TLS, and the [`Keys`](crate::Keys) are empty.
    #[error("the connection is encrypted with TLS, and no key log or private key was given")]
    NoKeys,
    /// The key log is from other connections, or lacks a line of this one.
    #[error(
        "the key log has no line with this connection's secret (client random {})",
        hex::encode(client_random)
    )]
    NotInKeyLog {
        /// What the missing line would hold after its label. It is sent in the clear.
        client_random: [u8; 32],
    },
    /// The key log has a line for this connection, and it does not open the first record.
    #[error(
        "the key log has a line for this connection, but its secret does not decrypt it: \
         the line is wrong, or the handshake is damaged"
    )]
    WrongKeyLog,
    /// No private key that was given belongs to the server's certificate.
    #[error("the private key is not this server's: it does not match the server's certificate")]
    WrongPrivateKey,
    /// Only private keys were given, and the key exchange has forward secrecy.
    #[error("a private key cannot open a connection that uses {key_exchange}: it needs a key log")]
    NeedsKeyLog {
        /// `ECDHE`, `DHE` or `TLS 1.3`.
        key_exchange: &'static str,
    },
    /// The connection has Standard RDP Security, and no private key was given.
    #[error(
        "the connection is encrypted with Standard RDP Security, which only the server's \
         private key opens"
    )]
    NeedsPrivateKey,
    /// The connection resumes a session that neither the capture nor the key log holds.
    #[error(
        "the connection resumes an earlier TLS session, and neither a handshake in the capture \
         nor a line of a key log gives that session's secret"
    )]
    UnknownSession,
    /// The server chose a cipher suite that is not implemented.
    #[error("the TLS cipher suite {id:#06x} ({name}) is not supported")]
    UnsupportedSuite {
        /// The number in IANA's registry.
        id: u16,
        /// Its name, or its family's.
        name: &'static str,
    },
    /// The connection uses a feature that is not implemented.
    #[error("{feature} is not supported")]
    Unsupported {
        /// Which.
        feature: &'static str,
    },
    /// A fatal TLS alert came before any application data.
    #[error(
        "the {side} gave up the TLS handshake with alert {description} ({})",
        alert_name(*description)
    )]
    Alert {
        /// Who sent it.
        side: Side,
        /// Its `AlertDescription`.
        description: u8,
    },
    /// A message of the handshake is damaged or out of place.
    #[error("the {side}'s {message} is damaged or out of place")]
    Malformed {
        /// Who sent it.
        side: Side,
        /// Which message.
        message: &'static str,
    },
    /// A TLS record has an impossible header, or fails its check under the right key.
    #[error("the TLS record at byte {offset} of the {side}'s stream is damaged")]
    DamagedRecord {
        /// Who sent it.
        side: Side,
        /// Where its header starts, among the bytes pushed for that side.
        offset: u64,
    },
    /// A PDU of Standard RDP Security fails its check under the right key.
    #[error("the {side}'s encrypted PDU {index} is damaged: its signature does not match")]
    DamagedPdu {
        /// Who sent it.
        side: Side,
        /// How many encrypted PDUs that side sent before it.
        index: u64,
    },
}

impl Error {
    /// Whether other keys could help. The call that failed can then be repeated with them.
    pub fn needs_keys(&self) -> bool {
        matches!(
            self,
            Self::NoKeys
                | Self::NotInKeyLog { .. }
                | Self::WrongKeyLog
                | Self::WrongPrivateKey
                | Self::NeedsKeyLog { .. }
                | Self::NeedsPrivateKey
                | Self::UnknownSession
        )
    }
}

/// RFC 8446 6.
fn alert_name(description: u8) -> &'static str {
    match description {
        10 => "unexpected_message",
        20 => "bad_record_mac",
        40 => "handshake_failure",
        42 => "bad_certificate",
        43 => "unsupported_certificate",
        44 => "certificate_revoked",
        45 => "certificate_expired",
        46 => "certificate_unknown",
        47 => "illegal_parameter",
        48 => "unknown_ca",
        49 => "access_denied",
        50 => "decode_error",
        51 => "decrypt_error",
        70 => "protocol_version",
        71 => "insufficient_security",
        80 => "internal_error",
        _ => "uncommon",
    }
}
