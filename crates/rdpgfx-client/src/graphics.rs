//! The PDUs that make, map and paint surfaces (MS-RDPEGFX 3.3.5).

use std::mem;

use rdpgfx_pdu::{
    CacheLimits, CacheToSurface, CodecId, CreateSurface, ResetGraphics, SolidFill, SurfaceId,
    SurfaceToCache, SurfaceToSurface, WindowId, WireToSurface1, WireToSurface2,
};
use rdpgfx_pixels::{Damage, Point, Rect, Size};
use rdpgfx_snapshot::save_fields;

use crate::cache::Cache;
use crate::codecs::Codecs;
use crate::limits::{Budget, STEP, copy_work};
use crate::output::Output;
use crate::surface::Paste;
use crate::surfaces::Surfaces;
use crate::{ClientOptions, Event, Fault, Limit, Limits, Mapping, Surface};

/// Everything that holds pixels.
pub(crate) struct Graphics {
    pub(crate) surfaces: Surfaces,
    pub(crate) cache: Cache,
    pub(crate) output: Output,
    pub(crate) codecs: Codecs,
    pub(crate) budget: Budget,
    /// What the last PDU painted.
    pub(crate) painted: Damage,
    limits: Limits,
    frame_ended: bool,
}

save_fields!(Graphics {
    saved: surfaces, cache, output, codecs, painted;
    cloned: budget, limits, frame_ended;
});

impl Graphics {
    pub(crate) fn new(options: &ClientOptions) -> Self {
        let limits = options.limits;
        Self {
            surfaces: Surfaces::default(),
            cache: Cache::new(CacheLimits::LARGE, &limits),
            output: Output::default(),
            codecs: Codecs::new(options.instruction_set, options.h264.clone()),
            budget: Budget::new(&limits),
            painted: Damage::default(),
            limits,
            frame_ended: false,
        }
    }

    /// Forgets all but the output's picture.
    pub(crate) fn restart(&mut self, cache: CacheLimits) {
        self.output.remove_all(mem::take(&mut self.surfaces), &mut self.budget);
        self.cache = Cache::new(cache, &self.limits);
        self.codecs.reset();
    }

    #[inline]
    pub(crate) fn start_pdu(&mut self, starts_message: bool) -> Result<(), Fault> {
        if starts_message {
            self.budget.start_message();
        }
        if mem::take(&mut self.frame_ended) {
            self.surfaces.all_mut().iter_mut().for_each(Surface::start_frame);
        }
        self.painted.clear();
        self.budget.rate.check()?;
        self.budget.spend(STEP)
    }

    /// Counts the work of a pass over the list of surfaces.
    fn owe_pass(&mut self) {
        self.budget.owe(self.surfaces.all().len() as u64 * STEP);
    }

    /// Counts the composition that the caller is about to ask for.
    pub(crate) fn end_frame(&mut self) {
        self.frame_ended = true;
        self.owe_pass();
        for surface in self.surfaces.all_mut() {
            surface.codecs.end_frame();
            if let Some(placement) = surface.placement() {
                let on_output = surface.is_on_output();
                let clip = if on_output { self.output.size().bounds() } else { placement.target };
                let work = placement.work(surface.damage(), clip);
                self.budget.owe_composition(work, placement.is_scaled());
            }
        }
    }

    /// Surfaces, the cache and the codecs' state all stay (3.3.5.14).
    pub(crate) fn reset_output(&mut self, pdu: ResetGraphics<'_>) -> Result<Event, Fault> {
        Limit::OutputPixels.check(pdu.size.area(), self.limits.max_output_pixels)?;
        self.owe_pass();
        self.budget.spend(copy_work(pdu.size))?;
        self.output.reset(pdu, &mut self.surfaces);
        Ok(Event::OutputResized { size: pdu.size })
    }

    pub(crate) fn create_surface(&mut self, pdu: CreateSurface) -> Result<Event, Fault> {
        self.owe_pass();
        if self.surfaces.get(pdu.surface).is_ok() {
            self.delete_surface(pdu.surface)?;
        }
        self.surfaces.admit(pdu.size, &self.limits)?;
        // Fresh pages cost the system about as much again as filling them.
        self.budget.spend(2 * copy_work(pdu.size))?;
        self.surfaces.create(pdu)?;
        Ok(Event::SurfaceCreated { surface: pdu.surface, size: pdu.size })
    }

    pub(crate) fn delete_surface(&mut self, surface: SurfaceId) -> Result<Event, Fault> {
        self.owe_pass();
        self.output.remove(self.surfaces.get_mut(surface)?, &mut self.budget)?;
        self.surfaces.delete(surface);
        Ok(Event::SurfaceDeleted { surface })
    }

