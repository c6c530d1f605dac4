//! Exported PDUs and PyRDP replays.

use std::iter;

use rdpgfx_capture::pixels::Size;
use rdpgfx_capture::{Kind, PushedReader, Reader, ReaderOptions};
use rdpgfx_testkit::capture::*;

use crate::outline::{line, outline};

/// The lines of a file, which must be the same when it is pushed byte by byte.
fn read(file: &[u8], kind: Kind) -> Vec<String> {
    let mut reader = Reader::new(file).unwrap();
    assert_eq!(reader.kind(), kind);
    let mut lines: Vec<_> = iter::from_fn(|| reader.next_message().transpose().map(line)).collect();

    let mut reader = PushedReader::new(ReaderOptions::default());
    let mut pushed = Vec::new();
    for piece in file.chunks(1).map(Some).chain([None]) {
        match piece {
            Some(piece) => reader.push(piece),
            None => reader.end(),
        }
        pushed.extend(iter::from_fn(|| reader.next_message().transpose().map(line)));
    }
    assert_eq!(pushed, lines);
    lines.retain(|line| !line.starts_with("Disconnect"));
    lines
}

fn read_exported(records: &[Vec<u8>]) -> Vec<String> {
    read(&pcap(EXPORTED, records), Kind::ExportedPdus)
}

/// An export lacks the negotiation, which comes before TLS.
fn exported(wire: Wire, messages: &[&[u8]]) -> Vec<Vec<u8>> {
    wire.exported(&graphics(messages)[2..])
}

#[test]
fn exported_pdus_are_joined_into_streams() {
    let expected = ["from 50000", "800x600", "32 bpp, 2 sets in 72", "one", "two"];
    let credssp = [&[0, 12, 0, 8][..], b"credssp\0", &[0; 4], &[0x30; 9]].concat();
    for wire in [WIRE, Wire { ipv6: true, segment_length: 5, ..WIRE }] {
        let mut records = exported(wire, &[b"one", b"two"]);
        records.insert(0, credssp.clone());
        for write in [pcap, pcapng] {
            assert_eq!(read(&write(EXPORTED, &records), Kind::ExportedPdus), expected);
        }
    }
}

#[test]
fn a_long_section_header_hides_nothing() {
    let plain = pcapng(EXPORTED, &exported(WIRE, &[b"one"]));
    let length = 236u32.to_be_bytes();
    let comment = [&[0, 1, 0, 200][..], &[b'x'; 200], &[0; 4]].concat();
    let file = [&plain[..4], &length, &plain[8..24], &comment, &length, &plain[28..]].concat();
    assert_eq!(Reader::new(&file[..]).unwrap().kind(), Kind::ExportedPdus);
    assert_eq!(outline(&file), ["from 50000", "800x600", "one"]);
}

#[test]
fn exported_connections_come_one_after_another() {
    let first = exported(WIRE, &[b"a", b"b"]);
    let second = exported(Wire { ports: [50001, 3389], ..WIRE }, &[b"c", b"d"]);
    let mut records: Vec<_> = iter::zip(first, second).flat_map(<[_; 2]>::from).collect();
    records.extend(exported(WIRE, &[b"e"]));
    let mut lines = read_exported(&records);
    lines.retain(|line| !line.starts_with(char::is_numeric));
    assert_eq!(lines, ["from 50000", "a", "b", "from 50001", "c", "d", "from 50000", "e"]);
}

#[test]
fn an_export_without_pictures_says_why() {
    let records = exported(WIRE, &[b"one"]);
    assert_eq!(read_exported(&[]), ["NoExportedRdp"]);
    assert_eq!(read_exported(&records[..4]), ["NoGraphics"]);
    assert_eq!(read_exported(&records[3..]), ["MidConnection"]);
    let lines = read_exported(&[records, vec![vec![0, 12, 0, 9]]].concat());
    assert!(lines[3] == "one" && lines[4].starts_with("DamagedFile"), "{lines:?}");
}

fn replay(records: &[(u16, &[u8])]) -> Vec<u8> {
    let core = client_core(Size::new(640, 480), 16);
    pyrdp_replay(&[&[(7, &core[..])], records].concat())
}

#[test]
fn a_replay_has_the_depth_of_its_client_data_and_no_secrets() {
    let order = fast_path(0, 0, &[1, 0, 65]);
    let input = fast_path_input(&[&[0, 30], &[0x20, 0, 8, 3, 0, 4, 0]]);
    let confirm = confirm_active(Size::new(320, 200), 32);
    let file = replay(&[
        (3, b"password"),
        (2, order.bytes()),
        (6, b"clipboard"),
        (1, input.bytes()),
        (4, &confirm),
        (5, &[]),
    ]);
    let expected = [
        "640x480",
        "16 bpp, 0 sets in 0",
        "1 orders [65]",
        "mouse 3,4",
        "320x200",
        "16 bpp, 1 sets in 28",
    ];
    assert_eq!(read(&file, Kind::PyrdpReplay), expected);
}

#[test]
fn a_replay_goes_on_after_a_bad_pdu_and_ends_at_a_cut() {
    let order = fast_path(0, 0, &[1, 0, 65]);
    let order = order.bytes();
    let file = replay(&[(2, order), (2, &order[..8]), (2, order), (2, order)]);
    let lines = read(&file[..file.len() - 1], Kind::PyrdpReplay);
    assert!(lines[3].starts_with("Malformed") && lines[5].contains("cut short"), "{lines:?}");
    assert_eq!((lines.len(), &lines[4]), (6, &lines[2]));
    assert_eq!(read(&replay(&[]), Kind::PyrdpReplay), ["NoGraphics"]);
}
