//! Real bitmaps against FreeRDP's pictures of them.

use rdpgfx_bitmap::RowOrder;
use rdpgfx_bitmap::rle::Depth;
use rdpgfx_pixels::PixelFormat;
use rdpgfx_testkit::{corpus, load_picture, read};

use crate::support::{Codec, colors};

fn check(extension: &str, codec: Codec, order: RowOrder, matches: fn(u8, u8) -> bool) {
    let Some(corpus) = corpus() else { return };
    let paths = corpus.join("bitmaps").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let reference = load_picture(path.with_extension("png"));
        let decoded = codec.decode_as(&read(&path), reference.size(), order, PixelFormat::Bgrx);
        for (index, (got, want)) in decoded.unwrap().iter().zip(colors(&reference)).enumerate() {
            let pairs = [(got.red, want.red), (got.green, want.green), (got.blue, want.blue)];
            let same = pairs.into_iter().all(|(got, want)| matches(got, want));
            assert!(same, "{}, pixel {index}: {got:?}, not {want:?}", path.display());
        }
    }
}

#[test]
fn planar_is_exact() {
    check("planar", Codec::Planar, RowOrder::TopDown, |got, want| got == want);
}

#[test]
fn nscodec_is_within_one_level() {
    check("nsc", Codec::Nsc, RowOrder::BottomUp, |got, want| got.abs_diff(want) <= 1);
}

#[test]
fn rle_matches_in_the_top_five_bits() {
    check("rle16", Codec::Rle(Depth::Bits16), RowOrder::BottomUp, |got, want| {
        got >> 3 == want >> 3
    });
}
