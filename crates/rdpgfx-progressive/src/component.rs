//! What a decoder holds of one component of one tile (MS-RDPEGFX 3.3.8.2.1).

use rdpgfx_entropy::Coefficients;
use rdpgfx_entropy::passes::{BandBits, Signs};
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::{FixedPoint, Plane};
use rdpgfx_wavelet::{Band, QuantTable, Wavelet};

use crate::wire::BitPositions;

/// Extrapolated samples can be nine times a pixel's range, more than 11.5 holds.
pub(crate) fn fixed_point(wavelet: Wavelet) -> FixedPoint {
    match wavelet {
        Wavelet::Classic => FixedPoint::Q5,
        Wavelet::ReduceExtrapolate => FixedPoint::Q4,
    }
}

#[derive(Debug, Default)]
pub(crate) struct Component {
    /// `DecDwtQ`: the sum of all passes, still quantised by `table`.
    pub(crate) coefficients: Plane,
    pub(crate) table: QuantTable,
    pub(crate) positions: BitPositions,
    /// `None` while no bit is outstanding.
    pub(crate) signs: Option<Signs>,
}

impl Component {
    /// The signs after a first pass that sent `values` and held back `positions`.
    pub(crate) fn signs_after(
        set: InstructionSet,
        wavelet: Wavelet,
        values: &Coefficients,
        positions: BitPositions,
    ) -> Option<Signs> {
        (positions != [0; 10])
            .then(|| Signs::after_first_pass(set, values, wavelet.range(Band::Ll3)))
    }

    /// Adds a first pass's `values`, which lack their `positions` low bits.
    pub(crate) fn add(&mut self, set: InstructionSet, wavelet: Wavelet, values: &Coefficients) {
        #[inline(always)]
        fn add(sums: &mut [i16], values: &[i16], shift: u8) {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum = sum.wrapping_add(value << (shift & 15));
            }
        }

        set.vectorize(
            #[inline(always)]
            || {
                if self.positions == [0; 10] {
                    return add(&mut self.coefficients.0, values, 0);
                }
                for (band, shift) in Band::ALL.into_iter().zip(self.positions) {
                    add(
                        &mut self.coefficients[wavelet.range(band)],
                        &values[wavelet.range(band)],
                        shift,
                    );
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
}
