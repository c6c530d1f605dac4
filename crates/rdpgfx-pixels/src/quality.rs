//! The quality setting that every lossy encoder takes.

use std::fmt;

use crate::Error;

/// Picture quality, from 0 (fewest bytes) to 100 (closest to the source).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quality(u8);

impl Quality {
    /// The lowest quality.
    pub const MIN: Self = Self(0);
    /// 80. For RemoteFX this is the quant table of the specification's examples.
    pub const DEFAULT: Self = Self(80);
    /// The highest quality. A lossy codec is still lossy at it.
    pub const MAX: Self = Self(100);

    /// Checks the range.
    pub const fn new(value: u8) -> Result<Self, Error> {
        if value <= Self::MAX.0 { Ok(Self(value)) } else { Err(Error::QualityOutOfRange { value }) }
    }

    /// The number from 0 to 100.
    pub const fn get(self) -> u8 {
        self.0
    }
}

impl Default for Quality {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl fmt::Display for Quality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
