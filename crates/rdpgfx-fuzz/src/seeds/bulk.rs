//! Seeds for the bulk formats.

use rdpgfx_bulk::{Compressor, Level, zgfx};
use rdpgfx_pixels::Size;
use rdpgfx_testkit::vector_bytes;

use super::{join, pictures};
use crate::targets::bulk::FORMATS;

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
