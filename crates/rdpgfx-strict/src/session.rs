//! The state of a channel, and which checks each PDU goes to (3.2.5).

use std::mem;
use std::time::Duration;

use rdpgfx_pdu::{ClientPdu, CodecId, ServerPdu, Size};

use crate::Rule;
use crate::cache::Cache;
use crate::capabilities::Negotiation;
use crate::codecs::Codecs;
use crate::finding::{Log, require};
use crate::frames::Frames;
use crate::surfaces::Surfaces;
use crate::timestamps::Clock;

#[derive(Default)]
pub(crate) struct Session {
    hears_client: bool,
    negotiation: Negotiation,
    clock: Clock,
    frames: Frames,
    surfaces: Surfaces,
    cache: Cache,
    codecs: Codecs,
}

impl Session {
    pub(crate) fn client_pdu(&mut self, pdu: ClientPdu<'_>, log: &mut Log) {
        self.hears_client = true;
        match pdu {
            ClientPdu::CapsAdvertise(pdu) => self.negotiation.advertise(pdu, log),
            ClientPdu::CacheImportOffer(pdu) => self.cache.offer(pdu),
            _ => {}
        }
    }

    pub(crate) fn server_pdu(&mut self, pdu: ServerPdu<'_>, utc: Option<Duration>, log: &mut Log) {
        if let ServerPdu::CapsConfirm(pdu) = pdu {
            self.restart(log);
            return self.negotiation.confirm(pdu.set, log);
        }
        self.negotiation.require_begun(log);
        let limits = self.negotiation.cache_limits();
        match pdu {
            ServerPdu::StartFrame(pdu) => {
                self.clock.check(pdu.timestamp, utc, log);
                self.frames.start(pdu.frame, log);
                self.surfaces.start_frame(log);
            }
            ServerPdu::EndFrame(pdu) => {
                self.codecs.progressive.end_frame();
                self.frames.end(pdu.frame, log);
            }
            ServerPdu::ResetGraphics(pdu) => {
                require!(log, !pdu.size.is_empty(), EmptyArea, "the output is {}", pdu.size);
                require!(log, !pdu.monitors.is_empty(), NoMonitor, "monitorCount is 0");
                self.surfaces.reset_graphics();
            }
            ServerPdu::CreateSurface(pdu) => {
                let id = pdu.surface;
                let is_between = !self.frames.is_open();
                require!(log, is_between, SurfaceInFrame, "surface {id} is created in a frame");
                self.surfaces.create(id, pdu.size, log);
            }
            ServerPdu::DeleteSurface(pdu) => {
                let id = pdu.surface;
                let is_between = !self.frames.is_open();
                require!(log, is_between, SurfaceInFrame, "surface {id} is deleted in a frame");
                self.surfaces.delete(id, log);
                self.codecs.progressive.delete_surface(id);
            }
            ServerPdu::MapSurfaceToOutput(pdu) => self.surfaces.map(pdu.surface, log),
            ServerPdu::MapSurfaceToWindow(pdu) => self.surfaces.map(pdu.surface, log),
            ServerPdu::MapSurfaceToScaledOutput(pdu) => {
                self.negotiation.require_scaled_mapping(log);
                self.surfaces.map(pdu.surface, log);
            }
            ServerPdu::MapSurfaceToScaledWindow(pdu) => {
                self.negotiation.require_scaled_mapping(log);
                self.surfaces.map(pdu.surface, log);
            }
            ServerPdu::DeleteEncodingContext(pdu) => {
                self.surfaces.size(pdu.surface, log);
                self.codecs.progressive.delete_context(pdu, log);
            }
            ServerPdu::EvictCacheEntry(pdu) => self.cache.evict(pdu.slot, limits, log),
            ServerPdu::CacheImportReply(pdu) => {
                self.cache.import(pdu, limits, self.hears_client, log);
            }
            _ => self.draw(pdu, log),
        }
    }

    fn draw(&mut self, pdu: ServerPdu<'_>, log: &mut Log) {
        let limits = self.negotiation.cache_limits();
        match pdu {
            ServerPdu::WireToSurface1(pdu) => {
                self.use_codec(pdu.codec, log);
                self.codecs.bitmap(pdu, &self.surfaces, log);
            }
            ServerPdu::WireToSurface2(pdu) if pdu.codec == CodecId::Progressive => {
                self.use_codec(pdu.codec, log);
                if let Some(size) = self.surfaces.size(pdu.surface, log) {
                    self.codecs.progressive.check(pdu, size, log);
                }
            }
            ServerPdu::WireToSurface2(pdu) => {
                log.add(Rule::CodecUnknown, format_args!("this PDU cannot carry {}", pdu.codec));
            }
            ServerPdu::SolidFill(pdu) => self.surfaces.require_rects(pdu.surface, pdu.rects, log),
            ServerPdu::SurfaceToSurface(pdu) => {
                self.surfaces.require_rects(pdu.source, [pdu.rect], log);
                self.surfaces.require_copies(pdu.destination, pdu.points, pdu.rect.size(), log);
            }
            ServerPdu::SurfaceToCache(pdu) => {
                self.surfaces.require_rects(pdu.surface, [pdu.rect], log);
                self.cache.store(pdu.slot, pdu.rect.size(), limits, log);
            }
            ServerPdu::CacheToSurface(pdu) => {
                let size = self.cache.read(pdu.slot, limits, log).unwrap_or(Size::new(1, 1));
                self.surfaces.require_copies(pdu.surface, pdu.points, size, log);
            }
            _ => return log.add(Rule::PduUnknown, format_args!("cmdId is {:#06x}", pdu.command())),
        }
        require!(log, self.frames.is_open(), OutsideFrame, "no frame is open");
    }

    fn use_codec(&mut self, codec: CodecId, log: &mut Log) {
        self.negotiation.require_codec(codec, log);
        self.frames.note_codec(codec, self.negotiation.version(), log);
    }

    /// 3.2.5.18: each CapsConfirm starts the protocol afresh.
    fn restart(&mut self, log: &mut Log) {
        let Self { hears_client, negotiation, clock, .. } = mem::take(self);
        *self = Self { hears_client, negotiation, clock, ..Self::default() };
        log.has_gap = false;
    }

    pub(crate) fn finish(&self, log: &mut Log) {
        self.negotiation.finish(log);
        self.cache.finish(log);
        require!(log, !self.frames.is_open(), FrameUnfinished, "the last frame has no EndFrame");
    }
}
