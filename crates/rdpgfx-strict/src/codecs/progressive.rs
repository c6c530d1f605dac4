//! The blocks of `RFX_PROGRESSIVE_BITMAP_STREAM` (2.2.4.2), and the codec contexts (3.3.1.1).

use std::collections::BTreeSet;

use rdpgfx_bits::FieldReader;
use rdpgfx_entropy::rlgr::Entropy;
use rdpgfx_pdu::{CodecContextId, DeleteEncodingContext, SurfaceId, WireToSurface2};
use rdpgfx_pixels::tile::TileIndex;
use rdpgfx_pixels::{Rect, Size};

use super::tiles::{Pass, PassKind, Quant, Tiles, nibbles};
use super::{Parsed, is_whole_component, require_end};
use crate::Rule;
use crate::finding::{Log, require};

const WBT_SYNC: u16 = 0xCCC0;
const WBT_FRAME_BEGIN: u16 = 0xCCC1;
const WBT_FRAME_END: u16 = 0xCCC2;
const WBT_CONTEXT: u16 = 0xCCC3;
const WBT_REGION: u16 = 0xCCC4;
const WBT_TILE_SIMPLE: u16 = 0xCCC5;
const WBT_TILE_UPGRADE: u16 = 0xCCC7;
const FULL_QUALITY: u8 = 0xFF;

#[derive(Default)]
pub(crate) struct Progressive {
    contexts: BTreeSet<(SurfaceId, CodecContextId)>,
    tiles: Tiles,
}

/// What a payload is drawn on.
#[derive(Clone, Copy)]
struct Target {
    surface: SurfaceId,
    size: Size,
    context: CodecContextId,
    is_new_context: bool,
}

/// Which blocks of a payload have come.
#[derive(Default)]
struct Order {
    announced_regions: Option<u16>,
    regions: usize,
    has_ended: bool,
}

/// What a region's tiles refer to.
struct Tables<'a> {
    quants: &'a [Quant],
    /// `RFX_PROGRESSIVE_CODEC_QUANT`: a quality, and the values of Y, Cb and Cr.
    qualities: &'a [[u8; 16]],
    is_classic: bool,
}

impl Progressive {
    pub(crate) fn check(&mut self, pdu: WireToSurface2<'_>, size: Size, log: &mut Log) {
        let WireToSurface2 { surface, context, data, .. } = pdu;
        let is_new_context = log.has_room(self.contexts.len(), "codec contexts")
            && self.contexts.insert((surface, context));
        self.tiles.allow_work_for(data.len());
        let target = Target { surface, size, context, is_new_context };
        if let Err(error) = self.blocks(FieldReader::new(data), target, log) {
            log.add(Rule::ProgressiveMalformed, error);
        }
    }

    pub(crate) fn end_frame(&mut self) {
        self.tiles.end_frame();
    }

    pub(crate) fn delete_context(&mut self, pdu: DeleteEncodingContext, log: &mut Log) {
        let DeleteEncodingContext { surface, context } = pdu;
        let existed = self.contexts.remove(&(surface, context));
        require!(log, existed, ProgressiveContext, "surface {surface} has no context {context}");
    }

    pub(crate) fn delete_surface(&mut self, surface: SurfaceId) {
        let own = (surface, CodecContextId(0))..=(surface, CodecContextId(u32::MAX));
        while let Some(&context) = self.contexts.range(own.clone()).next() {
            self.contexts.remove(&context);
        }
        self.tiles.delete_surface(surface);
    }

    fn blocks(&mut self, mut reader: FieldReader<'_>, target: Target, log: &mut Log) -> Parsed {
        let mut order = Order::default();
        while !reader.is_empty() {
            let is_first = reader.offset() == 0;
            let has_begun = order.announced_regions.is_some();
            let kind = reader.u16("blockType")?;
            reader.require((WBT_SYNC..=WBT_REGION).contains(&kind), "0xccc0 to 0xccc4")?;
            let body = &mut reader.block_body()?;
            match kind {
                WBT_SYNC => {
                    require!(log, is_first, ProgressiveBlocks, "SYNC is not the first block");
                    let magic = body.u32("magic")?;
                    require!(log, magic == 0xCACC_ACCA, ProgressiveBlocks, "magic is {magic:#x}");
                    body.u16("version")?;
                }
                WBT_CONTEXT => {
                    require!(log, !has_begun, ProgressiveFrameBegin, "CONTEXT follows FRAME_BEGIN");
                    let id = body.u8("ctxId")?;
                    require!(log, id == 0, ProgressiveBlocks, "ctxId is {id}");
                    let tile_size = body.u16("tileSize")?;
                    body.require(tile_size == 64, "64")?;
                    body.u8("flags")?;
                }
                WBT_FRAME_BEGIN => {
                    require!(log, !has_begun, ProgressiveFrameBegin, "FRAME_BEGIN comes twice");
                    body.u32("frameIndex")?;
                    order.announced_regions = Some(body.u16("regionCount")?);
                }
                WBT_FRAME_END => {
                    require!(log, !order.has_ended, ProgressiveBlocks, "FRAME_END comes twice");
                    order.has_ended = true;
                }
                _ => {
                    require!(
                        log,
                        has_begun,
                        ProgressiveFrameBegin,
                        "a region precedes FRAME_BEGIN"
                    );
                    require!(
                        log,
                        !order.has_ended,
                        ProgressiveBlocks,
                        "a region follows FRAME_END"
                    );
                    order.regions += 1;
                    self.region(body, target, log)?;
                }
            }
            require_end(body, Rule::ProgressiveMalformed, "a block's last field", log);
        }
        if let Order { announced_regions: Some(announced), regions, has_ended } = order {
            require!(log, has_ended, ProgressiveBlocks, "FRAME_END is missing");
            let is_true = usize::from(announced) == regions;
            require!(log, is_true, ProgressiveBlocks, "regionCount is {announced}, not {regions}");
        }
        Ok(())
    }

