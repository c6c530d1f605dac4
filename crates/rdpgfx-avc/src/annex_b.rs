//! Just enough of H.264's syntax to vet a stream before a codec sees it, and to mend one.
//! Sections are those of ITU-T H.264.

// Without a codec of ours, only the size in a sequence parameter set is needed.
#![cfg_attr(not(all(feature = "openh264", feature = "rust-h264")), allow(dead_code))]

pub(crate) mod bits;
pub(crate) mod picture;
pub(crate) mod sequence;
pub(crate) mod slice;

use std::ops::Range;

use crate::Error;

/// The kinds of NAL unit that matter here (table 7-1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnitKind {
    Slice,
    Partition,
    KeySlice,
    SequenceParameters,
    PictureParameters,
    SubsetSequenceParameters,
    Other,
}

/// Each NAL unit's kind, and where its payload lies: after the header, up to the next start code.
pub(crate) fn units(data: &[u8]) -> impl Iterator<Item = (UnitKind, Range<usize>)> {
    let mut starts = memchr::memmem::find_iter(data, &[0, 0, 1]).peekable();
    std::iter::from_fn(move || {
        let header = starts.next()? + 3;
        let end = starts.peek().copied().unwrap_or(data.len());
        let kind = match data.get(header)? & 0x1F {
            1 => UnitKind::Slice,
            2..=4 => UnitKind::Partition,
            5 => UnitKind::KeySlice,
            7 => UnitKind::SequenceParameters,
            8 => UnitKind::PictureParameters,
            15 => UnitKind::SubsetSequenceParameters,
            _ => UnitKind::Other,
        };
        Some((kind, (header + 1).min(end)..end))
    })
}

/// Why a header is not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// It is cut short, or a field is out of its range.
    Damaged,
    /// It is sound, and asks for this.
    Unsupported(&'static str),
}

impl Refusal {
    /// The error that a codec gives for it. `header` names what was being read.
    pub(crate) fn in_header(self, header: &str) -> Error {
        match self {
            Self::Damaged => Error::h264(format_args!("its {header} is damaged")),
            Self::Unsupported(feature) => Error::unsupported(feature),
        }
    }
}
