//! The formats that compress one PDU at a time, under a byte of flags in its header.

mod compressor;
mod decompressor;

pub use compressor::Compressor;
pub use decompressor::Decompressor;

use crate::flags::Format;
use crate::mppc::Window;
use crate::{ncrush, xcrush};

impl Format {
    /// The longest packet that the format can compress. A longer one goes out uncompressed.
    pub const fn max_packet_length(self) -> usize {
        match self {
            Self::Mppc8k => Window::Small.max_packet_length(),
            Self::Mppc64k => Window::Large.max_packet_length(),
            Self::Ncrush => ncrush::MAX_PACKET_LENGTH,
            Self::Xcrush => xcrush::MAX_PACKET_LENGTH,
        }
    }
}
