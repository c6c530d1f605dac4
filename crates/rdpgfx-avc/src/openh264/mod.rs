//! Both H.264 traits on OpenH264, which the `openh264` feature compiles from source.

mod decoder;
mod encoder;

pub use decoder::Decoder;
pub use encoder::Encoder;
