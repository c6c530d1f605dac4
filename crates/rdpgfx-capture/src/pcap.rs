//! Classic pcap files: `pcap-parser`, with the byte order and the clock that a file's header sets.

use std::time::Duration;

use pcap_parser::nom::{self, IResult, Needed};
use pcap_parser::{
    LegacyPcapBlock, Linktype, PcapError, parse_pcap_frame, parse_pcap_frame_be, parse_pcap_header,
};

pub(crate) const FILE_HEADER_LENGTH: usize = 24;
pub(crate) const RECORD_HEADER_LENGTH: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct FileHeader {
    pub(crate) link_type: Linktype,
    big_endian: bool,
    tick: Duration,
}

pub(crate) struct Record<'a> {
    pub(crate) timestamp: Duration,
    pub(crate) data: &'a [u8],
}

impl FileHeader {
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let (_, header) = parse_pcap_header(bytes).ok()?;
        // Its records have longer headers.
        if header.is_modified_format() {
            return None;
        }
        let tick = Duration::from_nanos(if header.is_nanosecond_precision() { 1 } else { 1000 });
        Some(Self { link_type: header.network, big_endian: header.is_bigendian(), tick })
    }

    /// How much data follows the record header that `bytes` start with.
    pub(crate) fn data_length(self, bytes: &[u8]) -> Option<u32> {
        match self.block(bytes.get(..RECORD_HEADER_LENGTH)?) {
            Ok(_) => Some(0),
            Err(nom::Err::Incomplete(Needed::Size(missing))) => missing.get().try_into().ok(),
            Err(_) => None,
        }
    }

    /// The record that `bytes` start with, if it is whole.
    pub(crate) fn record(self, bytes: &[u8]) -> Option<Record<'_>> {
        let (_, block) = self.block(bytes).ok()?;
        let timestamp = Duration::from_secs(block.ts_sec.into()) + self.tick * block.ts_usec;
        Some(Record { timestamp, data: block.data })
    }

    fn block(self, bytes: &[u8]) -> IResult<&[u8], LegacyPcapBlock<'_>, PcapError<&[u8]>> {
        if self.big_endian { parse_pcap_frame_be(bytes) } else { parse_pcap_frame(bytes) }
    }
}
