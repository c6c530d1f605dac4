//! The headers of compression orders (MS-RDPBCGR 2.2.9.1.1.3.1.2.4).

use rdpgfx_bits::{FieldError, FieldReader};

/// The length field of a regular order.
const REGULAR: u8 = 0x1F;
/// The length field of a lite order.
const LITE: u8 = 0x0F;

/// What an order draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    BackgroundRun,
    ForegroundRun,
    SetForegroundRun,
    DitheredRun,
    ColorRun,
    MaskImage,
    SetMaskImage,
    ColorImage,
    /// Eight pixels of this mask.
    FixedMask(u8),
    White,
    Black,
}

/// Reads an order's header. Returns its kind and the pixels that it covers.
#[inline(always)]
pub(super) fn read(reader: &mut FieldReader<'_>) -> Result<(Kind, usize), FieldError> {
    let header = reader.u8("order header")?;
    let (kind, length) = match header {
        0x00..=0x1F => (Kind::BackgroundRun, run_length(reader, header, REGULAR)?),
        0x20..=0x3F => (Kind::ForegroundRun, run_length(reader, header, REGULAR)?),
        0x40..=0x5F => (Kind::MaskImage, mask_length(reader, header & REGULAR)?),
        0x60..=0x7F => (Kind::ColorRun, run_length(reader, header, REGULAR)?),
        0x80..=0x9F => (Kind::ColorImage, run_length(reader, header, REGULAR)?),
        0xC0..=0xCF => (Kind::SetForegroundRun, run_length(reader, header, LITE)?),
        0xD0..=0xDF => (Kind::SetMaskImage, mask_length(reader, header & LITE)?),
        0xE0..=0xEF => (Kind::DitheredRun, run_length(reader, header, LITE)?),
        0xF0 => (Kind::BackgroundRun, mega_mega_length(reader)?),
        0xF1 => (Kind::ForegroundRun, mega_mega_length(reader)?),
        0xF2 => (Kind::MaskImage, mega_mega_length(reader)?),
        0xF3 => (Kind::ColorRun, mega_mega_length(reader)?),
        0xF4 => (Kind::ColorImage, mega_mega_length(reader)?),
        0xF6 => (Kind::SetForegroundRun, mega_mega_length(reader)?),
        0xF7 => (Kind::SetMaskImage, mega_mega_length(reader)?),
        0xF8 => (Kind::DitheredRun, mega_mega_length(reader)?),
        0xF9 => (Kind::FixedMask(0x03), 8),
        0xFA => (Kind::FixedMask(0x05), 8),
        0xFD => (Kind::White, 1),
        0xFE => (Kind::Black, 1),
        _ => return Err(reader.invalid("a defined order code")),
    };
    // A dithered run counts pairs.
    Ok((kind, if kind == Kind::DitheredRun { 2 * length } else { length }))
}

/// Zero in the header means that a byte follows, which counts on from the header's largest length.
#[inline(always)]
fn run_length(reader: &mut FieldReader<'_>, header: u8, mask: u8) -> Result<usize, FieldError> {
    Ok(match header & mask {
        0 => usize::from(reader.u8("run length")?) + usize::from(mask) + 1,
        length => length.into(),
    })
}

/// The header counts mask bytes; the byte that follows a zero counts pixels, from one.
#[inline(always)]
fn mask_length(reader: &mut FieldReader<'_>, bytes: u8) -> Result<usize, FieldError> {
    Ok(match bytes {
        0 => usize::from(reader.u8("run length")?) + 1,
        _ => 8 * usize::from(bytes),
    })
}

#[inline(always)]
fn mega_mega_length(reader: &mut FieldReader<'_>) -> Result<usize, FieldError> {
    reader.u16("run length").map(usize::from)
}

/// The most pixels that the encoder puts in one order.
pub(super) const LONGEST: usize = u16::MAX as usize;

/// The shortest header for an order.
pub(super) struct Header {
    bytes: [u8; 3],
    used: usize,
}

impl Header {
    /// `pixels` is 1 to [`LONGEST`].
    #[inline]
    pub(super) fn new(kind: Kind, pixels: usize) -> Self {
        let one = |byte| Self { bytes: [byte, 0, 0], used: 1 };
        let (code, field, mega_mega) = match kind {
            Kind::BackgroundRun => (0x00, REGULAR, 0xF0),
            Kind::ForegroundRun => (0x20, REGULAR, 0xF1),
            Kind::MaskImage => (0x40, REGULAR, 0xF2),
            Kind::ColorRun => (0x60, REGULAR, 0xF3),
            Kind::ColorImage => (0x80, REGULAR, 0xF4),
            Kind::SetForegroundRun => (0xC0, LITE, 0xF6),
            Kind::SetMaskImage => (0xD0, LITE, 0xF7),
            Kind::DitheredRun => (0xE0, LITE, 0xF8),
            Kind::FixedMask(0x03) => return one(0xF9),
            Kind::FixedMask(_) => return one(0xFA),
            Kind::White => return one(0xFD),
            Kind::Black => return one(0xFE),
        };
        let length = if kind == Kind::DitheredRun { pixels / 2 } else { pixels };
        let (unit, bias) = match kind {
            Kind::MaskImage | Kind::SetMaskImage => (8, 1),
            _ => (1, usize::from(field) + 1),
        };
        if length % unit == 0 && length / unit <= field.into() {
            one(code | (length / unit) as u8)
        } else if let Ok(byte) = u8::try_from(length - bias) {
            Self { bytes: [code, byte, 0], used: 2 }
        } else {
            Self { bytes: [mega_mega, length as u8, (length >> 8) as u8], used: 3 }
        }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.used]
    }
}
