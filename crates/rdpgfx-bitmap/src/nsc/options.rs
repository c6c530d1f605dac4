//! The encoder's settings.

use rdpgfx_pixels::{InstructionSet, Quality};

use crate::ColorLoss;

/// How an [`Encoder`](super::Encoder) codes. The default is what Windows sends inside ClearCodec:
/// colour loss level 3, no subsampling and no alpha.
///
/// Outside ClearCodec, stay within the client's `TS_NSCODEC_CAPABILITYSET` (2.2.1).
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct EncoderOptions {
    pub(super) loss: ColorLoss,
    pub(super) subsampled: bool,
    pub(super) alpha: bool,
    pub(super) set: InstructionSet,
}

impl EncoderOptions {
    /// Chooses the colour loss and, below 60, subsampling.
    pub fn quality(self, quality: Quality) -> Self {
        let level = match quality.get() {
            95.. => 1,
            85.. => 2,
            45.. => 3,
            30.. => 4,
            15.. => 5,
            5.. => 6,
            _ => 7,
        };
        self.color_loss(ColorLoss(level)).subsampling(quality.get() < 60)
    }

    /// Sets how coarse chroma is.
    pub fn color_loss(self, loss: ColorLoss) -> Self {
        Self { loss, ..self }
    }

    /// Whether two by two pixels share their chroma.
    pub fn subsampling(self, subsampled: bool) -> Self {
        Self { subsampled, ..self }
    }

    /// Whether to send an alpha plane. It is opaque if the picture's format has no alpha.
    pub fn alpha(self, alpha: bool) -> Self {
        Self { alpha, ..self }
    }

    /// Uses `set` rather than the best instruction set. The bytes are the same.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }
}
