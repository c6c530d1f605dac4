//! The encoder, and the outer structures of a payload.
//!
//! [`edges`] marks where colours change. [`layout`] cuts the bitmap along its flat rows and
//! columns, which go to the residual layer. [`blocks`] gives each piece that is left to the layer
//! that should cost least after bulk compression.

mod bands;
mod blocks;
mod columns;
mod edges;
mod glyphs;
mod index;
mod layout;
mod residual;
mod rlex;
mod tile;
mod vbars;

use std::fmt;

use rdpgfx_pixels::{Image, InstructionSet, Quality, Rect};

use self::blocks::Blocks;
use self::edges::{Edges, Mask};
use self::glyphs::{Glyphs, Lookup};
use self::residual::Residual;
use crate::wire::{FLAG_CACHE_RESET, FLAG_GLYPH_HIT, FLAG_GLYPH_INDEX, MAX_GLYPH_AREA};
use crate::{Error, proven};

/// Coordinates have 16 bits.
const MAX_SIDE: u32 = u16::MAX as u32;
/// Keeps the length of a payload within 32 bits.
const MAX_AREA: u64 = 1 << 28;
/// Larger bitmaps are analysed in slabs of this many pixels, to bound the masks.
const SLAB_AREA: u32 = 1 << 22;

/// How an [`Encoder`] encodes. The default is lossless.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct EncoderOptions {
    nscodec: Option<Quality>,
    unproven_forms: bool,
    set: InstructionSet,
}

impl EncoderOptions {
    /// Allows NSCodec, which is lossy, for the parts that look like photographs. Without
    /// [`unproven_forms`](Self::unproven_forms) it has Windows' colour loss of 3, and a quality
    /// from 85, which asks for less, stays lossless.
    pub fn nscodec(self, quality: Quality) -> Self {
        Self { nscodec: Some(quality), ..self }
    }

    /// Also allows what the specification permits but Windows was never recorded sending: any mix
    /// of layers, even in a glyph; glyphs with a side over 32; palettes over 63 colours; 32-bit run
    /// lengths; NSCodec at any colour loss. That saves a few bytes, and may fail in some clients.
    pub fn unproven_forms(self, unproven_forms: bool) -> Self {
        Self { unproven_forms, ..self }
    }

    /// Uses `set` rather than the best instruction set. The bytes are the same.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }
}

/// Encodes the ClearCodec payloads of one channel. All of them must reach the decoder, in order.
///
/// It chooses the forms that are smallest after ZGFX. Its caches and tables stay under 10 MB, and
/// it keeps room for the residual and bands layers of its largest payload.
pub struct Encoder {
    options: EncoderOptions,
    sequence_number: u8,
    announce_reset: bool,
    glyphs: Glyphs,
    edges: Edges,
    covered: Mask,
    residual: Residual,
    blocks: Blocks,
}

impl Encoder {
    /// An encoder with empty caches.
    pub fn new(options: EncoderOptions) -> Self {
        let mut encoder = Self {
            options,
            sequence_number: 0,
            announce_reset: false,
            glyphs: Glyphs::new(),
            edges: Edges::default(),
            covered: Mask::default(),
            residual: Residual::default(),
            blocks: Blocks::new(),
        };
        encoder.set_options(options);
        encoder
    }

    /// Changes the options from the next payload on. The caches hold exact pixels only, and stay.
    pub fn set_options(&mut self, options: EncoderOptions) {
        self.options = options;
        self.blocks.set_options(options);
    }

    /// Empties the caches and restarts the sequence numbers, for a new channel. Keeps its memory.
    pub fn reset(&mut self) {
        self.reset_caches();
        self.announce_reset = false;
        self.sequence_number = 0;
    }

    /// Empties the caches. The next payload carries `CLEARCODEC_FLAG_CACHE_RESET`.
    pub fn reset_caches(&mut self) {
        self.glyphs.clear();
        self.blocks.bands.clear();
        self.announce_reset = true;
    }