    /// `RFX_PROGRESSIVE_REGION` (2.2.4.2.1.5).
    fn region(&mut self, body: &mut FieldReader<'_>, target: Target, log: &mut Log) -> Parsed {
        let tile_size = body.u8("tileSize")?;
        body.require(tile_size == 64, "64")?;
        let rect_count = usize::from(body.u16("numRects")?);
        body.require(rect_count > 0, "more than zero")?;
        let quant_count = usize::from(body.u8("numQuant")?);
        body.require(quant_count <= 7, "0 to 7")?;
        let quality_count = usize::from(body.u8("numProgQuant")?);
        let is_classic = body.u8("flags")? & 1 == 0;
        let tile_count = body.u16("numTiles")?;
        let tiles_length = body.u32("tileDataSize")? as usize;
        let mut rects = body.nested("rects", 8 * rect_count)?;
        let quants = body.bytes("quantVals", 5 * quant_count)?.as_chunks().0;
        let qualities = body.bytes("quantProgVals", 16 * quality_count)?.as_chunks().0;
        let tables = Tables { quants, qualities, is_classic };
        tables.check(log);

        let mut tiles = body.nested("tiles", tiles_length)?;
        for _ in 0..tile_count {
            let pass = tables.tile(&mut tiles, log)?;
            let Target { surface, size, context, is_new_context } = target;
            let rect = pass.index.rect();
            let shows = rect.intersection(size.bounds()).is_some();
            require!(log, shows, OutsideSurface, "the tile {rect} lies outside {size}");
            let is_known = pass.kind != PassKind::Upgrade || !is_new_context;
            require!(log, is_known, ProgressiveContext, "an upgrade opens context {context}");
            self.tiles.add(surface, pass, log);
        }
        require_end(&tiles, Rule::ProgressiveMalformed, "the last tile", log);

        while !rects.is_empty() {
            let mut field = |name| rects.u16(name).map(u32::from);
            let rect = Rect::new(field("x")?, field("y")?, field("width")?, field("height")?);
            if let Some(visible) = rect.intersection(target.size.bounds()) {
                self.tiles.show(target.surface, visible, log);
            }
        }
        Ok(())
    }
}

impl Tables<'_> {
    /// 2.2.4.2.1.5.1 and 2.2.4.2.1.5.2.
    fn check(&self, log: &mut Log) {
        let least = nibbles(self.quants.as_flattened()).min().unwrap_or(6);
        require!(
            log,
            least >= 6,
            ProgressiveQuant,
            "a quant value is {least}, which FreeRDP refuses"
        );
        for [_, values @ ..] in self.qualities {
            let most = nibbles(values).max().unwrap_or(0);
            require!(log, most <= 8, ProgressiveMalformed, "a progressive quant value is {most}");
        }
    }

    /// 2.2.4.2.1.5.3 to 2.2.4.2.1.5.5.
    fn tile(&self, tiles: &mut FieldReader<'_>, log: &mut Log) -> Parsed<Pass> {
        let block = tiles.u16("blockType")?;
        tiles.require((WBT_TILE_SIMPLE..=WBT_TILE_UPGRADE).contains(&block), "a tile's type")?;
        let body = &mut tiles.block_body()?;
        let mut quant = |field| {
            let quant = self.quants.get(usize::from(body.u8(field)?));
            quant.copied().ok_or_else(|| body.invalid("less than numQuant"))
        };
        let quants = [quant("quantIdxY")?, quant("quantIdxCb")?, quant("quantIdxCr")?];
        let index = TileIndex { column: body.u16("xIdx")?, row: body.u16("yIdx")? };
        let kind = match block {
            WBT_TILE_UPGRADE => PassKind::Upgrade,
            _ if body.u8("flags")? & 1 == 0 => PassKind::Original,
            _ => PassKind::Difference,
        };
        let quality = match block {
            WBT_TILE_SIMPLE => FULL_QUALITY,
            _ => body.u8("progressiveQuality")?,
        };
        let bits_held_back = match self.qualities.get(usize::from(quality)) {
            Some(&[_, values @ ..]) => values,
            None if quality == FULL_QUALITY => [0; 15],
            None => return Err(body.invalid("less than numProgQuant, or 255")),
        };

        let rect = index.rect();
        let stream_count = if kind == PassKind::Upgrade { 6 } else { 4 };
        let mut lengths = body.nested("the streams' lengths", 2 * stream_count)?;
        for stream in 0..stream_count {
            let length = lengths.u16("a stream's length")?;
            let data = body.bytes("a tile's stream", length.into())?;
            match (kind, stream) {
                (PassKind::Upgrade, _) => {}
                (_, 3) => {
                    require!(log, length == 0, ProgressiveTail, "tailLen of {rect} is {length}");
                }
                _ => {
                    let is_whole = is_whole_component(Entropy::Rlgr1, data);
                    require!(
                        log,
                        is_whole,
                        ProgressiveMalformed,
                        "the tile {rect} lacks coefficients"
                    );
                }
            }
        }
        require_end(body, Rule::ProgressiveMalformed, "a tile's streams", log);
        Ok(Pass { index, kind, quants, bits_held_back, is_classic: self.is_classic })
    }
}
