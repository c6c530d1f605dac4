//! The picture parameter set (7.3.2.2).

use super::Refusal;
use super::bits::Bits;

/// What a slice header's syntax depends on, and the tools that a codec may lack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PictureParameters {
    pub(crate) id: u32,
    pub(crate) sequence_id: u32,
    pub(crate) cabac: bool,
    pub(crate) has_bottom_field_order: bool,
    /// The default lengths of the two reference lists.
    pub(crate) references: [u32; 2],
    pub(crate) weighted_p: bool,
    pub(crate) weighted_b: bool,
    pub(crate) has_deblocking_control: bool,
    pub(crate) has_redundant_count: bool,
    /// Whether Cr has another QP offset than Cb.
    pub(crate) two_chroma_offsets: bool,
}

impl PictureParameters {
    pub(crate) fn parse(payload: &[u8]) -> Result<Self, Refusal> {
        let mut bits = Bits::new(payload);
        let id = bits.golomb_up_to(255)?;
        let sequence_id = bits.golomb_up_to(31)?;
        let cabac = bits.flag()?;
        let has_bottom_field_order = bits.flag()?;
        if bits.golomb_up_to(7)? > 0 {
            return Err(Refusal::Unsupported("slice groups"));
        }
        let references = [bits.golomb_up_to(31)? + 1, bits.golomb_up_to(31)? + 1];
        let weighted_p = bits.flag()?;
        let weighted_b = bits.number(2)? == 1;
        // The two initial QPs.
        bits.golomb_up_to(52)?;
        bits.golomb_up_to(52)?;
        let chroma_offset = bits.golomb_up_to(24)?;
        let has_deblocking_control = bits.flag()?;
        let _constrained_intra_pred = bits.flag()?;
        let has_redundant_count = bits.flag()?;
        let mut two_chroma_offsets = false;
        if bits.has_more() {
            let transform_8x8 = bits.flag()?;
            if bits.flag()? {
                bits.skip_scaling_lists(if transform_8x8 { 8 } else { 6 })?;
            }
            two_chroma_offsets = bits.golomb_up_to(24)? != chroma_offset;
        }
        Ok(Self {
            id,
            sequence_id,
            cabac,
            has_bottom_field_order,
            references,
            weighted_p,
            weighted_b,
            has_deblocking_control,
            has_redundant_count,
            two_chroma_offsets,
        })
    }
}
