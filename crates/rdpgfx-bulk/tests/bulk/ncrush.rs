//! NCRUSH, through the public compressor and decompressor.

use fastrand::Rng;
use rdpgfx_bulk::{Decompressor, Error, Format, Level};
use rdpgfx_testkit::{corpus, hex_rows, mutations, read, records, vector_bytes, vector_numbers};

use crate::{LEVELS, expand, noise_from};

const PLAIN: u8 = 0x02;
const COMPRESSED: u8 = 0x22;
const AT_FRONT: u8 = 0x40;
const FLUSHED: u8 = 0x80;

/// Builds a payload bit by bit from the specification's codebooks.
struct Stream {
    bits: Vec<bool>,
    codebook: Vec<(usize, usize)>,
}

impl Stream {
    fn new() -> Self {
        let codes = vector_numbers("rdpegdi-ncrush/symbol-codes.txt").into_iter();
        let codebook = codes.zip(vector_numbers("rdpegdi-ncrush/symbol-bits.txt")).collect();
        Self { bits: Vec::new(), codebook }
    }

    fn bits(mut self, value: usize, count: usize) -> Self {
        self.bits.extend((0..count).map(|bit| value >> bit & 1 == 1));
        self
    }

    fn symbol(self, symbol: usize) -> Self {
        let (code, count) = self.codebook[symbol];
        self.bits(code, count)
    }

    fn literals(self, bytes: &[u8]) -> Self {
        bytes.iter().fold(self, |stream, &byte| stream.symbol(byte.into()))
    }

    /// Always by symbol 28, which holds any length.
    fn length(self, length: usize) -> Self {
        self.bits(0x7f, 9).bits(length - 2, 14)
    }

    fn copy(self, distance: usize, length: usize) -> Self {
        let extra = distance.max(2).ilog2() as usize - 1;
        self.symbol(257 + 2 * extra + (distance >> extra)).bits(distance, extra).length(length)
    }

    fn cached(self, index: usize, length: usize) -> Self {
        self.symbol(289 + index).length(length)
    }

    fn end(self) -> Vec<u8> {
        let byte = |bits: &[bool]| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit));
        self.symbol(256).bits.chunks(8).map(byte).collect()
    }
}

fn expand_first(payload: &[u8]) -> Result<Vec<u8>, Error> {
    expand(&mut Decompressor::new(), COMPRESSED, payload)
}

/// A decompressor that has expanded `history`.
fn holding(history: &[u8]) -> Decompressor {
    let mut decompressor = Decompressor::new();
    let payload = Stream::new().literals(history).end();
    assert!(expand(&mut decompressor, COMPRESSED, &payload).unwrap() == history);
    decompressor
}

fn text(rng: &mut Rng, length: usize) -> Vec<u8> {
    let word = |_| noise_from(&mut Rng::with_seed(rng.u64(..64)), rng.usize(4..12));
    (0..).flat_map(word).take(length).collect()
}

/// A link that sends only the forms that FreeRDP takes.
struct Link(crate::Link);

impl Link {
    fn new(level: Level) -> Self {
        Self(crate::Link::new(Format::Ncrush, level))
    }

    #[track_caller]
    fn send(&mut self, packet: &[u8]) -> (u8, Vec<u8>) {
        let (flags, payload) = self.0.send(packet);
        if flags.is_compressed() {
            assert!((4..packet.len()).contains(&payload.len()));
        } else {
            assert_eq!(flags.bits(), PLAIN);
        }
        (flags.bits(), payload)
    }
}

#[test]
fn the_articles_sample_both_ways() {
    let plain = vector_bytes("ncrush-article/plain.hex");
    // The article's output lacks the end symbol.
    let start = vector_bytes("ncrush-article/encoded-start.hex");
    let stream = start[..8].iter().fold(Stream::new(), |stream, &byte| stream.bits(byte.into(), 8));
    let payload = stream.bits(start[8].into(), 4).end();
    let expanded = expand_first(&payload).unwrap();
    assert_eq!(expanded, plain);
    insta::assert_snapshot!("article", hex_rows(&expanded));
    assert!(Link::new(Level::Default).send(&plain).1.len() <= payload.len() + 1);
}

#[test]
fn the_specifications_examples_expand() {
    let examples: Vec<usize> = vector_numbers("rdpegdi-ncrush/examples.txt");
    let rows: Vec<&[usize]> = examples.chunks(5).collect();
    for (distance, length) in [(rows[0], rows[2]), (rows[1], rows[3])] {
        let mut plain = b"abcdefghijk".to_vec();
        let mut stream = Stream::new().literals(&plain);
        for row in [distance, length] {
            stream = stream.bits(row[1], row[2]).bits(row[3], row[4]);
        }
        (0..length[0]).for_each(|_| plain.push(plain[plain.len() - distance[0]]));
        let expanded = expand_first(&stream.end()).unwrap();
        assert_eq!(expanded, plain);
        let name = format!("offset-{}-length-{}", distance[0], length[0]);
        insta::assert_snapshot!(name, hex_rows(&expanded));
    }
}

