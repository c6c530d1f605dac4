//! The encoder's settings.

use rdpgfx_pixels::{InstructionSet, Quality};

use crate::{Ladder, QuantTable, Wavelet};

/// How an [`Encoder`](crate::Encoder) codes. The default is full quality at once, with the classic
/// wavelet and differences.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct EncoderOptions {
    pub(crate) tables: [QuantTable; 3],
    pub(crate) ladder: Ladder,
    wavelet: Option<Wavelet>,
    pub(crate) differences: bool,
    pub(crate) set: InstructionSet,
}

impl EncoderOptions {
    /// Uses [`QuantTable::balanced`] for all three components.
    pub fn quality(self, quality: Quality) -> Self {
        self.quant_tables([QuantTable::balanced(quality); 3])
    }

    /// Gives Y, Cb and Cr a table each.
    pub fn quant_tables(self, tables: [QuantTable; 3]) -> Self {
        Self { tables, ..self }
    }

    /// Starts tiles on the first rung of `ladder`, to be refined later. No band is held back
    /// beyond a step of 64 levels, which would overflow a decoder that works in 11.5 fixed point.
    pub fn ladder(self, ladder: Ladder) -> Self {
        Self { ladder, ..self }
    }

    /// Chooses the wavelet. Reduce-extrapolate hides tile borders at low quality, for more bytes. It
    /// is the default with a ladder, being the only one that FreeRDP upgrades: a coarse classic tile
    /// is not refinable, but encoding it again sends just the difference.
    pub fn wavelet(self, wavelet: Wavelet) -> Self {
        Self { wavelet: Some(wavelet), ..self }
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

    /// The options as they take effect.
    pub(crate) fn resolved(self) -> Self {
        Self {
            wavelet: Some(self.wavelet_in_use()),
            ladder: self.ladder.limited_for(self.tables),
            ..self
        }
    }

    pub(crate) fn wavelet_in_use(&self) -> Wavelet {
        let has_ladder = self.ladder != Ladder::NONE;
        self.wavelet.unwrap_or(if has_ladder {
            Wavelet::ReduceExtrapolate
        } else {
            Wavelet::Classic
        })
    }
}

impl Default for EncoderOptions {
    fn default() -> Self {
        Self {
            tables: [QuantTable::balanced(Quality::DEFAULT); 3],
            ladder: Ladder::NONE,
            wavelet: None,
            differences: true,
            set: InstructionSet::best(),
        }
    }
}
