//! Queued PDUs, and their ZGFX envelopes (MS-RDPEGFX 2.1).

use std::collections::VecDeque;

use rdpgfx_bulk::{Level, zgfx};
use rdpgfx_pdu::{CapsConfirm, ServerPdu};
use rdpgfx_pixels::jobs;

use crate::{Error, Statistics};

/// A message takes no further PDU once it has this many bytes, so a client can start on a large
/// frame while the rest is on its way.
const MESSAGE_BYTES: usize = 1 << 20;
/// A PDU cannot span messages (2.1), and our client expands none of more than 128 MiB.
const MAX_PDU_BYTES: usize = (128 << 20) - MESSAGE_BYTES;
/// Compressing this many bytes takes longer than waking a thread.
const BYTES_PER_THREAD: usize = 8 << 10;

#[derive(Debug)]
pub(super) struct Outbox {
    compressor: zgfx::Compressor,
    pdus: Vec<u8>,
    /// How much of `pdus` has been compressed, and how much of that sent.
    compressed: usize,
    sent: usize,
    /// Where in `pdus` the messages end that are yet to be compressed, apart from the last.
    breaks: VecDeque<usize>,
    /// The messages that wait to be sent, each with its end in `pdus`.
    ready: VecDeque<(Vec<u8>, usize)>,
    /// Messages that have been sent, the latest last.
    spare: Vec<Vec<u8>>,
    pub(super) holds_frame: bool,
    pub(super) statistics: Statistics,
}

impl Outbox {
    pub(super) fn new(level: Level) -> Self {
        Self {
            compressor: zgfx::Compressor::new(level),
            pdus: Vec::new(),
            compressed: 0,
            sent: 0,
            breaks: VecDeque::new(),
            ready: VecDeque::new(),
            spare: Vec::new(),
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
        let outcome = pdu.write(&mut self.pdus).map_err(Error::from).and_then(|()| {
            match self.pdus.len() - start {
                ..=MAX_PDU_BYTES => admit(),
                length => Err(Error::PduTooLarge { pdu: pdu.name(), length, limit: MAX_PDU_BYTES }),
            }
        });
        outcome.inspect_err(|_| self.pdus.truncate(start))?;
        self.holds_frame |= matches!(pdu, ServerPdu::EndFrame(_));
        self.statistics.count(pdu, self.pdus.len() - start);
        if self.pdus.len() - self.breaks.back().unwrap_or(&self.compressed) >= MESSAGE_BYTES {
            self.breaks.push_back(self.pdus.len());
        }
        Ok(())
    }

    pub(super) fn queued_bytes(&self) -> usize {
        self.pdus.len() - self.sent
    }

    /// Runs `work`, and meanwhile compresses what is queued, if that is worth a thread. Where the
    /// messages end does not depend on whether there is one.
    pub(super) fn compress_during<R: Send>(&mut self, work: impl FnOnce() -> R + Send) -> R {
        if self.pdus.len() - self.compressed < BYTES_PER_THREAD {
            return work();
        }
        jobs::beside(|| while self.compress_one().is_some() {}, work)
    }

    /// Also says whether it is the last.
    pub(super) fn next_message(&mut self) -> Option<(&[u8], bool)> {
        if self.ready.is_empty() {
            self.compress_one()?;
        }
        let message;
        (message, self.sent) = self.ready.pop_front()?;
        if self.sent == self.pdus.len() {
            self.clear();
        }
        self.statistics.message_bytes += message.len() as u64;
        self.spare.push(message);
        Some((self.spare.last()?, self.pdus.is_empty()))
    }

    fn compress_one(&mut self) -> Option<()> {
        let end = self.breaks.pop_front().unwrap_or(self.pdus.len());
        let pdus = Some(&self.pdus[self.compressed..end]).filter(|pdus| !pdus.is_empty())?;
        let mut message = self.spare.pop().unwrap_or_default();
        message.clear();
        // `push` keeps every message within what ZGFX takes.
        self.compressor.compress(pdus, &mut message).ok()?;
        self.compressed = end;
        self.ready.push_back((message, end));
        Some(())
    }

    fn clear(&mut self) {
        self.pdus.clear();
        self.breaks.clear();
        self.ready.clear();
        (self.compressed, self.sent, self.holds_frame) = (0, 0, false);
    }
}
