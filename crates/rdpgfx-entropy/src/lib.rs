//! The entropy coders of RemoteFX and RemoteFX Progressive, on one component of one tile.
//!
//! ```
//! use rdpgfx_entropy::rlgr::{self, Entropy};
//! use rdpgfx_entropy::pixels::InstructionSet;
//!
//! let set = InstructionSet::best();
//! let mut coefficients = [0; 4096];
//! coefficients[4032] = -20;
//!
//! let mut stream = [0; 64];
//! let length = rlgr::encode(set, Entropy::Rlgr3, &coefficients, &mut stream)?;
//! let mut decoded = [0; 4096];
//! rlgr::decode(set, Entropy::Rlgr3, &stream[..length], &mut decoded)?;
//! assert_eq!(decoded, coefficients);
//! # Ok::<(), rdpgfx_entropy::Error>(())
//! ```

#![forbid(unsafe_code)]

mod adapt;
mod error;
mod mask;
#[doc(hidden)]
pub mod passes;
pub mod rlgr;

pub use error::Error;
pub use rdpgfx_pixels as pixels;

/// The coefficients of one component of a tile.
pub type Coefficients = [i16; 4096];
