//! PDUs that wait to be sent.

use std::collections::VecDeque;

use rdpgfx_pdu::{
    CacheEntryMetadata, CacheImportOffer, Capabilities, CapabilitySet, CapsAdvertise, ClientPdu,
};

/// Beyond this the oldest acknowledgement is dropped: nobody is sending them, as in a replay.
const MAX_ACKNOWLEDGEMENTS: usize = 1024;

#[derive(Debug, Default)]
pub(crate) struct Replies {
    advertisement: Option<Vec<CapabilitySet<'static>>>,
    offer: Option<Vec<CacheEntryMetadata>>,
    acknowledgements: VecDeque<ClientPdu<'static>>,
    bytes: Vec<u8>,
}

impl Replies {
    /// Starts the protocol afresh, which voids whatever still waits.
    pub(crate) fn advertise(&mut self, sets: &[Capabilities]) {
        self.advertisement = Some(sets.iter().map(|&set| set.into()).collect());
        self.offer = None;
        self.acknowledgements.clear();
    }

    pub(crate) fn offer(&mut self, entries: Vec<CacheEntryMetadata>) {
        self.offer = Some(entries).filter(|entries| !entries.is_empty());
    }

    pub(crate) fn acknowledge(&mut self, pdu: impl Into<ClientPdu<'static>>) {
        if self.acknowledgements.len() == MAX_ACKNOWLEDGEMENTS {
            self.acknowledgements.pop_front();
        }
        self.acknowledgements.push_back(pdu.into());
    }

    pub(crate) fn next(&mut self) -> Option<&[u8]> {
        self.bytes.clear();
        let written = if let Some(sets) = self.advertisement.take() {
            ClientPdu::from(CapsAdvertise { sets: sets[..].into() }).write(&mut self.bytes)
        } else if let Some(entries) = self.offer.take() {
            ClientPdu::from(CacheImportOffer { entries: entries[..].into() }).write(&mut self.bytes)
        } else {
            self.acknowledgements.pop_front()?.write(&mut self.bytes)
        };
        written.expect("the client's own lists fit their count fields");
        Some(&self.bytes)
    }
}
