//! Telling a file's kind from its first bytes.

use std::fmt;

use pcap_parser::Linktype;

use crate::network::{self, FirstLink};
use crate::{MAX_MESSAGE_LENGTH, pcap, records, rfx};

/// A packet of 64 KiB, with room to grow by the longest codes.
const LONGEST_BULK_RECORD: usize = 96 << 10;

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
    /// `.bulk`: MPPC, NCRUSH or XCRUSH packets, each after its length and flags.
    Bulk,
    /// A pcap or pcapng file of network packets.
    NetworkCapture,
    /// Wireshark's exported PDUs: a pcap or pcapng file of link type 252, already decrypted.
    ExportedPdus,
    /// A replay file of the recording proxy PyRDP.
    PyrdpReplay,
}

impl Kind {
    /// The bytes that [`detect`](Self::detect) needs.
    pub const DETECTION_LENGTH: usize = 64;

    /// The kind of the file that starts with `head`: its first
    /// [`DETECTION_LENGTH`](Self::DETECTION_LENGTH) bytes, or all of a shorter file.
    ///
    /// A `.bulk` file can start just like a `.gfx` file. A longer `head` tells them apart by the
    /// records that follow; without those the answer is [`Gfx`](Self::Gfx).
    ///
    /// Likewise a pcapng file is a [`NetworkCapture`](Self::NetworkCapture) unless `head` reaches
    /// its first interface. A [`Capture`](crate::Capture) reads exported PDUs too.
    pub fn detect(head: &[u8]) -> Option<Self> {
        if let FirstLink::Known(network::EXPORTED_PDUS, _) = network::first_link(head) {
            return Some(Self::ExportedPdus);
        }
        if network::starts_like_pyrdp(head) {
            return Some(Self::PyrdpReplay);
        }
        if let Some(header) = pcap::FileHeader::parse(head) {
            // Loopback captures have link type 0 too. Their packets start with an address family
            // in 32 bits (2, 24, 28 or 30), which is no surface command's type.
            let first = head.get(pcap::FILE_HEADER_LENGTH + pcap::RECORD_HEADER_LENGTH..);
            let is_packet = matches!(
                first,
                Some([2 | 24 | 28 | 30, 0, 0, 0, ..] | [0, 0, 0, 2 | 24 | 28 | 30, ..])
            );
            let is_dump = header.link_type == Linktype::NULL && !is_packet;
            return Some(if is_dump { Self::SurfaceDump } else { Self::NetworkCapture });
        }
        if head.starts_with(&[0x0A, 0x0D, 0x0D, 0x0A]) {
            return Some(Self::NetworkCapture);
        }
        let mut records = records::preview(head);
        let first = records.next();
        if let Some((length, data)) = first.filter(|&(length, data)| is_gfx_message(length, data)) {
            // The descriptors are also the flags of MPPC packets that flush the history. Few
            // packets of a stream do that, so the records that follow decide.
            let votes = records.map(|(length, data)| match is_gfx_message(length, data) {
                true => -1,
                false => i64::from(is_bulk_packet(length, data)),
            });
            let is_bulk = is_bulk_packet(length, data) && votes.sum::<i64>() > 0;
            return Some(if is_bulk { Self::Bulk } else { Self::Gfx });
        }
        let is_bulk = first.is_some_and(|(length, data)| is_bulk_packet(length, data));
        // A record's length can look like a block's type. The block would then be of no length, or
        // of a multiple of 64 KiB.
        if rfx::starts_with_block_type(head) && !(is_bulk && head[2..4] == [0, 0]) {
            return Some(Self::Rfx);
        }
        is_bulk.then_some(Self::Bulk)
    }

    /// Whether it records whole sessions, with their updates and pointers, and not one codec's or
    /// one channel's data.
    pub fn has_sessions(self) -> bool {
        matches!(self, Self::NetworkCapture | Self::ExportedPdus | Self::PyrdpReplay)
    }

    /// How long `head` should be to tell a pcapng file's kind. Ask again when it is that long.
    #[doc(hidden)]
    pub fn wanted_length(head: &[u8]) -> usize {
        match network::first_link(head) {
            FirstLink::Needs(length) | FirstLink::Known(_, length) => {
                length.max(Self::DETECTION_LENGTH)
            }
            FirstLink::Unknown => Self::DETECTION_LENGTH,
        }
    }
}

/// Whether a record of `length` bytes that starts with `data` can be an `RDP_SEGMENTED_DATA`: a
/// descriptor, the sizes if it is multipart, and the compression type 4 (MS-RDPEGFX 2.2.5).
fn is_gfx_message(length: usize, data: &[u8]) -> bool {
    length <= MAX_MESSAGE_LENGTH
        && match *data {
            [0xE0, 0x04 | 0x24, ..] | [0xE1, 0, 0, 0, 0, 0, 0] => true,
            [0xE1, _, _, _, _, _, _, low, middle, high, 0, 0x04 | 0x24, ..] => {
                (u32::from_le_bytes([low, middle, high, 0]) as usize) < length
            }
            _ => false,
        }
}

/// Whether it can be flags of the types 0 to 3 and a payload. With no flags, any length goes.
fn is_bulk_packet(length: usize, data: &[u8]) -> bool {
    match data.first() {
        Some(0) => length <= MAX_MESSAGE_LENGTH,
        Some(flags) => flags & 0x1C == 0 && length <= LONGEST_BULK_RECORD,
        None => false,
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rfx => "a RemoteFX stream",
            Self::SurfaceDump => "a dump of surface commands",
            Self::Gfx => "a recording of the graphics channel",
            Self::Bulk => "a file of bulk-compressed packets",
            Self::NetworkCapture => "a network capture",
            Self::ExportedPdus => "a file of exported PDUs",
            Self::PyrdpReplay => "a PyRDP replay",
        })
    }
}
