//! What IronRDP's pipeline server hears from the client, turned back into the client's PDUs.

use ironrdp_core::encode_vec;
use ironrdp_egfx::pdu::{CacheImportOfferPdu, CapabilitiesAdvertisePdu, CapabilitySet, GfxPdu};
use ironrdp_egfx::server::GraphicsPipelineHandler;
use rdpgfx_server::FrameId;
use rdpgfx_server::pdu::{ClientPdu, FrameAcknowledge, QueueDepth};
use tokio::sync::mpsc;
use tokio::time::Instant;

use crate::outbox::{Opening, Outbox};

pub(crate) enum Incoming {
    /// IronRDP has confirmed the one set in `advertise`.
    Opened {
        opening: Opening,
        advertise: Vec<u8>,
    },
    Acknowledged {
        message: Vec<u8>,
        at: Instant,
    },
    Closed,
}

pub(crate) struct Handler {
    inbox: mpsc::UnboundedSender<Incoming>,
    outbox: Outbox,
    offered: Vec<CapabilitySet>,
}

impl Handler {
    pub(crate) fn new(outbox: Outbox) -> (Self, mpsc::UnboundedReceiver<Incoming>) {
        let (inbox, receiver) = mpsc::unbounded_channel();
        (Self { inbox, outbox, offered: Vec::new() }, receiver)
    }

    fn report(&self, incoming: Incoming) {
        // Fails only once another connection has taken over.
        let _ = self.inbox.send(incoming);
    }
}

impl GraphicsPipelineHandler for Handler {
    fn capabilities_advertise(&mut self, pdu: &CapabilitiesAdvertisePdu) {
        let sets = pdu.0.iter().filter_map(|set| set.parsed().ok().flatten());
        self.offered = sets.filter(is_known).collect();
    }

    /// IronRDP confirms only the flags that both sides have. Any list but the client's own could
    /// lose one that forbids something, such as AVC_DISABLED.
    fn preferred_capabilities(&self) -> Vec<CapabilitySet> {
        self.offered.clone()
    }

    fn on_ready(&mut self, negotiated: &CapabilitySet) {
        let opening = self.outbox.restart();
        self.report(Incoming::Opened { opening, advertise: advertise(negotiated) });
    }

    fn on_frame_ack(&mut self, frame_id: u32, queue_depth: u32, total_frames_decoded: u32) {
        let pdu = ClientPdu::from(FrameAcknowledge {
            queue_depth: QueueDepth(queue_depth),
            frame: FrameId(frame_id),
            total_frames_decoded,
        });
        let mut message = Vec::new();
        if pdu.write(&mut message).is_ok() {
            self.report(Incoming::Acknowledged { message, at: Instant::now() });
        }
    }

    /// Imports nothing: IronRDP replies at once, while the encoder may be in the middle of a frame.
    fn on_cache_import_offer(&mut self, _offer: &CacheImportOfferPdu) -> Vec<u16> {
        self.outbox.make_way();
        Vec::new()
    }

    fn on_close(&mut self) {
        self.outbox.restart();
        self.report(Incoming::Closed);
    }
}

/// A CapsAdvertise with `set` alone.
fn advertise(set: &CapabilitySet) -> Vec<u8> {
    let pdu = CapabilitiesAdvertisePdu::from_typed(std::slice::from_ref(set));
    encode_vec(&GfxPdu::CapabilitiesAdvertise(pdu)).unwrap_or_default()
}

fn is_known(set: &CapabilitySet) -> bool {
    ClientPdu::parse_all(&advertise(set)).any(|entry| match entry.pdu {
        Ok(ClientPdu::CapsAdvertise(pdu)) => pdu.sets.iter().any(|set| set.known().is_some()),
        _ => false,
    })
}
