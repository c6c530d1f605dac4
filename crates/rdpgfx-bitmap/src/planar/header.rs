//! The `FormatHeader` of `RDP6_BITMAP_STREAM` (MS-RDPEGDI 2.2.2.5.1).

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::Size;

use crate::planes::ColorSpace;

const COLOR_LOSS_LEVEL: u8 = 0x07;
const CHROMA_SUBSAMPLING: u8 = 0x08;
const RUN_LENGTH: u8 = 0x10;
const NO_ALPHA: u8 = 0x20;

pub(super) const PLANE_FIELDS: [&str; 4] =
    ["AlphaPlane", "LumaOrRedPlane", "OrangeChromaOrGreenPlane", "GreenChromaOrBluePlane"];

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) space: ColorSpace,
    pub(super) run_length: bool,
    pub(super) has_alpha: bool,
}

impl Header {
    pub(super) fn read(reader: &mut FieldReader<'_>) -> Result<Self, FieldError> {
        let bits = reader.u8("FormatHeader")?;
        let (loss, subsampled) = (bits & COLOR_LOSS_LEVEL, bits & CHROMA_SUBSAMPLING != 0);
        reader.require(loss > 0 || !subsampled, "a colour loss level with chroma subsampling")?;
        Ok(Self {
            space: if loss == 0 { ColorSpace::Rgb } else { ColorSpace::YCoCg { loss, subsampled } },
            run_length: bits & RUN_LENGTH != 0,
            has_alpha: bits & NO_ALPHA == 0,
        })
    }

    pub(super) fn to_byte(self) -> u8 {
        let flag = |set, bit| if set { bit } else { 0 };
        let space = match self.space {
            ColorSpace::Rgb => 0,
            ColorSpace::YCoCg { loss, subsampled } => loss | flag(subsampled, CHROMA_SUBSAMPLING),
        };
        space | flag(self.run_length, RUN_LENGTH) | flag(!self.has_alpha, NO_ALPHA)
    }

    /// The width and height of each plane, in the stream's order.
    pub(super) fn shapes(self, size: Size) -> [(usize, usize); 4] {
        let full = (size.width as usize, size.height as usize);
        let chroma = match self.space {
            ColorSpace::YCoCg { subsampled: true, .. } => (full.0.div_ceil(2), full.1.div_ceil(2)),
            _ => full,
        };
        [if self.has_alpha { full } else { (0, 0) }, full, chroma, chroma]
    }

    /// Servers exchange red and blue in the YCoCg planes of 24 bpp bitmaps (3.1.9.1.2).
    pub(super) fn exchanges_red_and_blue(self) -> bool {
        matches!(self.space, ColorSpace::YCoCg { .. }) && !self.has_alpha
    }
}
