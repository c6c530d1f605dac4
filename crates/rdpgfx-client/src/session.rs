//! The protocol's state: capabilities, frames and the cache import.

use std::mem;
use std::time::Duration;

use rdpgfx_pdu::{
    CacheEntryMetadata, CacheImportOffer, CacheImportReply, CacheLimits, Capabilities,
    FrameAcknowledge, FrameId, QoeFrameAcknowledge, QueueDepth, ServerPdu, Timestamp,
};
use rdpgfx_snapshot::save_fields;

use crate::cache::Bitmap;
use crate::graphics::Graphics;
use crate::replies::Replies;
use crate::{Acknowledgement, ClientOptions, Event, Fault};

/// The work of forgetting a full cache and the codecs' tables.
const RESTART_WORK: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// No confirmation yet. PDUs are run all the same, as a recording may lack its start.
    Opening,
    /// With no capabilities if their version is unknown.
    Confirmed(Option<Capabilities>),
    /// All but a confirmation is ignored (3.3.5.19).
    Resetting,
}

#[derive(Clone, Copy, Debug)]
struct FrameTimes {
    frame: FrameId,
    start: Duration,
    end: Duration,
}

pub(crate) struct Session {
    pub(crate) graphics: Graphics,
    pub(crate) replies: Replies,
    pub(crate) acknowledgement: Acknowledgement,
    advertised: Vec<Capabilities>,
    phase: Phase,
    /// Bitmaps to offer, or offered and awaiting the reply.
    persistent: Vec<Bitmap>,
    frame_start: Option<(Timestamp, Duration)>,
    unpresented: Option<FrameTimes>,
    frames_decoded: u32,
    suspension_sent: bool,
}

save_fields!(Session {
    saved: graphics, persistent;
    cloned: acknowledgement, advertised, phase, frame_start, unpresented, frames_decoded,
        suspension_sent;
    default: replies;
});

impl Session {
    pub(crate) fn new(options: ClientOptions) -> Self {
        let graphics = Graphics::new(&options);
        let advertised = options.capabilities(graphics.codecs.capability_flags());
        let mut replies = Replies::default();
        replies.advertise(&advertised);
        Self {
            graphics,
            replies,
            acknowledgement: options.acknowledgement,
            advertised,
            phase: Phase::Opening,
            persistent: options.persistent_cache.bitmaps,
            frame_start: None,
            unpresented: None,
            frames_decoded: 0,
            suspension_sent: false,
        }
    }

    pub(crate) fn capabilities(&self) -> Option<Capabilities> {
        match self.phase {
            Phase::Confirmed(capabilities) => capabilities,
            Phase::Opening | Phase::Resetting => None,
        }
    }

    #[inline]
    pub(crate) fn ignores(&self, pdu: Option<&ServerPdu<'_>>) -> bool {
        self.phase == Phase::Resetting && !matches!(pdu, Some(ServerPdu::CapsConfirm(_)))
    }

    #[inline]
    pub(crate) fn run(
        &mut self,
        pdu: ServerPdu<'_>,
        arrival: Duration,
        backlog: usize,
    ) -> Result<Option<Event>, Fault> {
        use ServerPdu::*;
        let graphics = &mut self.graphics;
        let silent = |()| None;
        match pdu {
            WireToSurface1(pdu) => graphics.decode_bitmap(pdu).map(silent),
            WireToSurface2(pdu) => graphics.decode_progressive(pdu).map(silent),
            SolidFill(pdu) => graphics.fill(pdu).map(silent),
            SurfaceToSurface(pdu) => graphics.copy(pdu).map(silent),
            SurfaceToCache(pdu) => graphics.store(pdu).map(silent),
            CacheToSurface(pdu) => graphics.recall(pdu).map(silent),
            EvictCacheEntry(pdu) => graphics.cache.evict(pdu.slot).map(silent),
            CreateSurface(pdu) => graphics.create_surface(pdu).map(Some),
            DeleteSurface(pdu) => graphics.delete_surface(pdu.surface).map(Some),
            ResetGraphics(pdu) => graphics.reset_output(pdu).map(Some),
            MapSurfaceToOutput(pdu) => {
                graphics.map_to_output(pdu.surface, pdu.origin, None).map(Some)
            }
            MapSurfaceToScaledOutput(pdu) => {
                graphics.map_to_output(pdu.surface, pdu.origin, Some(pdu.target_size)).map(Some)
            }
            MapSurfaceToWindow(pdu) => {
                graphics.map_to_window(pdu.surface, pdu.window, pdu.mapped_size, None).map(Some)
            }
            MapSurfaceToScaledWindow(pdu) => graphics
                .map_to_window(pdu.surface, pdu.window, pdu.mapped_size, Some(pdu.target_size))
                .map(Some),
            StartFrame(pdu) => {
                self.frame_start = Some((pdu.timestamp, arrival));
                Ok(None)
            }
            EndFrame(pdu) => Ok(Some(self.end_frame(pdu.frame, arrival, backlog))),
            CapsConfirm(pdu) => Ok(Some(self.confirm(pdu.set.known()))),
            CacheImportReply(pdu) => self.import(pdu).map(Some),
            // DeleteEncodingContext frees nothing, as later tiles build on the same coefficients.
            _ => Ok(None),
        }
    }

