//! Reading a payload into its rectangles and tiles.

use std::ops::Range;

use nom::Parser;
use nom::combinator::cond;
use nom::multi::{fill, fold};
use nom::sequence::preceded;
use rdpgfx_bits::parse::{FieldParser, Input, Parsed, block_body, bytes, nested, u8, u16, u32};
use rdpgfx_pixels::tile::SIDE;
use rdpgfx_pixels::{Rect, Size};

use super::*;
use crate::Error;
use crate::grid::tile_count;

/// What one payload holds. Its regions are merged: their rectangles are distinct, and they share
/// their tiles (2.2.4.2.1.5).
#[derive(Debug, Default)]
pub(crate) struct Payload {
    pub(crate) rects: Vec<Rect>,
    pub(crate) passes: Vec<Pass>,
    tables: Vec<QuantTable>,
    qualities: Vec<[BitPositions; 3]>,
}

impl Payload {
    /// Reads all that is sound in `data`, and returns the first fault.
    pub(crate) fn parse(&mut self, data: &[u8], surface: Size) -> Result<(), Error> {
        self.rects.clear();
        self.passes.clear();
        let mut input = Input::new(data);
        let mut in_frame = false;
        let mut outcome = Ok(());
        while !input.is_empty() {
            let (kind, mut body) = match input.read(block) {
                Ok(block) => block,
                Err(error) => return outcome.and(Err(error.into())),
            };
            // SYNC, unknown blocks and regions outside a frame are to be ignored (2.2.4.2.1).
            match kind {
                WBT_FRAME_BEGIN => in_frame = true,
                WBT_FRAME_END => in_frame = false,
                WBT_CONTEXT => outcome = outcome.and(body.read(context).map_err(Error::from)),
                WBT_REGION if in_frame => outcome = outcome.and(self.region(body, surface)),
                _ => {}
            }
        }
        outcome
    }

    fn region(&mut self, mut body: Input<'_>, surface: Size) -> Result<(), Error> {
        let RegionHead { table_count, quality_count, wavelet, tile_count, tiles_length, rects } =
            body.read(RegionHead::parse)?;
        self.tables.clear();
        let table =
            nibbles("quantVals", 6).map(|factors| QuantTable::new(factors).unwrap_or_default());
        body.read(fold(
            usize::from(table_count),
            table,
            || (),
            |(), table| self.tables.push(table),
        ))?;
        self.qualities.clear();
        let positions =
            (nibbles("yQuantValues", 0), nibbles("cbQuantValues", 0), nibbles("crQuantValues", 0));
        let quality = preceded(u8("quality"), positions).map(<[BitPositions; 3]>::from);
        body.read(fold(
            usize::from(quality_count),
            quality,
            || (),
            |(), quality| self.qualities.push(quality),
        ))?;
        let mut tiles = body.read(nested("tiles", tiles_length as usize))?;

        self.rects.extend(visible(rects, surface));
        let mut outcome = Ok(());
        for _ in 0..tile_count {
            let offset = tiles.offset();
            let (kind, mut body) = match tiles.read(tile_block) {
                Ok(block) => block,
                Err(error) => return outcome.and(Err(error.into())),
            };
            let pass =
                body.read(|input| self.pass(offset, kind, wavelet, input)).map_err(Error::from);
            outcome = outcome.and(pass.and_then(|pass| {
                let tile = pass.index.rect();
                tile.intersection(surface.bounds()).ok_or(Error::TileOutsideSurface {
                    offset,
                    tile,
                    surface,
                })?;
                self.passes.push(pass);
                Ok(())
            }));
        }
        outcome
    }

