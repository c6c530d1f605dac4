//! The Alpha codec (MS-RDPEGFX 2.2.4.3): opacity without colour.

mod decoder;

pub use decoder::decode;

/// `alphaSig`.
const SIGNATURE: u16 = 0x414C;
