//! Just enough of H.264's syntax to spot key frames and to learn a picture's size before a codec
//! allocates for it. Sections are those of ITU-T H.264.

use std::ops::Range;

use rdpgfx_pixels::Size;

/// The kinds of NAL unit that matter here (table 7-1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnitKind {
    Slice,
    KeySlice,
    SequenceParameters,
    SubsetSequenceParameters,
    Other,
}

/// Each NAL unit's kind, and where its payload lies: after the header, up to the next start code.
pub(crate) fn units(data: &[u8]) -> impl Iterator<Item = (UnitKind, Range<usize>)> {
    let mut starts = memchr::memmem::find_iter(data, &[0, 0, 1]).peekable();
    std::iter::from_fn(move || {
        let header = starts.next()? + 3;
        let end = starts.peek().copied().unwrap_or(data.len());
        let kind = match data.get(header)? & 0x1F {
            1 => UnitKind::Slice,
            5 => UnitKind::KeySlice,
            7 => UnitKind::SequenceParameters,
            15 => UnitKind::SubsetSequenceParameters,
            _ => UnitKind::Other,
        };
        Some((kind, (header + 1).min(end)..end))
    })
}

/// The bits of a payload, without its emulation prevention bytes (7.4.1).
pub(crate) struct Bits<'a> {
    rest: std::slice::Iter<'a, u8>,
    /// The last three bytes read.
    recent: u32,
    position: usize,
}

impl<'a> Bits<'a> {
    pub(crate) fn new(payload: &'a [u8]) -> Self {
        Self { rest: payload.iter(), recent: u32::MAX, position: 0 }
    }

    pub(crate) fn flag(&mut self) -> Option<bool> {
        if self.position.is_multiple_of(8) {
            self.next_byte()?;
            if self.recent & 0xFF_FFFF == 3 {
                self.next_byte()?;
            }
        }
        let bit = self.recent >> (7 - self.position % 8) & 1;
        self.position += 1;
        Some(bit == 1)
    }

    fn next_byte(&mut self) -> Option<()> {
        self.recent = self.recent << 8 | u32::from(*self.rest.next()?);
        Some(())
    }

    fn number(&mut self, bits: u32) -> Option<u32> {
        (0..bits).try_fold(0, |value, _| Some(value << 1 | u32::from(self.flag()?)))
    }

    /// `ue(v)` of 9.1. A signed code has the same length, so this also skips those.
    fn golomb(&mut self) -> Option<u32> {
        for zeros in 0..32 {
            if self.flag()? {
                return Some((1 << zeros) - 1 + self.number(zeros)?);
            }
        }
        None
    }

    fn skip_golombs(&mut self, count: u32) -> Option<()> {
        (0..count).try_for_each(|_| self.golomb().map(drop))
    }

    /// 7.3.2.1.1.1: the list ends early once a scale comes to zero.
    fn skip_scaling_list(&mut self, length: usize) -> Option<()> {
        let mut scale = 8_u8;
        for _ in 0..length {
            let code = self.golomb()?;
            let step = code.div_ceil(2) as u8;
            scale = if code % 2 == 1 { scale.wrapping_add(step) } else { scale.wrapping_sub(step) };
            if scale == 0 {
                break;
            }
        }
        Some(())
    }
}

/// What a sequence parameter set says about its pictures (7.3.2.1.1).
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "openh264"), expect(dead_code))]
pub(crate) struct Sequence {
    /// Before any cropping.
    pub(crate) coded_size: Size,
    /// The number of bits before `frame_cropping_flag`.
    pub(crate) bits_before_cropping: usize,
    /// The number of bits before `chroma_format_idc`, or before where a High profile has it.
    pub(crate) bits_before_format: usize,
}

impl Sequence {
    /// `None` if the set is cut short, or is not for 8-bit 4:2:0 pictures in a profile for those.
    pub(crate) fn parse(payload: &[u8]) -> Option<Self> {
        let mut bits = Bits::new(payload);
        let profile = bits.number(24)? >> 16;
        bits.skip_golombs(1)?;
        let bits_before_format = bits.position;
        match profile {
            66 | 77 | 88 => {}
            83 | 86 | 100 => skip_high_profile_fields(&mut bits)?,
            _ => return None,
        }
        bits.skip_golombs(1)?;
        skip_picture_order(&mut bits)?;
        let reference_frames = bits.golomb()?;
        bits.flag()?;
        let (columns, rows) = (bits.golomb()?, bits.golomb()?);
        let interlaced = !bits.flag()?;
        bits.number(1 + u32::from(interlaced))?;
        let width = (columns + 1).saturating_mul(16);
        let height = (rows + 1).saturating_mul(16 << u32::from(interlaced));
        let coded_size = Size::new(width, height);
        let sequence = Self { coded_size, bits_before_cropping: bits.position, bits_before_format };
        (reference_frames <= 16).then_some(sequence)
    }

    /// Whether `payload`, which this was parsed from, crops any edge of its pictures.
    pub(crate) fn is_cropped(&self, payload: &[u8]) -> Option<bool> {
        let mut bits = Bits::new(payload);
        (0..self.bits_before_cropping).try_for_each(|_| bits.flag().map(drop))?;
        Some(
            bits.flag()?
                && [bits.golomb()?, bits.golomb()?, bits.golomb()?, bits.golomb()?] != [0; 4],
        )
    }
}

fn skip_high_profile_fields(bits: &mut Bits<'_>) -> Option<()> {
    let chroma_format_and_depths = [bits.golomb()?, bits.golomb()?, bits.golomb()?];
    bits.flag()?;
    if bits.flag()? {
        for length in [16, 16, 16, 16, 16, 16, 64, 64] {
            if bits.flag()? {
                bits.skip_scaling_list(length)?;
            }
        }
    }
    (chroma_format_and_depths == [1, 0, 0]).then_some(())
}

fn skip_picture_order(bits: &mut Bits<'_>) -> Option<()> {
    match bits.golomb()? {
        0 => bits.skip_golombs(1),
        1 => {
            bits.flag()?;
            bits.skip_golombs(2)?;
            let cycle = bits.golomb()?;
            bits.skip_golombs(cycle)
        }
        2 => Some(()),
        _ => None,
    }
}
