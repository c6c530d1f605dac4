//! Run-length Golomb-Rice coding (MS-RDPRFX 3.1.8.1.7).

mod decode;
mod encode;

pub use decode::decode;
#[doc(hidden)]
pub use decode::decode_sparse;
pub use encode::encode;

/// The variant of RLGR. The two differ in how they code stretches with few zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Entropy {
    /// One value at a time: slightly smaller.
    Rlgr1,
    /// Two values at a time: slightly faster, and what Windows 7 sends.
    #[default]
    Rlgr3,
}

/// The bits that it takes to write `value`.
#[inline(always)]
fn bit_length(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}
