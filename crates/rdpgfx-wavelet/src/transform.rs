//! The entry point: picks the kernel.

use fearless_simd::dispatch;
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::{AREA, FixedPoint};

use crate::lifting::Quantiser;
use crate::vector::LowBands;
use crate::{QuantTable, Wavelet, plain, vector};

/// The transform between a tile's fixed-point samples and its quantised coefficients.
#[derive(Clone, Copy, Debug)]
pub struct Transform {
    set: InstructionSet,
    wavelet: Wavelet,
    fixed_point: FixedPoint,
}

impl Transform {
    /// The transform with `wavelet`, for samples in `fixed_point`.
    pub fn new(set: InstructionSet, wavelet: Wavelet, fixed_point: FixedPoint) -> Self {
        Self { set, wavelet, fixed_point }
    }

    /// Transforms and quantises `samples`.
    pub fn forward(self, samples: &[i16; AREA], table: QuantTable, out: &mut [i16; AREA]) {
        let quantisers = &table.shifts(self.fixed_point).map(Quantiser::nearest);
        match (self.set.level(), self.wavelet) {
            (None, wavelet) => plain::forward(wavelet, samples, quantisers, out),
            (Some(level), Wavelet::Classic) => LowBands::with(|low| {
                dispatch!(level, simd => vector::forward::<_, false>(simd, low, samples, quantisers, out));
            }),
            (Some(level), Wavelet::ReduceExtrapolate) => LowBands::with(|low| {
                dispatch!(level, simd => vector::forward::<_, true>(simd, low, samples, quantisers, out));
            }),
        }
    }

    /// Dequantises `coefficients` and transforms them back.
    pub fn inverse(self, coefficients: &[i16; AREA], table: QuantTable, out: &mut [i16; AREA]) {
        let shifts = &table.shifts(self.fixed_point);
        match (self.set.level(), self.wavelet) {
            (None, wavelet) => plain::inverse(wavelet, coefficients, shifts, out),
            (Some(level), Wavelet::Classic) => LowBands::with(|low| {
                dispatch!(level, simd => vector::inverse::<_, false>(simd, low, coefficients, shifts, out));
            }),
            (Some(level), Wavelet::ReduceExtrapolate) => LowBands::with(|low| {
                dispatch!(level, simd => vector::inverse::<_, true>(simd, low, coefficients, shifts, out));
            }),
        }
    }
}
