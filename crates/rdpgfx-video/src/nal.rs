//! NAL units between start codes, as codecs have them (H.264 annex B), and behind lengths, as in an
//! MP4 sample (ISO/IEC 14496-15).

use memchr::memmem;

const START_CODE: [u8; 3] = [0, 0, 1];
// Types of unit (H.264 table 7-1).
const IDR_SLICE: u8 = 5;
const SEQUENCE_PARAMETER_SET: u8 = 7;
const PICTURE_PARAMETER_SET: u8 = 8;

/// MP4 keeps them in the index, apart from the samples.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct ParameterSets {
    pub(crate) sequence: Vec<u8>,
    pub(crate) picture: Vec<u8>,
}

/// Makes a sample of an access unit. Returns the parameter sets, if it is a key frame.
pub(crate) fn to_sample(access_unit: &[u8], sample: &mut Vec<u8>) -> Option<ParameterSets> {
    sample.clear();
    let mut sets = ParameterSets::default();
    let mut is_key = false;
    let mut starts = memmem::find_iter(access_unit, &START_CODE).peekable();
    while let Some(start) = starts.next() {
        let end = starts.peek().copied().unwrap_or(access_unit.len());
        let mut unit = &access_unit[start + START_CODE.len()..end];
        // No unit ends in zero: that belongs to a start code of four bytes.
        while let [rest @ .., 0] = unit {
            unit = rest;
        }
        match unit.first().map(|header| header & 0x1F) {
            None => {}
            Some(SEQUENCE_PARAMETER_SET) => sets.sequence = unit.into(),
            Some(PICTURE_PARAMETER_SET) => sets.picture = unit.into(),
            Some(kind) => {
                is_key |= kind == IDR_SLICE;
                sample.extend((unit.len() as u32).to_be_bytes());
                sample.extend(unit);
            }
        }
    }
    is_key.then_some(sets)
}

/// The reverse of [`to_sample`].
pub(crate) fn to_access_unit(mut sample: &[u8], sets: Option<&ParameterSets>) -> Vec<u8> {
    let units = std::iter::from_fn(|| {
        let (length, rest) = sample.split_first_chunk()?;
        let unit;
        (unit, sample) = rest.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        Some(unit)
    });
    let sets = sets.into_iter().flat_map(|sets| [&sets.sequence[..], &sets.picture[..]]);
    sets.chain(units).flat_map(|unit| [&START_CODE[..], unit]).collect::<Vec<_>>().concat()
}
