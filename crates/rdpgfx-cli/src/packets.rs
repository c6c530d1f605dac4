//! Bulk compression of whole files: records in, records out.

use std::fmt;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use rdpgfx::bulk::{self, Level, zgfx};
use rdpgfx::capture::{self, Content, Kind, Reader, RecordReader};

use crate::input;
use crate::values::Format;

/// The flag that empties the history (MS-RDPBCGR 3.1.8.2.1).
const FLUSHED: u8 = 0x80;

/// Turns a file's records into those of another.
pub(crate) trait Converter {
    /// Lends the next record of the output. Nothing after an error can be trusted.
    fn next_record(&mut self) -> Result<Option<&[u8]>>;
}

/// A packet whose compressed form could not be read back.
#[derive(Debug)]
pub(crate) struct PacketTooLong;

impl fmt::Display for PacketTooLong {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("too long for ZGFX, so nothing was written; cut it into shorter packets")
    }
}

/// From `.packets` to `.gfx` or `.bulk`.
pub(crate) struct Compression<R> {
    reader: RecordReader<R>,
    compressor: Compressor,
    record: Vec<u8>,
    /// Packets that were too long for the format, and went out as they were.
    pub(crate) too_long: u64,
}

enum Compressor {
    Zgfx(Box<zgfx::Compressor>),
    Bulk(Box<bulk::Compressor>, bulk::Format),
}

impl<R: Read> Compression<R> {
    pub(crate) fn new(source: R, format: Format, level: Level) -> Self {
        let compressor = match format.bulk() {
            None => Compressor::Zgfx(Box::new(zgfx::Compressor::new(level))),
            Some(format) => {
                Compressor::Bulk(Box::new(bulk::Compressor::new(format, level)), format)
            }
        };
        Self { reader: RecordReader::new(source), compressor, record: Vec::new(), too_long: 0 }
    }
}

impl<R: Read> Converter for Compression<R> {
    fn next_record(&mut self) -> Result<Option<&[u8]>> {
        let next = self.reader.next_record();
        let Some(packet) = next.context("the input is damaged, or not a .packets file")? else {
            return Ok(None);
        };
        let place = || format!("within the record at offset {}", packet.offset);
        self.record.clear();
        match &mut self.compressor {
            Compressor::Zgfx(compressor) => {
                let outcome = compressor.compress(packet.data, &mut self.record);
                outcome.with_context(place).context(PacketTooLong)?;
            }
            Compressor::Bulk(_, format) if packet.data.len() > format.max_packet_length() => {
                self.too_long += 1;
                self.record.push(0);
                self.record.extend_from_slice(packet.data);
            }
            Compressor::Bulk(compressor, _) => {
                self.record.push(0);
                let flags =
                    compressor.compress(packet.data, &mut self.record).with_context(place)?;
                // A new history needs no flush, and with one the file could start like a `.gfx`.
                let needless = if packet.offset == 0 { FLUSHED } else { 0 };
                self.record[0] = flags.bits() & !needless;
            }
        }
        Ok(Some(&self.record))
    }
}

/// From `.gfx` or `.bulk` to `.packets`.
pub(crate) struct Expansion<R> {
    /// `None` for an empty file, which has no packets.
    reader: Option<Reader<R>>,
    zgfx: Option<zgfx::Decompressor>,
    bulk: Option<bulk::Decompressor>,
}

impl<R: Read> Expansion<R> {
    /// Starts on `source`, which came from `path`.
    pub(crate) fn new(source: R, path: &Path) -> Result<Self> {
        let refusal = |cause: String| {
            anyhow!("cannot read {}: {cause}; give a .gfx or .bulk file", path.display())
        };
        let reader = match Reader::new(source) {
            Ok(reader) if matches!(reader.kind(), Kind::Gfx | Kind::Bulk) => Some(reader),
            Ok(reader) => return Err(refusal(format!("this is {}", reader.kind()))),
            Err(capture::Error::Empty) => None,
            Err(capture::Error::Io { source, .. }) => return Err(input::read_error(source, path)),
            Err(error) => return Err(refusal(error.to_string())),
        };
        Ok(Self { reader, zgfx: None, bulk: None })
    }
}

impl<R: Read> Converter for Expansion<R> {
    fn next_record(&mut self) -> Result<Option<&[u8]>> {
        let Some(reader) = &mut self.reader else { return Ok(None) };
        let Some(message) = reader.next_message()? else { return Ok(None) };
        let plain = match message.content {
            Content::GfxMessage(data) => {
                self.zgfx.get_or_insert_with(zgfx::Decompressor::new).decompress(data)
            }
            Content::BulkPacket(packet) => {
                let decompressor = self.bulk.get_or_insert_with(bulk::Decompressor::new);
                decompressor.decompress(packet.flags, packet.payload)
            }
            _ => bail!("the message at offset {} is not a compressed packet", message.offset),
        };
        plain.map(Some).with_context(|| format!("within the record at offset {}", message.offset))
    }
}

/// What a conversion has put out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) packets: u64,
    /// With each record's length, as in a file.
    pub(crate) bytes: usize,
}

impl Tally {
    /// The converter's next record, counted. An error names the packet.
    pub(crate) fn next<'a>(&mut self, from: &'a mut impl Converter) -> Result<Option<&'a [u8]>> {
        let record = from.next_record().with_context(|| format!("packet {}", self.packets + 1))?;
        if let Some(record) = record {
            self.packets += 1;
            self.bytes += size_of::<u32>() + record.len();
        }
        Ok(record)
    }
}
