//! The encoder's settings.

use rdpgfx_pixels::{InstructionSet, Quality};

use crate::{Ladder, QuantTable, Wavelet};

/// How an [`Encoder`](crate::Encoder) codes. The default is what Windows sends on a fast link:
/// full quality at once, the reduce-extrapolate wavelet, and differences.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct EncoderOptions {
    pub(crate) tables: [QuantTable; 3],
    pub(crate) ladder: Ladder,
    pub(crate) wavelet: Wavelet,
    pub(crate) differences: bool,
    pub(crate) set: InstructionSet,
}

impl EncoderOptions {
    /// Uses [`QuantTable::for_quality`] for all three components.
    pub fn quality(self, quality: Quality) -> Self {
        self.quant_tables([QuantTable::for_quality(quality); 3])
    }

    /// Gives Y, Cb and Cr a table each.
    pub fn quant_tables(self, tables: [QuantTable; 3]) -> Self {
        Self { tables, ..self }
    }

    /// Starts tiles on the first rung of `ladder`, to be refined later.
    pub fn ladder(self, ladder: Ladder) -> Self {
        Self { ladder, ..self }
    }

    /// Chooses the wavelet of simple tiles. With a ladder it is always reduce-extrapolate, the only
    /// one that FreeRDP upgrades.
    pub fn wavelet(self, wavelet: Wavelet) -> Self {
        Self { wavelet, ..self }
    }

    /// Whether a tile may be sent as its difference from the one before, where that is cheaper.
    /// This keeps 24 KB for each tile.
    pub fn differences(self, differences: bool) -> Self {
        Self { differences, ..self }
    }

    /// Uses `set` rather than the best instruction set.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }

    pub(crate) fn wavelet_in_use(&self) -> Wavelet {
        if self.ladder == Ladder::NONE { self.wavelet } else { Wavelet::ReduceExtrapolate }
    }
}

impl Default for EncoderOptions {
    fn default() -> Self {
        Self {
            tables: Default::default(),
            ladder: Ladder::NONE,
            wavelet: Wavelet::ReduceExtrapolate,
            differences: true,
            set: InstructionSet::best(),
        }
    }
}
