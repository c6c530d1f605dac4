//! The header and data messages: MS-RDPRFX 4.2.2, 4.2.3 and 4.2.4.1.

use std::fmt::Write;

use rdpgfx_pixels::{ImageBuf, PixelFormat};
use rdpgfx_rfx::wire::{Block, Blocks, Tileset};
use rdpgfx_rfx::{Band, Decoder, Encoder, EncoderOptions, Entropy, Mode};
use rdpgfx_testkit::vector_bytes;

use super::example::{TILE, tileset};

fn headers() -> Vec<u8> {
    vector_bytes("rdprfx/header-messages.hex")
}

fn frame() -> Vec<u8> {
    vector_bytes("rdprfx/data-messages.hex")
}

/// Each block with its `blockLen`.
fn parse(data: &[u8]) -> Vec<(Block<'_>, usize)> {
    let mut blocks = Blocks::new(data);
    let next = || {
        let start = blocks.offset();
        Some((blocks.next()?.unwrap(), blocks.offset() - start))
    };
    std::iter::from_fn(next).collect()
}

fn listing(data: &[u8]) -> String {
    let mut text = String::new();
    for (block, length) in parse(data) {
        writeln!(text, "{}, {length} bytes: {block:?}", block.name()).unwrap();
        let Block::Tileset(tileset) = block else { continue };
        for tile in tileset.tiles().map(Result::unwrap) {
            let lengths = tile.components().map(<[u8]>::len);
            writeln!(text, "  TILE {}, components of {lengths:?} bytes", tile.rect()).unwrap();
        }
    }
    text
}

/// Both examples have one RLGR3 tile at the origin, and the same table.
#[track_caller]
fn assert_example_tileset(tileset: &Tileset<'_>, components: [&[u8]; 3]) {
    use Band::*;
    assert_eq!((tileset.entropy(), tileset.tile_count()), (Entropy::Rlgr3, 1));
    let [table] = tileset.quant_tables().collect::<Vec<_>>()[..] else { panic!("{tileset:?}") };
    let factors = [Ll3, Lh3, Hl3, Hh3, Lh2, Hl2, Hh2, Lh1, Hl1, Hh1].map(|band| table.factor(band));
    assert_eq!(factors, [6, 6, 6, 6, 7, 7, 8, 8, 8, 9]);

    let tiles: Vec<_> = tileset.tiles().map(Result::unwrap).collect();
    let [tile] = &tiles[..] else { panic!("{tileset:?}") };
    assert_eq!((tile.rect(), tile.quant_tables()), (TILE.bounds(), [table; 3]));
    assert_eq!(tile.components(), components);
}

#[test]
fn the_headers_announce_rlgr3_video_of_one_tile() {
    let bytes = headers();
    let blocks = parse(&bytes);
    let [
        (Block::Sync, 12),
        (Block::Context { mode: Mode::Video, entropy: Entropy::Rlgr3, .. }, 13),
        (Block::CodecVersions, 10),
        (Block::Channels(TILE), 12),
    ] = blocks[..]
    else {
        panic!("{blocks:?}")
    };
    insta::assert_snapshot!("headers", listing(&bytes));
}

#[test]
fn the_frame_has_one_region_and_one_tile() {
    let bytes = frame();
    let blocks = parse(&bytes);
    let [
        (Block::FrameBegin { index: 0, regions: 1, .. }, 14),
        (Block::Region(rects), 23),
        (Block::Tileset(tileset), 985),
        (Block::FrameEnd, 8),
    ] = &blocks[..]
    else {
        panic!("{blocks:?}")
    };
    assert_eq!(rects.clone().collect::<Vec<_>>(), [TILE.bounds()]);
    assert_example_tileset(
        tileset,
        [0x53..=0x178, 0x179..=0x2b5, 0x2b6..=0x3fd].map(|at| &bytes[at]),
    );
    insta::assert_snapshot!("frame", listing(&bytes));
}

#[test]
fn the_sample_tileset_has_its_components_where_printed() {
    let bytes = tileset();
    let blocks = parse(&bytes);
    let [(Block::Tileset(tileset), 2878)] = &blocks[..] else { panic!("{blocks:?}") };
    assert_example_tileset(
        tileset,
        [0x2e..=0x3db, 0x3dc..=0x7aa, 0x7ab..=0xb3d].map(|at| &bytes[at]),
    );
    insta::assert_snapshot!("tileset", listing(&bytes));
}

#[test]
fn the_decoder_takes_the_headers_and_then_the_frame() {
    let mut image = ImageBuf::new(TILE, PixelFormat::Bgrx).unwrap();
    let mut decoder = Decoder::new();
    assert_eq!(decoder.decode(&headers(), &mut image.view_mut()).unwrap(), []);
    assert_eq!((decoder.channel_size(), decoder.frames()), (Some(TILE), 0));
    assert_eq!(decoder.decode(&frame(), &mut image.view_mut()).unwrap(), [TILE.bounds()]);
    assert_eq!(decoder.frames(), 1);
}

#[test]
fn the_encoder_frames_a_tile_as_the_examples_do() {
    let (image, mut ours) = (ImageBuf::new(TILE, PixelFormat::Bgrx).unwrap(), Vec::new());
    Encoder::new(EncoderOptions::default())
        .encode(&image.view(), &[TILE.bounds()], &mut ours)
        .unwrap();

    // The capture has reserved bits set in the context's properties and in regionFlags.
    let (mut headers, mut frame) = (headers(), frame());
    headers[0x18] &= 0x7f;
    frame[0x16] &= 0x01;
    let (our_headers, our_frame) = ours.split_at(headers.len());
    assert_eq!(our_headers, headers);
    // All that depends on no length of the tile: up to the tileset's blockLen, from there to
    // tilesDataSize, the quant table and the tile's type, and the tile's indices.
    for at in [0..0x27, 0x2b..0x37, 0x3b..0x42, 0x46..0x4d] {
        assert_eq!(our_frame[at.clone()], frame[at.clone()], "bytes {at:x?}");
    }
    assert_eq!(our_frame.last_chunk::<8>(), frame.last_chunk());
}
