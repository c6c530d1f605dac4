//! Queued PDUs, and their ZGFX envelopes (MS-RDPEGFX 2.1).

use std::collections::VecDeque;

use rdpgfx_bulk::{Level, zgfx};
use rdpgfx_pdu::{CapsConfirm, ServerPdu};

use crate::{Error, Statistics};

/// A message takes no further PDU once it has this many bytes, so a client can start on a large
/// frame while the rest is on its way.
const MESSAGE_BYTES: usize = 1 << 20;

#[derive(Debug)]
pub(super) struct Outbox {
    compressor: zgfx::Compressor,
    pdus: Vec<u8>,
    /// How much of `pdus` has been sent.
    sent: usize,
    /// Where in `pdus` messages end, apart from the last.
    breaks: VecDeque<usize>,
    message: Vec<u8>,
    pub(super) holds_frame: bool,
    pub(super) statistics: Statistics,
}

impl Outbox {
    pub(super) fn new(level: Level) -> Self {
        Self {
            compressor: zgfx::Compressor::new(level),
            pdus: Vec::new(),
            sent: 0,
            breaks: VecDeque::new(),
            message: Vec::new(),
            holds_frame: false,
            statistics: Statistics::default(),
        }
    }

    /// Starts again with `confirm`, in a message of its own. A client that awaits it may have
    /// skipped earlier messages, so nothing from here on refers to them.
    pub(super) fn restart(&mut self, confirm: CapsConfirm<'_>) {
        self.compressor.reset();
        self.clear();
        if self.push(&confirm.into(), || Ok(())).is_ok() {
            self.breaks.push_back(self.pdus.len());
        }
    }

    /// Queues `pdu` if it fits its fields and `admit` then agrees.
    pub(super) fn push(
        &mut self,
        pdu: &ServerPdu<'_>,
        admit: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        let start = self.pdus.len();
        let outcome = pdu.write(&mut self.pdus).map_err(Error::from).and_then(|()| admit());
        outcome.inspect_err(|_| self.pdus.truncate(start))?;
        self.holds_frame |= matches!(pdu, ServerPdu::EndFrame(_));
        self.statistics.count(pdu, self.pdus.len() - start);
        if self.pdus.len() - self.breaks.back().unwrap_or(&self.sent) >= MESSAGE_BYTES {
            self.breaks.push_back(self.pdus.len());
        }
        Ok(())
    }

    pub(super) fn queued_bytes(&self) -> usize {
        self.pdus.len() - self.sent
    }

    pub(super) fn next_message(&mut self) -> Option<&[u8]> {
        let end = self.breaks.pop_front().unwrap_or(self.pdus.len());
        let pdus = Some(&self.pdus[self.sent..end]).filter(|pdus| !pdus.is_empty())?;
        self.message.clear();
        // A PDU's length has 32 bits, and ZGFX takes all but the last 128 KB of that.
        self.compressor.compress(pdus, &mut self.message).ok()?;
        self.sent = end;
        if end == self.pdus.len() {
            self.clear();
        }
        self.statistics.message_bytes += self.message.len() as u64;
        Some(&self.message)
    }

    fn clear(&mut self) {
        self.pdus.clear();
        self.breaks.clear();
        (self.sent, self.holds_frame) = (0, false);
    }
}
