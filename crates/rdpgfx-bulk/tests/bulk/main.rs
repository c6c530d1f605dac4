//! Every format, through what the crate exports.

mod corpus;
mod mppc;
mod ncrush;
mod ncrush_codes;
mod packets;
mod round_trips;
mod xcrush;
mod zgfx;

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
    noise_from(&mut fastrand::Rng::with_seed(seed), length)
}

fn noise_from(rng: &mut fastrand::Rng, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    rng.fill(&mut bytes);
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
