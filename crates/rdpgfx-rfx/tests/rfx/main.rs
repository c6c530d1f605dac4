//! The encoder and decoder through their public interface.

mod bad_input;
mod decoding;
mod encoding;
mod negotiation;
mod spec;

use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Rect, Size};
use rdpgfx_rfx::wire::{Block, Blocks};
use rdpgfx_rfx::{Decoder, Encoder, EncoderOptions};
use rdpgfx_testkit::{PictureKind, picture};

fn photo(width: u32, height: u32) -> ImageBuf {
    picture(PictureKind::Photo, Size::new(width, height), 1)
}

fn black(size: Size) -> ImageBuf {
    ImageBuf::new(size, PixelFormat::Bgrx).unwrap()
}

fn encode(options: EncoderOptions, source: &ImageBuf, damage: &[Rect]) -> Vec<u8> {
    let mut bytes = Vec::new();
    Encoder::new(options).encode(&source.view(), damage, &mut bytes).unwrap();
    bytes
}

fn encode_whole(source: &ImageBuf) -> Vec<u8> {
    encode(EncoderOptions::default(), source, &[source.size().bounds()])
}

fn decode(bytes: &[u8], size: Size) -> ImageBuf {
    let mut shown = black(size);
    Decoder::new().decode(bytes, &mut shown.view_mut()).unwrap();
    shown
}

fn difference(first: &ImageBuf, second: &ImageBuf) -> Difference {
    Difference::between(&first.view(), &second.view()).unwrap()
}

/// Each block's name and bytes.
fn split(bytes: &[u8]) -> Vec<(&'static str, &[u8])> {
    let mut blocks = Blocks::new(bytes);
    std::iter::from_fn(|| {
        let start = blocks.offset();
        let name = blocks.next()?.unwrap().name();
        Some((name, &bytes[start..blocks.offset()]))
    })
    .collect()
}

fn offset_of(bytes: &[u8], wanted: &str) -> usize {
    split(bytes).iter().take_while(|(name, _)| *name != wanted).map(|(_, block)| block.len()).sum()
}

fn tile_count(bytes: &[u8]) -> usize {
    let count = |block| if let Ok(Block::Tileset(set)) = block { set.tile_count() } else { 0 };
    Blocks::new(bytes).map(count).sum()
}
