//! ZGFX: the specifications' examples, the corpus, long seeded streams and bad input.

use bitstream_io::{BigEndian, BitWrite, BitWriter};
use fastrand::Rng;
use rdpgfx_bulk::zgfx::{Compressor, Decompressor};
use rdpgfx_bulk::{Error, Level};
use rdpgfx_testkit::{corpus, hex_rows, mutations, read, records, vector_bytes};

use crate::{LEVELS, noise_from};

fn vector(name: &str) -> Vec<u8> {
    vector_bytes(&format!("zgfx/{name}.hex"))
}

fn expand(message: &[u8]) -> Result<Vec<u8>, Error> {
    Decompressor::new().decompress(message).map(<[u8]>::to_vec)
}

fn compress(compressor: &mut Compressor, data: &[u8]) -> Vec<u8> {
    let mut message = Vec::new();
    compressor.compress(data, &mut message).unwrap();
    message
}

/// A single compressed segment of the bits written as `0` and `1`.
fn message(bits: &str) -> Vec<u8> {
    let mut writer = BitWriter::endian(vec![0xE0, 0x24], BigEndian);
    let bits: Vec<_> = bits.chars().filter(|bit| *bit != ' ').collect();
    bits.iter().for_each(|&bit| writer.write_bit(bit == '1').unwrap());
    writer.byte_align().unwrap();
    [writer.into_writer(), vec![bits.len().wrapping_neg() as u8 % 8]].concat()
}

#[test]
fn the_examples_expand_as_printed() {
    for number in 1..=4 {
        let name = format!("example-{number}");
        let plain = expand(&vector(&name)).unwrap();
        assert_eq!(plain, vector(&format!("{name}-plain")), "{name}");
        insta::assert_snapshot!(name, hex_rows(&plain));
    }
    // Example 5 is printed in part: its run of 1,000 bytes is filled up here.
    let mut fifth = vector("example-5-start");
    fifth.resize(6 + 1000 + 1, 0);
    let plain = expand(&fifth).unwrap();
    assert_eq!(plain, fifth[6..1006]);
    insta::assert_snapshot!("example-5", hex_rows(&plain));
}

/// MS-RDPEDYC 4.3.3 and 4.3.4.
#[test]
fn the_dynamic_channel_examples_expand_as_printed() {
    let mut lite = Decompressor::lite();
    for (name, length) in [("lite-first", 1595), ("lite-next", 1597), ("lite-last", 3)] {
        let plain = lite.decompress(&vector(name)).unwrap().to_vec();
        assert_eq!(plain, vec![b'q'; length], "{name}");
        insta::assert_snapshot!(name, hex_rows(&plain));
    }
}

/// MS-RDPEGFX 3.1.9.1.2.5.
#[test]
fn the_example_codes() {
    let history = Vec::from_iter(b'A'..b'A' + 44);
    let mut listing = String::new();
    for (code, printed) in [
        ("0 0100 1001", &[0x49][..]),
        ("10010 0001100 110 101", &history[..13]),
        ("0 0100 1001 10001 00001 110 001", &[0x49; 10]),
    ] {
        let mut decompressor = Decompressor::new();
        decompressor.decompress(&[b"\xE0\x04", &history[..]].concat()).unwrap();
        let plain = decompressor.decompress(&message(code)).unwrap().to_vec();
        assert_eq!(plain, printed, "{code}");
        listing += &format!("{code}: {}", hex_rows(&plain));
    }
    insta::assert_snapshot!("codes", listing);
}

#[test]
fn the_compressor_finds_the_printed_streams() {
    let third = compress(&mut Compressor::new(Level::Default), &vector("example-3-plain"));
    assert_eq!(third, vector("example-3"));
    assert_eq!(compress(&mut Compressor::lite(Level::Best), &[b'q'; 1595]), vector("lite-first"));
}

#[test]
fn uncompressed_segments_and_runs_enter_the_history() {
    let mut decompressor = Decompressor::new();
    decompressor.decompress(b"\xE0\x04ab").unwrap();
    let run_of_c = "10001 00000 000000000000001 0000000 01100011";
    let output = decompressor.decompress(&message(&format!("{run_of_c} 10001 00011 10 00")));
    assert_eq!(output.unwrap(), b"cabca");
}

