//! Glyph bitmaps, in Cache Glyph and FastGlyph orders (MS-RDPEGDI 2.2.2.2.1.2.5 and 2.2.2.2.1.2.6).

use nom::Parser;
use rdpgfx_bits::FieldError;
use rdpgfx_bits::parse::{Input, bytes, u8, u16};

use crate::fields::{Fields, Updated};
use crate::numbers::{i16, two_byte_signed, two_byte_unsigned};

/// Marks revision 2 in `extraFlags`.
pub(crate) const GLYPH_ORDER_REV2: u16 = 0x20;

/// A glyph's bitmap, and the cache entry for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Glyph<'a> {
    /// The entry in the glyph cache.
    pub cache_index: u16,
    /// From the glyph's origin to the bitmap's left.
    pub x: i16,
    /// From the glyph's origin to the bitmap's top.
    pub y: i16,
    /// In pixels.
    pub width: u16,
    /// In pixels.
    pub height: u16,
    /// Exactly `height` rows of `width.div_ceil(8)` bytes, top down, with the left pixel highest.
    pub bits: &'a [u8],
}

impl<'a> Glyph<'a> {
    fn parse(input: &mut Input<'a>, revision_2: bool) -> Result<Self, FieldError> {
        let (cache_index, x, y, width, height) = if revision_2 {
            input.read((
                u8("cacheIndex").map(u16::from),
                two_byte_signed("x"),
                two_byte_signed("y"),
                two_byte_unsigned("cx"),
                two_byte_unsigned("cy"),
            ))?
        } else {
            input.read((u16("cacheIndex"), i16("x"), i16("y"), u16("cx"), u16("cy")))?
        };
        let length = usize::from(width).div_ceil(8) * usize::from(height);
        let bits = input.read(bytes("aj", length))?;
        // Nothing is lost if the last glyph lacks its padding.
        let padding = (length.next_multiple_of(4) - length).min(input.rest().len());
        input.read(bytes("aj", padding))?;
        Ok(Self { cache_index, x, y, width, height, bits })
    }
}

/// Glyphs for a cache, in either revision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheGlyph<'a> {
    /// The glyph cache.
    pub cache_id: u8,
    pub(crate) revision_2: bool,
    count: u8,
    data: &'a [u8],
}

impl<'a> CacheGlyph<'a> {
    /// The characters that may follow the glyphs are for diagnosis only, and are not read.
    pub(crate) fn parse(mut body: Input<'a>, extra_flags: u16) -> Result<Self, FieldError> {
        let revision_2 = extra_flags & GLYPH_ORDER_REV2 != 0;
        let (cache_id, count) = if revision_2 {
            let [low, count] = extra_flags.to_le_bytes();
            (low & 0x0F, count)
        } else {
            body.read((u8("cacheId"), u8("cGlyphs")))?
        };
        let data = body.rest();
        for _ in 0..count {
            Glyph::parse(&mut body, revision_2)?;
        }
        Ok(Self { cache_id, revision_2, count, data })
    }

    /// The glyphs, all of which have been checked.
    pub fn glyphs(&self) -> impl Iterator<Item = Glyph<'a>> + use<'a> {
        let mut input = Input::new(self.data);
        let revision_2 = self.revision_2;
        (0..self.count).map_while(move |_| Glyph::parse(&mut input, revision_2).ok())
    }
}

/// The `VariableBytes` of a FastGlyph order: a cache entry, and perhaps a glyph to put there first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GlyphField(Vec<u8>);

impl GlyphField {
    /// The entry to draw, or `None` if the field is empty.
    pub fn cache_index(&self) -> Option<u8> {
        self.0.first().copied()
    }

    /// The glyph to cache before drawing.
    pub fn definition(&self) -> Option<Glyph<'_>> {
        Glyph::parse(&mut Input::new(&self.0), true).ok()
    }
}

impl Fields<'_> {
    pub(crate) fn glyph(&mut self, field: &mut GlyphField) -> Updated {
        if let Some(mut sent) = self.variable1("VariableBytes")? {
            let data = sent.rest();
            if data.len() > 1 {
                Glyph::parse(&mut sent, true)?;
            }
            data.clone_into(&mut field.0);
        }
        Ok(())
    }
}