    /// 2.2.4.2.1.5.3 to 2.2.4.2.1.5.5.
    fn pass<'a>(
        &self,
        offset: usize,
        block: u16,
        wavelet: Wavelet,
        input: Input<'a>,
    ) -> Parsed<'a, Pass> {
        let table = |field| {
            u8(field).try_map(|index| {
                self.tables.get(usize::from(index)).copied().ok_or("less than numQuant")
            })
        };
        let tables = (table("quantIdxY"), table("quantIdxCb"), table("quantIdxCr"))
            .map(<[QuantTable; 3]>::from);
        let index = (u16("xIdx"), u16("yIdx")).map(|(column, row)| TileIndex { column, row });
        let kind = cond(block != WBT_TILE_UPGRADE, u8("flags")).map(|flags| match flags {
            None => PassKind::Upgrade,
            // Windows leaves junk in the other bits.
            Some(flags) if flags & RFX_TILE_DIFFERENCE != 0 => PassKind::Difference,
            Some(_) => PassKind::Original,
        });
        let positions_at = |quality| match self.qualities.get(usize::from(quality)) {
            Some(&positions) => Ok(positions),
            None if quality == FULL_QUALITY => Ok(Default::default()),
            None => Err("less than numProgQuant, or 255"),
        };
        let positions =
            cond(block != WBT_TILE_SIMPLE, u8("progressiveQuality").try_map(positions_at))
                .map(Option::unwrap_or_default);
        let (input, (tables, index, kind, positions)) =
            (tables, index, kind, positions).parse(input)?;

        let (input, streams) = if kind == PassKind::Upgrade {
            let (input, [y, y_raw, cb, cb_raw, cr, cr_raw]) = ranges(input, UPGRADE_FIELDS)?;
            (input, [(y, y_raw), (cb, cb_raw), (cr, cr_raw)])
        } else {
            let (input, [y, cb, cr, _tail]) = ranges(input, FIRST_FIELDS)?;
            (input, [(y, 0..0), (cb, 0..0), (cr, 0..0)])
        };
        let components = std::array::from_fn(|at| {
            let (coded, raw) = streams[at].clone();
            PassComponent { table: tables[at], positions: positions[at], coded, raw }
        });
        Ok((input, Pass { offset, index, kind, wavelet, components }))
    }
}

/// `RFX_PROGRESSIVE_REGION` (2.2.4.2.1.5), up to its quant tables.
struct RegionHead<'a> {
    table_count: u8,
    quality_count: u8,
    wavelet: Wavelet,
    tile_count: u16,
    tiles_length: u32,
    rects: &'a [u8],
}

