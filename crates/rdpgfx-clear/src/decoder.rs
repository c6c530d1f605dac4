//! The decoder, and the outer structures of a payload.

mod bands;
mod canvas;
mod columns;
mod glyphs;
mod pixel;
mod raster;
mod runs;
mod store;
mod subcodecs;

use std::fmt;

use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::{ImageMut, InstructionSet};
use rdpgfx_snapshot::{Save, Snapshot, Store};

use self::bands::Bands;
use self::canvas::Canvas;
pub use self::canvas::Coverage;
use self::glyphs::Glyphs;
use self::pixel::Pixel;
use self::subcodecs::NsCodec;
use crate::Error;
use crate::wire::{FLAG_CACHE_RESET, FLAG_GLYPH_HIT, FLAG_GLYPH_INDEX};

/// Decodes the ClearCodec payloads of one channel, in the order they were sent.
///
/// The caches are shared by all surfaces and outlive `RDPGFX_RESET_GRAPHICS_PDU`. They touch
/// memory only as they fill, and never pass 54 MB.
pub struct Decoder {
    next_sequence_number: Option<u8>,
    glyphs: Glyphs,
    bands: Bands,
    nsc: NsCodec,
    scratch: Box<[Pixel; raster::SCRATCH]>,
}

impl Decoder {
    /// A decoder with empty caches.
    pub fn new() -> Self {
        Self {
            next_sequence_number: None,
            glyphs: Glyphs::default(),
            bands: Bands::new(),
            nsc: NsCodec::default(),
            scratch: Box::new([0; raster::SCRATCH]),
        }
    }

    /// Uses `set` in place of the best instruction set. The pixels are the same.
    #[must_use]
    pub fn with_instruction_set(mut self, set: InstructionSet) -> Self {
        self.bands.instruction_set = set;
        self.nsc.decoder = self.nsc.decoder.with_instruction_set(set);
        self
    }

    /// Empties the caches and forgets the sequence number, for a new channel. Keeps its memory.
    pub fn reset(&mut self) {
        self.next_sequence_number = None;
        self.glyphs.clear();
        self.bands.clear();
    }

    /// Paints one `CLEARCODEC_BITMAP_STREAM`. The size of `target` is the bitmap's, so crop the
    /// surface to `destRect`. Alpha, and pixels that no layer covers, stay as they are.
    ///
    /// Bands and subcodecs together may cover the bitmap 16 times, plus 65,536 pixels.
    ///
    /// # Errors
    /// One fault is returned, and the decoder is ready for the next payload. To keep the
    /// caches in step with the sender's, it does all that it still can: a fault ends only its own
    /// layer, and a V-bar that is missing or does not fit is painted as background. The glyph slot
    /// of a faulty payload is left empty.
    pub fn decode(&mut self, data: &[u8], target: &mut ImageMut<'_>) -> Result<(), Error> {
        self.decode_within(data, target, &mut Coverage { allowed: u64::MAX, claimed: 0 })
    }

    /// Like [`decode`](Self::decode), for a caller that keeps a budget of work.
    #[doc(hidden)]
    pub fn decode_within(
        &mut self,
        data: &[u8],
        target: &mut ImageMut<'_>,
        coverage: &mut Coverage,
    ) -> Result<(), Error> {
        let mut reader = FieldReader::new(data);
        let flags = reader.u8("flags")?;
        let glyph_flags = flags & (FLAG_GLYPH_INDEX | FLAG_GLYPH_HIT);
        let valid = reader.require(glyph_flags != FLAG_GLYPH_HIT, "GLYPH_INDEX with GLYPH_HIT");
        let in_sequence = self.follow_sequence(reader.u8("seqNumber")?);
        valid?;
        if flags & FLAG_CACHE_RESET != 0 {
            self.bands.rewind();
        }
        if flags & FLAG_GLYPH_INDEX != 0 {
            let slot = glyphs::read_slot(&mut reader, target.size())?;
            if flags & FLAG_GLYPH_HIT != 0 {
                self.glyphs.paint(slot, target)?;
            } else {
                self.composite(reader, target, coverage)
                    .inspect_err(|_| self.glyphs.forget(slot))?;
                self.glyphs.keep(slot, &target.view());
            }
        } else if !reader.is_empty() {
            self.composite(reader, target, coverage)?;
        }
        in_sequence
    }

    /// A recording may start at any number, and a sender may start again from zero.
    fn follow_sequence(&mut self, found: u8) -> Result<(), Error> {
        match self.next_sequence_number.replace(found.wrapping_add(1)) {
            Some(expected) if found != expected && found != 0 => {
                Err(Error::OutOfSequence { found, expected })
            }
            _ => Ok(()),
        }
    }

    /// `CLEARCODEC_COMPOSITE_PAYLOAD` (2.2.4.1.1).
    fn composite(
        &mut self,
        mut reader: FieldReader<'_>,
        target: &mut ImageMut<'_>,
        coverage: &mut Coverage,
    ) -> Result<(), Error> {
        let residual_length = reader.u32("residualByteCount")? as usize;
        let bands_length = reader.u32("bandsByteCount")? as usize;
        let subcodecs_length = reader.u32("subcodecByteCount")? as usize;
        let residual = reader.nested("residualData", residual_length)?;
        let bands = reader.nested("bandsData", bands_length)?;
        let subcodecs = reader.nested("subcodecData", subcodecs_length)?;

        let residual = runs::residual(residual, target, &mut self.scratch);
        let canvas = &mut Canvas::new(target.view_mut(), coverage);
        let bands = self.bands.decode(bands, canvas);
        let subcodecs = subcodecs::decode(subcodecs, canvas, &mut self.nsc, &mut self.scratch);
        residual.and(bands).and(subcodecs)
    }
}

#[doc(hidden)]
impl Save for Decoder {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let next_sequence_number = self.next_sequence_number;
        let set = self.bands.instruction_set;
        let glyphs = self.glyphs.save(store)?;
        let bands = self.bands.save(store)?;
        Some(store.snapshot(0, move || {
            Ok(Self {
                next_sequence_number,
                glyphs: glyphs.restore()?,
                bands: bands.restore()?,
                ..Self::new().with_instruction_set(set)
            })
        }))
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("next_sequence_number", &self.next_sequence_number)
            .finish_non_exhaustive()
    }
}
