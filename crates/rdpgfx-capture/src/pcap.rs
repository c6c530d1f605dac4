//! The headers of a classic pcap file.

use std::time::Duration;

pub(crate) const FILE_HEADER_LENGTH: usize = 24;
pub(crate) const RECORD_HEADER_LENGTH: usize = 16;

const MAGIC_MICROSECONDS: u32 = 0xA1B2_C3D4;
const MAGIC_NANOSECONDS: u32 = 0xA1B2_3C4D;

#[derive(Clone, Copy, Debug)]
pub(crate) struct FileHeader {
    pub(crate) link_type: u32,
    big_endian: bool,
    nanoseconds_per_tick: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RecordHeader {
    pub(crate) timestamp: Duration,
    pub(crate) length: u32,
}

impl FileHeader {
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let big_endian = bytes.first() == Some(&0xA1);
        let [magic, _version, _zone, _accuracy, _snap_length, link_type] =
            words(bytes, big_endian)?;
        let nanoseconds_per_tick = match magic {
            MAGIC_MICROSECONDS => 1000,
            MAGIC_NANOSECONDS => 1,
            _ => return None,
        };
        Some(Self { link_type, big_endian, nanoseconds_per_tick })
    }

    pub(crate) fn record(self, bytes: &[u8]) -> Option<RecordHeader> {
        let [seconds, ticks, length, _original_length] = words(bytes, self.big_endian)?;
        let fraction = Duration::from_nanos(u64::from(ticks) * self.nanoseconds_per_tick);
        Some(RecordHeader { timestamp: Duration::from_secs(seconds.into()) + fraction, length })
    }
}

fn words<const N: usize>(bytes: &[u8], big_endian: bool) -> Option<[u32; N]> {
    let words: &[[u8; 4]; N] = bytes.as_chunks().0.first_chunk()?;
    Some(words.map(if big_endian { u32::from_be_bytes } else { u32::from_le_bytes }))
}
