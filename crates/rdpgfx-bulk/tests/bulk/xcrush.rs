//! XCRUSH's two levels and errors, from packets written by hand.

use rdpgfx_bulk::{Decompressor, Error, Format, Level};
use rdpgfx_testkit::{hex_rows, vector_bytes};

use crate::{LEVELS, Link, bits, expand, noise};

/// A payload with `header`, matches of length, output offset and history offset, and `literals`.
fn block(header: [u8; 2], matches: &[(u16, u16, u32)], literals: &[u8]) -> Vec<u8> {
    let mut bytes = [header, (matches.len() as u16).to_le_bytes()].concat();
    for (length, output, history) in matches {
        bytes.extend([length.to_le_bytes(), output.to_le_bytes()].concat());
        bytes.extend(history.to_le_bytes());
    }
    [&bytes, literals].concat()
}

#[test]
fn the_example_of_the_specification() {
    let mut decompressor = Decompressor::new();
    let first = vector_bytes("xcrush/first.hex");
    let plain = expand(&mut decompressor, 0x23, &first).unwrap();
    assert_eq!(plain, b"abcdefghij");
    insta::assert_snapshot!("first", hex_rows(&plain));
    let mut second = vector_bytes("xcrush/second.hex");
    second[1] &= !0x20;
    let plain = expand(&mut decompressor, 0x23, &second).unwrap();
    assert_eq!(plain, b"klmnodefghijklabcdu");
    insta::assert_snapshot!("second", hex_rows(&plain));
}

#[test]
fn only_the_outer_flush_clears_level_1() {
    for (flags, header, expected) in
        [(0x23, [0x11, 0x81], b"def"), (0x23, [0x05, 0], b"def"), (0xA3, [0x01, 0], &[0; 3])]
    {
        let mut decompressor = Decompressor::new();
        expand(&mut decompressor, 0x03, b"stays out").unwrap();
        expand(&mut decompressor, 0x23, b"\x02\x00abcdef").unwrap();
        let packet = expand(&mut decompressor, flags, &block(header, &[(3, 0, 3)], b""));
        assert_eq!(packet.unwrap(), expected);
    }
}

#[test]
fn the_flags_of_level_2_count_only_with_inner_compression() {
    let last_three = [&[0x12, 0x21][..], &bits("11111 000011 0")].concat();
    for (between, expected) in [(b"\x02\xA1\xFF", b"abc"), (b"\x12\x81\xFF", &[0; 3])] {
        let mut decompressor = Decompressor::new();
        expand(&mut decompressor, 0x23, b"\x12\x21abc").unwrap();
        assert_eq!(expand(&mut decompressor, 0x23, between).unwrap(), [0xFF]);
        assert_eq!(expand(&mut decompressor, 0x23, &last_three).unwrap(), expected);
    }
}

#[test]
fn a_match_may_overlap_itself_or_read_unwritten_zeros() {
    let payload = block([1, 0], &[(5, 2, 0), (2, 7, 1_999_998)], b"abc");
    assert_eq!(expand(&mut Decompressor::new(), 0x23, &payload).unwrap(), b"abababa\0\0c");
}

#[test]
fn bad_packets_are_named() {
    let error = |payload: &[u8]| expand(&mut Decompressor::new(), 0x23, payload).unwrap_err();
    for (payload, message) in [
        (vec![], "Level1ComprFlags at offset 0 is cut short"),
        (vec![2], "Level2ComprFlags at offset 1 is cut short"),
        (vec![0x10, 0, 1], "Level1ComprFlags at offset 0 is 16"),
        (vec![0x12, 0x21, 0x80], "literal at offset 2 is cut short"),
        (vec![1, 0, 1], "MatchCount at offset 2 is cut short"),
        (vec![1, 0, 1, 0, 9], "MatchDetails at offset 4 is cut short"),
        (block([1, 0], &[(3, 5, 0)], b"abc"), "Literals at offset 12 is cut short"),
        (block([1, 0], &[(3, 0, 0), (3, 2, 0)], b""), "MatchOutputOffset at offset 14 is 2"),
        (block([1, 0], &[(3, 0, 1_999_998)], b""), "MatchHistoryOffset at offset 8"),
        (block([1, 0], &[(3, 0, u32::MAX)], b""), "MatchHistoryOffset at offset 8"),
    ] {
        let error = error(&payload).to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_full_history_takes_no_more() {
    for extra in [vec![2, 0, 9], block([1, 0], &[(1, 0, 0)], b"")] {
        let mut decompressor = Decompressor::new();
        for _ in 0..40 {
            expand(&mut decompressor, 0x23, &block([1, 0], &[(50_000, 0, 0)], b"")).unwrap();
        }
        let result = expand(&mut decompressor, 0x23, &extra);
        assert!(matches!(result, Err(Error::OutputTooLong { limit: 0, .. })));
    }
}

#[test]
fn noise_is_found_again_a_megabyte_later() {
    for level in LEVELS {
        let mut link = Link::new(Format::Xcrush, level);
        for seed in 0..64 {
            assert_eq!(link.send(&noise(seed, 16_000)).1.len(), 16_002);
        }
        assert!(link.send(&noise(0, 16_000)[777..]).1.len() <= 12, "{level:?}");
    }
}

#[test]
fn a_flush_of_level_2_waits_for_a_packet_that_it_compresses() {
    let mut link = Link::new(Format::Xcrush, Level::Default);
    link.send(&[7; 100]);
    link.compressor.reset();
    let (flags, payload) = link.send(&noise(1, 1000));
    assert_eq!((flags.bits(), payload[0], payload[1]), (0xA3, 0x16, 0x01));
    assert_eq!(link.send(&[7; 100]).1[..2], [0x12, 0xE1]);
}