#[test]
fn freerdps_stream_expands() {
    let Some(corpus) = corpus() else { return };
    let bulk = read(corpus.join("bulk/login.ncrush.bulk"));
    let plain = read(corpus.join("bulk/login.packets"));
    let mut decompressor = Decompressor::new();
    let expand = |record: &&[u8]| expand(&mut decompressor, record[0], &record[1..]).unwrap();
    assert!(records(&bulk).iter().map(expand).eq(records(&plain)));
}

#[test]
fn the_corpus_is_smaller_than_ironrdp_makes_it() {
    let Some(corpus) = corpus() else { return };
    let plain = read(corpus.join("bulk/login.packets"));
    let [fast, default, best] = LEVELS.map(|level| {
        let mut link = Link::new(level);
        // A record has four bytes of length and one of flags.
        records(&plain).iter().map(|packet| 5 + link.send(packet).1.len()).sum::<usize>()
    });
    println!("fast {fast}, default {default}, best {best}");
    assert!(best <= default && default <= fast && default <= 509_565);
}

#[test]
fn mixes_cross_the_slide_many_times() {
    for (seed, level) in (1..).zip(LEVELS) {
        let (mut rng, mut link) = (Rng::with_seed(seed), Link::new(level));
        let (mut slides, mut flushes) = (0, 0);
        for _ in 0..400 {
            let length = match rng.u8(..20) {
                0 => rng.choice([32_760, 32_761, 65_534, 65_535]).unwrap(),
                1..6 => rng.usize(..8),
                _ => rng.usize(..12_000),
            };
            let packet = match rng.u8(..5) {
                0 => noise_from(&mut rng, length),
                1 => vec![rng.u8(..); length],
                _ => text(&mut rng, length),
            };
            let (flags, _) = link.send(&packet);
            slides += usize::from(flags & AT_FRONT != 0);
            flushes += usize::from(flags & FLUSHED != 0);
        }
        assert!(slides >= 20 && flushes >= 2, "seed {seed}: {slides} slides, {flushes} flushes");
    }
}

#[test]
fn noise_goes_out_plain_and_the_history_survives_it() {
    for noise_length in [100, 30_000, 60_000, 100_000] {
        let (mut rng, mut link) = (Rng::with_seed(1), Link::new(Level::Default));
        link.send(&text(&mut rng, 40_000));
        let packet: Vec<u8> = (0..2_000).map(|_| rng.u8(..11)).collect();
        assert!(link.send(&packet).1.len() > 1_000);
        assert_eq!(link.send(&noise_from(&mut rng, noise_length)).0, PLAIN);
        let (flags, payload) = link.send(&packet);
        assert_eq!(flags, COMPRESSED | if noise_length == 30_000 { AT_FRONT } else { 0 });
        assert!(payload.len() < 50, "{} bytes after {noise_length} of noise", payload.len());
    }
}

#[test]
fn packets_too_long_for_the_history_go_out_plain() {
    let mut link = Link::new(Level::Default);
    assert_eq!(link.send(&vec![7; 65_534]).0, COMPRESSED | FLUSHED);
    assert_eq!(link.send(&vec![7; 65_535]).0, PLAIN);
    assert_eq!(link.send(&[7; 100]).0, COMPRESSED | AT_FRONT);
}

#[test]
fn a_reset_is_sent_as_a_flush_with_the_next_compressed_packet() {
    let (packet, mut link) = (text(&mut Rng::with_seed(1), 2_000), Link::new(Level::Default));
    link.send(&packet);
    link.0.compressor.reset();
    assert_eq!(link.send(b"abc").0, PLAIN);
    assert_eq!(link.send(&packet).0, COMPRESSED | FLUSHED);
    assert_eq!(link.send(&packet).0, COMPRESSED);
}

#[test]
fn a_cached_distance_changes_places_with_the_newest() {
    let stream = Stream::new().literals(b"abcdefgh").copy(8, 2).copy(7, 2).copy(6, 2);
    // The cache goes from 6, 7, 8 to 8, 7, 6, and then to 7, 8, 6.
    let payload = stream.cached(2, 2).cached(1, 2).cached(2, 2).end();
    assert_eq!(expand_first(&payload).unwrap(), b"abcdefghabdeghghbdgh");
}

