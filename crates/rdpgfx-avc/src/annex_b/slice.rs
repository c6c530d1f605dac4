//! The slice header (7.3.3), with each field held to its range: codecs allocate by some of them.

use super::Refusal;
use super::bits::{Bits, Unescaped, write_unit};
use super::picture::PictureParameters;
use super::sequence::{BASELINE, PictureOrder, Sequence};

/// More list modifications or marking operations than 32 references can call for.
const MAX_OPERATIONS: usize = 66;

/// `slice_type`, table 7-6.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SliceKind {
    P,
    B,
    I,
}

/// `dec_ref_pic_marking` (7.3.3.3).
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Marking {
    /// Also that of a short-term key frame, and of a picture that is no reference.
    SlidingWindow,
    LongTermKey,
    Adaptive(Vec<Operation>),
}

/// `memory_management_control_operation`, table 7-9.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// 1 to 3, which concern an earlier picture.
    Remark,
    /// 4.
    LimitLongTerm { indices: u32 },
    /// 5.
    Restart,
    /// 6.
    MarkLongTerm { index: u32 },
}

/// A slice of a progressive picture.
#[derive(Clone, Debug)]
pub(crate) struct Slice<'a> {
    header: u8,
    payload: &'a [u8],
    pub(crate) first_macroblock: u32,
    pub(crate) kind: SliceKind,
    pub(crate) frame_num: u32,
    /// The number of bits before `frame_num`.
    frame_num_at: usize,
    /// `pic_order_cnt_lsb`, if the sequence has it.
    pub(crate) order: u32,
    pub(crate) redundant: bool,
    pub(crate) marking: Marking,
}

impl<'a> Slice<'a> {
    /// The picture parameter set that the slice in `payload` refers to.
    pub(crate) fn parameters_id(payload: &[u8]) -> Result<u32, Refusal> {
        let mut bits = Bits::new(payload);
        bits.skip_golombs(2)?;
        bits.golomb_up_to(255)
    }

    pub(crate) fn parse(
        header: u8,
        payload: &'a [u8],
        sequence: &Sequence,
        parameters: &PictureParameters,
    ) -> Result<Self, Refusal> {
        let mut bits = Bits::new(payload);
        let first_macroblock = bits.golomb_up_to((sequence.macroblocks() - 1) as u32)?;
        let kind = match bits.golomb_up_to(9)? % 5 {
            0 => SliceKind::P,
            1 if sequence.profile == BASELINE => return Err(Refusal::Damaged),
            1 => SliceKind::B,
            2 => SliceKind::I,
            _ => return Err(Refusal::Unsupported("switching slices")),
        };
        bits.golomb()?;
        let frame_num_at = bits.position();
        let mut slice = Self {
            header,
            payload,
            first_macroblock,
            kind,
            frame_num: bits.number(sequence.frame_num_bits)?,
            frame_num_at,
            order: 0,
            redundant: false,
            marking: Marking::SlidingWindow,
        };
        if slice.is_key() {
            if kind != SliceKind::I || !slice.is_reference() {
                return Err(Refusal::Damaged);
            }
            bits.golomb_up_to(65_535)?;
        }
        let bottom_field = u32::from(parameters.has_bottom_field_order);
        match sequence.order {
            PictureOrder::Explicit { bits: length } => {
                slice.order = bits.number(length)?;
                bits.skip_golombs(bottom_field)?;
            }
            PictureOrder::Cyclic { has_deltas: true } => bits.skip_golombs(1 + bottom_field)?,
            _ => {}
        }
        slice.redundant = parameters.has_redundant_count && bits.golomb_up_to(127)? > 0;
        check_references(&mut bits, kind, parameters)?;
        if slice.is_key() {
            let _no_output_of_prior_pics = bits.flag()?;
            if bits.flag()? {
                slice.marking = Marking::LongTermKey;
            }
        } else if slice.is_reference() && bits.flag()? {
            slice.marking = Marking::Adaptive(parse_operations(&mut bits)?);
        }
        if parameters.cabac && kind != SliceKind::I {
            bits.golomb_up_to(2)?;
        }
        let _slice_qp_delta = bits.golomb_up_to(102)?;
        if parameters.has_deblocking_control && bits.golomb_up_to(2)? != 1 {
            bits.golomb_up_to(12)?;
            bits.golomb_up_to(12)?;
        }
        Ok(slice)
    }

