//! Our messages on their way through `ServerEvent::Egfx`.
//!
//! IronRDP writes its own CapsConfirm and CacheImportReply straight to the socket. They enter the
//! client's one ZGFX history, and overtake whatever of ours waits among the events. So ZGFX is done
//! here and not in the encoder, and a batch can be withdrawn until the moment it is written.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use anyhow::Result;
use ironrdp_core::{Encode, EncodeResult, WriteCursor};
use ironrdp_dvc::pdu::{ClosePdu, DataFirstPdu, DataPdu, DrdynvcDataPdu, DrdynvcServerPdu};
use ironrdp_server::{EgfxServerMessage, ServerEvent};
use ironrdp_svc::{ChannelFlags, SvcEncode, SvcMessage};
use rdpgfx_bulk::{Level, zgfx};
use tokio::sync::mpsc;

/// IronRDP numbers its channels from the bottom.
const NO_CHANNEL: u32 = u32::MAX;

/// Counts capability exchanges. What was encoded for an earlier one is not sent.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Opening(u64);

#[derive(Clone)]
pub(crate) struct Outbox(Arc<Mutex<State>>);

struct State {
    events: mpsc::UnboundedSender<ServerEvent>,
    compressor: zgfx::Compressor,
    opening: Opening,
    /// Alive until IronRDP has turned its chunks into bytes.
    waiting: Weak<Batch>,
}

/// The messages of one event, not yet compressed.
struct Batch {
    channel_id: u32,
    messages: Vec<Vec<u8>>,
    is_withdrawn: AtomicBool,
}

impl Outbox {
    pub(crate) fn new(events: mpsc::UnboundedSender<ServerEvent>) -> Self {
        let compressor = zgfx::Compressor::new(Level::Default);
        let state = State { events, compressor, opening: Opening::default(), waiting: Weak::new() };
        Self(Arc::new(Mutex::new(state)))
    }

    /// Whether the last batch still waits. No other may be sent until it has gone.
    pub(crate) fn is_busy(&self) -> bool {
        self.state().waiting.strong_count() > 0
    }

    pub(crate) fn send(
        &self,
        opening: Opening,
        channel_id: u32,
        messages: Vec<Vec<u8>>,
    ) -> Result<()> {
        let mut state = self.state();
        if opening != state.opening || messages.is_empty() {
            return Ok(());
        }
        state.send(channel_id, messages)
    }

    /// For a client that has dropped its surfaces, or the channel.
    pub(crate) fn restart(&self) -> Opening {
        let mut state = self.state();
        state.withdraw();
        state.opening.0 += 1;
        state.opening
    }

    /// For a message of IronRDP's that goes out before anything more of ours.
    pub(crate) fn make_way(&self) {
        let mut state = self.state();
        if let Some(batch) = state.withdraw()
            && let Err(error) = state.send(batch.channel_id, batch.messages.clone())
        {
            tracing::error!(%error, "Cannot send a frame again");
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    /// Takes back the waiting batch. Nothing after this refers to the earlier history.
    fn withdraw(&mut self) -> Option<Arc<Batch>> {
        self.compressor.reset();
        let batch = std::mem::take(&mut self.waiting).upgrade()?;
        batch.is_withdrawn.store(true, Ordering::Relaxed);
        Some(batch)
    }

    fn send(&mut self, channel_id: u32, messages: Vec<Vec<u8>>) -> Result<()> {
        let batch = Arc::new(Batch { channel_id, messages, is_withdrawn: AtomicBool::new(false) });
        let mut chunks = Vec::new();
        for message in &batch.messages {
            let mut compressed = Vec::new();
            self.compressor.compress(message, &mut compressed)?;
            let length = u32::try_from(compressed.len())?;
            for (index, data) in compressed.chunks(DrdynvcDataPdu::MAX_DATA_SIZE).enumerate() {
                let pdu = if index == 0 && data.len() < compressed.len() {
                    DrdynvcDataPdu::DataFirst(DataFirstPdu::new(channel_id, length, data.to_vec()))
                } else {
                    DrdynvcDataPdu::Data(DataPdu::new(channel_id, data.to_vec()))
                };
                let chunk = Chunk { pdu: DrdynvcServerPdu::Data(pdu), batch: Arc::clone(&batch) };
                chunks.push(SvcMessage::from(chunk).with_flags(ChannelFlags::SHOW_PROTOCOL));
            }
        }
        self.waiting = Arc::downgrade(&batch);
        let event = ServerEvent::Egfx(EgfxServerMessage::SendMessages { messages: chunks });
        // Fails only once the server is gone.
        let _ = self.events.send(event);
        Ok(())
    }
}

/// One PDU of the channel `drdynvc`.
struct Chunk {
    pdu: DrdynvcServerPdu,
    batch: Arc<Batch>,
}

impl Chunk {
    /// An event cannot be taken out of the queue. So a withdrawn chunk closes a channel that is not
    /// open, which a client ignores: MS-RDPEDYC 3.2.5.2.
    fn with_pdu<R>(&self, read: impl FnOnce(&DrdynvcServerPdu) -> R) -> R {
        if self.batch.is_withdrawn.load(Ordering::Relaxed) {
            read(&DrdynvcServerPdu::Close(ClosePdu::new(NO_CHANNEL)))
        } else {
            read(&self.pdu)
        }
    }
}

impl Encode for Chunk {
    fn encode(&self, dst: &mut WriteCursor<'_>) -> EncodeResult<()> {
        self.with_pdu(|pdu| pdu.encode(dst))
    }

    fn name(&self) -> &'static str {
        self.with_pdu(Encode::name)
    }

    fn size(&self) -> usize {
        self.with_pdu(Encode::size)
    }
}

impl SvcEncode for Chunk {}
