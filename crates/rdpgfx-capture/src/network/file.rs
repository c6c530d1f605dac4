//! The packets and the secrets of a pcap or pcapng file.

use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, Linktype, SecretsType, parse_block_be, parse_block_le};

use super::Obstacle;
use crate::Error;
use crate::pcap::{FILE_HEADER_LENGTH, FileHeader, RECORD_HEADER_LENGTH};
use crate::window::Window;

const MAX_INTERFACES: usize = 4096;
const SECTION_HEADER: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];
/// A block's type, its length, and the byte-order mark if it is a section header.
const BLOCK_START_LENGTH: usize = 12;
const INTERFACE_BLOCK: u32 = 1;
/// How far the first interface is looked for. Comments and secrets may come before it.
const MAX_PREAMBLE_LENGTH: usize = 1 << 20;
const MAX_PREAMBLE_BLOCKS: usize = 16;

/// The link type of a file's first interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FirstLink {
    /// With the number of bytes that it took to tell.
    Known(Linktype, usize),
    /// It takes at least this many bytes to tell.
    Needs(usize),
    Unknown,
}

pub(crate) fn first_link(head: &[u8]) -> FirstLink {
    if let Some(header) = FileHeader::parse(head) {
        return FirstLink::Known(header.link_type, FILE_HEADER_LENGTH);
    }
    if !head.starts_with(&SECTION_HEADER) {
        return FirstLink::Unknown;
    }
    let big_endian = head.get(8) == Some(&0x1A);
    let word = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let half_word = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let mut start = 0;
    for _ in 0..MAX_PREAMBLE_BLOCKS {
        let block = head.get(start..).unwrap_or_default();
        let &[kind, length, [first, second, ..], ..] = block.as_chunks::<4>().0 else {
            return FirstLink::Needs(start + BLOCK_START_LENGTH);
        };
        if word(kind) == INTERFACE_BLOCK {
            let link = Linktype(half_word([first, second]).into());
            return FirstLink::Known(link, start + BLOCK_START_LENGTH);
        }
        start = start.saturating_add(word(length) as usize);
        if start > MAX_PREAMBLE_LENGTH {
            break;
        }
    }
    FirstLink::Unknown
}

/// Where a packet is in the file, and when it was captured.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stamp {
    pub(super) offset: u64,
    pub(super) time: Option<Duration>,
}

impl Stamp {
    /// The same place, with a time that is not before that of `earlier`.
    pub(super) fn after(self, earlier: Self) -> Self {
        Self { time: self.time.max(earlier.time), ..self }
    }
}

pub(super) enum Item<'a> {
    Packet { stamp: Stamp, link: Linktype, data: &'a [u8] },
    Secrets(&'a [u8]),
    Other,
}

#[derive(Clone, Copy, Debug)]
struct Interface {
    link: Linktype,
    ticks_per_second: Option<u64>,
    epoch: i64,
}

#[derive(Clone, Debug)]
enum Layout {
    Pcap(FileHeader),
    Pcapng { big_endian: bool, interfaces: Arc<Vec<Interface>> },
}

/// Cuts a file into its items.
#[derive(Clone)]
pub(super) struct Items {
    layout: Layout,
    /// The length of the item lent last, which is still at the window's start.
    lent: usize,
}

impl Items {
    /// For the pcap or pcapng file that starts with `head`.
    pub(super) fn new(head: &[u8]) -> Self {
        match FileHeader::parse(head) {
            Some(header) => Self { layout: Layout::Pcap(header), lent: FILE_HEADER_LENGTH },
            None => {
                let layout = Layout::Pcapng { big_endian: false, interfaces: Arc::default() };
                Self { layout, lent: 0 }
            }
        }
    }

    pub(super) fn may_hold_secrets(&self) -> bool {
        matches!(self.layout, Layout::Pcapng { .. })
    }

    pub(super) fn next<'a>(
        &mut self,
        window: &'a mut Window<impl Read>,
    ) -> Result<Option<Item<'a>>, Error> {
        window.consume(std::mem::take(&mut self.lent));
        let offset = window.offset();
        let damaged = || Error::from(Obstacle::DamagedFile { offset });
        let cut = |error| match error {
            Error::Truncated { .. } | Error::TooLarge { .. } => damaged(),
            error => error,
        };
        let head = window.fill(match self.layout {
            Layout::Pcap(_) => RECORD_HEADER_LENGTH,
            Layout::Pcapng { .. } => BLOCK_START_LENGTH,
        })?;
        if head.is_empty() {
            return Ok(None);
        }
        match &mut self.layout {
            Layout::Pcap(header) => {
                let length = header.data_length(head).ok_or_else(damaged)?;
                let length = length.saturating_add(RECORD_HEADER_LENGTH as u32);
                let bytes = window.require("the packet", length).map_err(cut)?;
                self.lent = bytes.len();
                let record = header.record(bytes).ok_or_else(damaged)?;
                let stamp = Stamp { offset, time: Some(record.timestamp) };
                // The upper half describes the frame check sequence.
                let link = Linktype(header.link_type.0 & 0xFFFF);
                Ok(Some(Item::Packet { stamp, link, data: record.data }))
            }
            Layout::Pcapng { big_endian, interfaces } => {
                let start: [u8; BLOCK_START_LENGTH] = *head.first_chunk().ok_or_else(damaged)?;
                if start.starts_with(&SECTION_HEADER) {
                    *big_endian = start[8] == 0x1A;
                    *interfaces = Arc::default();
                }
                let word = if *big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                let length = word([start[4], start[5], start[6], start[7]]);
                let bytes = window.require("the block", length).map_err(cut)?;
                let block = if *big_endian { parse_block_be(bytes) } else { parse_block_le(bytes) };
                let (_, block) = block.map_err(|_| damaged())?;
                self.lent = bytes.len();
                item_of(block, interfaces, offset).ok_or_else(damaged).map(Some)
            }
        }
    }
}

fn item_of<'a>(block: Block<'a>, known: &mut Arc<Vec<Interface>>, offset: u64) -> Option<Item<'a>> {
    Some(match block {
        Block::InterfaceDescription(_) if known.len() == MAX_INTERFACES => return None,
        Block::InterfaceDescription(it) => {
            Arc::make_mut(known).push(Interface {
                link: it.linktype,
                ticks_per_second: it.ts_resolution(),
                epoch: it.ts_offset(),
            });
            Item::Other
        }
        Block::EnhancedPacket(it) => {
            let interface = known.get(it.if_id as usize)?;
            let time = interface.time(u64::from(it.ts_high) << 32 | u64::from(it.ts_low));
            let data = it.data.get(..it.caplen as usize)?;
            Item::Packet { stamp: Stamp { offset, time }, link: interface.link, data }
        }
        Block::SimplePacket(it) => {
            let data = &it.data[..it.data.len().min(it.orig_len() as usize)];
            Item::Packet { stamp: Stamp { offset, time: None }, link: known.first()?.link, data }
        }
        Block::DecryptionSecrets(it) if it.secrets_type == SecretsType::TlsKeyLog => {
            Item::Secrets(it.data.get(..it.secrets_len as usize)?)
        }
        _ => Item::Other,
    })
}

impl Interface {
    fn time(&self, ticks: u64) -> Option<Duration> {
        let rate = self.ticks_per_second?;
        let nanoseconds = u128::from(ticks % rate) * 1_000_000_000 / u128::from(rate);
        Some(Duration::new((ticks / rate).checked_add_signed(self.epoch)?, nanoseconds as u32))
    }
}
