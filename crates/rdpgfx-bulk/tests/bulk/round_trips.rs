//! Our compressors against our decompressor, over long mixed streams.

use fastrand::Rng;
use rdpgfx_bulk::{Decompressor, Error, Format, Level};
use rdpgfx_testkit::mutations;

use crate::{FORMATS, LEVELS, Link, expand, noise};

fn text(rng: &mut Rng, length: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while bytes.len() < length {
        let word = rng.u64(..500);
        bytes.extend(noise(word, 2 + word as usize % 9));
    }
    bytes.truncate(length);
    bytes
}

fn mixed_packet(rng: &mut Rng, max_length: usize, earlier: &[u8]) -> Vec<u8> {
    let length = match rng.u8(..8) {
        0 => rng.usize(..2),
        1 => max_length,
        2 | 3 => rng.usize(..100),
        _ => rng.usize(..max_length),
    };
    let mut packet = Vec::new();
    while packet.len() < length {
        let part = rng.usize(1..=length - packet.len());
        match rng.u8(..6) {
            0 => packet.extend(noise(rng.u64(..), part)),
            1 => packet.extend(text(rng, part)),
            2 => packet.resize(packet.len() + part, 0),
            3 => packet.extend(noise(rng.u64(..), rng.usize(1..70)).iter().cycle().take(part)),
            _ => {
                let back = rng.usize(..=earlier.len().min(1 << rng.clone().u8(8..22)));
                packet.extend(earlier[earlier.len() - back..].iter().take(part));
            }
        }
    }
    packet
}

#[test]
fn mixed_streams_cross_each_wrap_several_times() {
    let totals =
        [(Format::Mppc8k, 300_000), (Format::Mppc64k, 1_000_000), (Format::Xcrush, 6_500_000)];
    for (format, total) in totals {
        for (seed, level) in (0..).zip(LEVELS) {
            let (mut rng, mut link) = (Rng::with_seed(seed), Link::new(format, level));
            let (mut sent, mut rewinds) = (Vec::new(), 0);
            while sent.len() < total {
                let packet = mixed_packet(&mut rng, format.max_packet_length(), &sent);
                let (flags, payload) = link.send(&packet);
                let is_xcrush = format == Format::Xcrush;
                assert!(payload.len() <= packet.len() + 2 * usize::from(is_xcrush));
                let level_1 = is_xcrush && flags.is_compressed() && payload[0] & 4 != 0;
                rewinds += u32::from(flags.is_at_front() || level_1);
                sent.extend(packet);
            }
            assert!(rewinds >= 4, "{format:?} at {level:?}");
        }
    }
}

#[test]
fn the_longest_packet_compresses_and_a_longer_one_passes() {
    for format in FORMATS {
        let mut link = Link::new(format, Level::Default);
        let zeros = vec![0; format.max_packet_length() + 1];
        for _ in 0..3 {
            assert!(link.send(&zeros[1..]).1.len() < 40, "{format:?}");
            assert_eq!(link.send(&zeros).0.bits(), format as u8);
        }
    }
}

#[test]
fn a_reset_compressor_restores_a_lost_history() {
    for format in [Format::Mppc8k, Format::Mppc64k, Format::Xcrush] {
        let (mut link, packet) = (Link::new(format, Level::Default), noise(1, 300).repeat(4));
        let (flags, payload) = link.send(&packet);
        expand(&mut link.decompressor, 0x20 | format as u8, &[0xFF]).unwrap_err();
        assert_eq!(link.decompressor.decompress(flags, &payload), Err(Error::HistoryLost));
        assert_eq!(expand(&mut link.decompressor, format as u8, b"plain").unwrap(), b"plain");
        link.compressor.reset();
        for packet in [&[1], &noise(2, 500)[..], &packet, &packet] {
            link.send(packet);
        }
    }
}

#[test]
fn damage_gives_a_packet_or_an_error_that_loses_the_history() {
    for format in [Format::Mppc8k, Format::Mppc64k, Format::Xcrush] {
        let packet = [text(&mut Rng::with_seed(3), 600), noise(4, 400).repeat(2)].concat();
        let (flags, payload) = Link::new(format, Level::Default).send(&packet);
        let (mut decompressor, mut errors) = (Decompressor::new(), 0);
        for (mutation, damaged) in mutations(&payload, 5) {
            if decompressor.decompress(flags, &damaged).is_err() {
                let next = decompressor.decompress(flags, &payload);
                assert_eq!(next, Err(Error::HistoryLost), "{mutation:?}");
                decompressor.reset();
                errors += 1;
            }
        }
        assert!(errors > 0, "{format:?}");
    }
}
