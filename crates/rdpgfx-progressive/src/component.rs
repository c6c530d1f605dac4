//! What a decoder holds of one tile (MS-RDPEGFX 3.3.8.2.1). The encoder keeps the same, through the
//! same code.

use rdpgfx_entropy::Coefficients;
use rdpgfx_entropy::passes::{self, BandBits, Signs, Streams};
use rdpgfx_pixels::tile::{FixedPoint, SparsePlane, TileIndex, TilePixels, leading_zeros};
use rdpgfx_pixels::{InstructionSet, Region};
use rdpgfx_snapshot::{Save, Snapshot, Store, save_fields};
use rdpgfx_wavelet::{Band, QuantTable, Samples, Transform, Wavelet};

use crate::wire::{BitPositions, PassKind};

/// Extrapolated samples can be nine times a pixel's range, more than 11.5 holds.
pub(crate) const fn fixed_point(wavelet: Wavelet) -> FixedPoint {
    match wavelet {
        Wavelet::Classic => FixedPoint::Q5,
        Wavelet::ReduceExtrapolate => FixedPoint::Q4,
    }
}

/// Y, Cb and Cr.
#[derive(Debug)]
pub(crate) struct Components {
    pub(crate) planes: [Component; 3],
    pub(crate) wavelet: Wavelet,
}

save_fields!(Components { saved: planes; cloned: wavelet; });

impl Components {
    /// A constant, so that a new tile is not first built on the stack.
    pub(crate) const BLANK: Self =
        Self { planes: [Component::BLANK; 3], wavelet: Wavelet::Classic };

    /// Paints the part of the tile at `index` that lies in `region`.
    pub(crate) fn paint(
        &self,
        set: InstructionSet,
        index: TileIndex,
        region: &Region,
        pixels: TilePixels<'_, '_>,
    ) {
        if region.clip(index.rect()).next().is_none() {
            return;
        }
        let transform = Transform::new(set, self.wavelet, fixed_point(self.wavelet));
        Samples::with(|samples, _| {
            for (at, component) in self.planes.iter().enumerate() {
                samples.reconstruct(transform, at, &component.coefficients, component.table);
            }
            pixels.draw(|pixels| samples.paint(transform, index, region, pixels));
        });
    }
}

#[derive(Debug)]
pub(crate) struct Component {
    /// `DecDwtQ`: the sum of all passes, still quantised by `table`.
    pub(crate) coefficients: SparsePlane,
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
    const BLANK: Self = Self {
        coefficients: SparsePlane::ZERO,
        table: QuantTable::EXAMPLE,
        positions: [0; 10],
        signs: None,
    };

    /// Takes a first pass's `values`, which lack their `positions` low bits and are zero before
    /// `start`.
    pub(crate) fn apply_first_pass(
        &mut self,
        set: InstructionSet,
        wavelet: Wavelet,
        kind: PassKind,
        positions: BitPositions,
        (values, start): (&Coefficients, usize),
    ) {
        let ll3 = wavelet.range(Band::Ll3);
        self.positions = positions;
        self.signs =
            (positions != [0; 10]).then(|| Signs::after_first_pass(set, (values, start), ll3));
        self.add(set, wavelet, kind, positions, (values, start));
    }

    /// The same for an encoder that will not upgrade the pass.
    pub(crate) fn apply_final_pass(
        &mut self,
        set: InstructionSet,
        wavelet: Wavelet,
        kind: PassKind,
        positions: BitPositions,
        values: &Coefficients,
    ) {
        self.positions = [0; 10];
        self.signs = None;
        let start = set.vectorize(
            #[inline(always)]
            || leading_zeros(values),
        );
        self.add(set, wavelet, kind, positions, (values, start));
    }

    fn add(
        &mut self,
        set: InstructionSet,
        wavelet: Wavelet,
        kind: PassKind,
        positions: BitPositions,
        (values, start): (&Coefficients, usize),
    ) {
        if kind != PassKind::Difference {
            self.coefficients.clear();
        }
        let sums = self.coefficients.open(start);
        set.vectorize(
            #[inline(always)]
            || {
                for (band, shift) in Band::ALL.into_iter().zip(positions) {
                    let range = wavelet.range(band);
                    let range = start.clamp(range.start, range.end)..range.end;
                    for (sum, value) in sums[range.clone()].iter_mut().zip(&values[range]) {
                        *sum = sum.wrapping_add(value << (shift & 15));
                    }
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

impl Save for Component {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let start = self.coefficients.start();
        let values = store.values(&self.coefficients[start..]);
        let Self { table, positions, .. } = *self;
        // Once every bit has come, no upgrade reads a sign.
        let signs = self.signs.as_ref().filter(|_| positions != [0; 10]).cloned().map(Box::new);
        Some(store.snapshot(signs.as_deref().map_or(0, size_of_val), move || {
            let signs = signs.as_deref().cloned();
            let mut component = Self { table, positions, signs, ..Self::BLANK };
            component.coefficients.open(start)[start..].copy_from_slice(&values.restore()?);
            Ok(component)
        }))
    }
}
