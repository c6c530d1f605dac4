//! The reader on files built by hand from the specifications' layouts.

use std::io::{self, Read};
use std::time::Duration;

use rdpgfx_capture::{Content, Error, FrameId, Kind, Reader, RecordReader, write_record};
use rdpgfx_pixels::Rect;

fn block(kind: u8, body_length: usize) -> Vec<u8> {
    [&[kind, 0xCC][..], &(body_length as u32 + 6).to_le_bytes(), &vec![1; body_length]].concat()
}

/// Blocks at 0, 12, 26, 132, 140, 154 and 5160.
fn stream() -> Vec<u8> {
    [(0xC0, 6), (0xC4, 8), (0xC7, 100), (0xC5, 2), (0xC4, 8), (0xC7, 5000), (0xC5, 2)]
        .map(|(kind, length)| block(kind, length))
        .concat()
}

fn pcap(link_type: u32, records: &[&[u8]], word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, u32::MAX, link_type].map(word).concat();
    for (second, record) in (0..).zip(records) {
        let length = record.len() as u32;
        file.extend([second, 250_000, length, length].map(word).concat());
        file.extend(*record);
    }
    file
}

const BEGIN: &[u8] = &[4, 0, 0, 0, 7, 0, 0, 0];
const END: &[u8] = &[4, 0, 1, 0, 7, 0, 0, 0];
const BITS: &[u8] = &[6, 0, 10, 0, 20, 0, 0, 0, 0, 0, 32, 0, 0, 3, 30, 0, 40, 0, 2, 0, 0, 0, 8, 9];

/// Each message's offset, or the error in its place.
fn outline(source: impl Read) -> Vec<Result<u64, String>> {
    let Ok(mut reader) = Reader::new(source) else { return Vec::new() };
    let next = || reader.next_message().map(|message| message.map(|m| m.offset)).transpose();
    std::iter::from_fn(next).map(|item| item.map_err(|error| error.to_string())).collect()
}

#[test]
fn kinds_are_told_from_content() {
    let little = u32::to_le_bytes;
    for (file, kind) in [
        (stream(), Some(Kind::Rfx)),
        (pcap(0, &[BEGIN], little), Some(Kind::SurfaceDump)),
        (pcap(0, &[&[2, 0, 0, 0, 0x45]], little), Some(Kind::NetworkCapture)),
        (pcap(1, &[BEGIN], little), Some(Kind::NetworkCapture)),
        (vec![0x0A, 0x0D, 0x0D, 0x0A, 28, 0, 0, 0], Some(Kind::NetworkCapture)),
        (vec![22, 0, 0, 0, 0xE0, 0x04, 0x13, 0], Some(Kind::Gfx)),
        (b"\x89PNG\r\n\x1a\n".to_vec(), None),
    ] {
        assert_eq!(Kind::detect(&file), kind, "{file:02x?}");
    }
    assert!(matches!(Reader::new(io::empty()), Err(Error::Empty)));
}

#[test]
fn a_dump_gives_commands_with_offsets_and_times_in_either_byte_order() {
    for word in [u32::to_le_bytes, u32::to_be_bytes] {
        let file = pcap(0, &[BEGIN, &[], &[BITS, END].concat()], word);
        let mut reader = Reader::new(&file[..]).unwrap();
        assert_eq!(
            reader.next_message().unwrap().unwrap().content,
            Content::FrameBegin(FrameId(7))
        );
        let message = reader.next_message().unwrap().unwrap();
        assert_eq!((message.offset, message.timestamp), (80, Some(Duration::from_millis(2250))));
        let Content::SurfaceBits(bits) = message.content else { panic!("{message:?}") };
        assert_eq!(bits.destination, Rect::new(10, 20, 30, 40));
        assert_eq!((bits.codec_id.0, bits.data, bits.data_offset), (3, &[8, 9][..], 102));
        assert_eq!(reader.next_message().unwrap().unwrap().content, Content::FrameEnd(FrameId(7)));
        assert!(reader.next_message().unwrap().is_none());
    }
}

#[test]
fn the_extended_bitmap_header_is_skipped() {
    let mut command = [&BITS[..22], &[0xEE; 24], &BITS[22..]].concat();
    command[11] = 1;
    let file = pcap(0, &[&command], u32::to_le_bytes);
    let mut reader = Reader::new(&file[..]).unwrap();
    let content = reader.next_message().unwrap().unwrap().content;
    assert!(matches!(content, Content::SurfaceBits(bits) if bits.data == [8, 9]));
}

#[test]
fn a_bad_command_costs_only_its_record() {
    let file = pcap(0, &[BEGIN, &BITS[..23], END], u32::to_le_bytes);
    let fault = "bitmapData at offset 86 is cut short: it needs 2 bytes, 1 remain";
    assert_eq!(outline(&file[..]), [Ok(40), Err(fault.into()), Ok(103)]);
}