impl<'a> RegionHead<'a> {
    fn parse(input: Input<'a>) -> Parsed<'a, Self> {
        let wavelet = u8("flags").map(|flags| match flags & RFX_DWT_REDUCE_EXTRAPOLATE {
            0 => Wavelet::Classic,
            _ => Wavelet::ReduceExtrapolate,
        });
        let counts = (u16("numRects"), u8("numQuant"), u8("numProgQuant"));
        let (input, (rect_count, table_count, quality_count)) =
            preceded(u8("tileSize").tag(TILE_SIZE, "64"), counts).parse(input)?;
        let rects = bytes("rects", write::RECT_LENGTH * usize::from(rect_count));
        let (input, (wavelet, tile_count, tiles_length, rects)) =
            (wavelet, u16("numTiles"), u32("tileDataSize"), rects).parse(input)?;
        Ok((input, Self { table_count, quality_count, wavelet, tile_count, tiles_length, rects }))
    }
}

/// What lies on `surface` of each `TS_RFX_RECT`.
fn visible(rects: &[u8], surface: Size) -> impl Iterator<Item = Rect> {
    rects.as_chunks::<{ write::RECT_LENGTH }>().0.iter().filter_map(move |rect| {
        let field = |at: usize| u16::from_le_bytes([rect[at], rect[at + 1]]).into();
        Rect::new(field(0), field(2), field(4), field(6)).intersection(surface.bounds())
    })
}

/// The most that a payload can ask of a decoder, told from its headers without allocating.
#[derive(Clone, Copy, Debug, Default)]
pub struct Workload {
    /// Tiles to decode.
    pub tiles_sent: u64,
    /// Tiles under the rectangles, which may show earlier ones (2.2.4.2.1.5).
    pub tiles_shown: u64,
    /// Rectangles to merge.
    pub rects: u64,
}

impl Workload {
    /// Counts every region of `data`, up to the first broken block.
    pub fn of(data: &[u8], surface: Size) -> Self {
        const BLOCK_HEADER_LENGTH: usize = 6;
        let mut input = Input::new(data);
        let mut load = Self::default();
        while let Ok((kind, mut body)) = input.read(block) {
            let head = (kind == WBT_REGION).then(|| body.read(RegionHead::parse));
            let Some(Ok(head)) = head else { continue };
            let room = body.rest().len() / BLOCK_HEADER_LENGTH;
            load.tiles_sent += room.min(head.tile_count.into()) as u64;
            for rect in visible(head.rects, surface) {
                let span = Size::new(rect.x % SIDE + rect.width, rect.y % SIDE + rect.height);
                load.tiles_shown += tile_count(span);
                load.rects += 1;
            }
        }
        Self { tiles_shown: load.tiles_shown.min(tile_count(surface)), ..load }
    }
}

const FIRST_FIELDS: [(&str, &str); 4] = [
    ("yLen", DATA_FIELDS[0]),
    ("cbLen", DATA_FIELDS[1]),
    ("crLen", DATA_FIELDS[2]),
    ("tailLen", "tailData"),
];
const UPGRADE_FIELDS: [(&str, &str); 6] = [
    ("ySrlLen", "ySrlData"),
    ("yRawLen", RAW_FIELDS[0]),
    ("cbSrlLen", "cbSrlData"),
    ("cbRawLen", RAW_FIELDS[1]),
    ("crSrlLen", "crSrlData"),
    ("crRawLen", RAW_FIELDS[2]),
];

/// Reads `N` lengths, then finds the `N` fields that they measure.
fn ranges<'a, const N: usize>(
    mut input: Input<'a>,
    fields: [(&'static str, &'static str); N],
) -> Parsed<'a, [Range<usize>; N]> {
    let mut lengths = [0; N];
    for (length, (field, _)) in lengths.iter_mut().zip(fields) {
        (input, *length) = u16(field).parse(input)?;
    }
    let mut ranges = [const { 0..0 }; N];
    for ((range, length), (_, field)) in ranges.iter_mut().zip(lengths).zip(fields) {
        let (rest, _) = bytes(field, length.into()).parse(input)?;
        *range = input.offset()..rest.offset();
        input = rest;
    }
    Ok((input, ranges))
}

fn block(input: Input<'_>) -> Parsed<'_, (u16, Input<'_>)> {
    (u16("blockType"), block_body).parse(input)
}

fn tile_block(input: Input<'_>) -> Parsed<'_, (u16, Input<'_>)> {
    let is_tile = |kind| matches!(kind, WBT_TILE_SIMPLE | WBT_TILE_FIRST | WBT_TILE_UPGRADE);
    (u16("blockType").verify(is_tile, "a tile's type"), block_body).parse(input)
}

/// Its sub-band diffing flag changes nothing in a decoder: each tile says what it is.
fn context(input: Input<'_>) -> Parsed<'_, ()> {
    (u8("ctxId"), u16("tileSize").tag(TILE_SIZE.into(), "64")).map(drop).parse(input)
}

/// `RFX_COMPONENT_CODEC_QUANT` (2.2.4.2.1.5.2), in the order of [`Band::ALL`].
fn nibbles<'a>(field: &'static str, least: u8) -> impl FieldParser<'a, [u8; 10]> {
    move |input: Input<'a>| {
        let in_range = move |pair: u8| (pair & 0xF).min(pair >> 4) >= least;
        let mut pairs = [0; 5];
        let (input, ()) =
            fill(u8(field).verify(in_range, "two quant values of 6 to 15"), &mut pairs)
                .parse(input)?;
        let mut values = [0; 10];
        for (&[low, high], pair) in QUANT_ORDER.as_chunks().0.iter().zip(pairs) {
            values[low as usize] = pair & 0xF;
            values[high as usize] = pair >> 4;
        }
        Ok((input, values))
    }
}