    /// Appends one `CLEARCODEC_BITMAP_STREAM` that paints all of `image`. Alpha is not sent.
    /// To send no larger bitmaps than Windows does, cut to a [proven size](crate::is_proven_size).
    ///
    /// # Errors
    /// The image is empty, has a side over 65,535, or has over 2<sup>28</sup> pixels. The encoder
    /// and `out` are unchanged.
    pub fn encode(&mut self, image: &Image<'_>, out: &mut Vec<u8>) -> Result<(), Error> {
        let size = image.size();
        if size.is_empty() || size.width.max(size.height) > MAX_SIDE || size.area() > MAX_AREA {
            return Err(Error::UnsupportedSize { size });
        }
        let flags = if std::mem::take(&mut self.announce_reset) { FLAG_CACHE_RESET } else { 0 };
        let number = self.sequence_number;
        self.sequence_number = number.wrapping_add(1);
        let is_glyph = if self.options.unproven_forms {
            size.area() <= MAX_GLYPH_AREA as u64
        } else {
            size.width.max(size.height) <= proven::MAX_GLYPH_SIDE
        };
        if !is_glyph {
            out.extend([flags, number]);
        } else {
            let lookup = self.glyphs.find_or_keep(self.options.set, image);
            let (hit, slot) = match lookup {
                Lookup::Hit(slot) => (FLAG_GLYPH_HIT, slot),
                Lookup::Kept(slot) => (0, slot),
            };
            out.extend([flags | FLAG_GLYPH_INDEX | hit, number]);
            out.extend(slot.to_le_bytes());
            if hit != 0 {
                return Ok(());
            }
        }
        if is_glyph && !self.options.unproven_forms {
            self.one_band(image, out);
        } else {
            self.composite(image, out);
        }
        Ok(())
    }

    /// A `CLEARCODEC_COMPOSITE_PAYLOAD` of bands alone, as all of Windows' glyphs are.
    fn one_band(&mut self, image: &Image<'_>, out: &mut Vec<u8>) {
        self.blocks.bands.data.clear();
        self.blocks.encode_as_band(image, image.bounds());
        let bands = &self.blocks.bands.data;
        out.extend([0, bands.len() as u32, 0].map(u32::to_le_bytes).as_flattened());
        out.extend_from_slice(bands);
    }

    /// `CLEARCODEC_COMPOSITE_PAYLOAD` (2.2.4.1.1).
    fn composite(&mut self, image: &Image<'_>, out: &mut Vec<u8>) {
        let Self { options, edges, covered, residual, blocks, .. } = self;
        let (size, start) = (image.size(), out.len());
        residual.begin(if options.unproven_forms { u32::MAX } else { proven::MAX_RUN_LENGTH });
        blocks.bands.data.clear();
        let slab_height = SLAB_AREA / size.width;
        for top in (0..size.height).step_by(slab_height as usize) {
            let slab = Rect::new(0, top, size.width, slab_height.min(size.height - top));
            edges.find(options.set, image, slab);
            covered.reset(slab);
            layout::cut(edges, slab, &mut |block| {
                if blocks.encode(image, edges, block, out) {
                    covered.fill(block);
                }
            });
            residual.extend(image, slab, &edges.across, covered);
        }

        // Outside glyphs, Windows sends the first two layers together or not at all.
        if !options.unproven_forms {
            if !blocks.bands.data.is_empty() {
                residual.ensure_present();
            } else if residual.is_present() {
                blocks.encode_as_band(image, Rect::new(0, 0, 1, 1));
            }
        }

        // The subcodecs, which can be by far the longest layer, are in `out`: the rest goes first.
        let (residual, bands, end) = (residual.finish(), &blocks.bands.data[..], out.len());
        let counts = [residual.len(), bands.len(), end - start].map(|n| (n as u32).to_le_bytes());
        let head = [counts.as_flattened(), residual, bands];
        let head_length: usize = head.iter().map(|part| part.len()).sum();
        out.resize(end + head_length, 0);
        out.copy_within(start..end, start + head_length);
        let mut at = start;
        for part in head {
            out[at..at + part.len()].copy_from_slice(part);
            at += part.len();
        }
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new(EncoderOptions::default())
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("options", &self.options)
            .field("sequence_number", &self.sequence_number)
            .finish_non_exhaustive()
    }
}
