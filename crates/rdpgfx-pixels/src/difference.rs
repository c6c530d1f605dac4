//! How far two pictures are apart.

use std::iter::Sum;
use std::ops::AddAssign;

use crate::{Error, Image};

/// The difference between pictures in red, green and blue. Alpha is not compared.
///
/// Differences add up, which gives the PSNR of a sequence from its mean squared error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Difference {
    squared_error: u64,
    samples: u64,
    largest: u8,
}

impl Difference {
    /// Compares two pictures of one size, in any formats.
    pub fn between(first: &Image<'_>, second: &Image<'_>) -> Result<Self, Error> {
        if first.size() != second.size() {
            return Err(Error::SizeMismatch { first: first.size(), second: second.size() });
        }
        let swap = first.format().is_red_first() != second.format().is_red_first();
        let mut total = Self { samples: first.size().area() * 3, ..Self::default() };
        for (ours, theirs) in first.rows().zip(second.rows()).filter(|(a, b)| swap || a != b) {
            for (a, b) in ours.iter().zip(theirs) {
                let b = if swap { [b[2], b[1], b[0]] } else { [b[0], b[1], b[2]] };
                for (a, b) in a.iter().zip(b) {
                    let error = a.abs_diff(b);
                    total.squared_error += u64::from(error) * u64::from(error);
                    total.largest = total.largest.max(error);
                }
            }
        }
        Ok(total)
    }

    /// The largest difference in any one channel of any pixel, in levels.
    pub fn largest(self) -> u8 {
        self.largest
    }

    /// The peak signal-to-noise ratio in decibels: infinite for equal pictures.
    pub fn psnr(self) -> f64 {
        if self.squared_error == 0 {
            return f64::INFINITY;
        }
        10.0 * (255.0 * 255.0 * self.samples as f64 / self.squared_error as f64).log10()
    }
}

impl AddAssign for Difference {
    fn add_assign(&mut self, other: Self) {
        self.squared_error = self.squared_error.saturating_add(other.squared_error);
        self.samples = self.samples.saturating_add(other.samples);
        self.largest = self.largest.max(other.largest);
    }
}

impl Sum for Difference {
    fn sum<I: Iterator<Item = Self>>(differences: I) -> Self {
        let mut total = Self::default();
        differences.for_each(|difference| total += difference);
        total
    }
}
