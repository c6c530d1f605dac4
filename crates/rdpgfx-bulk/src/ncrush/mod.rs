//! NCRUSH, the bulk compression of RDP 6.0: MS-RDPEGDI 3.1.8.1.

mod codes;
mod compressor;
mod decompressor;

pub(crate) use compressor::Compressor;
pub(crate) use decompressor::Decompressor;

/// The longest packet that is compressed. The format allows one byte more (3.1.8.1.1), but FreeRDP
/// refuses a match that ends there.
pub(crate) const MAX_PACKET_LENGTH: usize = HISTORY_LENGTH - 2;

const HISTORY_LENGTH: usize = 65_536;

/// A slide keeps this many bytes: those before the write position, wherever that is.
const KEPT_BY_SLIDE: usize = HISTORY_LENGTH / 2;
