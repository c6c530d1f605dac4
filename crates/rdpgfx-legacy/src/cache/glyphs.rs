//! The glyph caches (MS-RDPEGDI 3.1.1.1.2).

use std::array;

use rdpgfx_pixels::Size;
use rdpgfx_snapshot::{Save, Snapshot, Store, save_fields};

use super::Slots;
use crate::capabilities::{Capabilities, GLYPH_CACHES};
use crate::{Cache, Fault};

/// Four times the largest cell that a client may offer (MS-RDPBCGR 2.2.7.1.8).
const MOST_BYTES: usize = 8192;

#[derive(Debug)]
pub(crate) struct Glyph {
    /// From the origin to the top left corner.
    pub(crate) x: i32,
    pub(crate) y: i32,
    pub(crate) size: Size,
    bits: Box<[u8]>,
}

save_fields!(Glyph { saved: bits; cloned: x, y, size; });

impl Glyph {
    pub(crate) fn new(x: i32, y: i32, size: Size, bits: &[u8]) -> Result<Self, Fault> {
        let length = size.width.div_ceil(8) as usize * size.height as usize;
        let bits = bits.get(..length).ok_or(Fault::TooFewBytes { length: bits.len(), size })?;
        if length > MOST_BYTES {
            return Err(Fault::BadOrder { expected: "a glyph of at most 8,192 bytes" });
        }
        Ok(Self { x, y, size, bits: bits.into() })
    }

    /// The leftmost pixel is the highest bit.
    #[inline]
    pub(crate) fn row(&self, y: usize) -> &[u8] {
        let stride = self.size.width.div_ceil(8) as usize;
        &self.bits[y * stride..][..stride]
    }
}

#[derive(Debug)]
pub(crate) struct GlyphCaches([Slots<Glyph>; GLYPH_CACHES]);

impl Save for GlyphCaches {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let saved = self.0.save(store)?;
        Some(store.snapshot(0, move || saved.restore().map(Self)))
    }
}

impl GlyphCaches {
    pub(crate) fn new() -> Self {
        Self(array::from_fn(|id| Slots::new(Cache::Glyph(id as u8), 0)))
    }

    pub(crate) fn configure(&mut self, capabilities: &Capabilities) {
        for (cache, entries) in self.0.iter_mut().zip(capabilities.glyphs) {
            cache.set_capacity(entries);
        }
    }

    pub(crate) fn cache(&mut self, id: u8) -> Result<&mut Slots<Glyph>, Fault> {
        self.0.get_mut(usize::from(id)).ok_or(Fault::NoSuchCache { cache: Cache::Glyph(id) })
    }
}
