//! The vector form of the transform.
//!
//! Each level is written once, over a vector as wide as its bands: 32, 16 or 8 lanes. Both
//! directions of a level are done in one pass down the tile, with the rows in registers.

mod forward;
mod inverse;

use std::cell::RefCell;

use fearless_simd::prelude::*;

pub(crate) use forward::forward;
pub(crate) use inverse::inverse;

use crate::Wavelet;
use crate::band::Level;
use crate::lifting::Samples;

/// A vector that holds one row of a band.
trait BandRow<S: Simd>: SimdInt<S, Element = i16> {}
impl<S: Simd, V: SimdInt<S, Element = i16>> BandRow<S> for V {}

/// The level whose bands are `lanes` wide, give or take the extrapolated column.
const fn level_of(lanes: usize, extrapolate: bool) -> Level {
    let wavelet = if extrapolate { Wavelet::ReduceExtrapolate } else { Wavelet::Classic };
    wavelet.level(6 - lanes.ilog2() as usize)
}

/// The LL bands between the levels. Their rows are aligned, whatever their length.
#[repr(C, align(64))]
pub(crate) struct LowBands {
    ll1: [i16; 33 * low_stride(32, true)],
    ll2: [i16; 17 * low_stride(16, true)],
}

impl LowBands {
    /// Lends this thread's. On the stack they would have to be cleared for every component.
    pub(crate) fn with(work: impl FnOnce(&mut Self)) {
        thread_local!(static BANDS: RefCell<LowBands> = const {
            RefCell::new(LowBands { ll1: [0; _], ll2: [0; _] })
        });
        BANDS.with_borrow_mut(work);
    }
}

/// The distance between the rows of an LL band of `lanes` columns and maybe one more.
const fn low_stride(lanes: usize, extrapolate: bool) -> usize {
    if extrapolate { lanes + lanes / 2 } else { lanes }
}

/// Gives a vector the lifting steps' arithmetic.
#[derive(Clone, Copy)]
struct Lanes<S, V>(V, S);

impl<S: Simd, V: BandRow<S>> Lanes<S, V> {
    #[inline(always)]
    fn load(simd: S, values: &[i16], offset: usize) -> Self {
        Self(V::from_slice(simd, &values[offset..offset + V::LEN]), simd)
    }

    #[inline(always)]
    fn store(self, values: &mut [i16], offset: usize) {
        self.0.store_slice(&mut values[offset..offset + V::LEN]);
    }

    #[inline(always)]
    fn zero(simd: S) -> Self {
        Self(V::splat(simd, 0), simd)
    }

    #[inline(always)]
    fn with(self, lanes: V) -> Self {
        Self(lanes, self.1)
    }

    #[inline(always)]
    fn last(self) -> i16 {
        self.0[V::LEN - 1]
    }

    /// Each lane's left neighbour. The first lane is its own, by mirroring.
    #[inline(always)]
    fn before(self) -> Self {
        self.with(self.0.shift_elements_right::<1>(self.0[0]))
    }

    /// Each lane's right neighbour, and `beyond` for the last.
    #[inline(always)]
    fn after(self, beyond: i16) -> Self {
        self.with(self.0.shift_elements_left::<1>(beyond))
    }

    #[inline(always)]
    fn without_last(self) -> Self {
        self.with(self.0 & V::splat(self.1, -1).shift_elements_left::<1>(0))
    }
}

impl<S: Simd, V: BandRow<S>> Samples for Lanes<S, V> {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.with(self.0 + other.0)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.with(self.0 - other.0)
    }

    #[inline(always)]
    fn plus_one(self) -> Self {
        self.with(self.0 + 1)
    }

    #[inline(always)]
    fn halved(self) -> Self {
        self.with(self.0 >> 1)
    }
}

/// A whole row of a level's square: two vectors, and the odd column if there is one.
#[derive(Clone, Copy)]
struct Row<T>(T, T, i16);

impl<T: Samples> Samples for Row<T> {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(self.0.plus(other.0), self.1.plus(other.1), self.2.plus(other.2))
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self(self.0.minus(other.0), self.1.minus(other.1), self.2.minus(other.2))
    }

    #[inline(always)]
    fn plus_one(self) -> Self {
        Self(self.0.plus_one(), self.1.plus_one(), self.2.plus_one())
    }

    #[inline(always)]
    fn halved(self) -> Self {
        Self(self.0.halved(), self.1.halved(), self.2.halved())
    }
}

impl<S: Simd, V: BandRow<S>> Row<Lanes<S, V>> {
    #[inline(always)]
    fn zero(simd: S) -> Self {
        Self(Lanes::zero(simd), Lanes::zero(simd), 0)
    }

    /// Loads row `y` of a square with `side` columns.
    #[inline(always)]
    fn load(simd: S, square: &[i16], side: usize, y: usize) -> Self {
        let row = &square[y * Self::stride(side)..][..side];
        let odd_column = row.get(2 * V::LEN).copied().unwrap_or(0);
        Self(Lanes::load(simd, row, 0), Lanes::load(simd, row, V::LEN), odd_column)
    }

    #[inline(always)]
    fn store(self, square: &mut [i16], side: usize, y: usize) {
        let row = &mut square[y * Self::stride(side)..][..side];
        self.0.store(row, 0);
        self.1.store(row, V::LEN);
        if let Some(odd_column) = row.get_mut(2 * V::LEN) {
            *odd_column = self.2;
        }
    }

    #[inline(always)]
    fn stride(side: usize) -> usize {
        low_stride(2 * V::LEN, side % 2 == 1)
    }
}
