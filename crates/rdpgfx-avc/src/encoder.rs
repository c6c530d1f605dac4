//! Pictures to AVC420, AVC444 and AVC444v2.

mod color;
mod options;
mod views;

use std::fmt;

use rdpgfx_pixels::{Image, Rect, Region, Size};

pub use self::options::EncoderOptions;
use self::views::{MACROBLOCK, Views};
use crate::{Codec, Error, H264Encoder, PictureSettings};

/// The limits of H.264's highest level, 6.2 (ITU-T H.264 A.3.1 and table A-1).
const MAX_MACROBLOCKS: u64 = 139_264;
const MAX_SIDE: u32 = 1055 * MACROBLOCK;

/// The `LC` field, in the top two bits of `avc420EncodedBitstreamInfo` (MS-RDPEGFX 2.2.4.5).
const BOTH_VIEWS: u32 = 0;
const MAIN_VIEW_ONLY: u32 = 1 << 30;

/// Encodes the pictures of one surface as one H.264 stream.
///
/// Pictures are coded at [`Codec::surface_size`] rounded up to 16, the only size that mstsc takes,
/// so AVC444v2's auxiliary view is split where Windows splits it. AVC444 and AVC444v2 send the
/// auxiliary view only for macroblocks whose colour has detail that the main view loses.
pub struct Encoder {
    h264: Box<dyn H264Encoder>,
    options: EncoderOptions,
    /// The surface size of the stream under way. Without one, a key frame is due.
    stream: Option<Size>,
    views: Views,
    /// The macroblocks of the view being written.
    region: Region,
    /// The macroblocks that need the auxiliary view.
    detailed: Vec<Rect>,
    damage: Vec<Rect>,
}

impl Encoder {
    /// An encoder that will start with a key frame.
    pub fn new(h264: Box<dyn H264Encoder>, options: EncoderOptions) -> Self {
        Self {
            h264,
            options,
            stream: None,
            views: Views::default(),
            region: Region::new(),
            detailed: Vec::new(),
            damage: Vec::new(),
        }
    }

    /// Changes the options from the next picture on. Another codec starts a new stream.
    pub fn set_options(&mut self, options: EncoderOptions) {
        if options.codec != self.options.codec {
            self.reset();
        }
        self.options = options;
    }

    /// Starts a new stream: the next picture is a key frame, and paints the whole surface.
    pub fn reset(&mut self) {
        self.stream = None;
    }

    /// Appends the `bitmapData` of one `WireToSurface1` PDU, which paints the 16x16 macroblocks of
    /// `image` that `damage` touches. `image` is the whole surface; a change of its size starts a
    /// new stream.
    ///
    /// Later pictures build on this one, so it must be sent even if it paints nothing. The cost of
    /// AVC444 and AVC444v2 follows the damage, changed or not: name only what has changed.
    ///
    /// # Errors
    /// [`Error::UnsupportedSize`] for an empty image or one too large for the H.264 encoder, or
    /// that encoder's own error. `out` is then as it was, and the next picture starts a new stream.
    pub fn encode(
        &mut self,
        image: &Image<'_>,
        damage: &[Rect],
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let (size, start) = (image.size(), out.len());
        let key_frame = self.stream.take() != Some(size);
        self.damage.clear();
        if key_frame {
            self.views.reset(coded_size(self.options.codec, size)?);
        }
        if key_frame && self.options.whole_key_frames {
            self.region.set([macroblocks(image.bounds())]);
        } else {
            let visible = damage.iter().filter_map(|rect| rect.intersection(image.bounds()));
            self.region.set(visible.map(macroblocks));
        }
        self.damage.extend(self.region.clip(image.bounds()));
        if let Err(error) = self.write_views(image, key_frame, out) {
            out.truncate(start);
            self.damage.clear();
            // The caller knows the image's size, not the padded one.
            let too_large = matches!(error, Error::UnsupportedSize { .. });
            return Err(if too_large { Error::UnsupportedSize { size } } else { error });
        }
        self.stream = Some(size);
        Ok(())
    }

    /// What the last call paints.
    pub fn damage(&self) -> &[Rect] {
        &self.damage
    }

    /// The `destRect` for the last call's PDU. It bounds the region rectangles (2.2.2.1), and starts
    /// at the surface's corner, since clients differ on which corner those count from.
    pub fn dest_rect(&self) -> Rect {
        self.damage.iter().copied().fold(Rect::new(0, 0, 1, 1), Rect::hull)
    }

    fn write_views(
        &mut self,
        image: &Image<'_>,
        key_frame: bool,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let EncoderOptions { codec, set, .. } = self.options;
        self.detailed.clear();
        for &area in self.region.rects() {
            self.views.draw_main(set, image, area, &mut self.detailed);
        }
        if codec == Codec::Avc420 {
            return self.write_view(image.bounds(), key_frame, out);
        }

        let info = out.len();
        out.extend([0; 4]);
        self.write_view(image.bounds(), key_frame, out)?;
        let length = u32::try_from(out.len() - info - 4).ok().filter(|length| length >> 30 == 0);
        let length = length.ok_or(Error::UnsupportedSize { size: image.size() })?;
        let views = if self.detailed.is_empty() { MAIN_VIEW_ONLY } else { BOTH_VIEWS };
        out[info..][..4].copy_from_slice(&(views | length).to_le_bytes());
        if views == MAIN_VIEW_ONLY {
            return Ok(());
        }

        self.region.set(self.detailed.iter().copied());
        for &area in self.region.rects() {
            set.vectorize(
                #[inline(always)]
                || match codec {
                    Codec::Avc444v2 => self.views.draw_auxiliary_v2(area),
                    _ => self.views.draw_auxiliary(area),
                },
            );
        }
        self.write_view(image.bounds(), false, out)
    }

    /// Appends an `RFX_AVC420_BITMAP_STREAM` (MS-RDPEGFX 2.2.4.4).
    fn write_view(
        &mut self,
        surface: Rect,
        key_frame: bool,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let (rects, qp) = (self.region.rects(), self.options.qp());
        out.extend((rects.len() as u32).to_le_bytes());
        for rect in rects {
            let (right, bottom) = (rect.right(), rect.bottom());
            for edge in [rect.x, rect.y, right.min(surface.width), bottom.min(surface.height)] {
                out.extend((edge as u16).to_le_bytes());
            }
        }
        out.extend(rects.iter().flat_map(|_| [qp, self.options.quality.get()]));
        self.h264.encode(&self.views.picture()?, PictureSettings::new(qp, key_frame), out)
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("options", &self.options)
            .field("stream", &self.stream)
            .finish_non_exhaustive()
    }
}

fn coded_size(codec: Codec, size: Size) -> Result<Size, Error> {
    if size.is_empty() || size.width.max(size.height) > MAX_SIDE {
        return Err(Error::UnsupportedSize { size });
    }
    let coded = Size::new(
        codec.surface_size(size).width.next_multiple_of(MACROBLOCK),
        size.height.next_multiple_of(MACROBLOCK),
    );
    if coded.area() > MAX_MACROBLOCKS * u64::from(MACROBLOCK * MACROBLOCK) {
        return Err(Error::UnsupportedSize { size });
    }
    Ok(coded)
}

/// The macroblocks that `rect` touches.
fn macroblocks(rect: Rect) -> Rect {
    let [left, top] = [rect.x, rect.y].map(|edge| edge - edge % MACROBLOCK);
    let [right, bottom] = [rect.right(), rect.bottom()].map(|n| n.next_multiple_of(MACROBLOCK));
    Rect::from_edges(left, top, right, bottom)
}
