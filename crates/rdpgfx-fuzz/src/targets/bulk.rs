//! Every bulk decompressor. The first byte chooses ZGFX, its small variant, or packets that each
//! start with their flags.

use rdpgfx_bulk::{Compressor, Decompressor, Flags, Format, Level, zgfx};
use rdpgfx_pixels::Size;
use rdpgfx_testkit::vector_bytes;

use crate::input::{join, messages, pictures};

pub(super) const FORMATS: [Format; 4] =
    [Format::Mppc8k, Format::Mppc64k, Format::Ncrush, Format::Xcrush];
/// More than ZGFX's history, so that it wraps.
const MAX_MESSAGE: usize = 3 << 20;

pub(super) fn run(data: &[u8]) {
    let Some((kind, data)) = data.split_first() else { return };
    let zgfx = match kind % 3 {
        0 => zgfx::Decompressor::new(),
        1 => zgfx::Decompressor::lite(),
        _ => return packets(data),
    };
    let mut zgfx = zgfx.with_max_message_size(MAX_MESSAGE);
    for message in messages(data) {
        assert!(zgfx.decompress(message).map_or(0, <[u8]>::len) <= MAX_MESSAGE);
    }
}

fn packets(data: &[u8]) {
    let mut decompressor = Decompressor::new();
    for (flags, payload) in messages(data).filter_map(<[u8]>::split_first) {
        let length = decompressor.decompress(Flags::from_bits(*flags), payload).map(<[u8]>::len);
        assert!(length.unwrap_or(0) <= 1 << 16);
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let mut plain: Vec<_> = pictures(Size::new(40, 12)).skip(1).map(|p| p.into_vec()).collect();
    plain.extend([vector_bytes("ncrush-article/plain.hex"), plain[1].clone(), vec![7; 8000]]);
    let examples = (1..=4).map(|number| vector_bytes(&format!("zgfx/example-{number}.hex")));
    let mut seeds = vec![[vec![0], join(examples)].concat()];

    let compressors = [zgfx::Compressor::new(Level::Best), zgfx::Compressor::lite(Level::Best)];
    for (kind, mut compressor) in (0..).zip(compressors) {
        let compressed = plain.iter().map(|plain| {
            let mut message = Vec::new();
            compressor.compress(plain, &mut message).unwrap();
            message
        });
        seeds.push([vec![kind], join(compressed)].concat());
    }
    for format in FORMATS {
        let mut compressor = Compressor::new(format, Level::Best);
        let compressed = plain.iter().map(|plain| {
            let mut message = vec![0];
            message[0] = compressor.compress(plain, &mut message).unwrap().bits();
            message
        });
        seeds.push([vec![2], join(compressed)].concat());
    }
    seeds
}
