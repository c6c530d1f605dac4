//! The colour planes that Planar and NSCodec share (MS-RDPEGDI 3.1.9.1).

mod from_pixels;
mod to_pixels;

use fearless_simd::{prelude::*, u8x32};

pub(crate) use from_pixels::{Layout, Splitter};
pub(crate) use to_pixels::to_pixels;

/// The bytes in one vector.
pub(crate) const LANES: usize = 32;
/// Spare bytes after a plane, so that a short run can be written as whole vectors.
pub(crate) const SLACK: usize = 3 * LANES;
/// The samples that one mask describes.
pub(crate) const WORD: usize = u64::BITS as usize;

/// A bit for each of the first [`WORD`] samples, set if the sample after it is the same.
#[inline(always)]
pub(crate) fn equal_to_next<S: Simd>(simd: S, samples: &[u8]) -> u64 {
    let samples = &samples[..=WORD];
    let mut mask = 0;
    for at in [0, LANES] {
        let next = u8x32::from_slice(simd, &samples[at + 1..][..LANES]);
        mask |= u8x32::from_slice(simd, &samples[at..][..LANES]).simd_eq(next).to_bitmask() << at;
    }
    mask
}

/// One byte for each sample, with the rows in the stream's order.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Plane<'a> {
    pub(crate) samples: &'a [u8],
    pub(crate) stride: usize,
}

impl<'a> Plane<'a> {
    /// Everything from the start of a row on.
    #[inline(always)]
    fn onward(self, row: usize) -> &'a [u8] {
        &self.samples[row * self.stride..]
    }
}

/// What the three colour planes hold.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ColorSpace {
    Rgb,
    YCoCg {
        /// The colour loss level, 1 to 7 (3.1.9.1.4).
        loss: u8,
        /// Whether a chroma sample covers two by two pixels (3.1.9.1.3).
        subsampled: bool,
    },
}

/// A whole bitmap, as planes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Planes<'a> {
    pub(crate) color: [Plane<'a>; 3],
    pub(crate) alpha: Option<Plane<'a>>,
    pub(crate) space: ColorSpace,
    /// Whether red and blue change places after the conversion (3.1.9.1.2).
    pub(crate) exchanged: bool,
}

/// Memory for one plane, which only grows.
#[derive(Clone, Default)]
pub(crate) struct Scratch(Vec<u8>);

impl Scratch {
    /// Room for `length` samples and [`SLACK`], holding whatever was there before.
    pub(crate) fn take(&mut self, length: usize) -> &mut [u8] {
        if self.0.len() < length + SLACK {
            self.0 = vec![0; length + SLACK];
        }
        &mut self.0[..length + SLACK]
    }
}

impl std::fmt::Debug for Scratch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Scratch({} bytes)", self.0.len())
    }
}
