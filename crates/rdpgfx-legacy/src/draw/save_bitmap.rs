//! The Save Bitmap, which holds what a menu covers (MS-RDPEGDI 2.2.2.2.1.1.2.12).

use std::ops::Range;

use rdpgfx_snapshot::{Save, Snapshot, Store};

use super::area::Area;
use crate::Fault;
use crate::depth::Pixel;
use crate::framebuffer::Framebuffer;
use crate::work::ROW;

/// The specification says 480 × 480, but clients offer up to a million.
const MOST_PIXELS: u64 = 1 << 20;

/// A position is the sum of the areas saved before, so rectangles can lie end to end.
#[derive(Debug, Default)]
pub(super) struct SaveBitmap(Vec<Pixel>);

impl Save for SaveBitmap {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let saved = self.0.save(store)?;
        Some(store.snapshot(0, move || saved.restore().map(Self)))
    }
}

impl SaveBitmap {
    pub(super) fn save(
        &mut self,
        position: u32,
        area: Area,
        screen: &mut Framebuffer,
    ) -> Result<(), Fault> {
        self.each_row(position, area, screen, |saved, shown| saved.copy_from_slice(shown)).map(drop)
    }

    pub(super) fn restore(
        &mut self,
        position: u32,
        area: Area,
        screen: &mut Framebuffer,
    ) -> Result<(), Fault> {
        let restored =
            self.each_row(position, area, screen, |saved, shown| shown.copy_from_slice(saved))?;
        screen.show(restored.rect());
        Ok(())
    }

    /// Returns the part of `area` that is on the screen.
    fn each_row(
        &mut self,
        position: u32,
        area: Area,
        screen: &mut Framebuffer,
        copy: impl Fn(&mut [Pixel], &mut [Pixel]),
    ) -> Result<Area, Fault> {
        let end = u64::from(position) + area.width() as u64 * area.height() as u64;
        if end > MOST_PIXELS {
            return Err(Fault::BadOrder { expected: "a rectangle that fits in the Save Bitmap" });
        }
        if self.0.len() < end as usize {
            self.0.resize(end as usize, [0, 0, 0, 0xFF]);
        }
        let mut surface = screen.indices.as_mut().unwrap_or(&mut screen.pixels).view_mut();
        let shown = area.intersection(Area::at(0, 0, surface.size()));
        if shown.is_empty() {
            return Ok(Area::default());
        }
        let columns: Range<usize> = shown.left as usize..shown.right as usize;
        for y in shown.top..shown.bottom {
            let start = position as i32 + (y - area.top) * area.width() + shown.left - area.left;
            let saved = &mut self.0[start as usize..][..columns.len()];
            copy(saved, &mut surface.row_mut(y as u32)[columns.clone()]);
            screen.work.spend(ROW + columns.len() as u64);
        }
        Ok(shown)
    }
}
