//! The constants of MS-RDPEGFX 2.2.4.1.

pub(crate) const FLAG_GLYPH_INDEX: u8 = 0x01;
pub(crate) const FLAG_GLYPH_HIT: u8 = 0x02;
pub(crate) const FLAG_CACHE_RESET: u8 = 0x04;

pub(crate) const GLYPH_SLOTS: usize = 4000;
pub(crate) const MAX_GLYPH_AREA: usize = 1024;

pub(crate) const VBAR_SLOTS: usize = 1 << 15;
pub(crate) const SHORT_VBAR_SLOTS: usize = 1 << 14;
pub(crate) const MAX_BAND_HEIGHT: usize = 52;

/// Marks a `vBarHeader` as `VBAR_CACHE_HIT`. The bits below it are the index.
pub(crate) const VBAR_HIT: u16 = 0x8000;
/// Marks any other `vBarHeader` as `SHORT_VBAR_CACHE_HIT`. The bits below it are the index.
pub(crate) const SHORT_VBAR_HIT: u16 = 0x4000;

pub(crate) const MAX_PALETTE_COLORS: usize = 127;

/// Blue, green and red.
pub(crate) type Triplet = [u8; 3];

/// `subCodecId` (2.2.4.1.1.3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subcodec {
    Raw = 0,
    NsCodec = 1,
    Rlex = 2,
}

impl Subcodec {
    pub(crate) fn from_id(id: u8) -> Option<Self> {
        [Self::Raw, Self::NsCodec, Self::Rlex].into_iter().find(|&codec| codec as u8 == id)
    }
}

/// The width of an RLEX `stopIndex`. The formula of 2.2.4.1.1.3.1.1 has no value for one colour,
/// where Windows uses one bit.
pub(crate) fn stop_index_bits(colors: usize) -> u32 {
    (colors.saturating_sub(1) | 1).ilog2() + 1
}
