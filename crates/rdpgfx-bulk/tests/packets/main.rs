//! The packet interface, with MPPC and XCRUSH, through what the crate exports.

mod corpus;
mod mppc;
mod round_trips;
mod xcrush;

use rdpgfx_bulk::{Compressor, Decompressor, Error, Flags, Format, Level};

const FORMATS: [Format; 4] = [Format::Mppc8k, Format::Mppc64k, Format::Ncrush, Format::Xcrush];
const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Best];

fn expand(decompressor: &mut Decompressor, flags: u8, payload: &[u8]) -> Result<Vec<u8>, Error> {
    decompressor.decompress(Flags::from_bits(flags), payload).map(<[u8]>::to_vec)
}

/// Packs a text of zeros and ones, top bit first. Spaces are for the reader.
fn bits(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text.bytes().filter(|&digit| digit != b' ').collect();
    let pack = |byte: &[u8]| byte.iter().zip((0..8).rev()).map(|(bit, at)| (bit & 1) << at).sum();
    digits.chunks(8).map(pack).collect()
}

fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// A compressor joined to a decompressor.
struct Link {
    compressor: Compressor,
    decompressor: Decompressor,
}

impl Link {
    fn new(format: Format, level: Level) -> Self {
        Self { compressor: Compressor::new(format, level), decompressor: Decompressor::new() }
    }

    /// Checks that `packet` arrives, and returns what was sent.
    #[track_caller]
    fn send(&mut self, packet: &[u8]) -> (Flags, Vec<u8>) {
        let mut out = b"header".to_vec();
        let flags = self.compressor.compress(packet, &mut out).unwrap();
        let payload = out.strip_prefix(b"header").expect("the payload is appended");
        let arrived = self.decompressor.decompress(flags, payload).unwrap();
        assert!(arrived == packet, "{} bytes changed under {flags:?}", packet.len());
        (flags, payload.to_vec())
    }
}

#[test]
fn an_unknown_type_is_refused_only_when_it_would_act() {
    let mut decompressor = Decompressor::new();
    assert_eq!(expand(&mut decompressor, 0x07, b"abc").unwrap(), b"abc");
    let result = expand(&mut decompressor, 0x27, b"abc");
    assert!(matches!(result, Err(Error::UnknownType { value: 7, .. })));
    assert_eq!(expand(&mut decompressor, 0x21, b"abc").unwrap(), b"abc");
}

#[test]
fn each_packet_names_its_own_format() {
    let mut compressors = FORMATS.map(|format| Compressor::new(format, Level::Fast));
    let mut decompressor = Decompressor::new();
    for round in 0..3 {
        for (format, compressor) in FORMATS.into_iter().zip(&mut compressors) {
            let (packet, mut payload) = (noise(format as u64, 100).repeat(3), Vec::new());
            let flags = compressor.compress(&packet, &mut payload).unwrap();
            assert_eq!((flags.format(), flags.is_compressed()), (Some(format), true));
            assert!(round == 0 || payload.len() < 50, "{format:?} forgot its history");
            assert_eq!(decompressor.decompress(flags, &payload).unwrap(), packet);
        }
    }
}
