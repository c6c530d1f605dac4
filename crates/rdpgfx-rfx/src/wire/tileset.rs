//! Reading a tileset and its tiles (MS-RDPRFX 2.2.2.3.4).

use std::fmt;

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::Rect;
use rdpgfx_pixels::tile::TileIndex;
use rdpgfx_wavelet::QuantTable;

use super::constants::*;
use crate::{Entropy, Error};

/// `TS_RFX_TILESET`. Its quant tables have been checked; its tiles are checked as they are read.
#[derive(Clone)]
pub struct Tileset<'a> {
    entropy: Entropy,
    tiles: Tiles<'a>,
}

impl<'a> Tileset<'a> {
    pub(super) fn parse(body: &mut FieldReader<'a>) -> Result<Self, FieldError> {
        let subtype = body.u16("subtype")?;
        body.require(subtype == CBT_TILESET, "0xcac2")?;
        body.u16("idx")?;
        let entropy = Properties(body.u16("properties")? >> 1).entropy();
        let entropy = entropy.ok_or_else(|| body.invalid("RLGR1 or RLGR3 in et"))?;
        let table_count = usize::from(body.u8("numQuant")?);
        body.u8("tileSize")?;
        let left = body.u16("numTiles")?;
        let tiles_length = body.u32("tilesDataSize")?;

        let mut values = body.nested("quantVals", table_count * QUANT_LENGTH)?;
        let tables = values.rest().as_chunks().0;
        while !values.is_empty() {
            let pair = values.u8("quantVals")?;
            values.require(pair & 0xF >= 6 && pair >> 4 >= 6, "two quant values of 6 to 15")?;
        }
        let reader = body.nested("tiles", tiles_length as usize)?;
        Ok(Self { entropy, tiles: Tiles { reader, tables, left } })
    }

    /// How the tiles are entropy-coded.
    pub fn entropy(&self) -> Entropy {
        self.entropy
    }

    /// The tables that the tiles choose from.
    pub fn quant_tables(&self) -> impl ExactSizeIterator<Item = QuantTable> + use<'a> {
        self.tiles.tables.iter().map(unpack_table)
    }

    /// How many tiles the tileset claims.
    pub fn tile_count(&self) -> usize {
        self.tiles.left.into()
    }

    /// The tiles.
    pub fn tiles(&self) -> Tiles<'a> {
        self.tiles.clone()
    }
}

impl fmt::Debug for Tileset<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tileset")
            .field("entropy", &self.entropy)
            .field("quant_tables", &self.quant_tables().collect::<Vec<_>>())
            .field("tile_count", &self.tile_count())
            .finish()
    }
}

/// Every nibble is known to be in range.
fn unpack_table(bytes: &[u8; QUANT_LENGTH]) -> QuantTable {
    let mut factors = [0; 10];
    for (nibble, band) in QUANT_ORDER.into_iter().enumerate() {
        factors[band as usize] = bytes[nibble / 2] >> (nibble % 2 * 4) & 0xF;
    }
    QuantTable::new(factors).unwrap_or_default()
}

/// The tiles of a [`Tileset`]. Goes on after a bad tile if the next one can still be found.
#[derive(Clone, Debug)]
pub struct Tiles<'a> {
    reader: FieldReader<'a>,
    tables: &'a [[u8; QUANT_LENGTH]],
    left: u16,
}

impl<'a> Tiles<'a> {
    fn next_body(&mut self) -> Result<FieldReader<'a>, FieldError> {
        let kind = self.reader.u16("blockType")?;
        self.reader.require(kind == CBT_TILE, "0xcac3, a tile")?;
        self.reader.block_body()
    }

    fn tile(&self, offset: usize, mut body: FieldReader<'a>) -> Result<Tile<'a>, FieldError> {
        let mut table = |field| {
            let index = body.u8(field)?;
            body.require(usize::from(index) < self.tables.len(), "less than numQuant")
                .map(|()| index)
        };
        let table_indices = [table("quantIdxY")?, table("quantIdxCb")?, table("quantIdxCr")?];
        let index = TileIndex { column: body.u16("xIdx")?, row: body.u16("yIdx")? };
        let lengths = [body.u16("YLen")?, body.u16("CbLen")?, body.u16("CrLen")?];
        let data_offset = body.offset();
        let mut component = |at: usize| body.bytes(Tile::COMPONENTS[at], lengths[at].into());
        let components = [component(0)?, component(1)?, component(2)?];
        Ok(Tile { offset, data_offset, index, table_indices, tables: self.tables, components })
    }
}

impl<'a> Iterator for Tiles<'a> {
    type Item = Result<Tile<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let offset = self.reader.offset();
        let body = self.next_body().inspect_err(|_| self.left = 0);
        Some(body.and_then(|body| self.tile(offset, body)).map_err(Error::from))
    }
}

/// `TS_RFX_TILE` (2.2.2.3.4.1).
#[derive(Clone, Debug)]
pub struct Tile<'a> {
    pub(crate) offset: usize,
    pub(crate) data_offset: usize,
    pub(crate) index: TileIndex,
    pub(crate) table_indices: [u8; 3],
    tables: &'a [[u8; QUANT_LENGTH]],
    components: [&'a [u8]; 3],
}

impl<'a> Tile<'a> {
    pub(crate) const COMPONENTS: [&'static str; 3] = ["YData", "CbData", "CrData"];

    /// The pixels that the tile covers.
    pub fn rect(&self) -> Rect {
        self.index.rect()
    }

    /// The tables of Y, Cb and Cr.
    pub fn quant_tables(&self) -> [QuantTable; 3] {
        self.table_indices.map(|index| unpack_table(&self.tables[usize::from(index)]))
    }

    /// The entropy-coded Y, Cb and Cr.
    pub fn components(&self) -> [&'a [u8]; 3] {
        self.components
    }
}
