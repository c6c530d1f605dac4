//! Telling a file's kind from its first bytes.

use std::fmt;

use crate::{pcap, rfx};

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// `.rfx`: RemoteFX blocks back to back.
    Rfx,
    /// FreeRDP's RemoteFX dump: a pcap file of link type 0 whose records hold surface commands.
    SurfaceDump,
    /// `.gfx`: messages of the graphics channel, each after its length.
    Gfx,
    /// A pcap or pcapng file of network packets.
    NetworkCapture,
}

impl Kind {
    /// The bytes that [`detect`](Self::detect) looks at.
    pub const DETECTION_LENGTH: usize = 64;

    /// The kind of the file that starts with `head`: its first
    /// [`DETECTION_LENGTH`](Self::DETECTION_LENGTH) bytes, or all of a shorter file.
    pub fn detect(head: &[u8]) -> Option<Self> {
        if let Some(header) = pcap::FileHeader::parse(head) {
            // Loopback captures have link type 0 too. Their packets start with an address family
            // in 32 bits (2, 24, 28 or 30), which is no surface command's type.
            let first = head.get(pcap::FILE_HEADER_LENGTH + pcap::RECORD_HEADER_LENGTH..);
            let is_packet = matches!(
                first,
                Some([2 | 24 | 28 | 30, 0, 0, 0, ..] | [0, 0, 0, 2 | 24 | 28 | 30, ..])
            );
            let is_dump = header.link_type == 0 && !is_packet;
            return Some(if is_dump { Self::SurfaceDump } else { Self::NetworkCapture });
        }
        match head {
            [0x0A, 0x0D, 0x0D, 0x0A, ..] => Some(Self::NetworkCapture),
            // A descriptor, then the compression type 4 or a segment count (MS-RDPEGFX 2.2.5.1).
            [_, _, _, 0, 0xE0, 0x04 | 0x24, ..] => Some(Self::Gfx),
            _ if rfx::starts_with_block_type(head) => Some(Self::Rfx),
            [_, _, _, 0, 0xE1, ..] => Some(Self::Gfx),
            _ => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rfx => "a RemoteFX stream",
            Self::SurfaceDump => "a dump of surface commands",
            Self::Gfx => "a recording of the graphics channel",
            Self::NetworkCapture => "a network capture",
        })
    }
}
