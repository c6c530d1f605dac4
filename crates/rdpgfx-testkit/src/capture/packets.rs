//! From turns to packets, and from packets to files.

use std::time::Duration;

use etherparse::PacketBuilder;

use super::Turn;

/// The link type of bare IP packets.
pub const RAW: u32 = 101;

/// How a connection travels. Its client is 10.0.0.0 and its server 10.0.0.1, or the like in IPv6.
#[derive(Clone, Copy, Debug)]
pub struct Wire {
    /// IPv6 in place of IPv4.
    pub ipv6: bool,
    /// The client's port and the server's.
    pub ports: [u16; 2],
    /// The most bytes of a segment.
    pub segment_length: usize,
    /// The number of each side's next byte.
    pub sequence: [u32; 2],
}

/// IPv4 to the usual port, with sequence numbers that soon wrap.
pub const WIRE: Wire = Wire {
    ipv6: false,
    ports: [50000, 3389],
    segment_length: 1460,
    sequence: [u32::MAX - 30, u32::MAX - 200],
};

impl Wire {
    /// The IP packets of a whole connection, without TCP's handshake.
    pub fn packets(mut self, turns: &[Turn]) -> Vec<Vec<u8>> {
        self.send(turns)
    }

    /// The SYN and its answer.
    pub fn handshake(&mut self) -> Vec<Vec<u8>> {
        vec![self.segment(0, true, &[]), self.segment(1, true, &[])]
    }

    /// The IP packets of the connection's next turns.
    pub fn send(&mut self, turns: &[Turn]) -> Vec<Vec<u8>> {
        let mut packets = Vec::new();
        for turn in turns {
            let (from, bytes) = match turn {
                Turn::Client(bytes) => (0, bytes),
                Turn::Server(bytes) => (1, bytes),
            };
            let payloads = bytes.chunks(self.segment_length);
            packets.extend(payloads.map(|payload| self.segment(from, false, payload)));
        }
        packets
    }

    fn segment(&mut self, from: usize, syn: bool, payload: &[u8]) -> Vec<u8> {
        let to = 1 - from;
        let ip = match self.ipv6 {
            true => PacketBuilder::ipv6([from as u8 + 1; 16], [to as u8 + 1; 16], 64),
            false => PacketBuilder::ipv4([10, 0, 0, from as u8], [10, 0, 0, to as u8], 64),
        };
        let tcp = ip.tcp(self.ports[from], self.ports[to], self.sequence[from], 1000);
        let tcp = if syn && from == 0 { tcp } else { tcp.ack(self.sequence[to]) };
        let tcp = if syn { tcp.syn() } else { tcp };
        let mut packet = Vec::new();
        tcp.write(&mut packet, payload).expect("the segment fits a packet");
        let length = payload.len() as u32 + u32::from(syn);
        self.sequence[from] = self.sequence[from].wrapping_add(length);
        packet
    }
}

/// An IP packet of a [`Wire`], in fragments of `length` bytes, which is a multiple of 8.
pub fn fragments(packet: &[u8], identification: u16, length: usize) -> Vec<Vec<u8>> {
    let is_ipv6 = packet[0] >> 4 == 6;
    let (header, payload) = packet.split_at(if is_ipv6 { 40 } else { 20 });
    let fragment = |(index, piece): (usize, &[u8])| {
        let offset = (index * length) as u16;
        let has_more = u16::from((index + 1) * length < payload.len());
        let size = piece.len() as u16;
        if is_ipv6 {
            let fixed = [size + 8, 44 << 8 | 64].map(u16::to_be_bytes).concat();
            let extension = [6 << 8, offset | has_more, 0, identification].map(u16::to_be_bytes);
            [&header[..4], &fixed, &header[8..], extension.as_flattened(), piece].concat()
        } else {
            let fields = [size + 20, identification, has_more << 13 | offset >> 3];
            [&header[..2], &fields.map(u16::to_be_bytes).concat(), &header[8..], piece].concat()
        }
    };
    payload.chunks(length).enumerate().map(fragment).collect()
}

/// A pcap file, with one packet a second.
pub fn pcap(link: u32, packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, link].map(u32::to_le_bytes).concat();
    for (second, packet) in (0..).zip(packets) {
        file.extend(pcap_record(Duration::from_secs(second), packet));
    }
    file
}

/// One more packet for a [`pcap`] file.
pub fn pcap_record(time: Duration, packet: &[u8]) -> Vec<u8> {
    let length = packet.len() as u32;
    let header = [time.as_secs() as u32, time.subsec_micros(), length, length];
    [header.map(u32::to_le_bytes).as_flattened(), packet].concat()
}

/// A big-endian pcapng file, with one packet a second.
pub fn pcapng(link: u32, packets: &[Vec<u8>]) -> Vec<u8> {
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
