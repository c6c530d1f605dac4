//! The surfaces of a channel, and the memory that they take together.

use rdpgfx_pdu::{CreateSurface, SurfaceId};
use rdpgfx_pixels::{PaddedImage, Size};
use rdpgfx_snapshot::save_fields;

use crate::{Fault, Limit, Limits, Surface};

#[derive(Debug, Default)]
pub(crate) struct Surfaces {
    /// Sorted by identifier.
    all: Vec<Surface>,
}

save_fields!(Surfaces { saved: all; });

impl Surfaces {
    #[inline]
    fn index(&self, surface: SurfaceId) -> Result<usize, Fault> {
        let found = self.all.binary_search_by_key(&surface, Surface::id);
        found.map_err(|_| Fault::NoSuchSurface { surface })
    }

    #[inline]
    pub(crate) fn get(&self, id: SurfaceId) -> Result<&Surface, Fault> {
        Ok(&self.all[self.index(id)?])
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, id: SurfaceId) -> Result<&mut Surface, Fault> {
        let index = self.index(id)?;
        Ok(&mut self.all[index])
    }

    /// The source, unless it is the destination too, and the destination.
    pub(crate) fn pair(
        &mut self,
        source: SurfaceId,
        destination: SurfaceId,
    ) -> Result<(Option<&Surface>, &mut Surface), Fault> {
        let (source, destination) = (self.index(source)?, self.index(destination)?);
        let (before, rest) = self.all.split_at_mut(destination);
        let (target, after) = rest.split_at_mut(1);
        let source = match source.checked_sub(destination + 1) {
            Some(index) => after.get(index),
            None => before.get(source),
        };
        Ok((source, &mut target[0]))
    }

    pub(crate) fn all(&self) -> &[Surface] {
        &self.all
    }

    pub(crate) fn all_mut(&mut self) -> &mut [Surface] {
        &mut self.all
    }

    /// Checks that `bytes` more fit beside what the surfaces and their codecs have.
    pub(crate) fn admit_memory(&self, bytes: u64, limits: &Limits) -> Result<(), Fault> {
        let each = self.all.iter().map(|s| PaddedImage::memory(s.size()) + s.codecs.memory_bound());
        Limit::SurfaceMemory.check(each.fold(bytes, u64::saturating_add), limits.max_surface_memory)
    }

    pub(crate) fn admit(&self, size: Size, limits: &Limits) -> Result<(), Fault> {
        Limit::SurfacePixels.check(size.area(), limits.max_surface_pixels)?;
        Limit::Surfaces.check(self.all.len() as u64 + 1, limits.max_surfaces)?;
        self.admit_memory(PaddedImage::memory(size), limits)
    }

    /// The identifier must be free.
    pub(crate) fn create(&mut self, pdu: CreateSurface) -> Result<(), Fault> {
        let surface = Surface::new(pdu.surface, pdu.size, pdu.format.pixel_format())?;
        self.all.insert(self.all.partition_point(|other| other.id() < pdu.surface), surface);
        Ok(())
    }

    pub(crate) fn delete(&mut self, id: SurfaceId) {
        if let Ok(index) = self.index(id) {
            self.all.remove(index);
        }
    }
}
