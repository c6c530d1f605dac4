//! The numbers of MS-RDPRFX 2.2, under its names.

use bitstream_io::{BitRead, BitReader, BitWrite, BitWriter, LittleEndian};
use rdpgfx_wavelet::Band;

use crate::{Entropy, Mode};

pub(crate) const CBT_REGION: u16 = 0xCAC1;
pub(crate) const CBT_TILESET: u16 = 0xCAC2;
pub(crate) const CBT_TILE: u16 = 0xCAC3;
pub(crate) const CBY_CAPS: u16 = 0xCBC0;
pub(crate) const CBY_CAPSET: u16 = 0xCBC1;
pub(crate) const CLY_CAPSET: u16 = 0xCFC0;
pub(crate) const WBT_SYNC: u16 = 0xCCC0;
pub(crate) const WBT_CODEC_VERSIONS: u16 = 0xCCC1;
pub(crate) const WBT_CHANNELS: u16 = 0xCCC2;
pub(crate) const WBT_CONTEXT: u16 = 0xCCC3;
pub(crate) const WBT_FRAME_BEGIN: u16 = 0xCCC4;
pub(crate) const WBT_FRAME_END: u16 = 0xCCC5;
pub(crate) const WBT_REGION: u16 = 0xCCC6;
pub(crate) const WBT_EXTENSION: u16 = 0xCCC7;

pub(crate) const WF_MAGIC: u32 = 0xCACC_ACCA;
pub(crate) const VERSION_1_0: u16 = 0x0100;
pub(crate) const CODEC_ID: u8 = 1;
pub(crate) const FRAME_CHANNEL: u8 = 0;
pub(crate) const CONTEXT_CHANNEL: u8 = 0xFF;
pub(crate) const TILE_SIZE: u8 = 64;
pub(crate) const COL_CONV_ICT: u8 = 1;
pub(crate) const XFORM_DWT_53_A: u8 = 1;
pub(crate) const SCALAR_QUANTIZATION: u8 = 1;
const CODEC_MODE: u8 = 0x02;
const ENTROPY_RLGR1: u8 = 0x01;
const ENTROPY_RLGR3: u8 = 0x04;

pub(crate) const RECT_LENGTH: usize = 8;
pub(crate) const QUANT_LENGTH: usize = 5;

/// The bands in the order of `TS_RFX_CODEC_QUANT`'s nibbles, low nibble first (2.2.2.1.5).
pub(crate) const QUANT_ORDER: [Band; 10] = {
    use Band::*;
    [Ll3, Lh3, Hl3, Hh3, Lh2, Hl2, Hh2, Lh1, Hl1, Hh1]
};

pub(crate) fn entropy_bits(entropy: Entropy) -> u8 {
    if entropy == Entropy::Rlgr1 { ENTROPY_RLGR1 } else { ENTROPY_RLGR3 }
}

pub(crate) fn entropy_from_bits(bits: u8) -> Option<Entropy> {
    match bits {
        ENTROPY_RLGR1 => Some(Entropy::Rlgr1),
        ENTROPY_RLGR3 => Some(Entropy::Rlgr3),
        _ => None,
    }
}

pub(crate) fn mode_flags(mode: Mode) -> u8 {
    if mode == Mode::Image { CODEC_MODE } else { 0 }
}

pub(crate) fn mode_from_flags(flags: u8) -> Mode {
    if flags & CODEC_MODE == 0 { Mode::Video } else { Mode::Image }
}

/// The `properties` of a context (2.2.2.2.4). A tileset has the same, one bit higher.
#[derive(Clone, Copy)]
pub(crate) struct Properties {
    flags: u8,
    cct: u8,
    xft: u8,
    et: u8,
    qt: u8,
}

impl Properties {
    /// The fields' bits, from the lowest.
    const WIDTHS: [u32; 5] = [3, 2, 4, 4, 2];

    pub(crate) fn new(mode: Mode, entropy: Entropy) -> Self {
        Self {
            flags: mode_flags(mode),
            cct: COL_CONV_ICT,
            xft: XFORM_DWT_53_A,
            et: entropy_bits(entropy),
            qt: SCALAR_QUANTIZATION,
        }
    }

    pub(crate) fn unpack(bits: u16) -> Self {
        let bytes = bits.to_le_bytes();
        let mut reader = BitReader::endian(&bytes[..], LittleEndian);
        let [flags, cct, xft, et, qt] =
            Self::WIDTHS.map(|width| reader.read_var(width).expect("the fields fit in 16 bits"));
        Self { flags, cct, xft, et, qt }
    }

    pub(crate) fn pack(self) -> u16 {
        let mut bytes = [0; 2];
        let mut writer = BitWriter::endian(&mut bytes[..], LittleEndian);
        (Self::WIDTHS.into_iter().zip([self.flags, self.cct, self.xft, self.et, self.qt]))
            .try_for_each(|(width, value)| writer.write_var(width, value))
            .and_then(|()| writer.byte_align())
            .expect("each value fits its field");
        u16::from_le_bytes(bytes)
    }

    pub(crate) fn mode(self) -> Mode {
        mode_from_flags(self.flags)
    }

    pub(crate) fn has_known_wavelet(&self) -> bool {
        self.xft == XFORM_DWT_53_A
    }

    pub(crate) fn entropy(self) -> Option<Entropy> {
        entropy_from_bits(self.et)
    }
}
