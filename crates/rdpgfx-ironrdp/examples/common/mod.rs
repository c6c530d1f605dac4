//! What both examples need of the connection.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use ironrdp_blocking::Framed;
use ironrdp_connector::Sequence;
use ironrdp_core::WriteBuf;
use ironrdp_pdu::Action;
use rustls::crypto::CryptoProvider;
use sha2::{Digest, Sha256};
use x509_cert::Certificate;
use x509_cert::der::Decode;

/// How long a silent peer is awaited while connecting, and one that does not read at any time.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

/// The password from the command line, or else from `RDPGFX_PASSWORD`.
pub(crate) fn password(given: Option<String>) -> Result<String> {
    let password = given.or_else(|| std::env::var("RDPGFX_PASSWORD").ok()).unwrap_or_default();
    ensure!(!password.is_empty(), "a password is required: set RDPGFX_PASSWORD or give --password");
    Ok(password)
}

/// The cryptography for TLS.
#[allow(deprecated, reason = "ring has no post-quantum key exchange, but is far lighter to build")]
pub(crate) fn cryptography() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// A certificate's SHA-256, in hexadecimal.
pub(crate) fn fingerprint(certificate: &[u8]) -> String {
    Sha256::digest(certificate).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The key to which NLA binds the login: MS-CSSP 3.1.5.
pub(crate) fn public_key(certificate: &[u8]) -> Result<Vec<u8>> {
    let certificate = Certificate::from_der(certificate).context("unreadable certificate")?;
    let key = &certificate.tbs_certificate().subject_public_key_info().subject_public_key;
    Ok(key.raw_bytes().to_vec())
}

/// Takes one step of one of IronRDP's state machines.
pub(crate) fn step(link: &mut Framed<impl Read + Write>, machine: &mut dyn Sequence) -> Result<()> {
    let input = machine.next_pdu_hint().map(|hint| link.read_by_hint(hint)).transpose()?;
    let mut output = WriteBuf::new();
    let outcome = machine.step(&input.unwrap_or_default(), link.last_read_at(), &mut output);
    // A step that fails may have written a refusal.
    link.write_all(output.filled())?;
    outcome?;
    Ok(())
}

/// The next slow-path PDU. Gives `None` for a fast-path one, which has input or pointer shapes, and
/// when the socket's time-out passes.
pub(crate) fn poll(link: &mut Framed<impl Read>) -> io::Result<Option<Vec<u8>>> {
    match link.read_pdu() {
        Ok((Action::X224, pdu)) => Ok(Some(pdu.into())),
        Ok((Action::FastPath, _)) => Ok(None),
        Err(error) => match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted => Ok(None),
            _ => Err(error),
        },
    }
}

/// Whether `error` only says that the peer has closed the connection.
pub(crate) fn is_departure(error: &anyhow::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    let kind = error.downcast_ref().map(io::Error::kind);
    matches!(kind, Some(BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof))
}
