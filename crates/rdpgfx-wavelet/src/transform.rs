//! The entry point: picks the kernel.

use fearless_simd::dispatch;
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::{AREA, FixedPoint, SparsePlane};

use crate::lifting::Quantiser;
use crate::vector::LowBands;
use crate::{Band, QuantTable, Wavelet, plain, vector};

/// The transform between a tile's fixed-point samples and its quantised coefficients.
#[derive(Clone, Copy, Debug)]
pub struct Transform {
    pub(crate) set: InstructionSet,
    wavelet: Wavelet,
    pub(crate) fixed_point: FixedPoint,
    dead_zone: bool,
}

impl Transform {
    /// The transform with `wavelet`, for samples in `fixed_point`.
    pub fn new(set: InstructionSet, wavelet: Wavelet, fixed_point: FixedPoint) -> Self {
        Self { set, wavelet, fixed_point, dead_zone: false }
    }

    /// Leans toward zero when quantising detail: fewer bytes for the same error, but more error for
    /// the same table.
    #[must_use]
    pub fn with_dead_zone(self) -> Self {
        Self { dead_zone: true, ..self }
    }

    /// Transforms and quantises `samples`.
    pub fn forward(self, samples: &[i16; AREA], table: QuantTable, out: &mut [i16; AREA]) {
        let shifts = table.shifts(self.fixed_point);
        let quantisers = &std::array::from_fn(|band| match Band::ALL[band] {
            Band::Ll3 => Quantiser::nearest(shifts[band]),
            _ if self.dead_zone => Quantiser::dead_zone(shifts[band]),
            _ => Quantiser::nearest(shifts[band]),
        });
        self.forward_with(quantisers, samples, out);
    }

    /// Transforms `samples`, and leaves the coefficients in their fixed point.
    #[doc(hidden)]
    pub fn forward_unquantised(self, samples: &[i16; AREA], out: &mut [i16; AREA]) {
        self.forward_with(&[Quantiser { shift: 0, bias: 0, negative_bias: 0 }; 10], samples, out);
    }

    fn forward_with(
        self,
        quantisers: &[Quantiser; 10],
        samples: &[i16; AREA],
        out: &mut [i16; AREA],
    ) {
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

    /// The one value that [`inverse`](Self::inverse) would give every sample, if that is plain to
    /// see. The plain path takes no such shortcut.
    pub(crate) fn flat_sample(self, coefficients: &SparsePlane, table: QuantTable) -> Option<i16> {
        let ll3 = self.wavelet.range(Band::Ll3);
        self.set.level().filter(|_| coefficients.start() >= ll3.start)?;
        let (&first, others) = coefficients[ll3].split_first()?;
        let sample = first << table.shifts(self.fixed_point)[Band::Ll3 as usize];
        // Interpolation adds neighbours, and a sum that wraps around would make a pattern.
        let is_flat = others.iter().fold(0, |any, other| any | other ^ first) == 0;
        (is_flat && sample.checked_add(sample).is_some()).then_some(sample)
    }

    /// Dequantises `coefficients` and transforms them back.
    pub fn inverse(self, coefficients: &[i16; AREA], table: QuantTable, out: &mut [i16; AREA]) {
        self.inverse_sparse(&SparsePlane::from(*coefficients), table, out);
    }

    #[doc(hidden)]
    pub fn inverse_sparse(
        self,
        coefficients: &SparsePlane,
        table: QuantTable,
        out: &mut [i16; AREA],
    ) {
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