    pub(crate) fn map_to_output(
        &mut self,
        surface: SurfaceId,
        origin: Point,
        target_size: Option<Size>,
    ) -> Result<Event, Fault> {
        let size = target_size.unwrap_or(self.surfaces.get(surface)?.size());
        let event = self.map(surface, Mapping::Output { area: Rect::at(origin, size) })?;
        self.output.add(surface);
        Ok(event)
    }

    pub(crate) fn map_to_window(
        &mut self,
        surface: SurfaceId,
        window: WindowId,
        mapped_size: Size,
        target_size: Option<Size>,
    ) -> Result<Event, Fault> {
        let whole = self.surfaces.get(surface)?.size().bounds();
        let mapped_size = whole.intersection(mapped_size.bounds()).unwrap_or_default().size();
        let target_size = target_size.unwrap_or(mapped_size);
        Limit::OutputPixels.check(target_size.area(), self.limits.max_output_pixels)?;
        self.map(surface, Mapping::Window { window, mapped_size, target_size })
    }

    fn map(&mut self, id: SurfaceId, mapping: Mapping) -> Result<Event, Fault> {
        self.owe_pass();
        let surface = self.surfaces.get_mut(id)?;
        self.output.remove(surface, &mut self.budget)?;
        surface.map(mapping);
        Ok(Event::SurfaceMapped { surface: id, mapping })
    }

    pub(crate) fn fill(&mut self, pdu: SolidFill<'_>) -> Result<(), Fault> {
        let surface = self.surfaces.get_mut(pdu.surface)?;
        let bounds = surface.size().bounds();
        for rect in pdu.rects.iter().filter_map(|rect| rect.intersection(bounds)) {
            self.budget.spend(copy_work(rect.size()))?;
            surface.fill(rect, pdu.color);
            surface.mark(rect);
            self.painted.add(rect);
        }
        Ok(())
    }

    /// Each copy sees the ones before it.
    pub(crate) fn copy(&mut self, pdu: SurfaceToSurface<'_>) -> Result<(), Fault> {
        let (other, surface) = self.surfaces.pair(pdu.source, pdu.destination)?;
        other.unwrap_or(surface).crop(pdu.rect)?;
        let size = surface.size();
        for at in pdu.points.iter().filter_map(|to| Paste::clipped(pdu.rect.size(), to, size)) {
            self.budget.spend(copy_work(at.target.size()))?;
            match other {
                Some(source) => surface.paste(&source.crop(pdu.rect)?, at),
                None => surface.paste_own(pdu.rect.origin(), at),
            }
            surface.mark(at.target);
            self.painted.add(at.target);
        }
        Ok(())
    }

    pub(crate) fn store(&mut self, pdu: SurfaceToCache) -> Result<(), Fault> {
        // Whatever fails, the slot's old picture is no longer the one that the server means.
        self.cache.evict(pdu.slot)?;
        let image = self.surfaces.get(pdu.surface)?.crop(pdu.rect)?;
        self.budget.spend(2 * copy_work(pdu.rect.size()))?;
        self.cache.store(pdu.slot, pdu.key, &image)
    }

    pub(crate) fn recall(&mut self, pdu: CacheToSurface<'_>) -> Result<(), Fault> {
        let surface = self.surfaces.get_mut(pdu.surface)?;
        let (image, size) = (self.cache.read(pdu.slot)?, surface.size());
        for at in pdu.points.iter().filter_map(|to| Paste::clipped(image.size(), to, size)) {
            self.budget.spend(copy_work(at.target.size()))?;
            surface.paste(&image, at);
            surface.mark(at.target);
            self.painted.add(at.target);
        }
        Ok(())
    }

    pub(crate) fn decode_bitmap(&mut self, pdu: WireToSurface1<'_>) -> Result<(), Fault> {
        self.decode(pdu.surface, pdu.codec, |codecs, surface, budget, painted| {
            codecs.decode_bitmap(pdu, surface, budget, painted)
        })
    }

    pub(crate) fn decode_progressive(&mut self, pdu: WireToSurface2<'_>) -> Result<(), Fault> {
        self.decode(pdu.surface, pdu.codec, |codecs, surface, budget, painted| {
            codecs.decode_progressive(pdu, surface, budget, painted)
        })
    }

    fn decode(
        &mut self,
        id: SurfaceId,
        codec: CodecId,
        run: impl FnOnce(&mut Codecs, &mut Surface, &mut Budget, &mut Damage) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let surface = self.surfaces.get(id)?;
        if let Some(bytes) = self.codecs.memory_needed(codec, surface) {
            self.owe_pass();
            self.surfaces.admit_memory(bytes, &self.limits)?;
        }
        let surface = self.surfaces.get_mut(id)?;
        let outcome = run(&mut self.codecs, surface, &mut self.budget, &mut self.painted);
        self.painted.rects().iter().for_each(|&rect| surface.mark(rect));
        outcome
    }
}
