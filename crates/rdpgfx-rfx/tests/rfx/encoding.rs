//! What the encoder sends, and when.

use rdpgfx_pixels::{Color, Quality};
use rdpgfx_rfx::{Entropy, Error, Mode, QuantTable};

use super::*;

const HEADERS: [&str; 4] = ["SYNC", "CONTEXT", "CODEC_VERSIONS", "CHANNELS"];
const FRAME: [&str; 4] = ["FRAME_BEGIN", "REGION", "TILESET", "FRAME_END"];

fn changes(encoder: &mut Encoder, source: &ImageBuf) -> Vec<u8> {
    let mut bytes = Vec::new();
    encoder.encode_changes(&source.view(), &mut bytes).unwrap();
    bytes
}

fn names(bytes: &[u8]) -> Vec<&str> {
    split(bytes).into_iter().map(|(name, _)| name).collect()
}

#[test]
fn any_size_comes_back_close_with_either_entropy() {
    for (width, height) in [(1, 1), (63, 65), (64, 64), (129, 3), (15, 200)] {
        let source = photo(width, height);
        let [first, second] = [Entropy::Rlgr1, Entropy::Rlgr3].map(|entropy| {
            let options = EncoderOptions::default().entropy(entropy);
            decode(&encode(options, &source, &[source.size().bounds()]), source.size())
        });
        assert!(first == second);
        assert!(difference(&source, &first).psnr() > 35.0, "{width}x{height}");
    }
}

#[test]
fn higher_quality_buys_a_closer_picture_with_more_bytes() {
    let source = photo(256, 192);
    let results = [0, 25, 50, 80, 100].map(|quality| {
        let options = EncoderOptions::default().quality(Quality::new(quality).unwrap());
        let bytes = encode(options, &source, &[source.size().bounds()]);
        (bytes.len(), difference(&source, &decode(&bytes, source.size())).psnr())
    });
    assert!(results.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1), "{results:?}");
}

#[test]
fn components_can_have_tables_of_their_own() {
    let (fine, coarse) = (QuantTable::for_quality(Quality::MAX), QuantTable::default());
    let source = photo(64, 64);
    let options = EncoderOptions::default().quant_tables([fine, coarse, coarse]);
    let bytes = encode(options, &source, &[source.size().bounds()]);
    let Some(Ok(Block::Tileset(tileset))) = Blocks::new(&bytes).nth(6) else {
        panic!("no tileset")
    };
    assert_eq!(tileset.quant_tables().collect::<Vec<_>>(), [fine, coarse]);
    assert_eq!(tileset.tiles().next().unwrap().unwrap().quant_tables(), [fine, coarse, coarse]);
    let psnr = |bytes: &[u8]| difference(&source, &decode(bytes, source.size())).psnr();
    assert!(psnr(&bytes) > psnr(&encode_whole(&source)));
}

#[test]
fn video_mode_sends_headers_once_and_only_changed_tiles() {
    let mut source = photo(200, 130);
    let mut encoder = Encoder::default();
    let first = changes(&mut encoder, &source);
    assert_eq!((names(&first), tile_count(&first)), ([HEADERS, FRAME].concat(), 12));

    let unchanged = changes(&mut encoder, &source);
    assert_eq!((names(&unchanged), tile_count(&unchanged)), (FRAME.to_vec(), 0));

    source.view_mut().fill(Rect::new(199, 127, 1, 2), Color::rgb(1, 255, 3));
    let changed = changes(&mut encoder, &source);
    assert_eq!(encoder.damage(), [Rect::new(192, 64, 8, 66)]);
    let shown = decode(&[first, unchanged, changed].concat(), source.size());
    assert!(shown == decode(&encode_whole(&source), source.size()));

    let resized = changes(&mut encoder, &photo(64, 64));
    assert_eq!((names(&resized), tile_count(&resized)), ([HEADERS, FRAME].concat(), 1));
}

#[test]
fn a_change_sent_by_damage_and_then_undone_is_found() {
    let (original, mut edited) = (photo(128, 64), photo(128, 64));
    let spot = Rect::new(70, 5, 9, 9);
    edited.view_mut().fill(spot, Color::BLACK);
    let mut encoder = Encoder::default();
    changes(&mut encoder, &original);
    encoder.encode(&edited.view(), &[spot], &mut Vec::new()).unwrap();
    assert_eq!(tile_count(&changes(&mut encoder, &original)), 1);
}

#[test]
fn image_mode_sends_headers_and_every_tile_each_time() {
    let source = photo(100, 50);
    let mut encoder = Encoder::new(EncoderOptions::default().mode(Mode::Image));
    for _ in 0..2 {
        let bytes = changes(&mut encoder, &source);
        assert_eq!((names(&bytes), tile_count(&bytes)), ([HEADERS, FRAME].concat(), 2));
    }
}

#[test]
fn a_split_frame_keeps_to_its_limit_and_shows_the_same() {
    let source = photo(400, 300);
    let mut rng = fastrand::Rng::with_seed(3);
    let mut side = || rng.u32(1..300);
    let damage: Vec<_> =
        (0..30).map(|_| Rect::new(side(), side(), side() / 3, side() / 3)).collect();
    let expected = decode(&encode(EncoderOptions::default(), &source, &damage), source.size());
    for (mode, limit) in [(Mode::Video, 5000), (Mode::Image, 6001)] {
        let mut encoder =
            Encoder::new(EncoderOptions::default().mode(mode).max_message_size(limit));
        let mut bytes = vec![0xEE];
        let messages = encoder.encode(&source.view(), &damage, &mut bytes).unwrap();
        assert!(messages.len() > 1);
        let (mut decoder, mut shown) = (Decoder::new(), black(source.size()));
        for message in messages {
            assert!(message.len() <= limit);
            decoder.decode(&bytes[message.clone()], &mut shown.view_mut()).unwrap();
        }
        assert!(shown == expected);
    }
}

#[test]
fn a_refused_picture_changes_nothing() {
    let mut encoder = Encoder::new(EncoderOptions::default().max_message_size(2000));
    let mut bytes = vec![1, 2, 3];
    let noise = picture(PictureKind::Noise, Size::new(64, 64), 1);
    let result = encoder.encode_changes(&noise.view(), &mut bytes);
    assert!(matches!(result, Err(Error::MessageTooLarge { limit: 2000, .. })));
    for size in [Size::new(0, 5), Size::new(32768, 1)] {
        let result = encoder.encode_changes(&black(size).view(), &mut bytes);
        assert!(matches!(result, Err(Error::UnsupportedSize { .. })));
    }
    assert_eq!(bytes, [1, 2, 3]);
    let plain = black(Size::new(64, 64));
    assert_eq!(changes(&mut encoder, &plain), encode_whole(&plain));
}
