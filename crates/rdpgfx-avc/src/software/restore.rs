//! Saves a stream, and carries it on in a fresh codec.

use std::sync::Arc;

use super::access_unit::ParameterSets;
use super::references::References;
use super::{Backend, Planes, Stream, wrap};
use crate::{Error, SavedCodec};

/// The bytes of an uncompressed macroblock, with its `mb_type`.
const PCM_BYTES: u64 = 386;

/// How far a stream is known to decode as it would have without being saved and restored.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Fidelity {
    /// In every case.
    #[default]
    Exact,
    /// As long as its references can be followed and nothing fails. The codec lacks them as yet.
    Restored,
    /// The same, and the codec has them.
    Rebuilt,
    /// As long as nothing fails: concealment would need the picture before the key frame.
    AfterKeyFrame,
    /// It has met what it cannot vouch for.
    Diverged,
}

struct SavedStream {
    sets: ParameterSets,
    /// Without their pictures.
    references: References,
    expected: Option<u32>,
}

impl<B: Backend> Stream<B> {
    pub(crate) fn keep_references(&mut self) {
        self.keeps_references = true;
    }

    pub(crate) fn save(&self, keep_plane: &mut dyn FnMut(&[u8])) -> Option<SavedCodec> {
        let mut references = self.references.clone()?;
        if references.sequence.fields.macroblocks() * PCM_BYTES > B::MAX_BYTES as u64 {
            return None;
        }
        for picture in references.pictures.drain(..) {
            picture.samples.iter().for_each(|plane| keep_plane(plane));
        }
        let state = SavedStream { sets: self.sets.clone(), references, expected: self.expected };
        let memory = size_of_val(&state) + self.sets.memory();
        Some(SavedCodec { state: Arc::new(state), memory })
    }

    /// For a new stream.
    pub(crate) fn restore(&mut self, saved: &SavedCodec, planes: Vec<Vec<u8>>) -> bool {
        let Some(saved) = saved.state.downcast_ref::<SavedStream>() else { return false };
        let mut references = saved.references.clone();
        let size = references.sequence.fields.coded_size;
        let mut planes = planes.into_iter();
        while let [Some(y), Some(u), Some(v)] = std::array::from_fn(|_| planes.next()) {
            references.pictures.push(Arc::new(Planes { size, samples: [y, u, v] }));
        }
        self.sets = saved.sets.clone();
        self.active = references.sequence.unit.clone();
        self.expected = saved.expected;
        self.references = Some(references);
        self.keeps_references = true;
        self.fidelity = Fidelity::Restored;
        true
    }

    pub(crate) fn has_diverged(&self) -> bool {
        self.fidelity == Fidelity::Diverged
    }

    /// Gives the codec of a restored stream its references.
    pub(super) fn rebuild(&mut self) -> Result<(), Error> {
        self.fidelity = Fidelity::Rebuilt;
        let Some(references) = &self.references else { return Ok(()) };
        for unit in references.units() {
            if unit.len() > B::MAX_BYTES {
                return Err(Error::KeyFrameNeeded { offset: 0 });
            }
            self.backend.decode(&unit, None)?;
            self.next = wrap(&references.sequence.fields, self.next + 1);
        }
        Ok(())
    }

    /// Takes the references after a picture that was decoded, or `None` after anything irregular.
    pub(super) fn follow(&mut self, references: Option<References>, is_key: bool) {
        self.fidelity = match self.fidelity {
            Fidelity::Exact => Fidelity::Exact,
            Fidelity::Diverged => Fidelity::Diverged,
            _ if references.is_none() => Fidelity::Diverged,
            Fidelity::AfterKeyFrame => Fidelity::Exact,
            _ if is_key => Fidelity::AfterKeyFrame,
            fidelity => fidelity,
        };
        self.references = references;
    }
}
