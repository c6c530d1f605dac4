//! The lifting steps (MS-RDPRFX figures 6 and 14) and quantisation, for one sample or a row.

/// Wrapping 16-bit arithmetic on one sample or many.
pub(crate) trait Samples: Copy {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn plus_one(self) -> Self;
    /// Rounds down.
    fn halved(self) -> Self;
}

impl Samples for i16 {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.wrapping_sub(other)
    }

    #[inline(always)]
    fn plus_one(self) -> Self {
        self.wrapping_add(1)
    }

    #[inline(always)]
    fn halved(self) -> Self {
        self >> 1
    }
}

/// `H[n]` from `X[2n+1]` and its neighbours.
#[inline(always)]
pub(crate) fn high_pass<T: Samples>(odd: T, before: T, after: T) -> T {
    odd.minus(before.plus(after).halved()).halved()
}

/// `L[n]` from `X[2n]`, `H[n-1]` and `H[n]`.
#[inline(always)]
pub(crate) fn low_pass<T: Samples>(even: T, before: T, after: T) -> T {
    even.plus(before.plus(after).halved())
}

/// `X[2n]` from `L[n]`, `H[n-1]` and `H[n]`.
#[inline(always)]
pub(crate) fn even_sample<T: Samples>(low: T, before: T, after: T) -> T {
    low.minus(before.plus(after).plus_one().halved())
}

/// `X[2n+1]` from `H[n]`, `X[2n]` and `X[2n+2]`.
#[inline(always)]
pub(crate) fn odd_sample<T: Samples>(high: T, before: T, after: T) -> T {
    high.plus(high).plus(before.plus(after).halved())
}

/// The 65th sample (MS-RDPEGFX 3.2.8.1.2.2).
#[inline(always)]
pub(crate) fn extrapolate<T: Samples>(second_last: T, last: T) -> T {
    last.plus(last).minus(second_last)
}

/// Division by a power of two, symmetric about zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quantiser {
    pub(crate) shift: u32,
    /// Added to every value before the shift.
    pub(crate) bias: i16,
    /// Added to negative values as well, since the shift takes them away from zero.
    pub(crate) negative_bias: i16,
}

impl Quantiser {
    /// Rounds to nearest. Ties go toward zero, where they cost fewer bits.
    #[inline(always)]
    pub(crate) fn nearest(shift: u32) -> Self {
        Self { shift, bias: (1 << (shift - 1)) - 1, negative_bias: 1 }
    }

    /// Rounds up only from five eighths. The values that this lowers were the dearest for what they
    /// added to the picture.
    #[inline(always)]
    pub(crate) fn dead_zone(shift: u32) -> Self {
        let eighth = 1 << (shift - 3);
        Self { shift, bias: 3 * eighth, negative_bias: 2 * eighth - 1 }
    }

    #[inline(always)]
    pub(crate) fn apply(self, value: i16) -> i16 {
        value.plus(self.bias).plus(value >> 15 & self.negative_bias) >> self.shift
    }
}
