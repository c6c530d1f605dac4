//! How coarse the chroma of Planar and NSCodec is.

use crate::Error;

/// A colour loss level (MS-RDPEGDI 3.1.9.1.4): the low bits dropped from nine of chroma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ColorLoss(pub(crate) u8);

impl ColorLoss {
    /// Level 1, which keeps every channel within one of the source.
    pub const MIN: Self = Self(1);
    /// Level 3, which Windows uses inside ClearCodec.
    pub const DEFAULT: Self = Self(3);
    /// Level 7, which leaves four values of each chroma.
    pub const MAX: Self = Self(7);

    /// Checks the range.
    pub const fn new(level: u8) -> Result<Self, Error> {
        match level {
            1..=7 => Ok(Self(level)),
            _ => Err(Error::ColorLossOutOfRange { value: level }),
        }
    }

    /// The level, from 1 to 7.
    pub const fn get(self) -> u8 {
        self.0
    }
}

impl Default for ColorLoss {
    fn default() -> Self {
        Self::DEFAULT
    }
}
