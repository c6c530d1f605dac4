//! MPPC's codes, history and errors, from packets written by hand.

use rdpgfx_bulk::{Decompressor, Error, Format, Level};
use rdpgfx_testkit::{hex_rows, vector_bytes};

use crate::{Link, bits, expand, noise};

/// The literal `a`.
const A: &str = "01100001";

#[test]
fn the_bell_example_both_ways() {
    let plain = vector_bytes("mppc/bell-plain.hex");
    for (format, name) in [(Format::Mppc8k, "8k"), (Format::Mppc64k, "64k")] {
        let (flags, example) =
            (0x60 | format as u8, vector_bytes(&format!("mppc/bell-{name}.hex")));
        let expanded = expand(&mut Decompressor::new(), flags, &example).unwrap();
        assert_eq!(expanded, plain);
        insta::assert_snapshot!(format!("bell-{name}"), hex_rows(&expanded));
        let (our_flags, ours) = Link::new(format, Level::Default).send(&plain);
        assert_eq!(our_flags.bits(), flags);
        assert!(ours.len() <= example.len());
    }
}

/// MS-RDPBCGR 3.1.8.2.
#[test]
fn the_example_of_a_replicating_copy() {
    for (flags, name) in [(0x20, "replicating-8k"), (0x21, "replicating-64k")] {
        let example = vector_bytes(&format!("mppc/{name}.hex"));
        let plain = expand(&mut Decompressor::new(), flags, &example).unwrap();
        assert_eq!(plain, b"XcdcdcdYZ");
        insta::assert_snapshot!(name, hex_rows(&plain));
    }
}

/// MS-RDPBCGR 3.1.8.4.1.
#[test]
fn the_example_codes() {
    let literals = expand(&mut Decompressor::new(), 0x20, &bits("01010110 101100111")).unwrap();
    assert_eq!(literals, [0x56, 0xE7]);
    let mut listing = format!("literals: {}", hex_rows(&literals));
    let start: Vec<u8> = noise(1, 2000).iter().map(|byte| byte & 0x7F).collect();
    for (code, distance, length) in [
        ("1111 000011 110 111", 3, 15),
        ("1110 01000000 111110 111000", 128, 120),
        ("110 0001011000000 111111111110 000000000001", 1024, 4097),
    ] {
        let packet =
            expand(&mut Decompressor::new(), 0x20, &[&start[..], &bits(code)].concat()).unwrap();
        let repeated = start[start.len() - distance..].iter().cycle().take(length);
        assert!(packet.iter().eq(start.iter().chain(repeated)), "{code}");
        listing += &format!("{code}: {}", hex_rows(&packet[start.len()..]));
    }
    insta::assert_snapshot!("codes", listing);
}

#[test]
fn the_history_starts_as_zeros_and_a_flush_clears_it() {
    let mut decompressor = Decompressor::new();
    let whole_ring_back = bits("110 1111010111111 0");
    assert_eq!(expand(&mut decompressor, 0x20, &whole_ring_back).unwrap(), [0; 3]);
    expand(&mut decompressor, 0x60, b"abcdef").unwrap();
    assert_eq!(expand(&mut decompressor, 0x60, &whole_ring_back).unwrap(), b"bcd");
    assert_eq!(expand(&mut decompressor, 0xA0, &whole_ring_back).unwrap(), [0; 3]);
}

#[test]
fn bytes_past_the_write_position_outlive_rewinds_and_matches() {
    let mut decompressor = Decompressor::new();
    expand(&mut decompressor, 0x20, b"0123456789").unwrap();
    expand(&mut decompressor, 0x60, &bits(&format!("{A} 1111 000001 0"))).unwrap();
    let old = expand(&mut decompressor, 0x60, &bits("110 1111010111111 110 001"));
    assert_eq!(old.unwrap(), b"aaa456789");
}

#[test]
fn an_uncompressed_packet_stays_out_but_its_flags_act() {
    let last_three = bits("11111 000011 0");
    for (flags, expected) in [(0x01, b"abc"), (0x41, &[0; 3]), (0x81, &[0; 3])] {
        let mut decompressor = Decompressor::new();
        expand(&mut decompressor, 0x21, b"abc").unwrap();
        assert_eq!(expand(&mut decompressor, flags, b"xyz").unwrap(), b"xyz");
        assert_eq!(expand(&mut decompressor, 0x21, &last_three).unwrap(), expected);
    }
}

#[test]
fn a_packet_may_fill_the_history_but_no_more() {
    let mut decompressor = Decompressor::new();
    let full = bits(&format!("{A} 11111 000001 111111111111110 111111111111111"));
    assert_eq!(expand(&mut decompressor, 0x21, &full).unwrap(), [b'a'; 65536]);
    assert_eq!(expand(&mut decompressor, 0x21, &[]).unwrap(), []);
    let result = expand(&mut decompressor, 0x21, b"a");
    assert!(matches!(result, Err(Error::OutputTooLong { limit: 0, .. })));
}

#[test]
fn bad_packets_are_named_near_the_end_and_far_from_it() {
    for tail in [0, 40] {
        let error = |flags, text: &str| {
            let payload = [bits(text), vec![0; tail]].concat();
            expand(&mut Decompressor::new(), flags, &payload).unwrap_err()
        };
        assert!(matches!(error(0x21, "11111 000000 0"), Error::Invalid { value: 0, .. }));
        assert!(matches!(
            error(0x20, "110 1111111111111 0"),
            Error::DistanceBeyondHistory { distance: 8511, history: 8192, .. }
        ));
        assert!(matches!(error(0x20, "1111 000001 1111111111110"), Error::UndefinedCode { .. }));
        assert!(matches!(error(0x21, &"1".repeat(80)), Error::UndefinedCode { .. }));
        let overlong = format!("{A} {A} 1111 000001 111111111110 111111111111");
        assert!(matches!(error(0x20, &overlong), Error::OutputTooLong { limit: 8192, .. }));
    }
    let error = |payload: &[u8]| expand(&mut Decompressor::new(), 0x20, payload).unwrap_err();
    assert!(matches!(error(&[0; 9000]), Error::OutputTooLong { .. }));
    assert!(matches!(error(b"a\x80"), Error::Truncated { field: "literal", offset: 1, .. }));
    assert!(matches!(error(b"a\xC0"), Error::Truncated { field: "copy-tuple", offset: 1, .. }));
}

#[test]
fn noise_goes_out_as_it_is_and_the_history_stays() {
    let (mut link, packet) = (Link::new(Format::Mppc64k, Level::Default), noise(1, 500).repeat(2));
    link.send(&packet);
    assert_eq!(link.send(&noise(2, 5000)).0.bits(), 0x01);
    assert!(link.send(&packet).1.len() < 12);
}

#[test]
fn the_compressor_reaches_into_the_lap_before() {
    let mut link = Link::new(Format::Mppc8k, Level::Default);
    let packet = [vec![0; 4000], noise(1, 1000)].concat();
    link.send(&packet);
    let (flags, payload) = link.send(&packet[1000..]);
    assert!(flags.is_at_front() && payload.len() < 30);
}
