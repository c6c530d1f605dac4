//! What the client has, as far as the PDUs sent to it say, and so what it can take.

use std::collections::HashSet;

use rdpgfx_pdu::{CacheEntryMetadata, CacheSlot, Capabilities, CodecId, ServerPdu, SurfaceId};
use rdpgfx_pixels::BYTES_PER_PIXEL;

use crate::Error;

#[derive(Debug)]
pub(super) struct Peer {
    capabilities: Capabilities,
    surfaces: HashSet<SurfaceId>,
    /// The bytes in each filled cache slot.
    slots: Vec<Option<u64>>,
    cached_bytes: u64,
    /// Whether the open frame's first payload was H.264, once it has one.
    frame_is_h264: Option<bool>,
}

impl Peer {
    pub(super) fn new(capabilities: Capabilities) -> Self {
        Self {
            capabilities,
            surfaces: HashSet::new(),
            slots: Vec::new(),
            cached_bytes: 0,
            frame_is_h264: None,
        }
    }

    pub(super) fn begin_frame(&mut self) {
        self.frame_is_h264 = None;
    }

    /// H.264 shares a frame with other codecs only from version 10.4 (2.2.3.7).
    pub(super) fn frame_admits(&self, codec: CodecId) -> bool {
        self.capabilities.supports_avc420_beside_other_codecs()
            || self.frame_is_h264.is_none_or(|frame| frame == is_h264(codec))
    }

    pub(super) fn capabilities(&self) -> Capabilities {
        self.capabilities
    }

    /// Checks `pdu` against 3.2.5, and notes its effect if it passes.
    pub(super) fn apply(&mut self, pdu: &ServerPdu<'_>, in_frame: bool) -> Result<(), Error> {
        use ServerPdu::*;
        let refuse = |reason| Err(Error::NotAllowed { pdu: pdu.name(), reason, is_early: false });
        let defer = |reason| Err(Error::NotAllowed { pdu: pdu.name(), reason, is_early: true });
        let draws = matches!(
            pdu,
            WireToSurface1(_)
                | WireToSurface2(_)
                | SolidFill(_)
                | SurfaceToSurface(_)
                | SurfaceToCache(_)
                | CacheToSurface(_)
        );
        if draws && !in_frame {
            return defer("no frame has begun");
        }
        let scales = matches!(pdu, MapSurfaceToScaledOutput(_) | MapSurfaceToScaledWindow(_));
        if scales && !self.capabilities.supports_scaled_mapping() {
            return refuse("the client does not scale");
        }
        match pdu {
            WireToSurface1(rdpgfx_pdu::WireToSurface1 { codec, surface, .. })
            | WireToSurface2(rdpgfx_pdu::WireToSurface2 { codec, surface, .. }) => {
                self.takes(*codec).and(self.has(*surface))?;
                if !self.frame_admits(*codec) {
                    return defer("before version 10.4, H.264 needs a frame of its own");
                }
                self.frame_is_h264 = Some(is_h264(*codec));
                Ok(())
            }
            DeleteEncodingContext(pdu) => self.has(pdu.surface),
            SolidFill(pdu) => self.has(pdu.surface),
            SurfaceToSurface(pdu) => self.has(pdu.source).and(self.has(pdu.destination)),
            SurfaceToCache(pdu) => {
                self.has(pdu.surface)?;
                self.fill(pdu.slot, pdu.rect.area() * BYTES_PER_PIXEL as u64)
            }
            CacheToSurface(pdu) => self.has(pdu.surface).and(self.filled(pdu.slot).map(drop)),
            // Evicting an empty slot makes mstsc reset the channel.
            EvictCacheEntry(pdu) => {
                self.cached_bytes -= self.filled(pdu.slot)?;
                self.slots[usize::from(pdu.slot.0)] = None;
                Ok(())
            }
            CreateSurface(pdu) if self.surfaces.insert(pdu.surface) => Ok(()),
            CreateSurface(_) => refuse("that surface exists"),
            DeleteSurface(pdu) => {
                self.has(pdu.surface).map(|()| _ = self.surfaces.remove(&pdu.surface))
            }
            MapSurfaceToOutput(pdu) => self.has(pdu.surface),
            MapSurfaceToWindow(pdu) => self.has(pdu.surface),
            MapSurfaceToScaledOutput(pdu) => self.has(pdu.surface),
            MapSurfaceToScaledWindow(pdu) => self.has(pdu.surface),
            StartFrame(_) | EndFrame(_) | CapsConfirm(_) | CacheImportReply(_) => {
                refuse("the channel has a call of its own for that")
            }
            _ => Ok(()),
        }
    }

    /// Fills all of `slots` with the first entries of `offer`, or none.
    pub(super) fn import(
        &mut self,
        slots: &[CacheSlot],
        offer: &[CacheEntryMetadata],
    ) -> Result<(), Error> {
        let before = (self.slots.clone(), self.cached_bytes);
        let mut entries = slots.iter().zip(offer);
        let outcome =
            entries.try_for_each(|(&slot, entry)| self.fill(slot, entry.bitmap_length.into()));
        outcome.inspect_err(|_| (self.slots, self.cached_bytes) = before)
    }

    fn has(&self, surface: SurfaceId) -> Result<(), Error> {
        if self.surfaces.contains(&surface) {
            Ok(())
        } else {
            Err(Error::NoSuchSurface { surface })
        }
    }

    fn takes(&self, codec: CodecId) -> Result<(), Error> {
        let offered = match codec {
            CodecId::Progressive => self.capabilities.supports_progressive(),
            CodecId::Avc420 => self.capabilities.supports_avc420(),
            CodecId::Avc444 => self.capabilities.supports_avc444(),
            CodecId::Avc444v2 => self.capabilities.supports_avc444v2(),
            CodecId::Unknown { .. } => false,
            _ => true,
        };
        if offered { Ok(()) } else { Err(Error::CodecNotOffered { codec }) }
    }

    fn filled(&self, slot: CacheSlot) -> Result<u64, Error> {
        self.slots.get(usize::from(slot.0)).copied().flatten().ok_or(Error::BadCacheSlot { slot })
    }

    fn fill(&mut self, slot: CacheSlot, bytes: u64) -> Result<(), Error> {
        let limits = self.capabilities.cache_limits();
        if !limits.contains(slot) {
            return Err(Error::BadCacheSlot { slot });
        }
        let needed = self.cached_bytes - self.filled(slot).unwrap_or(0) + bytes;
        if needed > limits.bytes {
            return Err(Error::CacheFull { needed, size: limits.bytes });
        }
        let index = usize::from(slot.0);
        self.slots.resize(self.slots.len().max(index + 1), None);
        (self.slots[index], self.cached_bytes) = (Some(bytes), needed);
        Ok(())
    }
}

fn is_h264(codec: CodecId) -> bool {
    matches!(codec, CodecId::Avc420 | CodecId::Avc444 | CodecId::Avc444v2)
}
