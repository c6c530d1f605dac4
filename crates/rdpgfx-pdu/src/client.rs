//! What a client sends. Section numbers are those of MS-RDPEGFX.

use rdpgfx_bits::parse::{Input, Parsed};

use crate::layout::{Layout, Written, at_most};
use crate::list::Counted;
use crate::{CacheKey, CapabilitySet, FrameId, List, QueueDepth};

pdus! {
    /// A PDU from the client to the server. These travel without ZGFX.
    pub enum ClientPdu {
        0x0D => FrameAcknowledge,
        0x10 => CacheImportOffer<'a>,
        0x12 => CapsAdvertise<'a>,
        0x16 => QoeFrameAcknowledge,
    }
}

structures! {
    /// Tells that a frame has been decoded (2.2.2.13).
    pub struct FrameAcknowledge {
        /// How far the client is behind, or that it suspends acknowledgements.
        queue_depth: QueueDepth = "queueDepth",
        /// The frame.
        frame: FrameId = "frameId",
        /// The frames decoded since the connection began.
        total_frames_decoded: u32 = "totalFramesDecoded",
    }

    /// Offers bitmaps kept from earlier sessions (2.2.2.16).
    pub struct CacheImportOffer<'a> {
        /// The bitmaps. No more than [`MAX_ENTRIES`](Self::MAX_ENTRIES) can be written.
        entries: List<'a, CacheEntryMetadata> = OfferedEntries,
    }

    /// One bitmap of a [`CacheImportOffer`] (2.2.2.16.1).
    pub struct CacheEntryMetadata {
        /// The key that the server gave it.
        key: CacheKey = "cacheKey",
        /// Its size in bytes.
        bitmap_length: u32 = "bitmapLength",
    }

    /// Lists what the client can do (2.2.2.18).
    pub struct CapsAdvertise<'a> {
        /// The sets that the server may choose from.
        sets: List<'a, CapabilitySet<'a>> = Counted("capsSetCount", "capsSets"),
    }

    /// Tells how long a frame took (2.2.2.21).
    pub struct QoeFrameAcknowledge {
        /// The frame.
        frame: FrameId = "frameId",
        /// When decoding began, in milliseconds from any origin.
        timestamp_ms: u32 = "timestamp",
        /// Milliseconds from the frame's start to its end; zero if over 65 seconds.
        decode_ms: u16 = "timeDiffSE",
        /// Milliseconds from the frame's end until it was shown; zero if over 65 seconds.
        render_ms: u16 = "timeDiffEDR",
    }
}

impl CacheImportOffer<'_> {
    /// The most entries that the specification allows. Longer offers are parsed all the same.
    pub const MAX_ENTRIES: usize = 5461;
}

struct OfferedEntries;

const ENTRIES: Counted = Counted("cacheEntriesCount", "cacheEntries");

impl<'a> Layout<'a, List<'a, CacheEntryMetadata>> for OfferedEntries {
    fn parse(self, input: Input<'a>) -> Parsed<'a, List<'a, CacheEntryMetadata>> {
        ENTRIES.parse(input)
    }

    fn write(self, entries: List<'a, CacheEntryMetadata>, out: &mut Vec<u8>) -> Written {
        at_most(CacheImportOffer::MAX_ENTRIES as u64, entries.len() as u64, ENTRIES.0)?;
        ENTRIES.write(entries, out)
    }
}
