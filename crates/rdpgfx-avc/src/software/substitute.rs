//! Reference pictures that take the place of lost ones, written as H.264.

use rdpgfx_pixels::Size;

use super::Planes;
use super::access_unit::SequenceSet;
use crate::annex_b::bits::Writer;
use crate::annex_b::sequence::PictureOrder;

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
        recent: &[Planes; 2],
        out: &mut Vec<u8>,
    ) {
        let sequence = &set.fields;
        let key = self == Self::Older;
        if key {
            out.extend_from_slice(&set.unit);
        }
        write_parameters(sequence.id, out);

        // 7.3.3.
        let mut slice = Writer::default();
        slice.golomb(0);
        slice.golomb(if self == Self::Repeat { P_SLICE } else { I_SLICE });
        slice.golomb(PARAMETERS_ID);
        slice.number(sequence.frame_num_bits, frame_num);
        if key {
            slice.golomb(0);
        }
        match sequence.order {
            PictureOrder::Explicit { bits } => slice.number(bits, order.wrapping_sub(1)),
            PictureOrder::Cyclic { has_deltas: true } => slice.golomb(0),
            _ => {}
        }
        // The flags of the reference lists and of marking, all clear.
        let flags = match self {
            Self::Older => 2,
            Self::Newer => 1,
            Self::Repeat => 3,
        };
        slice.number(flags, 0);
        // The same QP, and no deblocking.
        slice.golomb(0);
        slice.golomb(1);

        let size = sequence.coded_size;
        let mut fitting = recent.iter().filter(|planes| planes.size == size);
        match self {
            Self::Older => write_samples(size, fitting.next(), &mut slice),
            Self::Newer => write_samples(size, fitting.next_back(), &mut slice),
            Self::Repeat => slice.golomb(sequence.macroblocks() as u32),
        }
        slice.finish(if key { 0x65 } else { 0x61 }, out);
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
