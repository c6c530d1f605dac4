//! The formats that compress one PDU at a time, under a byte of flags in its header.

mod compressor;
mod decompressor;
mod flags;

pub use compressor::Compressor;
pub use decompressor::Decompressor;
pub use flags::{Flags, Format};