#[test]
fn an_empty_message_has_a_byte_of_data() {
    assert_eq!(compress(&mut Compressor::new(Level::Default), b""), b"\xE0\x24\0");
}

#[test]
fn the_top_bits_of_the_trailer_are_reserved() {
    let mut example = vector("example-3");
    *example.last_mut().unwrap() |= 0xF8;
    assert_eq!(expand(&example), Ok(vector("example-3-plain")));
}

#[test]
fn the_history_reaches_exactly_2_500_000_bytes_back() {
    let mut rng = Rng::with_seed(1);
    let plain = noise_from(&mut rng, 7_400_000);
    let reach = |distance: usize| {
        let mut decompressor = Decompressor::new();
        for part in plain.chunks(65_535) {
            decompressor.decompress(&[b"\xE0\x04", part].concat()).unwrap();
        }
        let far = message(&format!("10111101 {:021b} 0", distance - 2_414_240));
        decompressor.decompress(&far).map(<[u8]>::to_vec)
    };
    assert_eq!(reach(2_500_000).unwrap(), plain[4_900_000..4_900_003]);
    assert!(matches!(
        reach(2_500_001),
        Err(Error::DistanceBeyondHistory { history: 2_500_000, .. })
    ));
}

#[test]
fn long_mixed_streams_come_back_at_every_level() {
    for (seed, level) in (0..).zip(LEVELS) {
        for (mut compressor, mut decompressor, total) in [
            (Compressor::lite(level), Decompressor::lite(), 500_000),
            (Compressor::new(level), Decompressor::new(), 8_000_000),
        ] {
            let mut rng = Rng::with_seed(seed);
            let (mut sent, mut compressed) = (noise_from(&mut rng, 10), 0);
            while sent.len() < total {
                let length = [0, 1, 5, 300, 8192, 65_535, 65_536, total / 40][rng.usize(..8)];
                let data = match rng.u8(..8) {
                    0 => noise_from(&mut rng, length),
                    1 => (0..length.min(9000)).map(|_| b"\0\x01ab\xFF"[rng.usize(..5)]).collect(),
                    2 => vec![rng.u8(..); length],
                    _ => sent[rng.usize(..sent.len())..].iter().take(length).copied().collect(),
                };
                let message = compress(&mut compressor, &data);
                assert!(decompressor.decompress(&message).unwrap() == data, "{level:?}");
                compressed += message.len();
                sent.extend(data);
            }
            assert!(compressed < sent.len(), "{level:?}");
        }
    }
}

#[test]
fn a_message_larger_than_the_buffer_is_assembled() {
    let data: Vec<u8> = noise_from(&mut Rng::with_seed(2), 1000).repeat(6000);
    let message = compress(&mut Compressor::new(Level::Fast), &data);
    assert!(expand(&message).unwrap() == data);
    let result = Decompressor::new().with_max_message_size(5_999_999).decompress(&message).err();
    assert!(matches!(result, Some(Error::TooLarge { length: 6_000_000, .. })));
}

#[test]
fn noise_costs_its_own_length_alone_or_beside_matches() {
    let noise = noise_from(&mut Rng::with_seed(3), 40_000);
    for level in LEVELS {
        let mut compressor = Compressor::new(level);
        assert_eq!(
            compress(&mut compressor, &noise[..3000]),
            [b"\xE0\x04", &noise[..3000]].concat()
        );
        let message = compress(&mut compressor, &noise);
        assert!(message.len() < 37_000 + 20, "{level:?}: {}", message.len());
    }
}

#[test]
fn a_repeat_is_found_at_the_far_end_of_the_history() {
    let mut rng = Rng::with_seed(4);
    let noise = noise_from(&mut rng, 20_000);
    // Few letters, so that none of this is skipped as noise, and all of it enters the index.
    let between: Vec<u8> = (0..2_400_000).map(|_| rng.u8(b'a'..=b'p')).collect();
    let mut compressor = Compressor::default();
    compress(&mut compressor, &[&noise[..], &between].concat());
    let length = compress(&mut compressor, &noise).len();
    assert!(length < 1000, "{length} bytes");
}

