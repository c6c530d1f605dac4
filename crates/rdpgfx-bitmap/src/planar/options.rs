//! The encoder's settings.

use rdpgfx_pixels::InstructionSet;

use super::header::Header;
use crate::ColorLoss;
use crate::planes::ColorSpace;

/// How an [`Encoder`](super::Encoder) codes. The default is lossless: planes of red, green and
/// blue, run-length coded if that is shorter, and no alpha.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct EncoderOptions {
    pub(super) header: Header,
    pub(super) set: InstructionSet,
}

impl EncoderOptions {
    /// Whether to use run-length coding where it is shorter than raw planes.
    pub fn rle(self, run_length: bool) -> Self {
        Self { header: Header { run_length, ..self.header }, ..self }
    }

    /// Whether to send an alpha plane. It is opaque if the picture's format has no alpha.
    pub fn alpha(self, has_alpha: bool) -> Self {
        Self { header: Header { has_alpha, ..self.header }, ..self }
    }

    /// Sends lossy planes of luma and chroma. With `subsampled`, two by two pixels share chroma.
    ///
    /// This has no effect together with [`alpha`](Self::alpha): clients would then disagree on
    /// which of red and blue is which, so the planes stay lossless.
    pub fn ycocg(self, loss: ColorLoss, subsampled: bool) -> Self {
        let space = ColorSpace::YCoCg { loss: loss.get(), subsampled };
        Self { header: Header { space, ..self.header }, ..self }
    }

    /// Uses `set` rather than the best instruction set. The bytes are the same.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }
}

impl Default for EncoderOptions {
    fn default() -> Self {
        let header = Header { space: ColorSpace::Rgb, run_length: true, has_alpha: false };
        Self { header, set: InstructionSet::best() }
    }
}
