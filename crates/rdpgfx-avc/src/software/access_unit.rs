//! From an access unit to vetted pictures, and the parameter sets that outlast it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Backend;
use crate::Error;
use crate::annex_b::picture::PictureParameters;
use crate::annex_b::sequence::{Sequence, max_reference_frames};
use crate::annex_b::slice::Slice;
use crate::annex_b::{self, UnitKind};

/// A payload should hold one picture. A few bytes can cost a whole decoding, so more are bounded.
const MAX_PICTURES: usize = 4;
/// Slices that overlap can each cost a whole decoding too. This allows one for each row of 8K.
const MAX_SLICES: usize = 512;
/// A picture parameter set with every scaling list at its longest is about half of this.
const MAX_SET_BYTES: usize = 1024;

/// A parameter set, and the NAL unit that a codec gets for it.
pub(crate) struct Set<T> {
    pub(crate) fields: T,
    pub(super) unit: Vec<u8>,
}

pub(super) type SequenceSet = Set<Sequence>;

/// The slices of one picture, in order from its first macroblock. There is at least one.
pub(crate) struct CodedPicture<'a> {
    pub(crate) sequence: Arc<SequenceSet>,
    pub(crate) parameters: Vec<Arc<Set<PictureParameters>>>,
    pub(crate) slices: Vec<Slice<'a>>,
}

impl<'a> CodedPicture<'a> {
    /// Appends its picture parameter sets and its slices, numbered `frame_num`.
    pub(super) fn write(&self, frame_num: u32, out: &mut Vec<u8>) {
        self.parameters.iter().for_each(|set| out.extend_from_slice(&set.unit));
        self.slices.iter().for_each(|slice| slice.write(&self.sequence.fields, frame_num, out));
    }

    fn add(&mut self, slice: Slice<'a>, set: &Arc<Set<PictureParameters>>) -> Result<(), Error> {
        if let Some(last) = self.slices.last() {
            if slice.first_macroblock <= last.first_macroblock {
                return Err(Error::unsupported("slices out of order"));
            }
            let identity = |it: &Slice<'_>| (it.frame_num, it.is_key(), it.is_reference());
            if identity(&slice) != identity(last) {
                return Err(Error::h264("its slices are of different pictures"));
            }
        }
        match self.parameters.iter().find(|known| known.fields.id == set.fields.id) {
            Some(known) if known.unit == set.unit => {}
            Some(_) => return Err(Error::h264("a parameter set changes between its slices")),
            None => self.parameters.push(Arc::clone(set)),
        }
        self.slices.push(slice);
        Ok(())
    }
}

#[derive(Clone, Default)]
pub(super) struct ParameterSets {
    sequences: BTreeMap<u32, Arc<SequenceSet>>,
    pictures: BTreeMap<u32, Arc<Set<PictureParameters>>>,
    /// Why the last parameter set was beyond the codec, which is also why its slices are.
    refusal: Option<Error>,
}

impl ParameterSets {
    /// An estimate of the bytes that it holds.
    pub(super) fn memory(&self) -> usize {
        const PER_SET: usize = 256;
        let sequences = self.sequences.values().map(|set| &set.unit);
        let units = sequences.chain(self.pictures.values().map(|set| &set.unit));
        units.map(|unit| PER_SET + unit.capacity()).sum()
    }

