//! Seeds for the reader of packet captures.

use rdpgfx_bulk::{Compressor, Format, Level, zgfx};
use rdpgfx_testkit::capture::*;

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for turns in [channel(), updates()] {
        seeds.push(pcap(RAW, &WIRE.packets(&turns)));
        let wire = Wire { ipv6: true, segment_length: 60, ..WIRE };
        seeds.push(pcapng(RAW, &wire.packets(&turns)));
    }
    for ipv6 in [false, true] {
        let whole = Wire { ipv6, ..WIRE }.packets(&channel());
        let pieces = (0..).zip(&whole).flat_map(|(id, packet)| fragments(packet, id, 96));
        seeds.push(pcap(RAW, &pieces.collect::<Vec<_>>()));
    }
    seeds.extend([overlapping(), pcapng(RAW, &WIRE.packets(&tls())), gzip(&seeds[0])]);
    seeds
}

/// Two connections side by side, and then the first one's ports again.
fn overlapping() -> Vec<u8> {
    let connection = |mut wire: Wire| [wire.handshake(), wire.send(&updates())].concat();
    let second = connection(Wire { ports: [50001, 3389], ..WIRE });
    let both = connection(WIRE).into_iter().zip(second).flat_map(<[_; 2]>::from);
    pcap(RAW, &both.chain(connection(Wire { sequence: [1 << 20, 9], ..WIRE })).collect::<Vec<_>>())
}

/// A handshake that waits for secrets (RFC 5246 7.4.1).
fn tls() -> Vec<Turn> {
    let hello = |kind, rest: &[u8]| {
        let length = 35 + rest.len() as u8;
        [&[22, 3, 3, 0, length + 4, kind, 0, 0, length, 3, 3][..], &[kind; 32], &[0], rest].concat()
    };
    let mut turns = negotiation(1);
    turns.extend([
        Turn::Client(hello(1, &[0, 2, 0, 0x9C, 1, 0])),
        Turn::Server(hello(2, &[0, 0x9C, 0])),
        Turn::Client([&[20, 3, 3, 0, 1, 1, 22, 3, 3, 0, 40][..], &[7; 40]].concat()),
    ]);
    turns
}

/// One member with one stored block (RFC 1951 3.2.4), so that mutations reach the content. Its
/// trailer is missing, which is told after that content.
fn gzip(content: &[u8]) -> Vec<u8> {
    let length = content.len() as u16;
    [&[0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3, 1][..], &words(&[length, !length]), content].concat()
}

/// Whole, fragmented and compressed messages (MS-RDPEDYC 2.2.3).
pub(super) fn channel() -> Vec<Turn> {
    let mut compressed = Vec::new();
    zgfx::Compressor::lite(Level::Fast).compress(&[7; 100], &mut compressed).unwrap();
    let mut turns = graphics(&[b"one"]);
    turns.extend([
        dynamic(&[b"\x20\x07\x03t"]),
        dynamic(&[b"\x30\x07wo"]),
        dynamic(&[&[0x70, 7], &compressed]),
        dynamic(&[&[0x40, 7]]),
    ]);
    turns
}

/// Surface commands in two fragments, a palette, a bitmap, an order, a pointer and input
/// (MS-RDPBCGR 2.2.9.1.2.1).
pub(super) fn updates() -> Vec<Turn> {
    let bits = words(&[4, 0, 7, 0, 1, 0, 0, 0, 0, 32, 0x500, 8, 8, 4, 0, 9, 9, 4, 1, 7, 0]);
    let bitmap = words(&[1, 1, 0, 0, 1, 0, 2, 1, 16, 0, 4, 0, 0]);
    let mut packed = Vec::new();
    let flags = Compressor::new(Format::Mppc64k, Level::Fast).compress(&bitmap, &mut packed);
    let mut turns = connect(0);
    turns.extend([
        fast_path(0x24, 0, &bits[..10]),
        fast_path(0x14, 0, &bits[10..]),
        fast_path(0x02, 0, &[2, 0, 0, 0, 2, 0, 0, 0, 1, 2, 3, 4, 5, 6]),
        slow_path(flags.unwrap().bits(), &packed),
        fast_path(0, 0, &[1, 0, 9, 10, 0]),
        from_server(&share_data(27, 0, &words(&[3, 0, 4, 5]))),
        from_client(&share_data(28, 0, &words(&[1, 0, 0, 0, 0x8001, 0x800, 8, 9]))),
        fast_path_input(&[&[0, 30], &[0x20, 0, 8, 3, 0, 4, 0]]),
    ]);
    turns
}
