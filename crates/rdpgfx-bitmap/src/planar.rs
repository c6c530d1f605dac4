//! Planar, or RDP 6.0 bitmap compression (MS-RDPEGDI 2.2.2.5.1 and 3.1.9).

mod decoder;
mod encoder;
mod expand;
mod header;
mod options;
mod shrink;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use options::EncoderOptions;
