//! The checker: messages in, findings out.

use std::fmt;
use std::time::Duration;

use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_pdu::{ClientPdu, ServerPdu};

use crate::finding::Log;
use crate::session::Session;
use crate::{Finding, Rule, envelope, layout};

/// Follows one graphics channel from its first message.
///
/// Any bytes may be given. Time is linear in the expanded size of a message, and memory stays below
/// that size, at most 128 MiB, plus 64 MB. After a message that cannot be expanded, the rules that
/// rest on earlier PDUs are off until the next CapsConfirm.
#[derive(Default)]
pub struct Checker {
    decompressor: Decompressor,
    session: Session,
    log: Log,
}

impl Checker {
    /// A checker for a channel that has just opened.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks one `RDP_SEGMENTED_DATA`, as the server sent it, and returns at most one finding for
    /// each rule. `utc` is when it was sent, since the Unix epoch, if that is known.
    pub fn server_message(&mut self, message: &[u8], utc: Option<Duration>) -> Vec<Finding> {
        let log = &mut self.log;
        let expanded = envelope::open(&mut self.decompressor, message, log);
        for entry in ServerPdu::parse_all(expanded) {
            match entry.pdu {
                Ok(pdu) => {
                    log.enter(pdu.name(), entry.offset);
                    layout::check(&pdu, &expanded[entry.offset..][..entry.length], log);
                    self.session.server_pdu(pdu, utc, log);
                }
                Err(error) => {
                    log.enter(error.pdu(), entry.offset);
                    match error {
                        rdpgfx_pdu::Error::Malformed { cause, .. } => {
                            log.add(Rule::PduMalformed, cause);
                        }
                        other => log.add(Rule::PduMalformed, other),
                    }
                }
            }
        }
        log.take()
    }

    /// Notes what the client asked for, so that the server's answers can be checked, and checks the
    /// flags of its capability sets. A stream can be checked without the client's messages.
    pub fn client_message(&mut self, message: &[u8]) -> Vec<Finding> {
        for entry in ClientPdu::parse_all(message) {
            if let Ok(pdu) = entry.pdu {
                self.log.enter(pdu.name(), entry.offset);
                self.session.client_pdu(pdu, &mut self.log);
            }
        }
        self.log.take()
    }

    /// Ends the stream, and returns what it left undone.
    pub fn finish(mut self) -> Vec<Finding> {
        self.log.enter("end of stream", 0);
        self.session.finish(&mut self.log);
        self.log.take()
    }

    /// How many frames have ended.
    pub fn frames(&self) -> u64 {
        self.log.frames_ended
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("frames", &self.frames()).finish_non_exhaustive()
    }
}
