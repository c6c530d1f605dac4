//! The three-level 5/3 wavelet transform and the quantisation of RemoteFX (MS-RDPRFX 3.1.8.1.4 to
//! 3.1.8.1.6) and RemoteFX Progressive (MS-RDPEGFX 3.2.8.1.2), on one component of one tile.
//!
//! Quantisation happens inside the transform, as each band is stored or loaded. Arithmetic is in
//! 16 bits, and values that no picture gives wrap around, in the same way on every path.
//!
//! ```
//! use rdpgfx_wavelet::pixels::InstructionSet;
//! use rdpgfx_wavelet::{Band, FixedPoint, QuantTable, Transform, Wavelet};
//!
//! let transform = Transform::new(InstructionSet::best(), Wavelet::Classic, FixedPoint::Q5);
//! let (flat, table) = ([20 << 5; 4096], QuantTable::default());
//! let (mut coefficients, mut samples) = ([0; 4096], [0; 4096]);
//!
//! transform.forward(&flat, table, &mut coefficients);
//! assert_eq!(coefficients[Wavelet::Classic.range(Band::Ll3)], [20; 64]);
//! transform.inverse(&coefficients, table, &mut samples);
//! assert_eq!(samples, flat);
//! ```

#![forbid(unsafe_code)]

mod band;
mod lifting;
#[doc(hidden)]
pub mod plain;
mod quant;
mod samples;
mod transform;
mod vector;

pub use band::{Band, Wavelet};
pub use quant::{Error, QuantTable};
pub use rdpgfx_pixels as pixels;
#[doc(inline)]
pub use rdpgfx_pixels::tile::FixedPoint;
#[doc(hidden)]
pub use samples::Samples;
pub use transform::Transform;
