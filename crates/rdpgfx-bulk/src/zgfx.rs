//! ZGFX: RDP 8.0 bulk compression (MS-RDPEGFX 3.1.9.1), and the variant with an 8,192-byte history
//! that dynamic channels use (MS-RDPEDYC 2.2.3.3).
//!
//! ```
//! use rdpgfx_bulk::{Level, zgfx};
//!
//! let plain = b"the same words, the same words, the same words";
//! let mut message = Vec::new();
//! zgfx::Compressor::new(Level::Default).compress(plain, &mut message)?;
//! assert!(message.len() < plain.len());
//! assert_eq!(zgfx::Decompressor::new().decompress(&message)?, plain);
//! # Ok::<(), rdpgfx_bulk::Error>(())
//! ```

mod codes;
mod compressor;
mod decompressor;
mod expand;
mod segment_writer;

pub use compressor::Compressor;
pub use decompressor::Decompressor;
#[doc(hidden)]
pub use expand::reserved_literal;

/// `RDP_SEGMENTED_DATA` descriptors (MS-RDPEGFX 2.2.5.1).
const SINGLE: u8 = 0xE0;
const MULTIPART: u8 = 0xE1;
/// In the header of `RDP8_BULK_ENCODED_DATA` (2.2.5.3).
const TYPE_MASK: u8 = 0x0F;
const PACKET_COMPRESSED: u8 = 0x20;

/// What the two variants differ in.
#[derive(Clone, Copy, Debug)]
struct Variant {
    compression_type: u8,
    history: usize,
    segment: usize,
    /// The history and the room after it. When that is full, the history moves to the front.
    buffer: usize,
}

impl Variant {
    const FULL: Self =
        Self { compression_type: 4, history: 2_500_000, segment: 65_535, buffer: 5_000_000 };
    const LITE: Self = Self { compression_type: 6, history: 8192, segment: 8192, buffer: 65_536 };
}
