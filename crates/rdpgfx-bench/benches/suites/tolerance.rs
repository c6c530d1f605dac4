//! How far two decoders' pictures may be apart, and how far they were.

use std::fmt;

use anyhow::{Result, ensure};
use rdpgfx_pixels::{Difference, Image};

/// The largest difference in a colour channel, and the lowest PSNR, of one picture or of many.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Distance {
    pub(crate) levels: u8,
    pub(crate) psnr: f64,
}

impl Distance {
    pub(crate) const EXACT: Self = Self { levels: 0, psnr: f64::INFINITY };
    /// The corpus's rule for a frame. Progressive's rounding is open, so decoders differ.
    pub(crate) const FRAME: Self = Self { levels: 10, psnr: 43.0 };

    /// A bound on levels alone.
    pub(crate) const fn levels(levels: u8) -> Self {
        Self { levels, psnr: 0.0 }
    }

    /// A bound on the PSNR alone.
    pub(crate) const fn psnr(psnr: f64) -> Self {
        Self { levels: u8::MAX, psnr }
    }

    pub(crate) fn between(first: &Image<'_>, second: &Image<'_>) -> Result<Self> {
        let difference = Difference::between(first, second)?;
        Ok(Self { levels: difference.largest(), psnr: difference.psnr() })
    }

    pub(crate) fn worst(self, other: Self) -> Self {
        Self { levels: self.levels.max(other.levels), psnr: self.psnr.min(other.psnr) }
    }

    pub(crate) fn within(self, bound: Self) -> Result<Self> {
        let is_within = self.levels <= bound.levels && self.psnr >= bound.psnr;
        ensure!(is_within, "{self}, where the bound is {bound}");
        Ok(self)
    }
}

impl fmt::Display for Distance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.levels {
            0 => f.write_str("exact"),
            levels => write!(f, "{levels} levels and {:.2} dB", self.psnr),
        }
    }
}