#[test]
fn a_lying_block_length_costs_only_its_block() {
    for (length, fault) in
        [(0, "at least 6"), (300, "next block"), (1 << 20, "cut short"), (u32::MAX, "256 MiB")]
    {
        let mut file = stream();
        file[28..32].copy_from_slice(&length.to_le_bytes());
        let mut items = outline(&file[..]);
        assert!(items.remove(2).unwrap_err().contains(fault), "{length}");
        assert_eq!(items, [0, 12, 132, 140, 154, 5160].map(Ok), "{length}");
    }
}

#[test]
fn a_cut_file_gives_its_whole_messages_and_at_most_one_error() {
    for file in [stream(), pcap(0, &[BEGIN, BITS, END], u32::to_le_bytes)] {
        let whole = outline(&file[..]);
        for length in 0..file.len() {
            let mut items = outline(&file[..length]);
            items.pop_if(|last| last.as_ref().is_err_and(|error| error.contains("cut short")));
            assert!(items.len() < whole.len() && whole.starts_with(&items), "{length}: {items:?}");
        }
    }
}

#[test]
fn a_failing_source_is_reported_once() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::Other.into())
        }
    }
    let items = outline(stream()[..100].chain(Broken));
    assert_eq!(items, [Ok(0), Ok(12), Err("reading failed at offset 100".into())]);
}

#[test]
fn the_reader_stays_close_behind_its_source() {
    let file = stream().repeat(100);
    let mut source = io::Cursor::new(&file);
    let mut reader = Reader::new(&mut source).unwrap();
    for _ in 0..7 {
        reader.next_message().unwrap().unwrap();
    }
    assert!(source.position() < 5200);
}

fn file_of(records: &[&[u8]]) -> Vec<u8> {
    let mut file = Vec::new();
    records.iter().for_each(|record| write_record(record, &mut file).unwrap());
    file
}

#[test]
fn records_follow_their_lengths() {
    let file = file_of(&[&[7, 8], &[], &[9]]);
    assert_eq!(file, [2, 0, 0, 0, 7, 8, 0, 0, 0, 0, 1, 0, 0, 0, 9]);
    let mut reader = RecordReader::new(&file[..]);
    for expected in [Some((0, &[7, 8][..])), Some((6, &[])), Some((10, &[9])), None] {
        assert_eq!(reader.next_record().unwrap().map(|it| (it.offset, it.data)), expected);
    }
    assert_eq!(RecordReader::new(io::empty()).next_record().unwrap(), None);
}

#[test]
fn a_lying_record_length_ends_the_file() {
    for (tail, fault) in [
        (&[1, 0][..], "length at offset 5 is cut short"),
        (&[0, 0, 0, 15, 1, 2], "needs 251658240 bytes, 2 remain"),
        (&[255; 9], "256 MiB"),
    ] {
        let file = [&file_of(&[&[0]]), tail].concat();
        let items = outline(&file[..]);
        assert!(matches!(&items[..], [Ok(0), Err(error)] if error.contains(fault)), "{items:?}");
    }
}

#[test]
fn gfx_and_bulk_are_told_apart() {
    let multipart: &[u8] = &[0xE1, 1, 0, 1, 0, 0, 0, 2, 0, 0, 0, 0x04, 7];
    let long_dollars = [&[0xE0][..], &[b'$'; 8000]].concat();
    let block_like = vec![0x21; 0xCCC0];
    let cases: [(&[&[u8]], Kind); 9] = [
        (&[&[0xE0, 0x04, 1]], Kind::Gfx),
        (&[multipart, &[0xE0, 0x24, 0]], Kind::Gfx),
        (&[multipart, &[0x20, 0x24, 0], multipart], Kind::Gfx),
        (&[b"\xE1for whom the bell tolls"], Kind::Bulk),
        (&[b"\xE0for"], Kind::Bulk),
        (&[&long_dollars, &[0x20, 1]], Kind::Bulk),
        (&[&[0]], Kind::Bulk),
        (&[&[0x23, 0x12, 0]], Kind::Bulk),
        (&[&block_like], Kind::Bulk),
    ];
    for (index, (records, kind)) in cases.into_iter().enumerate() {
        assert_eq!(Reader::new(&file_of(records)[..]).unwrap().kind(), kind, "case {index}");
    }
}

#[test]
fn gfx_and_bulk_records_become_messages() {
    let file = file_of(&[&[0xE0, 0x04, 1]]);
    let mut reader = Reader::new(&file[..]).unwrap();
    let content = reader.next_message().unwrap().unwrap().content;
    assert_eq!(content, Content::GfxMessage(&[0xE0, 0x04, 1]));

    let file = file_of(&[&[0x61, 5], &[]]);
    let mut reader = Reader::new(&file[..]).unwrap();
    let content = reader.next_message().unwrap().unwrap().content;
    assert!(
        matches!(content, Content::BulkPacket(it) if it.flags.bits() == 0x61 && it.payload == [5])
    );
    assert!(reader.next_message().unwrap_err().to_string().contains("at least 1, for the flags"));
}
