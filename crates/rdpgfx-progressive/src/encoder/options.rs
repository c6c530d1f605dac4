//! The encoder's settings.

use rdpgfx_pixels::{InstructionSet, Quality};

use crate::{Band, Ladder, QuantTable, Rung, Wavelet};

/// How an [`Encoder`](crate::Encoder) codes. The default is full quality at once, with the
/// reduce-extrapolate wavelet and differences.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct EncoderOptions {
    pub(crate) tables: [QuantTable; 3],
    pub(crate) ladder: Ladder,
    wavelet: Option<Wavelet>,
    pub(crate) differences: bool,
    unproven_forms: bool,
    pub(crate) is_adaptive: bool,
    /// Whether the encoder tracks what the decoder holds. Set by `resolved`.
    pub(crate) keeps_tiles: bool,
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
    /// is the default with a ladder or differences, which deployed servers send with no other.
    ///
    /// A coarse classic tile is not refinable, as FreeRDP upgrades none: encode it again. Without
    /// [`unproven_forms`](Self::unproven_forms), classic tiles are all simple originals, and the
    /// first rung of a ladder becomes a coarser quant table.
    pub fn wavelet(self, wavelet: Wavelet) -> Self {
        Self { wavelet: Some(wavelet), ..self }
    }

    /// Whether a tile may be sent as its difference from the one before, where that is cheaper.
    /// This keeps 24 KB for each tile.
    pub fn differences(self, differences: bool) -> Self {
        Self { differences, ..self }
    }

    /// Also allows what the specification permits but no known server sends: difference tiles and
    /// first passes with the classic wavelet, which is then the default without a ladder. That saves
    /// bytes, and may fail in some clients.
    pub fn unproven_forms(self, unproven_forms: bool) -> Self {
        Self { unproven_forms, ..self }
    }

    /// Codes only the damaged pixels of each tile, at `quality` or the tables' if that is lower, with
    /// rate-distortion quantisation. The tables stay, so differences survive a change of `quality`.
    /// No tile is refinable: encode it again. Call this after choosing the tables.
    #[doc(hidden)]
    pub fn adaptive(self, quality: Quality) -> Self {
        let coarse = QuantTable::balanced(quality);
        let held_back = |table: QuantTable| {
            Band::ALL.map(|band| coarse.factor(band).saturating_sub(table.factor(band)))
        };
        Self {
            ladder: Ladder::new(&[Rung::new(self.tables.map(held_back))]).unwrap_or(Ladder::NONE),
            wavelet: Some(Wavelet::ReduceExtrapolate),
            differences: true,
            is_adaptive: true,
            ..self
        }
    }

    /// Uses `set` rather than the best instruction set.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }

    /// The options as they take effect.
    pub(crate) fn resolved(self) -> Self {
        let wavelet = self.wavelet_in_use();
        let ladder = self.ladder.limited_for(self.tables);
        let keeps_tiles = self.differences || ladder != Ladder::NONE;
        let resolved = Self { wavelet: Some(wavelet), ladder, keeps_tiles, ..self };
        if wavelet == Wavelet::Classic && !self.unproven_forms {
            resolved.with_simple_originals()
        } else {
            resolved
        }
    }

    /// Moves the bits that the first rung holds back into the quant tables.
    fn with_simple_originals(self) -> Self {
        let mut tables = self.tables;
        let (_, positions) = self.ladder.next(None);
        for (table, held_back) in tables.iter_mut().zip(positions) {
            let factors = Band::ALL.map(|band| table.factor(band) + held_back[band as usize]);
            *table = QuantTable::new(factors).unwrap_or(*table);
        }
        Self { tables, ladder: Ladder::NONE, differences: false, ..self }
    }

    pub(crate) fn wavelet_in_use(&self) -> Wavelet {
        let extrapolates = self.ladder != Ladder::NONE || self.differences && !self.unproven_forms;
        self.wavelet.unwrap_or(if extrapolates {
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
            unproven_forms: false,
            is_adaptive: false,
            keeps_tiles: true,
            set: InstructionSet::best(),
        }
    }
}
