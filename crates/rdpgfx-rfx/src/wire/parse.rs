//! Reading blocks. Fields that the specification says to ignore are ignored.

use nom::Parser;
use nom::combinator::cond;
use nom::sequence::{delimited, preceded};
use rdpgfx_bits::parse::{FieldParser, Input, Parsed, block_body, bytes, nested, u8, u16, u32};
use rdpgfx_pixels::Size;

use super::constants::*;
use super::{Block, Rects, Tileset};
use crate::Error;

/// The blocks of a stream, in any order. Ends after the first error.
#[derive(Clone, Debug)]
pub struct Blocks<'a>(Input<'a>);

impl<'a> Blocks<'a> {
    /// Starts at the first byte of `data`.
    pub fn new(data: &'a [u8]) -> Self {
        Self(Input::new(data))
    }

    /// Where the next block starts; after an error, where the bad block does.
    pub fn offset(&self) -> usize {
        self.0.offset()
    }
}

impl<'a> Iterator for Blocks<'a> {
    type Item = Result<Block<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.0.is_empty() {
            return None;
        }
        let start = self.offset();
        let block = self.0.read(block).inspect_err(|_| self.0 = Input::at(&[], start));
        Some(block.map_err(Error::from))
    }
}

fn block(input: Input<'_>) -> Parsed<'_, Block<'_>> {
    u16("blockType")
        .verify(|kind| (WBT_SYNC..=WBT_EXTENSION).contains(&kind), "a RemoteFX block type")
        .flat_map(|kind| {
            let channel = cond(kind >= WBT_CONTEXT, codec_channel(kind));
            block_body.and_then(preceded(channel, move |input| body(kind, input)))
        })
        .parse(input)
}

fn body(kind: u16, input: Input<'_>) -> Parsed<'_, Block<'_>> {
    match kind {
        WBT_SYNC => sync(input),
        WBT_CODEC_VERSIONS => codec_versions(input),
        WBT_CHANNELS => channels(input),
        WBT_CONTEXT => context(input),
        WBT_FRAME_BEGIN => frame_begin(input),
        WBT_FRAME_END => Ok((input, Block::FrameEnd)),
        WBT_REGION => region(input),
        _ => Tileset::parse.map(Block::Tileset).parse(input),
    }
}

/// The rest of `TS_RFX_CODEC_CHANNELT` (2.2.2.1.2).
fn codec_channel<'a>(kind: u16) -> impl FieldParser<'a, u8> {
    // Early editions gave the context channel 0 as well, so either passes there.
    let known = move |id| id == FRAME_CHANNEL || (kind, id) == (WBT_CONTEXT, CONTEXT_CHANNEL);
    preceded(u8("codecId").tag(CODEC_ID, "1"), u8("channelId").verify(known, "0"))
}

fn sync(input: Input<'_>) -> Parsed<'_, Block<'_>> {
    (u32("magic").tag(WF_MAGIC, "0xcaccacca"), u16("version").tag(VERSION_1_0, "0x100"))
        .map(|_| Block::Sync)
        .parse(input)
}

fn codec_versions(input: Input<'_>) -> Parsed<'_, Block<'_>> {
    (u8("numCodecs").tag(1, "1"), bytes("codecs", 3)).map(|_| Block::CodecVersions).parse(input)
}

fn channels(input: Input<'_>) -> Parsed<'_, Block<'_>> {
    let side = |field| u16(field).verify(|side| side.cast_signed() > 0, "1 to 32767");
    let first = preceded(u8("channelId").tag(FRAME_CHANNEL, "0"), (side("width"), side("height")));
    u8("numChannels")
        .verify(|count| count > 0, "at least 1")
        .flat_map(|count| nested("channels", 5 * usize::from(count)))
        .and_then(first)
        .map(|(width, height)| Block::Channels(Size::new(width.into(), height.into())))
        .parse(input)
}

fn context(input: Input<'_>) -> Parsed<'_, Block<'_>> {
    let properties = u16("properties").try_map(|bits| {
        Some(Properties::unpack(bits))
            .filter(Properties::has_known_wavelet)
            .ok_or("the 5/3 wavelet in xft")
    });
    preceded((u8("ctxId"), u16("tileSize").tag(TILE_SIZE.into(), "64")), properties)
        .map(|properties| Block::Context {
            mode: properties.mode(),
            entropy: properties.entropy().unwrap_or_default(),
        })
        .parse(input)
}

fn frame_begin(input: Input<'_>) -> Parsed<'_, Block<'_>> {
    (u32("frameIdx"), u16("numRegions"))
        .map(|(index, regions)| Block::FrameBegin { index, regions })
        .parse(input)
}

fn region(input: Input<'_>) -> Parsed<'_, Block<'_>> {
    let rects = u16("numRects").flat_map(|count| bytes("rects", usize::from(count) * RECT_LENGTH));
    let trailer = (u16("regionType").tag(CBT_REGION, "0xcac1"), u16("numTilesets").tag(1, "1"));
    delimited(u8("regionFlags"), rects, trailer)
        .map(|rects| Block::Region(Rects(rects.as_chunks().0.iter())))
        .parse(input)
}
