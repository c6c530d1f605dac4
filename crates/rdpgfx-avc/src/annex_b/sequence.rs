//! The sequence parameter set (7.3.2.1.1).

use rdpgfx_pixels::Size;

use super::Refusal;
use super::bits::{Bits, Writer};

pub(crate) const BASELINE: u8 = 66;
const MAIN: u8 = 77;
const EXTENDED: u8 = 88;

/// How a slice says where its picture comes in display order: `pic_order_cnt_type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PictureOrder {
    Explicit { bits: u32 },
    Cyclic { has_deltas: bool },
    AsDecoded,
}

/// What a sequence parameter set says about its pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sequence {
    pub(crate) id: u32,
    pub(crate) profile: u8,
    /// Before any cropping.
    pub(crate) coded_size: Size,
    pub(crate) frame_num_bits: u32,
    pub(crate) order: PictureOrder,
    pub(crate) reference_frames: u32,
    pub(crate) allows_gaps: bool,
    pub(crate) interlaced: bool,
    /// The number of bits before `frame_cropping_flag`.
    bits_before_cropping: usize,
    /// The number of bits before `chroma_format_idc`, or before where a High profile has it.
    bits_before_format: usize,
}

impl Sequence {
    /// Accepts 8-bit 4:2:0 alone.
    pub(crate) fn parse(payload: &[u8]) -> Result<Self, Refusal> {
        let mut bits = Bits::new(payload);
        let profile = (bits.number(24)? >> 16) as u8;
        let id = bits.golomb_up_to(31)?;
        let bits_before_format = bits.position();
        match profile {
            BASELINE | MAIN | EXTENDED => {}
            44 | 83 | 86 | 100 | 110 | 118 | 122 | 128 | 244 => check_format(&mut bits)?,
            _ => return Err(Refusal::Damaged),
        }
        let frame_num_bits = bits.golomb_up_to(12)? + 4;
        let order = parse_order(&mut bits)?;
        let reference_frames = bits.golomb_up_to(16)?;
        let allows_gaps = bits.flag()?;
        let columns = bits.golomb()? + 1;
        let rows = bits.golomb()? + 1;
        let interlaced = !bits.flag()?;
        bits.number(1 + u32::from(interlaced))?;
        let height = rows.saturating_mul(16 << u32::from(interlaced));
        Ok(Self {
            id,
            profile,
            coded_size: Size::new(columns.saturating_mul(16), height),
            frame_num_bits,
            order,
            reference_frames,
            allows_gaps,
            interlaced,
            bits_before_cropping: bits.position(),
            bits_before_format,
        })
    }

    /// Whether `payload`, which this was parsed from, crops any edge of its pictures.
    pub(crate) fn is_cropped(&self, payload: &[u8]) -> Result<bool, Refusal> {
        let mut bits = Bits::new(payload);
        (0..self.bits_before_cropping).try_for_each(|_| bits.flag().map(drop))?;
        if !bits.flag()? {
            return Ok(false);
        }
        Ok([bits.golomb()?, bits.golomb()?, bits.golomb()?, bits.golomb()?] != [0; 4])
    }

    pub(crate) fn macroblocks(&self) -> u64 {
        self.coded_size.area() / 256
    }

    /// A NAL unit that decodes to the same samples as `payload`, from which this was parsed.
    ///
    /// It has no cropping, because auxiliary views fill the whole coded picture. Its level is 5.2,
    /// the last that every codec knows. Any profile but Baseline becomes `high_profile`.
    pub(crate) fn normalize(&self, payload: &[u8], high_profile: u8) -> Vec<u8> {
        const LEVEL: u32 = 52;
        let mut bits = Bits::new(payload);
        let mut source = std::iter::from_fn(|| bits.flag().ok()).take(self.bits_before_cropping);
        let mut writer = Writer::default();
        let profile = if self.profile == BASELINE { BASELINE } else { high_profile };
        writer.number(8, profile.into());
        source.by_ref().skip(8).take(8).for_each(|constraint| writer.flag(constraint));
        writer.number(8, LEVEL);
        source.by_ref().skip(8).take(self.bits_before_format - 24).for_each(|bit| writer.flag(bit));
        if matches!(self.profile, MAIN | EXTENDED) {
            // The fields that these lack: 4:2:0, 8 bits twice, no bypass and no scaling matrix.
            writer.number(7, 0b010_1100);
        }
        source.for_each(|bit| writer.flag(bit));
        // No cropping and no usability information.
        writer.number(2, 0);
        let mut unit = Vec::new();
        writer.finish(0x67, &mut unit);
        unit
    }
}

/// The most reference pictures that our decoders keep for pictures of `size`: what level 5.2 allows
/// (table A-1), but never fewer than 8.
pub(crate) fn max_reference_frames(size: Size) -> u64 {
    const MAX_DPB_PIXELS: u64 = 184_320 * 256;
    MAX_DPB_PIXELS.div_ceil(size.area().max(1)).clamp(8, 16)
}

fn check_format(bits: &mut Bits<'_>) -> Result<(), Refusal> {
    match bits.golomb_up_to(3)? {
        0 => return Err(Refusal::Unsupported("monochrome pictures")),
        1 => {}
        2 => return Err(Refusal::Unsupported("4:2:2 chroma")),
        _ => return Err(Refusal::Unsupported("4:4:4 chroma")),
    }
    if bits.golomb_up_to(6)? + bits.golomb_up_to(6)? > 0 {
        return Err(Refusal::Unsupported("samples of more than 8 bits"));
    }
    if bits.flag()? {
        return Err(Refusal::Unsupported("lossless coding"));
    }
    if bits.flag()? {
        bits.skip_scaling_lists(8)?;
    }
    Ok(())
}

fn parse_order(bits: &mut Bits<'_>) -> Result<PictureOrder, Refusal> {
    match bits.golomb_up_to(2)? {
        0 => Ok(PictureOrder::Explicit { bits: bits.golomb_up_to(12)? + 4 }),
        1 => {
            let has_deltas = !bits.flag()?;
            bits.skip_golombs(2)?;
            let cycle = bits.golomb_up_to(255)?;
            bits.skip_golombs(cycle)?;
            Ok(PictureOrder::Cyclic { has_deltas })
        }
        _ => Ok(PictureOrder::AsDecoded),
    }
}
