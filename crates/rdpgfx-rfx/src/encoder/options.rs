//! The encoder's settings.

use rdpgfx_pixels::{InstructionSet, Quality};

use crate::{Entropy, Mode, QuantTable};

/// No block's length field, and no transport, takes more.
const LARGEST_MESSAGE: usize = i32::MAX as usize;

/// How an [`Encoder`](crate::Encoder) codes. The default is what Windows 7 sends: video mode,
/// RLGR3 and the specification's example table.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct EncoderOptions {
    pub(crate) mode: Mode,
    pub(crate) entropy: Entropy,
    pub(crate) tables: [QuantTable; 3],
    pub(crate) max_message_size: usize,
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

    /// Chooses RLGR1 or RLGR3.
    pub fn entropy(self, entropy: Entropy) -> Self {
        Self { entropy, ..self }
    }

    /// Chooses video or image mode.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Splits a frame into messages of at most `bytes`. A tile of noise takes about 13,000 at the
    /// highest quality, and cannot be split.
    pub fn max_message_size(self, bytes: usize) -> Self {
        Self { max_message_size: bytes.min(LARGEST_MESSAGE), ..self }
    }

    /// Uses `set` rather than the best instruction set.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }
}

impl Default for EncoderOptions {
    fn default() -> Self {
        Self {
            mode: Mode::default(),
            entropy: Entropy::default(),
            tables: Default::default(),
            max_message_size: LARGEST_MESSAGE,
            set: InstructionSet::best(),
        }
    }
}