    pub(crate) fn reset_protocol(&mut self) -> Result<(), Fault> {
        if !self.capabilities().is_some_and(Capabilities::supports_protocol_reset) {
            return Err(Fault::ResetUnavailable);
        }
        self.restart(CacheLimits::LARGE);
        self.phase = Phase::Resetting;
        self.replies.advertise(&self.advertised);
        Ok(())
    }

    fn restart(&mut self, cache: CacheLimits) {
        self.graphics.restart(cache);
        self.graphics.budget.owe(RESTART_WORK);
        (self.frame_start, self.unpresented, self.suspension_sent) = (None, None, false);
    }

    /// Takes any version, advertised or not: a recording answers another client's offer.
    fn confirm(&mut self, capabilities: Option<Capabilities>) -> Event {
        self.restart(capabilities.map_or(CacheLimits::LARGE, Capabilities::cache_limits));
        self.phase = Phase::Confirmed(capabilities);
        self.offer();
        Event::CapabilitiesConfirmed { capabilities }
    }

    /// Offers as many bitmaps as the PDU and the confirmed cache can hold.
    fn offer(&mut self) {
        let (slots, mut room) = self.graphics.cache.capacity();
        self.persistent.retain(|bitmap| {
            room.checked_sub(bitmap.pixels.len() as u64).map(|left| room = left).is_some()
        });
        self.persistent.truncate(slots.min(CacheImportOffer::MAX_ENTRIES));
        let describe = |bitmap: &Bitmap| CacheEntryMetadata {
            key: bitmap.key,
            bitmap_length: bitmap.pixels.len() as u32,
        };
        self.replies.offer(self.persistent.iter().map(describe).collect());
    }

    /// Slots beyond the offer stay empty: in a recording, the offer was another client's.
    fn import(&mut self, reply: CacheImportReply<'_>) -> Result<Event, Fault> {
        let (mut entries, mut outcome) = (0, Ok(()));
        let offered = mem::take(&mut self.persistent);
        for (slot, bitmap) in reply.slots.iter().zip(offered).filter(|(slot, _)| slot.0 != 0) {
            outcome = outcome.and(self.graphics.cache.import(slot, bitmap));
            entries += 1;
        }
        outcome.map(|()| Event::CacheImported { entries })
    }

    pub(crate) fn acknowledge(&mut self, frame: FrameId, backlog: usize) {
        self.frames_decoded = self.frames_decoded.wrapping_add(1);
        let suspend = self.acknowledgement == Acknowledgement::Suspended;
        if !(mem::replace(&mut self.suspension_sent, suspend) && suspend) {
            let queue_depth =
                if suspend { QueueDepth::SUSPEND } else { QueueDepth::from_bytes(backlog as u64) };
            let total_frames_decoded = self.frames_decoded;
            self.replies.acknowledge(FrameAcknowledge { queue_depth, frame, total_frames_decoded });
        }
    }

    pub(crate) fn end_frame(&mut self, frame: FrameId, end: Duration, backlog: usize) -> Event {
        self.graphics.end_frame();
        self.acknowledge(frame, backlog);
        let (timestamp, start) = self.frame_start.take().unwrap_or((Timestamp(0), end));
        self.unpresented = Some(FrameTimes { frame, start, end });
        Event::FrameEnded { frame, timestamp }
    }

    pub(crate) fn frame_presented(&mut self, now: Duration) {
        let allowed = self.capabilities().is_some_and(Capabilities::supports_qoe);
        let Some(times) = self.unpresented.take().filter(|_| allowed) else { return };
        // 2.2.2.21: a span of over 65 seconds is sent as zero.
        let span = |from, to: Duration| match to.saturating_sub(from).as_millis() {
            milliseconds @ ..=65_000 => milliseconds as u16,
            _ => 0,
        };
        self.replies.acknowledge(QoeFrameAcknowledge {
            frame: times.frame,
            timestamp_ms: times.start.as_millis() as u32,
            decode_ms: span(times.start, times.end),
            render_ms: span(times.end, now),
        });
    }
}
