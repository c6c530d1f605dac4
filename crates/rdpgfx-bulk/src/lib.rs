//! RDP bulk compression, both ways: ZGFX, NCRUSH, XCRUSH and MPPC.

#![forbid(unsafe_code)]

mod copy;
mod error;
mod level;
mod lz;
mod mppc;
mod ncrush;
mod packet;
mod xcrush;
pub mod zgfx;

pub use error::Error;
pub use level::Level;
pub use packet::{Compressor, Decompressor, Flags, Format};
