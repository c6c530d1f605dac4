//! Planar to pixels (MS-RDPEGDI 3.1.9.4).

use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::{ImageMut, InstructionSet};

use super::expand::expand;
use super::header::{Header, PLANE_FIELDS};
use crate::planes::{Plane, Planes, Scratch, to_pixels};
use crate::{Error, RowOrder};

/// Decodes Planar bitmaps. It keeps up to four bytes for each pixel of the largest so far.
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

    /// Decodes one `RDP6_BITMAP_STREAM` of the target's size. Raw planes need no pad byte.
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
        let header = Header::read(&mut reader)?;
        let shapes = header.shapes(target.size());
        let mut planes = [Plane::default(); 4];
        for (index, scratch) in self.scratch.iter_mut().enumerate() {
            let (field, (stride, rows)) = (PLANE_FIELDS[index], shapes[index]);
            let samples = if header.run_length && stride * rows > 0 {
                let samples = scratch.take(stride * rows);
                expand(self.set, field, &mut reader, stride, samples)?;
                samples
            } else {
                reader.bytes(field, stride * rows)?
            };
            planes[index] = Plane { samples, stride };
        }
        let [alpha, color @ ..] = planes;
        let planes = Planes {
            color,
            alpha: header.has_alpha.then_some(alpha),
            space: header.space,
            exchanged: header.exchanges_red_and_blue(),
        };
        to_pixels(self.set, &planes, order, target);
        Ok(())
    }
}
