//! RemoteFX's colour transform, a tile at a time (MS-RDPRFX 3.1.8.1.3 and 3.1.8.2.5).
//!
//! Samples are fixed-point and centred on zero. Values that no picture gives wrap around, in the
//! same way on every path.

mod from_pixels;
mod to_pixels;

pub use from_pixels::from_pixels;
pub use to_pixels::to_pixels;

use crate::tile::{Plane, Scratch, with_scratch};

/// A tile's Y, Cb and Cr planes.
pub type Planes = [Plane; 3];

/// Lends this thread's planes for the samples of a tile to encode, and one more for coefficients.
pub fn with_planes<R>(work: impl FnOnce(&mut Planes, &mut Plane) -> R) -> R {
    thread_local!(static OWN: Scratch<(Planes, Plane)> = const { Scratch::new(None) });
    with_scratch(&OWN, |(planes, coefficients)| work(planes, coefficients))
}

/// `value` with `bits` fraction bits, rounded.
const fn fixed(value: f64, bits: u32) -> i16 {
    let scaled = value * (1 << bits) as f64;
    (if scaled < 0.0 { scaled - 0.5 } else { scaled + 0.5 }) as i16
}
