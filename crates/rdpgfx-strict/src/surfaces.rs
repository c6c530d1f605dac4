//! Which surfaces exist, and which of them are mapped.

use std::collections::{BTreeMap, BTreeSet};

use rdpgfx_pdu::{List, Point16, Rect, Size, SurfaceId};

use crate::Rule;
use crate::finding::{Log, require};

#[derive(Default)]
pub(crate) struct Surfaces {
    all: BTreeMap<SurfaceId, Surface>,
    /// Those that were never mapped, with their `generation`: the oldest first.
    unmapped: BTreeSet<(u64, SurfaceId)>,
    /// How many ResetGraphics have come.
    generation: u64,
}

#[derive(Clone, Copy)]
struct Surface {
    size: Size,
    generation: u64,
}

impl Surfaces {
    pub(crate) fn create(&mut self, id: SurfaceId, size: Size, log: &mut Log) {
        require!(log, !size.is_empty(), EmptyArea, "surface {id} is {size}");
        if let Some(old) = self.all.insert(id, Surface { size, generation: self.generation }) {
            log.add(Rule::SurfaceIdInUse, format_args!("surface {id} exists already"));
            self.unmapped.remove(&(old.generation, id));
        }
        self.unmapped.insert((self.generation, id));
    }

    pub(crate) fn delete(&mut self, id: SurfaceId, log: &mut Log) {
        self.map(id, log);
        self.all.remove(&id);
    }

    pub(crate) fn map(&mut self, id: SurfaceId, log: &mut Log) {
        if let Some(surface) = self.find(id, log) {
            self.unmapped.remove(&(surface.generation, id));
        }
    }

    pub(crate) fn reset_graphics(&mut self) {
        self.generation += 1;
    }

    /// Until a frame starts, a server may still delete or map what it had before a reset.
    pub(crate) fn start_frame(&mut self, log: &mut Log) {
        while let Some(&(generation, id)) = self.unmapped.first()
            && generation < self.generation
        {
            let detail = format_args!("surface {id} is not mapped, and outlives a ResetGraphics");
            log.add(Rule::SurfaceOutlivesReset, detail);
            self.unmapped.pop_first();
        }
    }

    fn find(&self, id: SurfaceId, log: &mut Log) -> Option<Surface> {
        let surface = self.all.get(&id).copied();
        require!(log, surface.is_some(), SurfaceMissing, "surface {id} does not exist");
        surface
    }

    /// The size of a surface that has to exist.
    pub(crate) fn size(&self, id: SurfaceId, log: &mut Log) -> Option<Size> {
        self.find(id, log).map(|surface| surface.size)
    }

    pub(crate) fn require_rects(
        &self,
        id: SurfaceId,
        rects: impl IntoIterator<Item = Rect>,
        log: &mut Log,
    ) {
        let Some(size) = self.size(id, log) else { return };
        for rect in rects {
            require!(log, !rect.is_empty(), EmptyArea, "the rectangle {rect} is empty");
            let fits = rect.right() <= size.width && rect.bottom() <= size.height;
            require!(log, fits, OutsideSurface, "{rect} reaches past surface {id}, of {size}");
        }
    }

    /// Copies of a bitmap of `size` go to `points`.
    pub(crate) fn require_copies(
        &self,
        id: SurfaceId,
        points: List<'_, Point16>,
        size: Size,
        log: &mut Log,
    ) {
        for point in points.iter().filter(|point| point.x < 0 || point.y < 0) {
            log.add(Rule::OutsideSurface, format_args!("{point} lies outside surface {id}"));
        }
        let rects = points.iter().filter_map(|Point16 { x, y }| {
            Some(Rect::new(x.try_into().ok()?, y.try_into().ok()?, size.width, size.height))
        });
        self.require_rects(id, rects, log);
    }
}
