//! Which decoder a payload goes to, and what the client therefore advertises.

use std::sync::{Mutex, PoisonError};

use rdpgfx_avc::{Codec as Avc, SavedDecoder};
use rdpgfx_bitmap::{RowOrder, alpha, planar, uncompressed};
use rdpgfx_clear::Coverage;
use rdpgfx_pdu::{CapabilityFlags, CodecId, WireToSurface1, WireToSurface2};
use rdpgfx_pixels::{Damage, ImageBuf, ImageMut, InstructionSet, PixelFormat, Point};
use rdpgfx_snapshot::{Save, Snapshot, Store};

use crate::h264::H264Support;
use crate::limits::{Budget, COMPUTED_PIXEL, copy_work};
use crate::{Fault, Surface, tile_work};

/// The decoders that all surfaces share.
#[derive(Debug)]
pub(crate) struct Codecs {
    set: InstructionSet,
    h264: H264Support,
    clear: rdpgfx_clear::Decoder,
    planar: planar::Decoder,
    rfx: rdpgfx_rfx::Decoder,
    scratch: ImageBuf,
    /// Whether a restored H.264 decoder may have painted otherwise than the saved one would have.
    pub(crate) has_diverged: bool,
}

/// The decoders that belong to one surface, and go with it.
#[derive(Debug, Default)]
pub(crate) struct SurfaceCodecs {
    progressive: Option<Box<rdpgfx_progressive::Decoder>>,
    /// Never locked: the mutex only keeps a surface `Sync`, which an H.264 decoder need not be.
    avc: Option<Box<Mutex<rdpgfx_avc::Decoder>>>,
    /// In a restored surface, what `avc` is made from when it is next needed, with its planes.
    saved_avc: Option<Snapshot<(SavedDecoder, Vec<Vec<u8>>)>>,
    memory_bound: u64,
}

impl SurfaceCodecs {
    pub(crate) fn memory_bound(&self) -> u64 {
        self.memory_bound
    }

    pub(crate) fn end_frame(&mut self) {
        if let Some(decoder) = &mut self.progressive {
            decoder.end_frame();
        }
    }
}

impl Codecs {
    pub(crate) fn new(set: InstructionSet, h264: H264Support) -> Self {
        Self {
            set,
            h264,
            clear: rdpgfx_clear::Decoder::new().with_instruction_set(set),
            planar: planar::Decoder::new().with_instruction_set(set),
            rfx: rdpgfx_rfx::Decoder::new().with_instruction_set(set),
            scratch: ImageBuf::default(),
            has_diverged: false,
        }
    }

    /// The flags that keep a server to the codecs below.
    pub(crate) fn capability_flags(&self) -> CapabilityFlags {
        if self.h264.is_available() {
            CapabilityFlags::AVC420_ENABLED
        } else {
            CapabilityFlags::AVC_DISABLED
        }
    }

