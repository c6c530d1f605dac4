//! The graphics output buffer (MS-RDPEGFX 3.3.1.7).
//!
//! The caller owns its pixels, and surfaces are drawn straight into them. Only a surface that
//! leaves before its last changes were composed needs a place here.

use std::mem;

use rdpgfx_pdu::{Monitor, ResetGraphics, SurfaceId};
use rdpgfx_pixels::{Color, Damage, ImageMut, PaddedImage, PixelFormat, Rect, Size};
use rdpgfx_snapshot::save_fields;

use crate::limits::{Budget, copy_work};
use crate::surface::filled;
use crate::surfaces::Surfaces;
use crate::{Fault, Surface};

#[derive(Debug, Default)]
pub(crate) struct Output {
    size: Size,
    monitors: Vec<Monitor>,
    /// The surfaces on the output, in the order in which they were mapped.
    stack: Vec<SurfaceId>,
    /// Whether the caller's buffer has to start again from black.
    stale: bool,
    /// Pixels of departed surfaces that wait to be composed; all others are transparent.
    remains: Option<PaddedImage>,
    remains_damage: Damage,
    composed: Damage,
}

save_fields!(Output {
    saved: remains, remains_damage;
    cloned: size, monitors, stack, stale;
    default: composed;
});

impl Output {
    pub(crate) fn size(&self) -> Size {
        self.size
    }

    pub(crate) fn monitors(&self) -> &[Monitor] {
        &self.monitors
    }

    /// The picture stays if the size does.
    pub(crate) fn reset(&mut self, pdu: ResetGraphics<'_>, surfaces: &mut Surfaces) {
        self.monitors.clear();
        self.monitors.extend(pdu.monitors);
        if mem::replace(&mut self.size, pdu.size) != pdu.size {
            self.remains = None;
            self.remains_damage.clear();
            self.invalidate(surfaces);
        }
    }

    pub(crate) fn invalidate(&mut self, surfaces: &mut Surfaces) {
        self.stale = true;
        surfaces.all_mut().iter_mut().filter(|s| s.is_on_output()).for_each(Surface::show_all);
    }

    pub(crate) fn add(&mut self, surface: SurfaceId) {
        self.stack.push(surface);
    }

    /// Takes `surface` off the output, leaving its last picture there. After an error it is still on.
    pub(crate) fn remove(
        &mut self,
        surface: &mut Surface,
        budget: &mut Budget,
    ) -> Result<(), Fault> {
        let Some(placement) = surface.placement().filter(|_| surface.is_on_output()) else {
            return Ok(());
        };
        let work = placement.work(surface.uncomposed(), self.size.bounds());
        if work > 0 {
            let remains = match &mut self.remains {
                Some(remains) => remains,
                vacant => {
                    budget.owe(2 * copy_work(self.size));
                    vacant.insert(filled(self.size, Color { alpha: 0, ..Color::BLACK })?)
                }
            };
            surface.compose(&mut remains.view_mut(), &mut self.remains_damage);
            budget.owe_composition(work, placement.is_scaled());
            self.remains_damage.rects().iter().for_each(|rect| budget.owe(copy_work(rect.size())));
        }
        self.stack.retain(|&id| id != surface.id());
        Ok(())
    }

    /// Takes every surface off. Without the memory to keep one's last changes, the caller's
    /// picture stays as it was last composed: the server is about to paint it all again.
    pub(crate) fn remove_all(&mut self, mut surfaces: Surfaces, budget: &mut Budget) {
        for surface in surfaces.all_mut() {
            self.remove(surface, budget).ok();
        }
        self.stack.clear();
    }

    pub(crate) fn compose(&mut self, surfaces: &mut Surfaces, into: &mut ImageMut<'_>) -> &[Rect] {
        self.composed.clear();
        let visible = self.size.bounds().intersection(into.bounds());
        let Some(mut into) = visible.and_then(|rect| into.crop(rect).ok()) else { return &[] };
        let stale = mem::take(&mut self.stale);
        if stale && !self.is_covered(surfaces) {
            into.fill(into.bounds(), Color::BLACK);
        }
        self.compose_remains(&mut into);
        for &id in &self.stack {
            if let Ok(surface) = surfaces.get_mut(id) {
                surface.compose(&mut into, &mut self.composed);
            }
        }
        if stale {
            self.composed.clear();
            self.composed.add(into.bounds());
        }
        self.composed.rects()
    }

    pub(crate) fn compose_window(
        &mut self,
        surface: &mut Surface,
        into: &mut ImageMut<'_>,
    ) -> &[Rect] {
        self.composed.clear();
        if !surface.is_on_output() {
            surface.compose(into, &mut self.composed);
        }
        self.composed.rects()
    }

    /// Whether one surface hides all of the black.
    fn is_covered(&self, surfaces: &Surfaces) -> bool {
        let shown = surfaces.all().iter().filter(|s| s.is_on_output() && !s.size().is_empty());
        shown.filter_map(Surface::placement).any(|at| at.target.contains(self.size.bounds()))
    }

    fn compose_remains(&mut self, into: &mut ImageMut<'_>) {
        let Some(mut remains) = self.remains.take() else { return };
        let (mut remains, format, clip) = (remains.view_mut(), into.format(), into.bounds());
        for rect in self.remains_damage.rects().iter().filter_map(|rect| rect.intersection(clip)) {
            let (Ok(from), Ok(mut into)) = (remains.crop(rect), into.crop(rect)) else { continue };
            for (from, into) in from.view().rows().zip(into.rows_mut()) {
                for (&from, into) in from.iter().zip(into).filter(|(from, _)| from[3] != 0) {
                    *into = format.pack(PixelFormat::Bgrx.unpack(from));
                }
            }
            self.composed.add(rect);
        }
        self.remains_damage.clear();
    }
}
