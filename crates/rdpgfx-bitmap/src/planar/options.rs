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
    run_length: bool,
    alpha: bool,
    loss: Option<ColorLoss>,
    subsampled: bool,
    pub(super) set: InstructionSet,
}

impl EncoderOptions {
    /// Whether to use run-length coding where it is shorter than raw planes.
    pub fn rle(self, run_length: bool) -> Self {
        Self { run_length, ..self }
    }

    /// Whether to send an alpha plane. It is opaque if the picture's format has no alpha.
    pub fn alpha(self, alpha: bool) -> Self {
        Self { alpha, ..self }
    }

    /// Sends lossy planes of luma and chroma, and sets how coarse chroma is.
    ///
    /// This has no effect together with [`alpha`](Self::alpha): clients would then disagree on
    /// which of red and blue is which, so the planes stay lossless.
    pub fn color_loss(self, loss: ColorLoss) -> Self {
        Self { loss: Some(loss), ..self }
    }

    /// Whether two by two pixels share their chroma. It needs a [colour loss](Self::color_loss).
    pub fn subsampling(self, subsampled: bool) -> Self {
        Self { subsampled, ..self }
    }

    /// Uses `set` rather than the best instruction set. The bytes are the same.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }

    pub(super) fn header(self) -> Header {
        // Clients disagree on whether YCoCg with alpha exchanges red and blue (3.1.9.1.2).
        let space = match self.loss.filter(|_| !self.alpha) {
            Some(loss) => ColorSpace::YCoCg { loss: loss.get(), subsampled: self.subsampled },
            None => ColorSpace::Rgb,
        };
        Header { space, run_length: self.run_length, has_alpha: self.alpha }
    }
}

impl Default for EncoderOptions {
    fn default() -> Self {
        let set = InstructionSet::best();
        Self { run_length: true, alpha: false, loss: None, subsampled: false, set }
    }
}
