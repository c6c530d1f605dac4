//! Vector operations that several kernels need and `fearless_simd` lacks.

use fearless_simd::{i16x16, prelude::*};

/// The lanes of the vectors that the 16-bit kernels are written in.
pub const LANES: usize = 16;

/// The top half of the product: `value` times `factor / 65536`, rounded down.
#[inline(always)]
pub fn multiply_high(value: i16, factor: i16) -> i16 {
    ((i32::from(value) * i32::from(factor)) >> 16) as i16
}

/// [`multiply_high`] in every lane.
#[inline(always)]
pub fn multiply_high_lanes<S: Simd>(values: i16x16<S>, factor: i16) -> i16x16<S> {
    let simd = values.simd;
    // The level is known when this is compiled, so the tests cost nothing.
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = simd.level().as_avx2() {
        return i16x16::simd_from(simd, x86::multiply_high_avx2(avx2, *values, factor));
    } else if let Some(sse2) = simd.level().as_sse2() {
        let (low, high) = values.split();
        let low = x86::multiply_high_sse2(sse2, *low, factor);
        let high = x86::multiply_high_sse2(sse2, *high, factor);
        return fearless_simd::i16x8::simd_from(simd, low).combine(high);
    }
    let (low, high) = values.widening_mul(i16x16::splat(simd, factor));
    (low >> 16).narrow(high >> 16)
}

/// Asks for the cache lines of the 64 pixels after `row`, which the next tile will need.
///
/// A tile's rows are 64 separate short streams, too many for the processor to foresee.
#[inline(always)]
pub fn prefetch_next_tile<S: Simd>(simd: S, row: &[[u8; 4]]) {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(sse2) = simd.level().as_sse2() {
        x86::prefetch_256_bytes(sse2, row.as_ptr_range().end.cast());
    }
    let _ = (simd, row);
}

/// Loads the lanes that start at `offset`.
#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[i16], offset: usize) -> i16x16<S> {
    i16x16::from_slice(simd, &values[offset..offset + LANES])
}

/// Stores `lanes` from `offset` on.
#[inline(always)]
pub fn store<S: Simd>(lanes: i16x16<S>, values: &mut [i16], offset: usize) {
    lanes.store_slice(&mut values[offset..offset + LANES]);
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86 {
    #[cfg(target_arch = "x86")]
    use std::arch::x86 as arch;
    #[cfg(target_arch = "x86_64")]
    use std::arch::x86_64 as arch;

    use fearless_simd::{i16x8, i16x16, kernel, prelude::*};

    kernel!(
        #[inline(always)]
        pub(super) fn prefetch_256_bytes(_sse2: Sse2, start: *const i8) {
            for line in 0..4 {
                arch::_mm_prefetch::<{ arch::_MM_HINT_T1 }>(start.wrapping_add(64 * line));
            }
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn multiply_high_avx2(avx2: Avx2, values: [i16; 16], factor: i16) -> [i16; 16] {
            let values = i16x16::simd_from(avx2, values).into();
            let product = arch::_mm256_mulhi_epi16(values, arch::_mm256_set1_epi16(factor));
            *i16x16::simd_from(avx2, product)
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn multiply_high_sse2(sse2: Sse2, values: [i16; 8], factor: i16) -> [i16; 8] {
            let values = i16x8::simd_from(sse2, values).into();
            *i16x8::simd_from(sse2, arch::_mm_mulhi_epi16(values, arch::_mm_set1_epi16(factor)))
        }
    );
}
