//! Runs of glyph indices, and the fragments cached from them (MS-RDPEGDI 2.2.2.2.1.1.2.13).

use rdpgfx_bits::FieldReader;

use super::canvas::Canvas;
use crate::Fault;
use crate::cache::{Glyph, Slots};
use crate::depth::Pixel;

const SO_VERTICAL: u8 = 0x04;
const SO_REVERSED: u8 = 0x08;
const SO_CHAR_INC_EQUAL_BM_BASE: u8 = 0x20;
const USE: u8 = 0xFE;
const ADD: u8 = 0xFF;

pub(super) type Fragments = Slots<Box<[u8]>>;

/// Draws one order's glyphs, moving its origin along.
pub(super) struct GlyphRun<'a> {
    pub(super) glyphs: &'a Slots<Glyph>,
    /// `flAccel`.
    pub(super) flags: u8,
    /// `ulCharInc`.
    pub(super) pitch: u8,
    pub(super) color: Pixel,
    pub(super) x: i32,
    pub(super) y: i32,
}

impl GlyphRun<'_> {
    pub(super) fn draw(
        &mut self,
        data: &[u8],
        fragments: &mut Fragments,
        canvas: &mut Canvas<'_>,
    ) -> Result<(), Fault> {
        let mut fields = FieldReader::new(data);
        // A missing glyph must not cost the fragments that follow it.
        let mut outcome = Ok(());
        while !fields.is_empty() {
            let offset = fields.offset();
            let step = match fields.u8("glyph index")? {
                USE => {
                    let index = fields.u8("fragment index")?;
                    self.take_distance(&mut fields)?;
                    fragments.get(index.into()).and_then(|fragment| self.fragment(fragment, canvas))
                }
                ADD => {
                    let [index, size] = fields.array("fragment index and size")?;
                    fields.require(usize::from(size) <= offset, "at most the bytes before it")?;
                    let fragment = &data[offset - usize::from(size)..offset];
                    fragments.slot(index.into()).map(|slot| *slot = Some(fragment.into()))
                }
                index => self.glyph(index, &mut fields, canvas),
            };
            outcome = outcome.and(step);
        }
        outcome
    }

    fn fragment(&mut self, fragment: &[u8], canvas: &mut Canvas<'_>) -> Result<(), Fault> {
        let mut fields = FieldReader::new(fragment);
        while !fields.is_empty() {
            self.glyph(fields.u8("glyph index")?, &mut fields, canvas)?;
        }
        Ok(())
    }

    fn glyph(
        &mut self,
        index: u8,
        fields: &mut FieldReader<'_>,
        canvas: &mut Canvas<'_>,
    ) -> Result<(), Fault> {
        self.take_distance(fields)?;
        let glyph = self.glyphs.get(index.into())?;
        canvas.glyph(glyph, self.x, self.y, self.color);
        if self.pitch != 0 {
            self.advance(self.pitch.into());
        } else if self.has(SO_CHAR_INC_EQUAL_BM_BASE) {
            let side = if self.has(SO_VERTICAL) { glyph.size.height } else { glyph.size.width };
            self.advance(side as i32);
        }
        Ok(())
    }

    /// Moves by the distance from the glyph before, if this order gives distances.
    fn take_distance(&mut self, fields: &mut FieldReader<'_>) -> Result<(), Fault> {
        if self.pitch == 0 && !self.has(SO_CHAR_INC_EQUAL_BM_BASE) && !fields.is_empty() {
            let distance = match fields.u8("delta")? {
                0x80 => (fields.u16("delta")? as i16).into(),
                short => short.into(),
            };
            self.advance(distance);
        }
        Ok(())
    }

    fn advance(&mut self, distance: i32) {
        let distance = if self.has(SO_REVERSED) { -distance.abs() } else { distance };
        let position = if self.has(SO_VERTICAL) { &mut self.y } else { &mut self.x };
        // Far outside any surface, and far from overflowing.
        *position = (*position + distance).clamp(-(1 << 24), 1 << 24);
    }

    fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}
