//! One pass: pipes, gzip, fragments, and connections that overlap or never end.

use std::io::{self, Read, Write};
use std::iter;

use flate2::{Compression, GzBuilder};
use rdpgfx_capture::{PushedReader, Reader, ReaderOptions, write_record};
use rdpgfx_testkit::capture::*;

use crate::outline::{is_routine, line, outline};

const ONE_TWO: [&str; 4] = ["from 50000", "800x600", "one", "two"];

fn lines(source: impl Read, options: ReaderOptions) -> Vec<String> {
    let mut reader = Reader::with_options(source, options).unwrap();
    let all = iter::from_fn(|| reader.next_message().transpose().map(line));
    all.filter(|it| !is_routine(it)).collect()
}

fn read(packets: &[Vec<u8>]) -> Vec<String> {
    lines(&pcap(RAW, packets)[..], ReaderOptions::default())
}

fn drain(reader: &mut PushedReader) -> Vec<String> {
    iter::from_fn(|| reader.next_message().transpose().map(line)).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let builder = GzBuilder::new().filename("a").comment("b").extra([1, 2, 0, 0]);
    let mut encoder = builder.write(Vec::new(), Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn on_port(port: u16) -> Wire {
    Wire { ports: [port, 3389], ..WIRE }
}

fn message(text: &[u8]) -> Turn {
    dynamic(&[&[0x30, GRAPHICS], text])
}

/// Sets FIN on the last of some IPv4 packets.
fn closed(mut packets: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    packets.last_mut().unwrap()[33] |= 1;
    packets
}

#[test]
fn a_pipe_is_not_read_beyond_the_packet_that_completes_a_message() {
    struct Stalled;
    impl Read for Stalled {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("this read would wait")
        }
    }
    let packets = WIRE.packets(&graphics(&[b"one"]));
    for file in [pcap(RAW, &packets), pcapng(RAW, &packets), gzip(&pcap(RAW, &packets))] {
        let mut reader = Reader::with_options(file.chain(Stalled), Default::default()).unwrap();
        while line(reader.next_message().map(Option::unwrap)) != "one" {}
    }
}

#[test]
fn gzip_may_have_members_and_keeps_what_came_before_a_cut() {
    let file = pcap(RAW, &WIRE.packets(&graphics(&[b"one", b"two"])));
    let members = [gzip(&file[..10]), gzip(&[]), gzip(&file[10..]), vec![0; 9]].concat();
    assert_eq!(lines(&members[..], Default::default()), ONE_TWO);
    assert_eq!(outline(&members), ONE_TWO);

    let mut gfx = Vec::new();
    (0..20).for_each(|_| write_record(b"\xE0\x04a message", &mut gfx).unwrap());
    for (file, kept) in [(file, 3), (gfx, 19)] {
        let mut packed = gzip(&file);
        let cut = lines(&packed[..packed.len() - 16], Default::default());
        assert!(cut.len() == kept + 1 && cut[kept].contains("gzip file is cut short"), "{cut:?}");
        *packed.last_mut().unwrap() ^= 1;
        let damaged = lines(&packed[..], Default::default());
        assert!(damaged[kept + 1].contains("gzip file is damaged"), "{damaged:?}");
    }
}

#[test]
fn fragments_are_joined_in_any_order() {
    for ipv6 in [false, true] {
        let whole = Wire { ipv6, ..WIRE }.packets(&graphics(&[b"one", b"two"]));
        let mut packets: Vec<_> =
            (0..).zip(&whole).flat_map(|(id, packet)| fragments(packet, id, 24)).collect();
        packets.chunks_mut(5).for_each(<[_]>::reverse);
        assert_eq!(read(&packets), ONE_TWO);
    }
}

#[test]
fn the_negotiation_may_be_missing_and_every_packet_doubled() {
    let mut wire = Wire { ports: [50000, 4000], ..WIRE };
    let packets = [wire.handshake(), wire.send(&graphics(&[b"one", b"two"]))].concat();
    assert_eq!(read(&packets[4..]), ONE_TWO);
    let doubled: Vec<_> = packets.into_iter().flat_map(|it| [it.clone(), it]).collect();
    assert_eq!(read(&doubled), ONE_TWO);
}

#[test]
fn ports_may_be_used_again() {
    let connection = |sequence, text: &[u8]| {
        let mut wire = Wire { sequence, ..WIRE };
        [wire.handshake(), wire.send(&graphics(&[text]))].concat()
    };
    let packets = [connection([7, 9], b"a"), connection([1 << 20, 5], b"b")].concat();
    let start = ["from 50000", "800x600"];
    assert_eq!(read(&packets), [&start[..], &["a", "Disconnect(Closed)"], &start, &["b"]].concat());
}

#[test]
fn a_peer_that_leaves_in_a_message_is_no_error() {
    let mut packets = WIRE.packets(&graphics(&[b"one", &[b'x'; 2000]]));
    packets.pop();
    assert_eq!(read(&closed(packets))[2..], ["one", "Disconnect(ClosedInMessage)"]);
}

#[test]
fn thousands_of_idle_and_foreign_connections_block_nothing() {
    let hello = Turn::Client(vec![22, 3, 1, 0, 200, 1, 0, 0, 196]);
    let others = [negotiation(0), vec![Turn::Client(b"GET /".to_vec())], vec![hello]];
    let mut packets = Vec::new();
    for (port, turns) in (1..30_000).zip(others.iter().cycle()) {
        let mut wire = on_port(port);
        packets.extend([wire.handshake(), wire.send(turns)].concat());
    }
    packets.extend(WIRE.packets(&graphics(&[b"one", b"two"])));
    let mut reader = PushedReader::new(ReaderOptions::default());
    reader.push(&pcap(RAW, &packets));
    assert_eq!(
        drain(&mut reader).into_iter().filter(|it| !is_routine(it)).collect::<Vec<_>>(),
        ONE_TWO
    );
    assert!(reader.memory() < 32 << 20, "{}", reader.memory());
}

/// Two connections of 101 messages, of which the first is silent meanwhile or not.
fn overlapping(is_silent: bool) -> Vec<u8> {
    let [mut first, mut second] = [50000, 50001].map(on_port);
    let mut packets = [first.send(&graphics(&[b"a"])), second.send(&graphics(&[b"b"]))].concat();
    for _ in 0..100 {
        packets.extend(second.send(&[message(b"b")]));
        if !is_silent {
            packets.extend(first.send(&[message(b"a")]));
        }
    }
    pcap(RAW, &packets)
}

#[test]
fn what_overlaps_is_held_up_to_a_limit_and_never_lost_from_a_file() {
    let small = || ReaderOptions::default().max_held_size(8 << 10);
    let count = |lines: &[String]| ["a", "b"].map(|it| lines.iter().filter(|l| *l == it).count());
    assert_eq!(count(&lines(&overlapping(true)[..], small())), [1, 101]);

    let file = overlapping(false);
    let whole = lines(&file[..], ReaderOptions::default());
    assert_eq!(count(&whole), [101, 101]);
    let cut = lines(&file[..], small());
    assert!(count(&cut)[0] == 101 && cut.last().unwrap().starts_with("Overlap { number: 2"));
    assert_eq!(count(&lines(&file[..], small().connection(Some(2)))), [0, 101]);

    let (path, _) = crate::outline::open(&file);
    let mut capture = rdpgfx_capture::Capture::with_options(&path, small()).unwrap();
    let reread = iter::from_fn(|| capture.next_message().transpose().map(line));
    assert_eq!(reread.filter(|it| !is_routine(it)).collect::<Vec<_>>(), whole);
}

#[test]
fn a_clone_and_a_snapshot_go_on_alike() {
    for file in [overlapping(false), gzip(&overlapping(false))] {
        for taken in [0, 3, 50, 150] {
            let mut reader = PushedReader::new(ReaderOptions::default());
            reader.push(&file[..file.len() / 2]);
            (0..taken).for_each(|_| _ = reader.next_message().unwrap());
            let [a, b, c] = [reader.clone(), reader.snapshot(), reader].map(|mut reader| {
                reader.push(&file[reader.position() as usize..]);
                reader.end();
                drain(&mut reader)
            });
            assert!(a == c && b == c && c.len() > 50);
        }
    }
}

#[test]
fn secrets_may_be_embedded_after_their_packets() {
    let Some(corpus) = rdpgfx_testkit::corpus() else { return };
    let path = corpus.join("captures/xrdp-vnc-tls12-orders16-resize.pcapng");
    let mut log = rdpgfx_testkit::read(path.with_extension("keys"));
    let mut keys = rdpgfx_capture::Keys::default();
    keys.add_key_log(&log).unwrap();
    let mut file = rdpgfx_testkit::read(path);
    let expected = lines(&file[..], ReaderOptions::default().keys(keys));
    log.resize(log.len().next_multiple_of(4), b'\n');
    let length = log.len() as u32;
    let header = [10, length + 20, 0x544C_534B, length].map(u32::to_le_bytes).concat();
    file.extend([&header[..], &log, &header[4..8]].concat());
    assert!(expected.len() > 20 && lines(&file[..], ReaderOptions::default()) == expected);
    assert!(outline(&file) == expected);
}

#[test]
fn other_formats_are_named() {
    let trace = [&[0, 0, 1, 0, 0, 2, 0, 0][..], &[0; 64], &[2, 0, 2, 0xC0]].concat();
    for (head, name) in [
        (&b"GMBU\0\x02"[..], "Network Monitor"),
        (b"PK\x03\x04", "Message Analyzer"),
        (b"\xFD7zXZ\0", "xz"),
        (b"\x28\xB5\x2F\xFD", "zstd"),
        (&trace, "etl2pcapng"),
    ] {
        let error = Reader::new(&[head, &[0; 200]].concat()[..]).unwrap_err().to_string();
        assert!(error.contains(name), "{error}");
    }
}
