//! The client's side: from `bitmapData` to pixels.

mod main_view;
mod paint;
mod plain;
mod saved;
mod source;
mod vector;
mod views;

use std::fmt;

use rdpgfx_pixels::{Damage, ImageMut, InstructionSet, Rect, Region, Size};

use self::main_view::MainView;
use self::paint::paint;
pub use self::saved::SavedDecoder;
use self::source::Source;
use self::views::{Auxiliary, Views};
use crate::annex_b::sequence::max_reference_frames;
use crate::{BitmapStream, Codec, Error, H264Decoder, View, Yuv420};

/// Decodes the H.264 stream of one surface.
///
/// A picture may be smaller than the surface if it covers its rectangles, and no larger than the
/// surface rounded up to 64. Rectangles are clipped to the surface.
///
/// # After an error
///
/// Decoding goes on with the next picture, which may show traces of the lost one until the server
/// paints over them. The view at fault paints nothing, unless the codec presents a picture in spite
/// of the error. The other view is still decoded. What was painted counts as
/// [`damage`](Self::damage).
pub struct Decoder {
    source: Source,
    set: InstructionSet,
    main_view: MainView,
    main_region: Region,
    auxiliary_region: Region,
    damage: Damage,
}

impl Decoder {
    /// A decoder for a new stream, which takes its pictures from `h264`.
    pub fn new(h264: Box<dyn H264Decoder>) -> Self {
        Self {
            source: Source::new(h264),
            set: InstructionSet::default(),
            main_view: MainView::default(),
            main_region: Region::new(),
            auxiliary_region: Region::new(),
            damage: Damage::default(),
        }
    }

    /// Converts colour with `set` instead of the best one. The output is the same.
    #[must_use]
    pub fn with_instruction_set(mut self, set: InstructionSet) -> Self {
        self.set = set;
        self
    }

    /// An upper estimate of the bytes that a decoder and either of our codecs hold for a surface of
    /// `size`, if the stream asks for all the reference pictures it may. Windows asks for far fewer.
    pub fn memory_bound(size: Size) -> u64 {
        // Pictures at work and kept for later, macroblock data, and a restart after an error.
        const BYTES_PER_PIXEL: u64 = 21;
        // Samples and motion vectors, for two reference pictures.
        const BYTES_PER_PIXEL_OF_TWO: u64 = 5;
        const BORDERS: u32 = 64;
        const BITSTREAM_BUFFERS: u64 = 8 << 20;
        let Size { width, height } = source::largest_picture(size);
        let area = Size::new(width.saturating_add(BORDERS), height.saturating_add(BORDERS)).area();
        let references = max_reference_frames(size);
        let per_pixel = BYTES_PER_PIXEL + references * BYTES_PER_PIXEL_OF_TWO / 2;
        area.saturating_mul(per_pixel).saturating_add(BITSTREAM_BUFFERS)
    }

    /// Paints the `bitmapData` of one PDU on `target`, the whole surface, and returns the damage.
    /// Leaves alpha as it is. The PDU's `destRect` plays no part.
    ///
    /// # Errors
    /// If the framing or a picture is damaged, or a picture is missing, of the wrong size, or
    /// beyond the codec.
    pub fn decode(
        &mut self,
        codec: Codec,
        data: &[u8],
        target: &mut ImageMut<'_>,
    ) -> Result<&[Rect], Error> {
        self.damage.clear();
        self.decode_views(codec, data, target)?;
        Ok(self.damage.rects())
    }

    /// What the last call to [`decode`](Self::decode) painted, even if it failed.
    pub fn damage(&self) -> &[Rect] {
        self.damage.rects()
    }

    /// Forgets the stream. The next picture must be a key frame.
    pub fn reset(&mut self) {
        self.source.reset();
        self.main_view.clear();
        self.damage.clear();
    }

    fn decode_views(
        &mut self,
        codec: Codec,
        data: &[u8],
        target: &mut ImageMut<'_>,
    ) -> Result<(), Error> {
        let (stream, surface) = (BitmapStream::parse(codec, data)?, target.size());
        self.main_region.clear();
        let mut main_outcome = Ok(());
        if let Some(view) = &stream.main {
            read_region(view, surface, &mut self.main_region);
            let mut presented = false;
            let region = &self.main_region;
            main_outcome = self.source.decode(view, region, surface, |picture| {
                if codec == Codec::Avc420 {
                    self.main_view.clear();
                } else {
                    self.main_view.update(picture, region)?;
                }
                if stream.auxiliary.is_none() {
                    paint(self.set, &main_alone(*picture), region, &Region::new(), target);
                }
                self.damage.extend(region.rects().iter().copied());
                presented = true;
                Ok(())
            });
            if !presented {
                self.main_region.clear();
            }
        }
        let Some(view) = &stream.auxiliary else { return main_outcome };
        if main_outcome.is_err() && self.main_region.rects().is_empty() {
            // Later pictures build on this one, but its colour is not for the luma that is shown.
            let _ = self.source.decode(view, &Region::new(), surface, |_| Ok(()));
            return main_outcome;
        }
        // The main view has waited, so that pixels in both regions are painted only once.
        let mut painted = false;
        let outcome = self.decode_auxiliary(codec, view, target, &mut painted);
        if !painted && let Some(main) = self.main_view.picture() {
            paint(self.set, &main_alone(main), &self.main_region, &Region::new(), target);
        }
        main_outcome.and(outcome)
    }

    fn decode_auxiliary(
        &mut self,
        codec: Codec,
        view: &View<'_>,
        target: &mut ImageMut<'_>,
        painted: &mut bool,
    ) -> Result<(), Error> {
        let (surface, offset) = (target.size(), view.h264_offset);
        read_region(view, surface, &mut self.auxiliary_region);
        let region = &self.auxiliary_region;
        self.source.decode(view, region, surface, |&picture| {
            let main = self.main_view.picture().ok_or(Error::ChromaWithoutLuma { offset })?;
            let size = picture.size();
            if size != main.size() || !(size.width | size.height).is_multiple_of(16) {
                return Err(Error::WrongPictureSize { offset, picture: size, surface });
            }
            let auxiliary = if codec == Codec::Avc444v2 {
                // Windows lays the halves out for a width rounded up to 32.
                let width = size.width.min(surface.width.next_multiple_of(32)) as usize;
                Auxiliary::V2 { picture, width }
            } else {
                Auxiliary::V1(picture)
            };
            paint(self.set, &main_alone(main), &self.main_region, region, target);
            paint(self.set, &Views { main, auxiliary }, region, &Region::new(), target);
            self.damage.extend(region.rects().iter().copied());
            *painted = true;
            Ok(())
        })
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("set", &self.set).finish_non_exhaustive()
    }
}

fn main_alone(main: Yuv420<'_>) -> Views<'_> {
    Views { main, auxiliary: Auxiliary::None }
}

/// Joins the rectangles of `view`, so that no number of them costs more than the surface's area.
/// Some servers give the coded picture's size for a surface that is smaller, so they are clipped.
fn read_region(view: &View<'_>, surface: Size, region: &mut Region) {
    region.set(view.regions().filter_map(|region| region.rect.intersection(surface.bounds())));
}
