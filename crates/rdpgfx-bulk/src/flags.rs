//! The compression type and flags of a packet.

/// A compression type: `CompressionTypeMask` of MS-RDPBCGR 2.2.8.1.1.1.2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// RDP 4.0: MPPC with 8,192 bytes of history (MS-RDPBCGR 3.1.8.4.1).
    Mppc8k = 0,
    /// RDP 5.0: MPPC with 65,536 bytes of history (MS-RDPBCGR 3.1.8.4.2).
    Mppc64k = 1,
    /// RDP 6.0: fixed Huffman codes, with 65,536 bytes of history (MS-RDPEGDI 3.1.8.1).
    Ncrush = 2,
    /// RDP 6.1: long matches in 2,000,000 bytes of history, then RDP 5.0 (MS-RDPEGDI 3.1.8.2).
    Xcrush = 3,
}

/// The byte that says how a packet is compressed: MS-RDPBCGR 3.1.8.2.1.
///
/// It is `compressedType` in a slow-path header, `compressionFlags` in a fast-path one, and bits 16
/// to 23 of a virtual channel's `flags`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Flags(u8);

impl Flags {
    const TYPE: u8 = 0x0F;
    const COMPRESSED: u8 = 0x20;
    const AT_FRONT: u8 = 0x40;
    const FLUSHED: u8 = 0x80;

    /// Takes the byte as it was on the wire.
    pub const fn from_bits(bits: u8) -> Self {
        Self(bits)
    }

    /// The byte for the wire.
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// The compression type, unless it is none of the four.
    pub const fn format(self) -> Option<Format> {
        match self.type_bits() {
            0 => Some(Format::Mppc8k),
            1 => Some(Format::Mppc64k),
            2 => Some(Format::Ncrush),
            3 => Some(Format::Xcrush),
            _ => None,
        }
    }

    /// `PACKET_COMPRESSED`. Without it the payload is the packet itself, and enters no history.
    pub const fn is_compressed(self) -> bool {
        self.0 & Self::COMPRESSED != 0
    }

    /// `PACKET_AT_FRONT`: the history makes room before this packet.
    pub const fn is_at_front(self) -> bool {
        self.0 & Self::AT_FRONT != 0
    }

    /// `PACKET_FLUSHED`: the history starts afresh before this packet.
    pub const fn is_flushed(self) -> bool {
        self.0 & Self::FLUSHED != 0
    }

    /// The flags of an uncompressed packet that leaves the history alone.
    pub(crate) const fn new(format: Format) -> Self {
        Self(format as u8)
    }

    pub(crate) const fn type_bits(self) -> u8 {
        self.0 & Self::TYPE
    }

    pub(crate) const fn with_compressed(self) -> Self {
        Self(self.0 | Self::COMPRESSED)
    }

    pub(crate) const fn with_at_front(self) -> Self {
        Self(self.0 | Self::AT_FRONT)
    }

    pub(crate) const fn with_flushed(self) -> Self {
        Self(self.0 | Self::FLUSHED)
    }
}
