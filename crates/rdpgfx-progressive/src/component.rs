//! What a decoder holds of one tile (MS-RDPEGFX 3.3.8.2.1). The encoder keeps the same, through the
//! same code.

use rdpgfx_entropy::Coefficients;
use rdpgfx_entropy::passes::{self, BandBits, Signs, Streams};
use rdpgfx_pixels::tile::{FixedPoint, Plane, TileIndex, with_scratch};
use rdpgfx_pixels::{ImageMut, InstructionSet, Region, ycbcr};
use rdpgfx_wavelet::{Band, QuantTable, Transform, Wavelet};

use crate::wire::{BitPositions, PassKind};

/// Extrapolated samples can be nine times a pixel's range, more than 11.5 holds.
pub(crate) const fn fixed_point(wavelet: Wavelet) -> FixedPoint {
    match wavelet {
        Wavelet::Classic => FixedPoint::Q5,
        Wavelet::ReduceExtrapolate => FixedPoint::Q4,
    }
}

/// Y, Cb and Cr.
#[derive(Debug, Default)]
pub(crate) struct Components {
    pub(crate) planes: [Component; 3],
    pub(crate) wavelet: Wavelet,
}

impl Components {
    /// Paints the part of the tile at `index` that lies in `region`.
    pub(crate) fn paint(
        &self,
        set: InstructionSet,
        index: TileIndex,
        region: &Region,
        pixels: &mut ImageMut<'_>,
    ) {
        let rect = index.rect();
        if region.clip(rect).next().is_none() {
            return;
        }
        let fixed_point = fixed_point(self.wavelet);
        let transform = Transform::new(set, self.wavelet, fixed_point);
        with_scratch(|planes, _| {
            for (component, plane) in self.planes.iter().zip(&mut *planes) {
                transform.inverse(&component.coefficients, component.table, plane);
            }
            for area in region.clip(rect) {
                ycbcr::to_pixels(set, planes, fixed_point, area.relative_to(rect.origin()), pixels);
            }
        });
    }
}

#[derive(Debug, Default)]
pub(crate) struct Component {
    /// `DecDwtQ`: the sum of all passes, still quantised by `table`.
    pub(crate) coefficients: Plane,
    pub(crate) table: QuantTable,
    pub(crate) positions: BitPositions,
    /// `None` if the first pass held nothing back.
    pub(crate) signs: Option<Signs>,
}

/// Why an upgrade cannot be applied.
#[derive(Clone, Copy, Debug)]
pub(crate) enum BadUpgrade {
    Coarser,
    RawBitsMissing,
}

impl Component {
    /// Takes a first pass's `values`, which lack their `positions` low bits.
    pub(crate) fn apply_first_pass(
        &mut self,
        set: InstructionSet,
        wavelet: Wavelet,
        kind: PassKind,
        positions: BitPositions,
        values: &Coefficients,
    ) {
        let is_full = positions == [0; 10];
        self.positions = positions;
        self.signs =
            (!is_full).then(|| Signs::after_first_pass(set, values, wavelet.range(Band::Ll3)));
        let kept = if kind == PassKind::Difference { -1 } else { 0 };
        set.vectorize(
            #[inline(always)]
            || {
                if is_full {
                    return add(&mut self.coefficients.0, kept, values, 0);
                }
                for (band, shift) in Band::ALL.into_iter().zip(positions) {
                    let range = wavelet.range(band);
                    add(&mut self.coefficients[range.clone()], kept, &values[range], shift);
                }
            },
        );
    }

    /// What an upgrade to `positions` sends, unless that would be a step back.
    pub(crate) fn upgrade_bands(
        &self,
        wavelet: Wavelet,
        positions: BitPositions,
    ) -> Option<[BandBits; 10]> {
        let finer = positions.iter().zip(self.positions).all(|(&new, old)| new <= old);
        finer.then(|| {
            std::array::from_fn(|band| BandBits {
                range: wavelet.range(Band::ALL[band]),
                count: (self.positions[band] - positions[band]).into(),
                position: positions[band].into(),
            })
        })
    }

    pub(crate) fn apply_upgrade(
        &mut self,
        set: InstructionSet,
        wavelet: Wavelet,
        positions: BitPositions,
        streams: Streams<'_>,
    ) -> Result<(), BadUpgrade> {
        let bands = self.upgrade_bands(wavelet, positions).ok_or(BadUpgrade::Coarser)?;
        self.positions = positions;
        let Some(signs) = &mut self.signs else { return Ok(()) };
        passes::upgrade(set, streams, &bands, signs, &mut self.coefficients)
            .map_err(|_| BadUpgrade::RawBitsMissing)
    }
}

/// Adds shifted `values` to the `kept` bits of `sums`: all or none.
#[inline(always)]
fn add(sums: &mut [i16], kept: i16, values: &[i16], shift: u8) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum = (*sum & kept).wrapping_add(value << (shift & 15));
    }
}
