//! The blocks of `RFX_PROGRESSIVE_BITMAP_STREAM` (MS-RDPEGFX 2.2.4.2).

pub(crate) mod parse;
pub(crate) mod write;

use std::ops::Range;

use rdpgfx_pixels::tile::TileIndex;
use rdpgfx_wavelet::{Band, QuantTable, Wavelet};

const WBT_FRAME_BEGIN: u16 = 0xCCC1;
const WBT_FRAME_END: u16 = 0xCCC2;
const WBT_CONTEXT: u16 = 0xCCC3;
const WBT_REGION: u16 = 0xCCC4;
const WBT_TILE_SIMPLE: u16 = 0xCCC5;
const WBT_TILE_FIRST: u16 = 0xCCC6;
const WBT_TILE_UPGRADE: u16 = 0xCCC7;

const TILE_SIZE: u8 = 64;
const RFX_DWT_REDUCE_EXTRAPOLATE: u8 = 1;
const RFX_TILE_DIFFERENCE: u8 = 1;
/// A `progressiveQuality` that is no index: nothing is held back.
const FULL_QUALITY: u8 = 0xFF;

/// The bands in the order of `RFX_COMPONENT_CODEC_QUANT`'s nibbles, low nibble first. HL comes
/// before LH, the reverse of classic RemoteFX.
const QUANT_ORDER: [Band; 10] = {
    use Band::*;
    [Ll3, Hl3, Lh3, Hh3, Hl2, Lh2, Hh2, Hl1, Lh1, Hh1]
};

/// How many low bits of each band are still unsent, in the order of [`Band::ALL`]: `BitPos`.
pub(crate) type BitPositions = [u8; 10];

/// One tile block, with its region's tables looked up. Holds ranges of the input, not slices, so
/// that the list of them can be reused.
#[derive(Debug)]
pub(crate) struct Pass {
    pub(crate) offset: usize,
    pub(crate) index: TileIndex,
    pub(crate) kind: PassKind,
    pub(crate) wavelet: Wavelet,
    pub(crate) components: [PassComponent; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PassKind {
    /// A simple or first tile that replaces the coefficients.
    Original,
    /// A simple or first tile that adds to them.
    Difference,
    Upgrade,
}

#[derive(Debug)]
pub(crate) struct PassComponent {
    pub(crate) table: QuantTable,
    pub(crate) positions: BitPositions,
    /// RLGR, or for an upgrade SRL.
    pub(crate) coded: Range<usize>,
    /// Empty but for an upgrade.
    pub(crate) raw: Range<usize>,
}

pub(crate) const DATA_FIELDS: [&str; 3] = ["yData", "cbData", "crData"];
pub(crate) const RAW_FIELDS: [&str; 3] = ["yRawData", "cbRawData", "crRawData"];