#[test]
fn a_slide_keeps_the_latest_bytes_and_the_cache() {
    let history = noise_from(&mut Rng::with_seed(1), 40_000);
    for flags in [COMPRESSED, PLAIN] {
        let mut decompressor = holding(&history);
        expand(&mut decompressor, COMPRESSED, &Stream::new().copy(32_770, 2).end()).unwrap();
        expand(&mut decompressor, flags | AT_FRONT, &Stream::new().end()).unwrap();
        let plain = expand(&mut decompressor, COMPRESSED, &Stream::new().cached(0, 6).end());
        assert_eq!(plain.unwrap(), [&[0, 0], &history[40_002 - 32_768..][..4]].concat());
    }
}

#[test]
fn a_flush_clears_the_history_and_the_cache() {
    for flags in [COMPRESSED, PLAIN] {
        let mut decompressor = holding(b"abcd");
        expand(&mut decompressor, COMPRESSED, &Stream::new().copy(4, 4).end()).unwrap();
        expand(&mut decompressor, flags | FLUSHED, &Stream::new().end()).unwrap();
        let zeros = expand(&mut decompressor, COMPRESSED, &Stream::new().copy(65_535, 4).end());
        assert_eq!(zeros.unwrap(), [0; 4]);
        let error = expand(&mut decompressor, COMPRESSED, &Stream::new().cached(1, 2).end());
        assert!(matches!(error, Err(Error::Invalid { field: "CopyOffset", .. })));
    }
}

#[test]
fn a_plain_packet_stays_out_of_the_history() {
    let mut decompressor = holding(b"ab");
    assert_eq!(expand(&mut decompressor, PLAIN, b"xy").unwrap(), b"xy");
    let payload = Stream::new().copy(2, 2).end();
    assert_eq!(expand(&mut decompressor, COMPRESSED, &payload).unwrap(), b"ab");
}

#[test]
fn the_history_starts_as_zeros() {
    let payload = Stream::new().literals(b"a").copy(3, 6).end();
    assert_eq!(expand_first(&payload).unwrap(), b"a\0\0a\0\0a");
}

#[test]
fn a_payload_cut_anywhere_lacks_its_end_symbol() {
    let payload = Stream::new().literals(b"some text").copy(5, 300).literals(b"\xab\xb2").end();
    for length in 0..payload.len() {
        let error = expand_first(&payload[..length]);
        assert!(matches!(error, Err(Error::MissingEndSymbol { offset, .. }) if offset == length));
    }
}

#[test]
fn undefined_codes_and_a_distance_of_zero_are_refused() {
    let start = || Stream::new().literals(b"a");
    for stream in [
        start().bits(0x1fff, 13),
        start().symbol(258).bits(0xff, 9),
        start().symbol(258).bits(0x1ff, 9),
    ] {
        assert!(matches!(expand_first(&stream.end()), Err(Error::UndefinedCode { .. })));
    }
    let error = expand_first(&start().copy(0, 2).end());
    assert!(matches!(error, Err(Error::Invalid { field: "CopyOffset", .. })));
}

#[test]
fn output_stops_at_the_end_of_the_history() {
    let full = || (0..4).fold(Stream::new(), |stream, _| stream.copy(1, 16_384));
    assert_eq!(expand_first(&full().end()).unwrap().len(), 65_536);
    for stream in [full().literals(b"a"), full().literals(&[0xab; 99]), full().copy(1, 2)] {
        let error = expand_first(&stream.end());
        assert!(matches!(error, Err(Error::OutputTooLong { limit: 65_536, .. })));
    }
}

#[test]
fn an_early_slide_loses_the_history_until_a_flush() {
    let (mut decompressor, payload) = (holding(b"abcd"), Stream::new().literals(b"ef").end());
    let error = expand(&mut decompressor, COMPRESSED | AT_FRONT, &payload);
    assert!(matches!(error, Err(Error::Invalid { field: "HistoryOffset", value: 4, .. })));
    assert_eq!(expand(&mut decompressor, COMPRESSED, &payload), Err(Error::HistoryLost));
    assert_eq!(expand(&mut decompressor, PLAIN, b"xy").unwrap(), b"xy");
    assert_eq!(expand(&mut decompressor, COMPRESSED | FLUSHED, &payload).unwrap(), b"ef");
}

#[test]
fn a_damaged_payload_expands_or_loses_the_history() {
    let (_, payload) = Link::new(Level::Default).send(&text(&mut Rng::with_seed(1), 600));
    let (mut decompressor, empty) = (Decompressor::new(), Stream::new().end());
    for (mutation, damaged) in mutations(&payload, 1).take(3_000) {
        let failed = expand(&mut decompressor, COMPRESSED | FLUSHED, &damaged).is_err();
        let next = expand(&mut decompressor, COMPRESSED, &empty);
        assert_eq!(next.err(), failed.then_some(Error::HistoryLost), "{mutation:?}");
    }
}