    pub(crate) fn is_key(&self) -> bool {
        self.header & 0x1F == 5
    }

    pub(crate) fn is_reference(&self) -> bool {
        self.header & 0x60 != 0
    }

    /// Whether its `frame_num` counts as zero afterwards.
    pub(crate) fn restarts_numbering(&self) -> bool {
        matches!(&self.marking, Marking::Adaptive(all) if all.contains(&Operation::Restart))
    }

    /// Appends the slice as a NAL unit, with `frame_num` in place of its own.
    pub(crate) fn write(&self, sequence: &Sequence, frame_num: u32, out: &mut Vec<u8>) {
        if frame_num == self.frame_num {
            out.extend([0, 0, 0, 1, self.header]);
            out.extend_from_slice(self.payload);
            return;
        }
        let mut bytes: Vec<u8> = Unescaped::new(self.payload).collect();
        let changes = frame_num ^ self.frame_num;
        for (at, bit) in (self.frame_num_at..).zip((0..sequence.frame_num_bits).rev()) {
            bytes[at / 8] ^= ((changes >> bit & 1) as u8) << (7 - at % 8);
        }
        write_unit(self.header, &bytes, out);
    }
}

/// From `direct_spatial_mv_pred_flag` to the end of the weights.
fn check_references(
    bits: &mut Bits<'_>,
    kind: SliceKind,
    parameters: &PictureParameters,
) -> Result<(), Refusal> {
    let mut lengths = parameters.references;
    let (lengths, weighted) = match kind {
        SliceKind::I => return Ok(()),
        SliceKind::P => (&mut lengths[..1], parameters.weighted_p),
        SliceKind::B => {
            bits.flag()?;
            (&mut lengths[..], parameters.weighted_b)
        }
    };
    if bits.flag()? {
        for length in lengths.iter_mut() {
            *length = bits.golomb_up_to(31)? + 1;
        }
    }
    for _ in 0..lengths.len() {
        if bits.flag()? {
            check_list_modification(bits)?;
        }
    }
    if weighted {
        check_weights(bits, lengths.iter().sum())?;
    }
    Ok(())
}

/// 7.3.3.1.
fn check_list_modification(bits: &mut Bits<'_>) -> Result<(), Refusal> {
    for _ in 0..MAX_OPERATIONS {
        if bits.golomb_up_to(3)? == 3 {
            return Ok(());
        }
        bits.golomb_up_to(65_535)?;
    }
    Err(Refusal::Damaged)
}

/// 7.3.3.2: each reference may have a weight and an offset for luma, and two of each for chroma.
fn check_weights(bits: &mut Bits<'_>, references: u32) -> Result<(), Refusal> {
    bits.golomb_up_to(7)?;
    bits.golomb_up_to(7)?;
    for _ in 0..references {
        for values in [2, 4] {
            if bits.flag()? {
                (0..values).try_for_each(|_| bits.golomb_up_to(256).map(drop))?;
            }
        }
    }
    Ok(())
}

/// 7.3.3.3.
fn parse_operations(bits: &mut Bits<'_>) -> Result<Vec<Operation>, Refusal> {
    let mut operations = Vec::new();
    for _ in 0..MAX_OPERATIONS {
        operations.push(match bits.golomb_up_to(6)? {
            0 => return Ok(operations),
            4 => Operation::LimitLongTerm { indices: bits.golomb_up_to(16)? },
            5 => Operation::Restart,
            6 => Operation::MarkLongTerm { index: bits.golomb_up_to(16)? },
            code => {
                if code != 2 {
                    bits.golomb_up_to(65_535)?;
                }
                if code != 1 {
                    bits.golomb_up_to(16)?;
                }
                Operation::Remark
            }
        });
    }
    Err(Refusal::Damaged)
}
