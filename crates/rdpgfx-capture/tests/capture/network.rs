//! Captures that decode.

use std::time::Duration;

use rdpgfx_bulk::{Compressor, Format, Level, zgfx};
use rdpgfx_testkit::capture::*;

use crate::outline::{open, outline, outline_of};

const TWO_MESSAGES: [&str; 4] = ["from 50000", "800x600", "one", "two"];

fn squeeze(compressor: &mut Compressor, data: &[u8]) -> (u8, Vec<u8>) {
    let mut out = Vec::new();
    (compressor.compress(data, &mut out).unwrap().bits(), out)
}

#[test]
fn every_container_link_and_address_family_gives_the_same_messages() {
    for (ipv6, ether_type, family) in [(false, [8, 0], 2), (true, [0x86, 0xDD], 30)] {
        let wire = Wire { ipv6, ports: [50000, 4000], ..WIRE };
        for (link, header) in [
            (1, [&[0; 12][..], &ether_type].concat()),
            (1, [&[0; 12][..], &[0x81, 0, 0, 5], &ether_type].concat()),
            (0, vec![family, 0, 0, 0]),
            (108, vec![0, 0, 0, family]),
            (RAW, vec![]),
            (113, [&[0; 14][..], &ether_type].concat()),
            (276, [&ether_type[..], &[0; 18]].concat()),
        ] {
            let mut packets = wire.packets(&graphics(&[b"one", b"two"]));
            packets.iter_mut().for_each(|it| *it = [&header[..], it, &[0xEE; 4]].concat());
            for write in [pcap, pcapng] {
                assert_eq!(outline(&write(link, &packets)), TWO_MESSAGES, "link {link}");
            }
        }
    }
}

#[test]
fn a_message_has_the_time_of_its_last_packet() {
    let packets = WIRE.packets(&graphics(&[&[1; 2000]]));
    for write in [pcap, pcapng] {
        let (_file, capture) = open(&write(RAW, &packets));
        let time = capture.unwrap().next_message().unwrap().unwrap().timestamp;
        assert_eq!(time, Some(Duration::from_secs(packets.len() as u64 - 1)));
    }
}

#[test]
fn shuffled_repeated_and_overlapping_segments_change_nothing() {
    let turns = graphics(&[b"one", b"two"]);
    for seed in 0..50 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut packets = Wire { segment_length: 20, ..WIRE }.packets(&turns);
        let again = Wire { segment_length: 33, ..WIRE }.packets(&turns);
        packets.extend(again.into_iter().filter(|_| random.bool()));
        random.shuffle(&mut packets);
        assert_eq!(outline(&pcap(RAW, &packets)), TWO_MESSAGES, "seed {seed}");
    }
}

#[test]
fn interleaved_connections_come_one_after_another() {
    let first = WIRE.packets(&graphics(&[b"one", b"two"]));
    let second = Wire { ports: [50001, 3389], ..WIRE }.packets(&graphics(&[b"three", b"four"]));
    let mut packets = Wire { ports: [49999, 3389], ..WIRE }.packets(&connect(0));
    packets.extend(first.into_iter().zip(second).flat_map(<[_; 2]>::from));
    let expected = [TWO_MESSAGES, ["from 50001", "800x600", "three", "four"]].concat();
    assert_eq!(outline(&pcap(RAW, &packets)), expected);
}

#[test]
fn channel_data_is_expanded_and_joined() {
    let text = "for whom the bell tolls; ".repeat(8);
    let mut turns = graphics(&[]);
    let mut bulk = Compressor::new(Format::Xcrush, Level::Default);
    for (channel, flags, data) in [
        (CLIPBOARD, 3, text.as_bytes()),
        (DRDYNVC, 1, &[0x30, 7]),
        (DRDYNVC, 2, text.as_bytes()),
        (DRDYNVC, 3, b"\x30\x08another channel"),
    ] {
        let (compression, data) = squeeze(&mut bulk, data);
        turns.push(chunk(channel, flags, compression, &data));
    }
    let mut lite = zgfx::Compressor::lite(Level::Default);
    for header in [&[0x64, 7, 0x90, 1][..], &[0x71, 7, 0]] {
        let mut data = Vec::new();
        lite.compress(text.as_bytes(), &mut data).unwrap();
        turns.push(dynamic(&[header, &data]));
    }
    turns.extend([dynamic(&[b"\x20\x07\x03e"]), dynamic(&[b"\x30\x07nd"])]);
    turns.extend([dynamic(&[&[0x40, 7]]), dynamic(&[b"\x30\x07closed"])]);
    assert_eq!(outline_of(&turns)[2..], [&text, &text.repeat(2), "end"]);
}

#[test]
fn updates_are_expanded_joined_and_named() {
    let bits =
        |id: u16| [words(&[1, 0, 0, 0, 0, 32, id << 8, 8, 8, 300, 0]), vec![9; 300]].concat();
    let bitmap = |depth, flags, data: &[u8]| {
        [&words(&[10, 10, 12, 10, 4, 1, depth, flags, data.len() as u16]), data].concat()
    };
    let framed = [words(&[4, 0, 7, 0]), bits(5), bits(1), words(&[4, 1, 7, 0])].concat();
    let bitmaps = [
        words(&[1, 3]),
        bitmap(8, 0, &[1, 2, 3, 0]),
        bitmap(16, 1, &[0, 0, 0, 0, 0, 0, 0, 0, 4]),
        bitmap(32, 0x401, &[5]),
    ];
    for format in [Format::Ncrush, Format::Xcrush] {
        let (mut turns, mut bulk) = (connect(0), Compressor::new(format, Level::Default));
        for (header, data) in [
            (0x24, &framed[..100]),
            (0x34, &framed[100..400]),
            (0x14, &framed[400..]),
            (0x04, &bits(9)),
            (0x02, &[2, 0, 0, 0, 2, 0, 0, 0, 1, 2, 3, 4, 5, 6]),
        ] {
            let (compression, data) = squeeze(&mut bulk, data);
            turns.push(fast_path(header, compression, &data));
        }
        let (compression, data) = squeeze(&mut bulk, &bitmaps.concat());
        turns.push(slow_path(compression, &data));
        let expected = [
            "FrameBegin(FrameId(7))",
            "Some(RemoteFx) 300",
            "Some(NsCodec) 300",
            "FrameEnd(FrameId(7))",
            "None 300",
            "UpdateEnd",
            "[[1, 2, 3], [4, 5, 6]]",
            "Uncompressed 3 of 4 [1, 2, 3, 0]",
            "Rle 3 of 4 [4]",
            "Planar 3 of 4 [5]",
            "UpdateEnd",
        ];
        assert_eq!(outline_of(&turns)[2..], expected);
    }
}