    /// Keeps the parameter sets in `data`, and returns its pictures.
    pub(super) fn read<'a, B: Backend>(
        &mut self,
        data: &'a [u8],
    ) -> Result<Vec<CodedPicture<'a>>, Error> {
        let mut pictures = Vec::new();
        for (kind, range) in annex_b::units(data) {
            let header = data[range.start - 1];
            let mut payload = &data[range];
            while let [rest @ .., 0] = payload {
                payload = rest;
            }
            match kind {
                UnitKind::SequenceParameters => {
                    let outcome = self.read_sequence::<B>(payload);
                    if !matches!(outcome, Ok(()) | Err(Error::H264 { .. })) {
                        self.sequences.clear();
                    }
                    self.note(outcome)?;
                }
                UnitKind::PictureParameters => {
                    let outcome = self.read_picture_parameters(payload);
                    self.note(outcome)?;
                }
                UnitKind::Slice | UnitKind::KeySlice => {
                    self.read_slice(header, payload, &mut pictures)?;
                }
                UnitKind::Partition => return Err(Error::unsupported("data partitioning")),
                UnitKind::SubsetSequenceParameters | UnitKind::Other => {}
            }
        }
        Ok(pictures)
    }

    /// A damaged set most likely repeats a known one. A sound one that is refused replaces it.
    fn note(&mut self, outcome: Result<(), Error>) -> Result<(), Error> {
        if !matches!(outcome, Err(Error::H264 { .. })) {
            self.refusal = outcome.clone().err();
        }
        outcome
    }

    fn read_sequence<B: Backend>(&mut self, payload: &[u8]) -> Result<(), Error> {
        let fields =
            Sequence::parse(payload).map_err(|it| it.in_header("sequence parameter set"))?;
        let picture = fields.coded_size;
        if picture.width.max(picture.height) > B::MAX_SIDE
            || fields.macroblocks() > B::MAX_MACROBLOCKS
        {
            let max_pixels = B::MAX_MACROBLOCKS * 256;
            let max_side = B::MAX_SIDE;
            return Err(Error::PictureTooLarge { offset: 0, picture, max_pixels, max_side });
        }
        if fields.interlaced {
            return Err(Error::unsupported("interlacing"));
        }
        if u64::from(fields.reference_frames) > max_reference_frames(picture) {
            return Err(Error::unsupported("too many reference pictures for its size"));
        }
        let unit = fields.normalize(payload, B::HIGH_PROFILE);
        self.sequences.insert(fields.id, Arc::new(Set { fields, unit }));
        Ok(())
    }

    fn read_picture_parameters(&mut self, payload: &[u8]) -> Result<(), Error> {
        let payload = &payload[..payload.len().min(MAX_SET_BYTES)];
        let fields = PictureParameters::parse(payload)
            .map_err(|it| it.in_header("picture parameter set"))?;
        let unit = [&[0, 0, 0, 1, 0x68], payload].concat();
        self.pictures.insert(fields.id, Arc::new(Set { fields, unit }));
        Ok(())
    }

    fn read_slice<'a>(
        &self,
        header: u8,
        payload: &'a [u8],
        pictures: &mut Vec<CodedPicture<'a>>,
    ) -> Result<(), Error> {
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        }
        let missing = || Error::h264("its parameter sets are missing");
        let id = Slice::parameters_id(payload).map_err(|it| it.in_header("slice header"))?;
        let parameters = self.pictures.get(&id).ok_or_else(missing)?;
        let sequence = self.sequences.get(&parameters.fields.sequence_id).ok_or_else(missing)?;
        let slice = Slice::parse(header, payload, &sequence.fields, &parameters.fields)
            .map_err(|it| it.in_header("slice header"))?;
        if slice.redundant {
            return Ok(());
        }
        if slice.first_macroblock == 0 {
            if pictures.len() == MAX_PICTURES {
                return Err(Error::unsupported("more than 4 pictures in one payload"));
            }
            let sequence = Arc::clone(sequence);
            pictures.push(CodedPicture { sequence, parameters: Vec::new(), slices: Vec::new() });
        }
        let picture = pictures.last_mut();
        let picture = picture.ok_or_else(|| Error::h264("its first slice is missing or late"))?;
        if picture.sequence.unit != sequence.unit {
            return Err(Error::h264("a parameter set changes between its slices"));
        }
        if picture.slices.len() == MAX_SLICES {
            return Err(Error::unsupported("more than 512 slices in one picture"));
        }
        picture.add(slice, parameters)
    }
}
