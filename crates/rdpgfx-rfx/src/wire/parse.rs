//! Reading blocks. Fields that the specification says to ignore are ignored.

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::Size;

use super::constants::*;
use super::{Block, Rects, Tileset};
use crate::Error;

/// The blocks of a stream, in any order. Ends after the first error.
#[derive(Clone, Debug)]
pub struct Blocks<'a>(FieldReader<'a>);

impl<'a> Blocks<'a> {
    /// Starts at the first byte of `data`.
    pub fn new(data: &'a [u8]) -> Self {
        Self(FieldReader::new(data))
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
        let block = block(&mut self.0).inspect_err(|_| self.0 = FieldReader::at(&[], start));
        Some(block.map_err(Error::from))
    }
}

fn block<'a>(reader: &mut FieldReader<'a>) -> Result<Block<'a>, FieldError> {
    let kind = reader.u16("blockType")?;
    reader.require((WBT_SYNC..=WBT_EXTENSION).contains(&kind), "a RemoteFX block type")?;
    let body = &mut reader.block_body()?;
    if kind >= WBT_CONTEXT {
        codec_channel(body, kind)?;
    }
    match kind {
        WBT_SYNC => sync(body),
        WBT_CODEC_VERSIONS => codec_versions(body),
        WBT_CHANNELS => channels(body),
        WBT_CONTEXT => context(body),
        WBT_FRAME_BEGIN => {
            Ok(Block::FrameBegin { index: body.u32("frameIdx")?, regions: body.u16("numRegions")? })
        }
        WBT_FRAME_END => Ok(Block::FrameEnd),
        WBT_REGION => region(body),
        _ => Tileset::parse(body).map(Block::Tileset),
    }
}

/// The rest of `TS_RFX_CODEC_CHANNELT` (2.2.2.1.2).
fn codec_channel(body: &mut FieldReader<'_>, kind: u16) -> Result<(), FieldError> {
    let codec = body.u8("codecId")?;
    body.require(codec == CODEC_ID, "1")?;
    // Early editions gave the context channel 0 as well, so either passes there.
    let channel = body.u8("channelId")?;
    body.require(channel == FRAME_CHANNEL || (kind, channel) == (WBT_CONTEXT, CONTEXT_CHANNEL), "0")
}

fn sync<'a>(body: &mut FieldReader<'a>) -> Result<Block<'a>, FieldError> {
    let magic = body.u32("magic")?;
    body.require(magic == WF_MAGIC, "0xcaccacca")?;
    let version = body.u16("version")?;
    body.require(version == VERSION_1_0, "0x100")?;
    Ok(Block::Sync)
}

fn codec_versions<'a>(body: &mut FieldReader<'a>) -> Result<Block<'a>, FieldError> {
    let count = body.u8("numCodecs")?;
    body.require(count == 1, "1")?;
    body.bytes("codecs", 3)?;
    Ok(Block::CodecVersions)
}

fn channels<'a>(body: &mut FieldReader<'a>) -> Result<Block<'a>, FieldError> {
    let count = body.u8("numChannels")?;
    body.require(count > 0, "at least 1")?;
    let mut first = body.nested("channels", 5 * usize::from(count))?;
    let id = first.u8("channelId")?;
    first.require(id == FRAME_CHANNEL, "0")?;
    let mut side = |field| {
        let side = first.u16(field)?;
        first.require(side.cast_signed() > 0, "1 to 32767").map(|()| side.into())
    };
    Ok(Block::Channels(Size::new(side("width")?, side("height")?)))
}

fn context<'a>(body: &mut FieldReader<'a>) -> Result<Block<'a>, FieldError> {
    body.u8("ctxId")?;
    let tile_size = body.u16("tileSize")?;
    body.require(tile_size == TILE_SIZE.into(), "64")?;
    let properties = Properties(body.u16("properties")?);
    body.require(properties.has_known_wavelet(), "the 5/3 wavelet in xft")?;
    Ok(Block::Context {
        mode: properties.mode(),
        entropy: properties.entropy().unwrap_or_default(),
    })
}

fn region<'a>(body: &mut FieldReader<'a>) -> Result<Block<'a>, FieldError> {
    body.u8("regionFlags")?;
    let count = body.u16("numRects")?;
    let rects = body.bytes("rects", usize::from(count) * RECT_LENGTH)?;
    let kind = body.u16("regionType")?;
    body.require(kind == CBT_REGION, "0xcac1")?;
    let tilesets = body.u16("numTilesets")?;
    body.require(tilesets == 1, "1")?;
    Ok(Block::Region(Rects(rects.as_chunks().0.iter())))
}
