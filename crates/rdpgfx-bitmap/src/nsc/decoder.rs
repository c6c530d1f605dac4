//! NSCodec to pixels (MS-RDPNSC 3.1.8.4).

use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::{ImageMut, InstructionSet};

use super::expand::expand;
use super::header::{ALPHA, Header, PLANE_FIELDS};
use crate::planes::{ColorSpace, Plane, Planes, Scratch, to_pixels};
use crate::{Error, RowOrder};

/// Decodes NSCodec bitmaps. It keeps about four bytes for each pixel of the largest so far.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    set: InstructionSet,
    scratch: [Scratch; 4],
}

impl Decoder {
    /// A decoder that uses the best instruction set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses `set` in place of the best instruction set. The pixels are the same.
    #[must_use]
    pub fn with_instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }

    /// Decodes one `NSCODEC_BITMAP_STREAM` of the target's size.
    ///
    /// The target's alpha changes only if the stream has an alpha plane and the target's format
    /// has alpha. After an error the target is untouched and the decoder can be used again.
    pub fn decode(
        &mut self,
        data: &[u8],
        order: RowOrder,
        target: &mut ImageMut<'_>,
    ) -> Result<(), Error> {
        let mut reader = FieldReader::new(data);
        let header = Header::read(&mut reader, target.size())?;
        let shapes = header.shapes(target.size());
        let mut planes = [Plane::default(); 4];
        for (index, scratch) in self.scratch.iter_mut().enumerate() {
            let (field, count) = (PLANE_FIELDS[index], header.byte_counts[index]);
            let (stride, rows) = shapes[index];
            let coded = reader.nested(field, count)?;
            let samples = if count == stride * rows || count == 0 {
                coded.rest()
            } else {
                let samples = scratch.take(stride * rows);
                expand(self.set, field, coded, samples)?;
                samples
            };
            planes[index] = Plane { samples, stride };
        }
        let [luma, orange, green, alpha] = planes;
        let planes = Planes {
            color: [luma, orange, green],
            alpha: (header.byte_counts[ALPHA] > 0).then_some(alpha),
            space: ColorSpace::YCoCg { loss: header.loss, subsampled: header.subsampled },
            exchanged: false,
        };
        to_pixels(self.set, &planes, order, target);
        Ok(())
    }
}
