//! From turns to packets to files, and back to an outline.

use std::io::Write;

use etherparse::PacketBuilder;
use rdpgfx_capture::{Capture, Content, Error};

use crate::pdus::Turn;

pub(crate) const RAW: u32 = 101;

#[derive(Clone, Copy)]
pub(crate) struct Wire {
    pub(crate) ipv6: bool,
    pub(crate) ports: [u16; 2],
    pub(crate) segment_length: usize,
}

pub(crate) const WIRE: Wire = Wire { ipv6: false, ports: [50000, 3389], segment_length: 1460 };

impl Wire {
    /// IP packets, with sequence numbers that soon wrap.
    pub(crate) fn packets(self, turns: &[Turn]) -> Vec<Vec<u8>> {
        let (mut sequence, mut packets) = ([u32::MAX - 30, u32::MAX - 200], Vec::new());
        for turn in turns {
            let (from, to, bytes) = match turn {
                Turn::Client(bytes) => (0, 1, bytes),
                Turn::Server(bytes) => (1, 0, bytes),
            };
            for payload in bytes.chunks(self.segment_length) {
                let ip = match self.ipv6 {
                    true => PacketBuilder::ipv6([from as u8 + 1; 16], [to as u8 + 1; 16], 64),
                    false => PacketBuilder::ipv4([10, 0, 0, from as u8], [10, 0, 0, to as u8], 64),
                };
                let tcp = ip.tcp(self.ports[from], self.ports[to], sequence[from], 1000);
                let mut packet = Vec::new();
                tcp.ack(sequence[to]).write(&mut packet, payload).unwrap();
                sequence[from] = sequence[from].wrapping_add(payload.len() as u32);
                packets.push(packet);
            }
        }
        packets
    }
}

/// One packet a second.
pub(crate) fn pcap(link: u32, packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, link].map(u32::to_le_bytes).concat();
    for (second, packet) in (0..).zip(packets) {
        let length = packet.len() as u32;
        file.extend([second, 0, length, length].map(u32::to_le_bytes).concat());
        file.extend(packet);
    }
    file
}

/// Big-endian, and one packet a second.
pub(crate) fn pcapng(link: u32, packets: &[Vec<u8>]) -> Vec<u8> {
    let section = [0x0A0D_0D0A, 28, 0x1A2B_3C4D, 0x1_0000, u32::MAX, u32::MAX, 28];
    let mut file = section.map(u32::to_be_bytes).concat();
    file.extend([1, 20, link << 16, 0, 20].map(u32::to_be_bytes).concat());
    for (second, packet) in (0..).zip(packets) {
        let length = packet.len() as u32;
        let total = 32 + length.next_multiple_of(4);
        let header = [6, total, 0, 0, second * 1_000_000, length, length];
        file.extend(header.map(u32::to_be_bytes).concat());
        file.extend(packet);
        file.resize(file.len().next_multiple_of(4), 0);
        file.extend(total.to_be_bytes());
    }
    file
}

pub(crate) fn open(bytes: &[u8]) -> (tempfile::NamedTempFile, Result<Capture, Error>) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let capture = Capture::open(file.path(), None);
    (file, capture)
}

/// A line for each message or error.
pub(crate) fn outline(bytes: &[u8]) -> Vec<String> {
    let (_file, Ok(mut capture)) = open(bytes) else { return vec!["refused".into()] };
    let mut lines = Vec::new();
    while let Some(message) = capture.next_message().transpose() {
        lines.push(match message.map(|message| message.content) {
            Ok(Content::Connection(it)) => format!("from {}", it.client.port()),
            Ok(Content::DesktopSize(it)) => format!("{}x{}", it.width, it.height),
            Ok(Content::GfxMessage(bytes)) => String::from_utf8_lossy(bytes).into(),
            Ok(Content::SurfaceBits(it)) => format!("{:?} {}", it.codec, it.data.len()),
            Ok(Content::Palette(colors)) => format!("{:?}", &colors[..2]),
            Ok(Content::Bitmap(it)) => {
                let (shown, coded) = (it.destination.width, it.size.width);
                format!("{:?} {shown} of {coded} {:?}", it.codec, it.data)
            }
            Ok(other) => format!("{other:?}"),
            Err(Error::Capture { obstacle, .. }) => format!("{obstacle:?}"),
            Err(other) => other.to_string(),
        });
    }
    lines
}

pub(crate) fn outline_of(turns: &[Turn]) -> Vec<String> {
    outline(&pcap(RAW, &WIRE.packets(turns)))
}
