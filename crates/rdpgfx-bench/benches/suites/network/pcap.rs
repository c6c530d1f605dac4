//! Writes TCP connections, one after another, as a pcap file of raw IPv4 packets.

use std::fs::File;
use std::io::{BufWriter, Result, Write};
use std::net::Ipv4Addr;
use std::path::Path;
use std::time::Duration;

use super::Side;

const LINK_TYPE_RAW: u32 = 101;
const HEADERS_LENGTH: usize = 40;
/// As on Ethernet.
const SEGMENT_LENGTH: usize = 1460;
const FIRST_CLIENT_PORT: u16 = 50_000;
const SERVER_PORT: u16 = 3389;
const FIN: u8 = 0x01;
const SYN: u8 = 0x02;
const ACK: u8 = 0x10;

/// The arrays have an entry for each [`Side`].
pub(crate) struct PcapWriter {
    file: BufWriter<File>,
    ports: [u16; 2],
    sequence: [u32; 2],
    /// Of the packets to come, since 1970.
    pub(crate) time: Duration,
}

impl PcapWriter {
    pub(crate) fn create(path: &Path, time: Duration) -> Result<Self> {
        let header = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, LINK_TYPE_RAW];
        let mut file = BufWriter::new(File::create(path)?);
        file.write_all(header.map(u32::to_le_bytes).as_flattened())?;
        Ok(Self { file, ports: [FIRST_CLIENT_PORT, SERVER_PORT], sequence: [0; 2], time })
    }

    pub(crate) fn connect(&mut self) -> Result<()> {
        self.ports[Side::Client as usize] += 1;
        self.sequence = [0; 2];
        self.packet(Side::Client, SYN, &[])?;
        self.packet(Side::Server, SYN | ACK, &[])?;
        self.packet(Side::Client, ACK, &[])
    }

    pub(crate) fn send(&mut self, side: Side, bytes: &[u8]) -> Result<()> {
        bytes.chunks(SEGMENT_LENGTH).try_for_each(|segment| self.packet(side, ACK, segment))
    }

    /// The file is complete after this.
    pub(crate) fn disconnect(&mut self) -> Result<()> {
        self.packet(Side::Client, FIN | ACK, &[])?;
        self.packet(Side::Server, FIN | ACK, &[])?;
        self.file.flush()
    }

    /// Checksums stay zero, as where a network card fills them in.
    fn packet(&mut self, side: Side, flags: u8, data: &[u8]) -> Result<()> {
        let from = side as usize;
        let to = side.other() as usize;
        let length = (HEADERS_LENGTH + data.len()) as u16;
        let record =
            [self.time.as_secs() as u32, self.time.subsec_micros(), length.into(), length.into()];
        let host = Ipv4Addr::LOCALHOST.octets();
        let parts: [&[u8]; 10] = [
            &record.map(u32::to_le_bytes).concat(),
            &[0x45, 0],
            &length.to_be_bytes(),
            &[0, 0, 0x40, 0, 64, 6, 0, 0],
            &[host, host].concat(),
            &[self.ports[from], self.ports[to]].map(u16::to_be_bytes).concat(),
            &[self.sequence[from], self.sequence[to]].map(u32::to_be_bytes).concat(),
            &[0x50, flags],
            &[0xFF, 0xFF, 0, 0, 0, 0],
            data,
        ];
        self.sequence[from] += data.len() as u32 + u32::from(flags & (SYN | FIN) != 0);
        parts.iter().try_for_each(|part| self.file.write_all(part))
    }
}
