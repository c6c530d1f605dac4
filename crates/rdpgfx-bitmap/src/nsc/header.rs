//! The fields of `NSCODEC_BITMAP_STREAM` before its planes (MS-RDPNSC 2.2.2).

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::Size;

pub(super) const PLANE_FIELDS: [&str; 4] =
    ["LumaPlane", "OrangeChromaPlane", "GreenChromaPlane", "AlphaPlane"];
const COUNT_FIELDS: [&str; 4] = [
    "LumaPlaneByteCount",
    "OrangeChromaPlaneByteCount",
    "GreenChromaPlaneByteCount",
    "AlphaPlaneByteCount",
];
pub(super) const ALPHA: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) byte_counts: [usize; 4],
    pub(super) loss: u8,
    pub(super) subsampled: bool,
}

impl Header {
    pub(super) fn read(reader: &mut FieldReader<'_>, size: Size) -> Result<Self, FieldError> {
        let mut counts = reader.clone();
        let mut byte_counts = [0; 4];
        for (count, field) in byte_counts.iter_mut().zip(COUNT_FIELDS) {
            *count = reader.u32(field)? as usize;
        }
        let loss = reader.u8("ColorLossLevel")?;
        reader.require((1..=7).contains(&loss), "1 to 7")?;
        let subsampling = reader.u8("ChromaSubsamplingLevel")?;
        reader.require(subsampling <= 1, "0 or 1")?;
        reader.u16("Reserved")?;
        let header = Self { byte_counts, loss, subsampled: subsampling == 1 };

        // The counts can be judged only now that the planes' shapes are known.
        for (index, (width, height)) in header.shapes(size).into_iter().enumerate() {
            let count = counts.u32(COUNT_FIELDS[index])? as usize;
            counts.require(count > 0 || index == ALPHA, "at least 1")?;
            counts.require(count <= width * height, "no more than the plane's raw size")?;
        }
        Ok(header)
    }

    pub(super) fn to_bytes(self) -> [u8; 20] {
        let mut bytes = [0; 20];
        for (field, count) in bytes.as_chunks_mut().0.iter_mut().zip(self.byte_counts) {
            *field = (count as u32).to_le_bytes();
        }
        (bytes[16], bytes[17]) = (self.loss, self.subsampled.into());
        bytes
    }

    /// The width and height of each plane, padding included.
    pub(super) fn shapes(self, size: Size) -> [(usize, usize); 4] {
        let (width, height) = (size.width as usize, size.height as usize);
        if !self.subsampled {
            return [(width, height); 4];
        }
        let padded = width.next_multiple_of(8);
        let chroma = (padded / 2, height.div_ceil(2));
        [(padded, height), chroma, chroma, (width, height)]
    }
}
