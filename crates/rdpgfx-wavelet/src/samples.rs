//! A tile between its coefficients and its pixels.

use rdpgfx_pixels::tile::{Scratch, SparsePlane, TileIndex, with_scratch};
use rdpgfx_pixels::ycbcr::{self, Planes};
use rdpgfx_pixels::{ImageMut, Rect, Region};

use crate::{QuantTable, Transform};

/// The Y, Cb and Cr samples of the tile that a thread is decoding.
///
/// Screens are full of grey and of flat colour, so the last tile's plane is often still right.
#[derive(Debug, Default)]
pub struct Samples {
    planes: Planes,
    /// What each plane is filled with, if that is one value.
    flat: [Option<i16>; 3],
}

impl Samples {
    /// Lends this thread's, and room for one component's coefficients.
    pub fn with<R>(work: impl FnOnce(&mut Self, &mut SparsePlane) -> R) -> R {
        thread_local!(static OWN: Scratch<(Samples, SparsePlane)> = const { Scratch::new(None) });
        with_scratch(&OWN, |(samples, coefficients)| work(samples, coefficients))
    }

    /// Makes the samples of `component` from its coefficients.
    pub fn reconstruct(
        &mut self,
        transform: Transform,
        component: usize,
        coefficients: &SparsePlane,
        table: QuantTable,
    ) {
        let (plane, flat) = (&mut self.planes[component], &mut self.flat[component]);
        match transform.flat_sample(coefficients, table) {
            Some(sample) if flat.replace(sample) == Some(sample) => {}
            Some(sample) => transform.set.vectorize(
                #[inline(always)]
                || plane.fill(sample),
            ),
            None => {
                *flat = None;
                transform.inverse_sparse(coefficients, table, plane);
            }
        }
    }

    /// Paints the part of the tile at `index` that lies in `region` on the tile's own `pixels`.
    pub fn paint(
        &self,
        Transform { set, fixed_point, .. }: Transform,
        index: TileIndex,
        region: &Region,
        pixels: &mut ImageMut<'_>,
    ) {
        let rect = index.rect();
        let is_one_color = !self.flat.contains(&None) && !pixels.format().has_alpha();
        for area in region.clip(rect).map(|area| area.relative_to(rect.origin())) {
            if !is_one_color {
                ycbcr::to_pixels(set, &self.planes, fixed_point, area, pixels);
                continue;
            }
            let corner = Rect { width: 1, height: 1, ..area };
            ycbcr::to_pixels(set, &self.planes, fixed_point, corner, pixels);
            if let Some(color) = pixels.view().pixel(area.origin()) {
                pixels.fill(area, color);
            }
        }
    }
}