#[test]
fn bad_messages_are_refused() {
    let error = |message: &[u8]| expand(message).unwrap_err().to_string();
    assert_eq!(error(b""), "descriptor at offset 0 is cut short");
    assert_eq!(error(b"\xE2"), "descriptor at offset 0 is 226 (0xe2): expected 0xe0 or 0xe1");
    assert_eq!(error(b"\xE0\x06a"), "compression type 6 is unknown here");
    assert_eq!(error(b"\xE0\x24"), "the segment's trailer at offset 2 is cut short");
    assert_eq!(error(&message("0 0110")), "the last token at offset 2 is cut short");
    assert_eq!(error(&message("10000 000")), "the code near offset 2 is not defined");
    assert!(
        error(&message("11000 10001 00010 0")).contains("goes back 2 bytes, in a history of 1")
    );
    assert!(error(&message("10001 00000 000000000000001")).contains("unencoded run"));
    let longest = format!("11000 10001 00001 111111111111110 {:015b}", 65_535 - 32_768);
    assert!(error(&message(&longest)).contains("beyond the 65535 bytes"));
    assert!(error(&[&b"\xE0\x04"[..], &[0; 65_536]].concat()).contains("beyond the 65535 bytes"));
    assert!(error(b"\xE1\x01\0\xFF\xFF\xFF\xFF").contains("over the size limit"));
    assert!(
        error(b"\xE1\x01\0\x02\0\0\0\x02\0\0\0\x04a").contains("is 2, but the segments hold 1")
    );
    assert_eq!(error(b"\xE1\x01\0\x02\0\0\0\x09\0\0\0\x04a"), "bulkData at offset 11 is cut short");
}

#[test]
fn after_an_error_only_matches_into_the_lost_history_fail() {
    let mut decompressor = Decompressor::new();
    decompressor.decompress(b"\xE0\x04abc").unwrap();
    decompressor.decompress(b"\xE0").unwrap_err();
    decompressor.decompress(b"\xE0\x04d").unwrap();
    assert_eq!(decompressor.decompress(&message("10001 00001 0")).unwrap(), b"ddd");
    assert!(decompressor.decompress(&message("10001 00101 0")).is_err());
}

#[test]
fn any_cut_or_flip_gives_an_error_or_bounded_output() {
    let plain = [noise_from(&mut Rng::with_seed(4), 200), b"abcabd\0\x01".repeat(2000)].concat();
    let message = compress(&mut Compressor::lite(Level::Default), &plain);
    for (mutation, bad) in mutations(&message, 1) {
        let length = Decompressor::lite().decompress(&bad).map_or(0, <[u8]>::len);
        assert!(length <= plain.len(), "{mutation:?}");
    }
}

#[test]
fn windows_messages_expand_to_whole_pdus_and_compress_smaller() {
    let Some(corpus) = corpus() else { return };
    let recording = read(corpus.join("recordings/ws2022-desktop.gfx"));
    let (mut theirs, mut ours) = (Decompressor::new(), Decompressor::new());
    let (mut compressor, mut total) = (Compressor::new(Level::Default), 0);
    for message in records(&recording) {
        let plain = theirs.decompress(message).unwrap();
        let mut rest = plain;
        while let Some(&[_, _, _, _, a, b, c, d]) = rest.first_chunk() {
            rest = &rest[(u32::from_le_bytes([a, b, c, d]) as usize).max(8)..];
        }
        assert!(rest.is_empty());
        let again = compress(&mut compressor, plain);
        assert!(ours.decompress(&again).unwrap() == plain);
        total += 4 + again.len();
    }
    assert!(total * 10 <= recording.len() * 9, "{total} of {}", recording.len());
}

#[test]
fn a_message_that_would_not_be_expanded_is_not_compressed() {
    let too_long = vec![0; Decompressor::DEFAULT_MAX_MESSAGE_SIZE + 1];
    let mut compressor = Compressor::new(Level::Fast);
    let mut out = Vec::new();
    let error = compressor.compress(&too_long, &mut out).unwrap_err();
    assert!(matches!(error, Error::TooLarge { limit: Decompressor::DEFAULT_MAX_MESSAGE_SIZE, .. }));
    assert!(out.is_empty());

    let mut compressor = compressor.with_max_message_size(70_000);
    assert!(compressor.compress(&too_long[..70_001], &mut out).is_err());
    let message = compress(&mut compressor, &too_long[..70_000]);
    let mut decompressor = Decompressor::new().with_max_message_size(70_000);
    assert!(decompressor.decompress(&message).unwrap() == &too_long[..70_000]);
}
