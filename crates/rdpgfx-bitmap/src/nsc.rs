//! NSCodec (MS-RDPNSC): run-length coded planes of luma, chroma and alpha.

mod decoder;
mod encoder;
mod expand;
mod header;
mod options;
mod shrink;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use options::EncoderOptions;

/// The bytes that end a run-length coded plane and are never part of a run (2.2.2.1).
const END_DATA: usize = 4;
/// The `RunLengthFactor1` that announces a 32-bit length (2.2.2.2.1).
const LONG_RUN: u8 = 0xFF;
