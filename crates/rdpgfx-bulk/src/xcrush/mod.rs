//! XCRUSH, the bulk compression of RDP 6.1: MS-RDPEGDI 3.1.8.2.
//!
//! Level 1 takes long matches out of a packet and lists them in front of the bytes that are left.
//! Level 2 is MPPC with the 64K history, run over that.

mod compressor;
mod decompressor;
mod finder;

pub(crate) use compressor::Compressor;
pub(crate) use decompressor::Decompressor;

/// A block must be smaller than 16,383 bytes (3.1.8.2.1).
pub(crate) const MAX_PACKET_LENGTH: usize = 16_382;
const HISTORY_SIZE: usize = 2_000_000;

/// `Level1ComprFlags` and `Level2ComprFlags`.
const HEADER_LENGTH: usize = 2;

// `Level1ComprFlags` (2.2.2.4.1).
const L1_COMPRESSED: u8 = 0x01;
const L1_NO_COMPRESSION: u8 = 0x02;
const L1_PACKET_AT_FRONT: u8 = 0x04;
const L1_INNER_COMPRESSION: u8 = 0x10;

/// `RDP61_MATCH_DETAILS` (2.2.2.4.1.1).
#[derive(Clone, Copy, Debug)]
struct MatchDetails {
    length: u16,
    output_offset: u16,
    history_offset: u32,
}

impl MatchDetails {
    const LENGTH: usize = 8;

    fn from_bytes(bytes: [u8; Self::LENGTH]) -> Self {
        let word = u64::from_le_bytes(bytes);
        Self {
            length: word as u16,
            output_offset: (word >> 16) as u16,
            history_offset: (word >> 32) as u32,
        }
    }

    fn to_bytes(self) -> [u8; Self::LENGTH] {
        let word = u64::from(self.length)
            | u64::from(self.output_offset) << 16
            | u64::from(self.history_offset) << 32;
        word.to_le_bytes()
    }
}
