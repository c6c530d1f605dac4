//! The bitmap cache (3.3.1.4): what each slot holds, and how much all hold together.

use std::collections::BTreeMap;

use rdpgfx_pdu::{CacheImportOffer, CacheImportReply, CacheLimits, CacheSlot, Size};

use crate::Rule;
use crate::finding::{Log, require};

#[derive(Default)]
pub(crate) struct Cache {
    slots: BTreeMap<CacheSlot, Entry>,
    bytes: u64,
    /// The lengths of the bitmaps in an offer that awaits its reply.
    offer: Option<Vec<u32>>,
}

#[derive(Clone, Copy)]
struct Entry {
    /// The channel does not carry the shape of an imported bitmap.
    size: Option<Size>,
    bytes: u64,
}

impl Cache {
    pub(crate) fn store(
        &mut self,
        slot: CacheSlot,
        size: Size,
        limits: CacheLimits,
        log: &mut Log,
    ) {
        self.insert(slot, Entry { size: Some(size), bytes: 4 * size.area() }, limits, log);
    }

    fn insert(&mut self, slot: CacheSlot, entry: Entry, limits: CacheLimits, log: &mut Log) {
        require_in_range(slot, limits, log);
        self.bytes += entry.bytes;
        self.bytes -= self.slots.insert(slot, entry).map_or(0, |old| old.bytes);
        let (held, most) = (self.bytes, limits.bytes);
        require!(log, held <= most, CacheSize, "the cache holds {held} bytes, over {most}");
    }

    /// The size of the bitmap that a slot has to hold, if that is known.
    pub(crate) fn read(&self, slot: CacheSlot, limits: CacheLimits, log: &mut Log) -> Option<Size> {
        require_in_range(slot, limits, log);
        let entry = self.slots.get(&slot);
        require!(log, entry.is_some(), CacheSlotEmpty, "cache slot {slot} is empty");
        entry?.size
    }

    pub(crate) fn evict(&mut self, slot: CacheSlot, limits: CacheLimits, log: &mut Log) {
        self.read(slot, limits, log);
        self.bytes -= self.slots.remove(&slot).map_or(0, |old| old.bytes);
    }

    pub(crate) fn offer(&mut self, pdu: CacheImportOffer<'_>) {
        self.offer = Some(pdu.entries.iter().map(|entry| entry.bitmap_length).collect());
    }

    pub(crate) fn import(
        &mut self,
        pdu: CacheImportReply<'_>,
        limits: CacheLimits,
        hears_client: bool,
        log: &mut Log,
    ) {
        let offer = self.offer.take();
        if hears_client && offer.is_none() {
            log.add(Rule::CacheImport, "the client has made no offer");
        }
        let count = pdu.slots.len();
        let most = offer.as_ref().map_or(CacheImportOffer::MAX_ENTRIES, Vec::len);
        require!(
            log,
            count <= most,
            CacheImport,
            "{count} entries are imported, of at most {most}"
        );
        let mut lengths = offer.into_iter().flatten();
        for slot in pdu.slots {
            let bytes = lengths.next().unwrap_or(0).into();
            self.insert(slot, Entry { size: None, bytes }, limits, log);
        }
    }

    pub(crate) fn finish(&self, log: &mut Log) {
        require!(log, self.offer.is_none(), Unanswered, "CacheImportOffer has had no reply");
    }
}

fn require_in_range(slot: CacheSlot, limits: CacheLimits, log: &mut Log) {
    let last = limits.slots;
    require!(log, limits.contains(slot), CacheSlotRange, "cache slot {slot} is not 1 to {last}");
}
