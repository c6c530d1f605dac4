//! The strict checker, fed expanded messages, and each of them as an envelope and as a client's.

use rdpgfx_strict::{Checker, Rule};

use crate::input::messages;

/// An uncompressed `RDP_SEGMENTED_DATA` of one segment.
const ENVELOPE: [u8; 2] = [0xE0, 0x04];

pub(super) fn run(data: &[u8]) {
    let mut checker = Checker::new();
    let mut of_envelopes = Checker::new();
    for message in messages(data) {
        let findings = checker.server_message(&[&ENVELOPE, message].concat(), None);
        assert!(findings.len() <= Rule::ALL.len());
        checker.client_message(message);
        of_envelopes.server_message(message, None);
    }
    checker.finish();
}
