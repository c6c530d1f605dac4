//! The Alpha codec (MS-RDPEGFX 2.2.4.3): opacity without colour.

mod decoder;
mod encoder;

pub use decoder::decode;
pub use encoder::encode;

/// `alphaSig`.
const SIGNATURE: u16 = 0x414C;
