//! How a packet's flags choose its format.

use rdpgfx_bulk::{Compressor, Decompressor, Error, Level};

use crate::{FORMATS, expand, noise};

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
