//! One component of a tile, and a thread's room to work on it.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

use super::AREA;

/// One component of a tile, as samples or as coefficients, aligned to a cache line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[repr(align(64))]
pub struct Plane(pub [i16; AREA]);

impl Plane {
    /// All zeros.
    pub const ZERO: Self = Self([0; AREA]);
}

impl Default for Plane {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Deref for Plane {
    type Target = [i16; AREA];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Plane {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Coefficients, and how many of the first are sure to be zero.
///
/// The finest bands come first and take most of the room, yet are empty in most components. Knowing
/// that spares clearing them, searching them and fetching them from memory.
#[derive(Clone, Debug)]
pub struct SparsePlane {
    plane: Plane,
    start: usize,
}

impl SparsePlane {
    /// All zeros.
    pub const ZERO: Self = Self { plane: Plane::ZERO, start: AREA };

    /// All before this index are zero.
    #[inline(always)]
    pub fn start(&self) -> usize {
        self.start
    }

    /// Becomes all zeros.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.plane[std::mem::replace(&mut self.start, AREA)..].fill(0);
    }

    /// Lends all coefficients to a caller that changes none before `start`.
    #[inline(always)]
    pub fn open(&mut self, start: usize) -> &mut [i16; AREA] {
        self.start = self.start.min(start);
        &mut self.plane
    }
}

impl Default for SparsePlane {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<[i16; AREA]> for SparsePlane {
    fn from(values: [i16; AREA]) -> Self {
        Self { start: leading_zeros(&values), plane: Plane(values) }
    }
}

impl Deref for SparsePlane {
    type Target = [i16; AREA];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.plane
    }
}

/// The index of the first of `values` that is not zero, or their number.
#[inline(always)]
pub fn leading_zeros(values: &[i16; AREA]) -> usize {
    const GROUP: usize = 64;
    let is_empty = |group: &&[i16; GROUP]| group.iter().fold(0, |any, value| any | value) == 0;
    let empty = GROUP * values.as_chunks().0.iter().take_while(is_empty).count();
    empty + values[empty..].iter().take_while(|&&value| value == 0).count()
}

/// Lends the calling thread's `T`, as its last user left it.
pub fn with_scratch<T: Default, R>(
    scratch: &'static LocalKey<Scratch<T>>,
    work: impl FnOnce(&mut T) -> R,
) -> R {
    let mut value = scratch.take().unwrap_or_default();
    let result = work(&mut value);
    scratch.set(Some(value));
    result
}

/// A thread's working memory, which is allocated when that thread first needs it.
pub type Scratch<T> = Cell<Option<Box<T>>>;
