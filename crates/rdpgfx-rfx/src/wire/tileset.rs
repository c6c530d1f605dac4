//! Reading a tileset and its tiles (MS-RDPRFX 2.2.2.3.4).

use std::fmt;

use nom::Parser;
use nom::combinator::recognize;
use nom::multi::fold;
use nom::sequence::preceded;
use rdpgfx_bits::parse::{Input, Parsed, block_body, bytes, nested, u8, u16, u32};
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
    pub(super) fn parse(input: Input<'a>) -> Parsed<'a, Self> {
        let entropy = u16("properties")
            .try_map(|bits| Properties::unpack(bits >> 1).entropy().ok_or("RLGR1 or RLGR3 in et"));
        let (input, entropy) =
            preceded((u16("subtype").tag(CBT_TILESET, "0xcac2"), u16("idx")), entropy)
                .parse(input)?;
        let (input, (table_count, _, left, tiles_length)) =
            (u8("numQuant"), u8("tileSize"), u16("numTiles"), u32("tilesDataSize")).parse(input)?;

        let length = usize::from(table_count) * QUANT_LENGTH;
        let pair = u8("quantVals")
            .verify(|pair| pair & 0xF >= 6 && pair >> 4 >= 6, "two quant values of 6 to 15");
        let tables = nested("quantVals", length)
            .and_then(recognize(fold(length, pair, || (), |(), _| ())))
            .map(|values| values.rest().as_chunks().0);
        (tables, nested("tiles", tiles_length as usize))
            .map(|(tables, input)| Self { entropy, tiles: Tiles { input, tables, left } })
            .parse(input)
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
    input: Input<'a>,
    tables: &'a [[u8; QUANT_LENGTH]],
    left: u16,
}

impl<'a> Tiles<'a> {
    fn tile(&self, offset: usize, input: Input<'a>) -> Parsed<'a, Tile<'a>> {
        let tables = self.tables;
        let table = |field| {
            u8(field).verify(|index| usize::from(index) < tables.len(), "less than numQuant")
        };
        let table_indices =
            (table("quantIdxY"), table("quantIdxCb"), table("quantIdxCr")).map(<[u8; 3]>::from);
        let index = (u16("xIdx"), u16("yIdx")).map(|(column, row)| TileIndex { column, row });
        let lengths = (u16("YLen"), u16("CbLen"), u16("CrLen")).map(<[u16; 3]>::from);
        let (input, (table_indices, index, lengths)) =
            (table_indices, index, lengths).parse(input)?;

        let data_offset = input.offset();
        let component = |at: usize| bytes(Tile::COMPONENTS[at], lengths[at].into());
        (component(0), component(1), component(2))
            .map(<[&[u8]; 3]>::from)
            .map(|components| Tile {
                offset,
                data_offset,
                index,
                table_indices,
                tables,
                components,
            })
            .parse(input)
    }
}

impl<'a> Iterator for Tiles<'a> {
    type Item = Result<Tile<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let offset = self.input.offset();
        let block = preceded(u16("blockType").tag(CBT_TILE, "0xcac3, a tile"), block_body);
        let body = self.input.read(block).inspect_err(|_| self.left = 0);
        Some(
            body.and_then(|mut body| body.read(|input| self.tile(offset, input)))
                .map_err(Error::from),
        )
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
