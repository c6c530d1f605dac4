//! Reference pictures that take the place of lost ones, written as H.264.

use std::sync::Arc;

use rdpgfx_pixels::Size;

use super::Planes;
use super::access_unit::SequenceSet;
use crate::annex_b::bits::Writer;
use crate::annex_b::sequence::PictureOrder;
use crate::annex_b::slice::{Marking, Operation};

/// A stream may use it too: each picture is sent with its own sets.
const PARAMETERS_ID: u32 = 255;
const P_SLICE: u32 = 0;
const I_SLICE: u32 = 2;
/// `mb_type` of an uncompressed macroblock (table 7-11).
const I_PCM: u32 = 25;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Substitute {
    /// A key frame with the samples of the last picture but one.
    Older,
    /// An intra picture with the samples of the last picture.
    Newer,
    /// The first reference picture again: every macroblock is skipped.
    Repeat,
}

impl Substitute {
    /// Appends an access unit that is shown just before the picture with the count `order`.
    pub(super) fn write(
        self,
        set: &SequenceSet,
        frame_num: u32,
        order: u32,
        recent: &[Arc<Planes>; 2],
        out: &mut Vec<u8>,
    ) {
        let header = Header {
            is_key: self == Self::Older,
            frame_num,
            order: order.wrapping_sub(1),
            marking: Marking::SlidingWindow,
        };
        let recent = recent.iter().map(Arc::as_ref);
        let mut fitting = recent.filter(|planes| planes.size == set.fields.coded_size);
        match self {
            Self::Older => header.write_uncompressed(set, fitting.next(), out),
            Self::Newer => header.write_uncompressed(set, fitting.next_back(), out),
            Self::Repeat => {
                let mut slice = header.start(set, P_SLICE, out);
                slice.golomb(set.fields.macroblocks() as u32);
                header.finish(slice, out);
            }
        }
    }
}

/// That of a reference picture in one slice.
pub(super) struct Header {
    pub(super) is_key: bool,
    pub(super) frame_num: u32,
    pub(super) order: u32,
    /// Operations that concern other pictures are left out.
    pub(super) marking: Marking,
}

impl Header {
    /// Appends an access unit that holds `picture` as it is.
    pub(super) fn write_uncompressed(
        &self,
        set: &SequenceSet,
        picture: Option<&Planes>,
        out: &mut Vec<u8>,
    ) {
        let mut slice = self.start(set, I_SLICE, out);
        write_samples(set.fields.coded_size, picture, &mut slice);
        self.finish(slice, out);
    }

    /// Appends the parameter sets, and returns the slice up to its data (7.3.3).
    fn start(&self, set: &SequenceSet, slice_type: u32, out: &mut Vec<u8>) -> Writer {
        let sequence = &set.fields;
        if self.is_key {
            out.extend_from_slice(&set.unit);
        }
        write_parameters(sequence.id, out);

        let mut slice = Writer::default();
        slice.golomb(0);
        slice.golomb(slice_type);
        slice.golomb(PARAMETERS_ID);
        slice.number(sequence.frame_num_bits, self.frame_num);
        if self.is_key {
            slice.golomb(0);
        }
        match sequence.order {
            PictureOrder::Explicit { bits } => slice.number(bits, self.order),
            PictureOrder::Cyclic { has_deltas: true } => slice.golomb(0),
            _ => {}
        }
        if slice_type == P_SLICE {
            // The reference list keeps its length and its order.
            slice.number(2, 0);
        }
        self.write_marking(&mut slice);
        // The same QP, and no deblocking.
        slice.golomb(0);
        slice.golomb(1);
        slice
    }

    /// 7.3.3.3.
    fn write_marking(&self, slice: &mut Writer) {
        if self.is_key {
            slice.flag(false);
        }
        slice.flag(self.marking != Marking::SlidingWindow);
        let Marking::Adaptive(operations) = &self.marking else { return };
        for operation in operations {
            let (code, value) = match *operation {
                Operation::LimitLongTerm { indices } => (4, indices),
                Operation::MarkLongTerm { index } => (6, index),
                Operation::Remark | Operation::Restart => continue,
            };
            slice.golomb(code);
            slice.golomb(value);
        }
        slice.golomb(0);
    }

    fn finish(&self, slice: Writer, out: &mut Vec<u8>) {
        slice.finish(if self.is_key { 0x65 } else { 0x61 }, out);
    }
}

/// 7.3.2.2: CAVLC, one reference, no weights, and deblocking under the slice's control.
fn write_parameters(sequence_id: u32, out: &mut Vec<u8>) {
    let mut set = Writer::default();
    set.golomb(PARAMETERS_ID);
    set.golomb(sequence_id);
    set.number(2, 0);
    (0..3).for_each(|_| set.golomb(0));
    set.number(3, 0);
    (0..3).for_each(|_| set.golomb(0));
    set.number(3, 0b100);
    set.finish(0x68, out);
}

/// 7.3.5: every macroblock uncompressed. Without a picture they are grey.
fn write_samples(size: Size, picture: Option<&Planes>, slice: &mut Writer) {
    let columns = size.width as usize / 16;
    for macroblock in 0..columns * (size.height as usize / 16) {
        slice.golomb(I_PCM);
        let Some(picture) = picture else {
            slice.aligned(&[128; 384]);
            continue;
        };
        for (samples, side) in picture.samples.iter().zip([16, 8, 8]) {
            let stride = columns * side;
            let corner = (macroblock / columns * stride + macroblock % columns) * side;
            (0..side).for_each(|row| slice.aligned(&samples[corner + row * stride..][..side]));
        }
    }
}