    /// The memory that `codec` would add on `surface`.
    pub(crate) fn memory_needed(&self, codec: CodecId, surface: &Surface) -> Option<u64> {
        let (own, size) = (&surface.codecs, surface.size());
        match codec {
            CodecId::Progressive if own.progressive.is_none() => {
                Some(rdpgfx_progressive::Decoder::memory_bound(size))
            }
            CodecId::Avc420 | CodecId::Avc444 | CodecId::Avc444v2
                if own.avc.is_none() && own.saved_avc.is_none() && self.h264.is_available() =>
            {
                Some(rdpgfx_avc::Decoder::memory_bound(size))
            }
            _ => None,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.clear.reset();
        self.rfx.reset();
    }

    /// Adds to `painted` whatever may have changed, even on failure.
    pub(crate) fn decode_bitmap(
        &mut self,
        pdu: WireToSurface1<'_>,
        surface: &mut Surface,
        budget: &mut Budget,
        painted: &mut Damage,
    ) -> Result<(), Fault> {
        let WireToSurface1 { codec, mut rect, data, .. } = pdu;
        match codec {
            CodecId::RemoteFx => {
                // Only a RemoteFX region paints, and that is clipped.
                rect = rect.intersection(surface.size().bounds()).unwrap_or(rect);
                budget.spend(tile_work::rfx(data, rect.size()))?;
            }
            CodecId::Avc420 => return self.decode_avc(Avc::Avc420, data, surface, budget, painted),
            CodecId::Avc444 => return self.decode_avc(Avc::Avc444, data, surface, budget, painted),
            CodecId::Avc444v2 => {
                return self.decode_avc(Avc::Avc444v2, data, surface, budget, painted);
            }
            CodecId::Alpha => surface.gain_alpha(),
            CodecId::Uncompressed | CodecId::ClearCodec | CodecId::Planar => {}
            _ => return Err(Fault::UnsupportedCodec),
        }
        let outside = Fault::OutsideSurface { rect, size: surface.size() };
        let target = &mut surface.canvas().0.into_crop(rect).map_err(|_| outside)?;
        if codec == CodecId::RemoteFx {
            let outcome = self.rfx.decode(data, target).map(drop);
            painted.extend(self.rfx.damage().iter().map(|part| part.offset_by(rect.origin())));
            return Ok(outcome?);
        }
        budget.spend(copy_work(rect.size()) * COMPUTED_PIXEL)?;
        painted.add(rect);
        match codec {
            CodecId::ClearCodec => self.decode_clear(data, target, budget)?,
            CodecId::Planar => self.decode_planar(data, target)?,
            CodecId::Alpha => alpha::decode(data, target)?,
            // 3.3.5.1: the bitmap's own alpha is ignored.
            _ => uncompressed::decode(data, PixelFormat::Bgrx, RowOrder::TopDown, target)?,
        }
        Ok(())
    }

    /// The picture covers the surface and the payload's own rectangles say what to paint
    /// (2.2.4.4), so `destRect` plays no part.
    fn decode_avc(
        &mut self,
        codec: Avc,
        data: &[u8],
        surface: &mut Surface,
        budget: &mut Budget,
        painted: &mut Damage,
    ) -> Result<(), Fault> {
        let (mut target, codecs) = surface.canvas();
        let size = target.size();
        budget.spend(tile_work::avc(codec, data, size))?;
        let decoder = match &mut codecs.avc {
            Some(decoder) => decoder,
            vacant => {
                let mut decoder = rdpgfx_avc::Decoder::new(self.h264.decoder(size)?);
                if self.h264.keeps_references {
                    decoder.keep_references();
                }
                match codecs.saved_avc.take().map(|saved| saved.restore()) {
                    Some(Ok((saved, planes))) => {
                        self.has_diverged |= !decoder.restore(&saved, planes)
                    }
                    Some(Err(_)) => self.has_diverged = true,
                    None => codecs.memory_bound += rdpgfx_avc::Decoder::memory_bound(size),
                }
                vacant.insert(Box::new(Mutex::new(decoder.with_instruction_set(self.set))))
            }
        };
        let decoder = decoder.get_mut().unwrap_or_else(PoisonError::into_inner);
        let outcome = decoder.decode(codec, data, &mut target).map(drop);
        painted.extend(decoder.damage().iter().copied());
        self.has_diverged |= decoder.has_diverged();
        Ok(outcome?)
    }

    /// One covering of the bitmap has been paid for. Layers that paint over each other cost more.
    fn decode_clear(
        &mut self,
        data: &[u8],
        target: &mut ImageMut<'_>,
        budget: &mut Budget,
    ) -> Result<(), Fault> {
        let paid = target.size().area();
        let mut coverage = Coverage { allowed: paid + budget.left() / COMPUTED_PIXEL, claimed: 0 };
        let outcome = self.clear.decode_within(data, target, &mut coverage);
        budget.spend(coverage.claimed.saturating_sub(paid) * COMPUTED_PIXEL)?;
        Ok(outcome?)
    }

    /// An alpha plane must not reach the surface (3.3.5.1).
    fn decode_planar(&mut self, data: &[u8], target: &mut ImageMut<'_>) -> Result<(), Fault> {
        if !target.format().has_alpha() {
            return Ok(self.planar.decode(data, RowOrder::TopDown, target)?);
        }
        let size = target.size();
        self.scratch.reset(size, PixelFormat::Bgrx).map_err(|_| Fault::OutOfMemory { size })?;
        self.planar.decode(data, RowOrder::TopDown, &mut self.scratch.view_mut())?;
        target.copy_color_from(&self.scratch.view(), Point::ORIGIN);
        Ok(())
    }

    /// Tiles belong to the surface (3.3.1.3), so the codec context plays no part.
    pub(crate) fn decode_progressive(
        &mut self,
        pdu: WireToSurface2<'_>,
        surface: &mut Surface,
        budget: &mut Budget,
        painted: &mut Damage,
    ) -> Result<(), Fault> {
        if pdu.codec != CodecId::Progressive {
            return Err(Fault::UnsupportedCodec);
        }
        budget.spend(tile_work::progressive(pdu.data, surface.size()))?;
        surface.codecs.memory_bound += self.memory_needed(pdu.codec, surface).unwrap_or(0);
        let (mut target, codecs) = surface.canvas();
        let decoder = codecs.progressive.get_or_insert_with(|| {
            Box::new(rdpgfx_progressive::Decoder::new().with_instruction_set(self.set))
        });
        let outcome = decoder.decode(pdu.data, &mut target).map(drop);
        painted.extend(decoder.damage().iter().copied());
        Ok(outcome?)
    }
}

impl Save for Codecs {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let clear = self.clear.save(store)?;
        let rfx = self.rfx.save(store)?;
        let set = self.set;
        let h264 = self.h264.clone();
        Some(store.snapshot(0, move || {
            Ok(Self {
                clear: clear.restore()?,
                rfx: rfx.restore()?,
                ..Self::new(set, h264.clone())
            })
        }))
    }
}

impl Save for SurfaceCodecs {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let saved_avc = match &mut self.avc {
            Some(decoder) => {
                let decoder = decoder.get_mut().unwrap_or_else(PoisonError::into_inner);
                let mut planes = Vec::new();
                let saved = decoder.save(&mut |plane| planes.push(store.values(plane)))?;
                Some(store.snapshot(saved.memory() + size_of_val(&*planes), move || {
                    let planes = planes.iter().map(Snapshot::restore).collect::<Result<_, _>>()?;
                    Ok((saved.clone(), planes))
                }))
            }
            None => self.saved_avc.clone(),
        };
        let progressive = self.progressive.save(store)?;
        let memory_bound = self.memory_bound;
        Some(store.snapshot(0, move || {
            let saved_avc = saved_avc.clone();
            Ok(Self { progressive: progressive.restore()?, avc: None, saved_avc, memory_bound })
        }))
    }
}
