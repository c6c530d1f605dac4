//! Reading a payload into its rectangles and tiles.

use std::ops::Range;

use rdpgfx_bits::{FieldError, FieldReader};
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
        let mut reader = FieldReader::new(data);
        let (mut in_frame, mut outcome) = (false, Ok(()));
        while !reader.is_empty() {
            let (kind, mut body) = match block(&mut reader) {
                Ok(block) => block,
                Err(error) => return outcome.and(Err(error.into())),
            };
            // SYNC, unknown blocks and regions outside a frame are to be ignored (2.2.4.2.1).
            match kind {
                WBT_FRAME_BEGIN => in_frame = true,
                WBT_FRAME_END => in_frame = false,
                WBT_CONTEXT => outcome = outcome.and(context(&mut body).map_err(Error::from)),
                WBT_REGION if in_frame => outcome = outcome.and(self.region(&mut body, surface)),
                _ => {}
            }
        }
        outcome
    }

    fn region(&mut self, body: &mut FieldReader<'_>, surface: Size) -> Result<(), Error> {
        let RegionHead { table_count, quality_count, wavelet, tile_count, tiles_length, rects } =
            RegionHead::parse(body)?;
        self.tables.clear();
        for _ in 0..table_count {
            let factors = nibbles(body, "quantVals", 6)?;
            self.tables.push(QuantTable::new(factors).unwrap_or_default());
        }
        self.qualities.clear();
        for _ in 0..quality_count {
            body.u8("quality")?;
            let mut positions = |field| nibbles(body, field, 0);
            let (y, cb) = (positions("yQuantValues")?, positions("cbQuantValues")?);
            self.qualities.push([y, cb, positions("crQuantValues")?]);
        }
        let mut tiles = body.nested("tiles", tiles_length as usize)?;

        self.rects.extend(visible(rects, surface));
        let mut outcome = Ok(());
        for _ in 0..tile_count {
            let offset = tiles.offset();
            let (kind, body) = match tile_block(&mut tiles) {
                Ok(block) => block,
                Err(error) => return outcome.and(Err(error.into())),
            };
            let pass = self.pass(offset, kind, wavelet, body).map_err(Error::from);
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
    fn pass(
        &self,
        offset: usize,
        block: u16,
        wavelet: Wavelet,
        mut body: FieldReader<'_>,
    ) -> Result<Pass, FieldError> {
        let mut table = |field| {
            let table = self.tables.get(usize::from(body.u8(field)?));
            table.copied().ok_or_else(|| body.invalid("less than numQuant"))
        };
        let tables = [table("quantIdxY")?, table("quantIdxCb")?, table("quantIdxCr")?];
        let index = TileIndex { column: body.u16("xIdx")?, row: body.u16("yIdx")? };
        let kind = match block {
            WBT_TILE_UPGRADE => PassKind::Upgrade,
            // Windows leaves junk in the other bits.
            _ if body.u8("flags")? & RFX_TILE_DIFFERENCE != 0 => PassKind::Difference,
            _ => PassKind::Original,
        };
        let quality =
            if block == WBT_TILE_SIMPLE { FULL_QUALITY } else { body.u8("progressiveQuality")? };
        let positions = match self.qualities.get(usize::from(quality)) {
            Some(&positions) => positions,
            None if quality == FULL_QUALITY => Default::default(),
            None => return Err(body.invalid("less than numProgQuant, or 255")),
        };

        let streams = if kind == PassKind::Upgrade {
            let [y, y_raw, cb, cb_raw, cr, cr_raw] = ranges(&mut body, UPGRADE_FIELDS)?;
            [(y, y_raw), (cb, cb_raw), (cr, cr_raw)]
        } else {
            let [y, cb, cr, _tail] = ranges(&mut body, FIRST_FIELDS)?;
            [(y, 0..0), (cb, 0..0), (cr, 0..0)]
        };
        let components = std::array::from_fn(|at| {
            let (coded, raw) = streams[at].clone();
            PassComponent { table: tables[at], positions: positions[at], coded, raw }
        });
        Ok(Pass { offset, index, kind, wavelet, components })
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
    fn parse(body: &mut FieldReader<'a>) -> Result<Self, FieldError> {
        let tile_size = body.u8("tileSize")?;
        body.require(tile_size == TILE_SIZE, "64")?;
        let rect_count = body.u16("numRects")?;
        let (table_count, quality_count) = (body.u8("numQuant")?, body.u8("numProgQuant")?);
        let extrapolate = body.u8("flags")? & RFX_DWT_REDUCE_EXTRAPOLATE != 0;
        let wavelet = if extrapolate { Wavelet::ReduceExtrapolate } else { Wavelet::Classic };
        let (tile_count, tiles_length) = (body.u16("numTiles")?, body.u32("tileDataSize")?);
        let rects = body.bytes("rects", write::RECT_LENGTH * usize::from(rect_count))?;
        Ok(Self { table_count, quality_count, wavelet, tile_count, tiles_length, rects })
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
        let (mut reader, mut load) = (FieldReader::new(data), Self::default());
        while let Ok((kind, mut body)) = block(&mut reader) {
            let head = (kind == WBT_REGION).then(|| RegionHead::parse(&mut body));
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
fn ranges<const N: usize>(
    body: &mut FieldReader<'_>,
    fields: [(&'static str, &'static str); N],
) -> Result<[Range<usize>; N], FieldError> {
    let mut ranges = [const { 0..0 }; N];
    for (range, (length, _)) in ranges.iter_mut().zip(fields) {
        range.end = body.u16(length)?.into();
    }
    for (range, (_, data)) in ranges.iter_mut().zip(fields) {
        let start = body.offset();
        *range = start..start + body.bytes(data, range.end)?.len();
    }
    Ok(ranges)
}

fn block<'a>(reader: &mut FieldReader<'a>) -> Result<(u16, FieldReader<'a>), FieldError> {
    Ok((reader.u16("blockType")?, reader.block_body()?))
}

fn tile_block<'a>(reader: &mut FieldReader<'a>) -> Result<(u16, FieldReader<'a>), FieldError> {
    let kind = reader.u16("blockType")?;
    reader.require(
        matches!(kind, WBT_TILE_SIMPLE | WBT_TILE_FIRST | WBT_TILE_UPGRADE),
        "a tile's type",
    )?;
    Ok((kind, reader.block_body()?))
}

/// Its sub-band diffing flag changes nothing in a decoder: each tile says what it is.
fn context(body: &mut FieldReader<'_>) -> Result<(), FieldError> {
    body.u8("ctxId")?;
    let tile_size = body.u16("tileSize")?;
    body.require(tile_size == TILE_SIZE.into(), "64")
}

/// `RFX_COMPONENT_CODEC_QUANT` (2.2.4.2.1.5.2), in the order of [`Band::ALL`].
fn nibbles(
    body: &mut FieldReader<'_>,
    field: &'static str,
    least: u8,
) -> Result<[u8; 10], FieldError> {
    let mut values = [0; 10];
    for &[low, high] in QUANT_ORDER.as_chunks().0 {
        let pair = body.u8(field)?;
        body.require((pair & 0xF).min(pair >> 4) >= least, "two quant values of 6 to 15")?;
        (values[low as usize], values[high as usize]) = (pair & 0xF, pair >> 4);
    }
    Ok(values)
}
