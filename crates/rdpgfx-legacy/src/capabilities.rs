//! What the client's capability sets say about the caches (MS-RDPBCGR 2.2.7.1).

use rdpgfx_bits::{FieldError, FieldReader};

use crate::Codec;

const BITMAP: u16 = 2;
const BITMAP_CACHE: u16 = 4;
const GLYPH_CACHE: u16 = 16;
const OFFSCREEN_CACHE: u16 = 17;
const BITMAP_CACHE_REV2: u16 = 19;
const BITMAP_CODECS: u16 = 29;

/// The GUIDs of MS-RDPBCGR 2.2.7.2.10.1.1, read as little-endian numbers.
const NSCODEC: u128 = 0xD6E2_871A_2DAE_9F58_154F_000F_CA8D_1BB9;
const REMOTEFX: u128 = 0x8678_6F9C_3CB7_B3AF_4463_BD72_7677_2F12;
const IMAGE_REMOTEFX: u128 = 0x549C_A1EE_CB0E_3C80_4E74_9D8A_2744_CCD4;

pub(crate) const BITMAP_CACHES: usize = 5;
pub(crate) const GLYPH_CACHES: usize = 10;

/// Indices have 15 bits, and the last means the waiting list.
const MOST_BITMAPS: u16 = 0x7FFF;
const MOST_GLYPHS: u16 = 256;
const MOST_OFFSCREEN_BITMAPS: u16 = 0x7FFF;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BitmapCacheInfo {
    pub(crate) entries: u16,
    pub(crate) is_persistent: bool,
}

/// Where a set is missing, its caches have as many entries as an order can name.
#[derive(Clone, Debug)]
pub(crate) struct Capabilities {
    pub(crate) bits_per_pixel: Option<u16>,
    pub(crate) bitmaps: [BitmapCacheInfo; BITMAP_CACHES],
    pub(crate) glyphs: [u16; GLYPH_CACHES],
    pub(crate) offscreen_bitmaps: u16,
    /// By `codecID`.
    pub(crate) codecs: Vec<(u8, Codec)>,
}

impl Default for Capabilities {
    fn default() -> Self {
        Self {
            bits_per_pixel: None,
            bitmaps: [BitmapCacheInfo { entries: MOST_BITMAPS, is_persistent: true }; _],
            glyphs: [MOST_GLYPHS; _],
            offscreen_bitmaps: MOST_OFFSCREEN_BITMAPS,
            codecs: Vec::new(),
        }
    }
}

impl Capabilities {
    pub(crate) fn parse(sets: &[u8]) -> Result<Self, FieldError> {
        let mut capabilities = Self::default();
        let mut fields = FieldReader::new(sets);
        while !fields.is_empty() {
            let kind = fields.u16("capabilitySetType")?;
            let length = fields.u16("lengthCapability")?;
            fields.require(length >= 4, "at least 4")?;
            capabilities
                .read(kind, &mut fields.nested("capabilityData", usize::from(length) - 4)?)?;
        }
        Ok(capabilities)
    }

    fn read(&mut self, kind: u16, set: &mut FieldReader<'_>) -> Result<(), FieldError> {
        match kind {
            BITMAP => self.bits_per_pixel = Some(set.u16("preferredBitsPerPixel")?),
            BITMAP_CACHE => {
                set.bytes("pad1 to pad6", 24)?;
                self.bitmaps = Default::default();
                for cache in &mut self.bitmaps[..3] {
                    cache.entries = set.u16("CacheEntries")?.min(MOST_BITMAPS);
                    set.u16("CacheMaximumCellSize")?;
                }
            }
            BITMAP_CACHE_REV2 => {
                let [.., count] = set.array::<4>("CacheFlags and NumCellCaches")?;
                self.bitmaps = Default::default();
                for cache in self.bitmaps.iter_mut().take(count.into()) {
                    let info = set.u32("BitmapCacheCellInfo")?;
                    cache.entries = (info & 0x7FFF_FFFF).min(MOST_BITMAPS.into()) as u16;
                    cache.is_persistent = info >> 31 != 0;
                }
            }
            GLYPH_CACHE => {
                for entries in &mut self.glyphs {
                    *entries = set.u16("CacheEntries")?.min(MOST_GLYPHS);
                    set.u16("CacheMaximumCellSize")?;
                }
            }
            OFFSCREEN_CACHE => {
                set.bytes("offscreenSupportLevel and offscreenCacheSize", 6)?;
                self.offscreen_bitmaps =
                    set.u16("offscreenCacheEntries")?.min(MOST_OFFSCREEN_BITMAPS);
            }
            BITMAP_CODECS => {
                self.codecs.clear();
                for _ in 0..set.u8("bitmapCodecCount")? {
                    let codec = match u128::from_le_bytes(set.array("codecGUID")?) {
                        NSCODEC => Codec::NsCodec,
                        REMOTEFX | IMAGE_REMOTEFX => Codec::RemoteFx,
                        _ => Codec::Unknown,
                    };
                    self.codecs.push((set.u8("codecID")?, codec));
                    let length = set.u16("codecPropertiesLength")?;
                    set.bytes("codecProperties", length.into())?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}
