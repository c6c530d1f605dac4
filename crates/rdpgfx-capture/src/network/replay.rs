//! Writing a tidy pcapng stream of one TCP connection, for tshark.

use std::io::{self, Write};

use etherparse::PacketBuilder;

use super::Side;

/// A port that Wireshark has no opinion about.
pub(super) const SERVER_PORT: u16 = 63389;
const PORTS: [u16; 2] = [63390, SERVER_PORT];
const HOSTS: [[u8; 4]; 2] = [[127, 0, 0, 2], [127, 0, 0, 1]];

const SECTION_HEADER: u32 = 0x0A0D_0D0A;
const INTERFACE: u32 = 1;
const ENHANCED_PACKET: u32 = 6;
const DECRYPTION_SECRETS: u32 = 10;
const BYTE_ORDER_MARK: u32 = 0x1A2B_3C4D;
const LINK_RAW_IP: u32 = 101;
const TLS_KEY_LOG: u32 = u32::from_be_bytes(*b"TLSK");

pub(super) struct Replay {
    sequence: [u32; 2],
    packet: Vec<u8>,
    unwritten: Vec<u8>,
}

impl Replay {
    pub(super) fn new(key_log: &[u8]) -> Self {
        let mut header = Vec::new();
        block(SECTION_HEADER, &[BYTE_ORDER_MARK, 1, u32::MAX, u32::MAX], &[], &mut header);
        block(INTERFACE, &[LINK_RAW_IP, 0], &[], &mut header);
        block(DECRYPTION_SECRETS, &[TLS_KEY_LOG, key_log.len() as u32], key_log, &mut header);
        Self { sequence: [1; 2], packet: Vec::new(), unwritten: header }
    }

    /// Writes `payload` as one packet.
    pub(super) fn write(
        &mut self,
        side: Side,
        payload: &[u8],
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (from, to) = (side as usize, side.other() as usize);
        self.packet.clear();
        PacketBuilder::ipv4(HOSTS[from], HOSTS[to], 64)
            .tcp(PORTS[from], PORTS[to], self.sequence[from], u16::MAX)
            .ack(self.sequence[to])
            .write(&mut self.packet, payload)
            .map_err(io::Error::other)?;
        self.sequence[from] = self.sequence[from].wrapping_add(payload.len() as u32);
        let length = self.packet.len() as u32;
        block(ENHANCED_PACKET, &[0, 0, 0, length, length], &self.packet, &mut self.unwritten);
        out.write_all(&self.unwritten)?;
        self.unwritten.clear();
        Ok(())
    }
}

fn block(kind: u32, words: &[u32], data: &[u8], out: &mut Vec<u8>) {
    let padded = data.len().next_multiple_of(4);
    let length = (12 + 4 * words.len() + padded) as u32;
    out.extend([kind, length].iter().chain(words).flat_map(|word| word.to_le_bytes()));
    out.extend_from_slice(data);
    out.extend_from_slice(&[0; 3][..padded - data.len()]);
    out.extend(length.to_le_bytes());
}
