//! Pictures to AVC420, AVC444 and AVC444v2.

mod color;
mod options;
mod rate;
mod views;

use std::fmt;

use rdpgfx_pixels::{Image, Rect, Region, Size};

pub use self::options::EncoderOptions;
use self::views::{MACROBLOCK, Views};
use crate::{Codec, Error, H264Encoder, H264Features, H264Input, PictureSettings, RateControl};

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
    features: H264Features,
    options: EncoderOptions,
    rate: rate::RateControl,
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
            features: h264.features(),
            h264,
            options,
            rate: rate::RateControl::default(),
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
    /// `image` that `damage` touches, or [less](EncoderOptions::paint_whole_macroblocks). `image` is
    /// the whole surface; a change of its size starts a new stream.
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
        let is_new_stream = self.stream.take() != Some(size);
        self.damage.clear();
        let coded = coded_size(self.options.codec, size)?;
        if is_new_stream {
            self.rate = rate::RateControl::default();
        }
        let whole = [image.bounds()];
        let damage = if is_new_stream && self.options.whole_key_frames { &whole } else { damage };
        self.set_damage(damage, image.bounds());

        let pixels = self.region.rects().iter().map(|rect| rect.area()).sum();
        let settings = self.settings(is_new_stream, pixels);
        // Blank but for the damage, a key frame in mid-stream costs no more than it must.
        if settings.key_frame {
            self.views.reset(coded);
        }
        if let Err(error) = self.write_views(image, settings, out) {
            out.truncate(start);
            self.damage.clear();
            // The caller knows the image's size, not the padded one.
            let too_large = matches!(error, Error::UnsupportedSize { .. });
            return Err(if too_large { Error::UnsupportedSize { size } } else { error });
        }
        self.rate.learn(settings.qp, settings.key_frame, pixels, out.len() - start);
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

    /// Sets what is painted, and the macroblocks that hold it.
    fn set_damage(&mut self, damage: &[Rect], surface: Rect) {
        let is_tight = self.options.codec == Codec::Avc420 && !self.options.whole_macroblocks;
        let step = if is_tight { 2 } else { MACROBLOCK };
        let visible = damage.iter().filter_map(|rect| rect.intersection(surface));
        self.region.set(visible.map(|rect| round_out(rect, step)));
        self.damage.extend(self.region.clip(surface));
        if is_tight {
            self.region.set(self.damage.iter().map(|&rect| round_out(rect, MACROBLOCK)));
        }
    }

    /// How to code the main view, of which `pixels` are drawn.
    fn settings(&mut self, is_new_stream: bool, pixels: u64) -> PictureSettings {
        let (finest_qp, picture_bytes) = (self.options.qp(), self.options.picture_bytes);
        let control = self.features.rate_control;
        let qp_needs_key_frame = control == RateControl::QpPerKeyFrame;
        let qp = match picture_bytes {
            Some(bytes) if control != RateControl::Bitrate => {
                let budget = bytes as f32;
                self.rate.choose(rate::Demand { budget, pixels, finest_qp, qp_needs_key_frame })
            }
            _ => finest_qp,
        };
        let key_frame = is_new_stream || (qp_needs_key_frame && self.rate.last_qp() != Some(qp));
        PictureSettings { qp, key_frame, picture_bytes }
    }

    fn write_views(
        &mut self,
        image: &Image<'_>,
        mut settings: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let EncoderOptions { codec, set, .. } = self.options;
        self.detailed.clear();
        for &area in self.region.rects() {
            self.views.draw_main(set, image, area, settings.qp, &mut self.detailed);
        }
        if codec == Codec::Avc420 {
            self.write_metablock(&self.damage, image.bounds(), settings.qp, out);
            return self.write_picture(settings, out);
        }
        if !self.detailed.is_empty() {
            settings.picture_bytes = settings.picture_bytes.map(|bytes| bytes / 2);
        }

        let info = out.len();
        out.extend([0; 4]);
        self.write_metablock(&self.damage, image.bounds(), settings.qp, out);
        self.write_picture(settings, out)?;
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
        self.write_metablock(self.region.rects(), image.bounds(), settings.qp, out);
        if codec == Codec::Avc444v2 {
            let halves = self.detailed.iter().flat_map(|&area| self.views.halves(area));
            self.region.set(halves.map(|half| round_out(half, MACROBLOCK)));
        }
        self.write_picture(PictureSettings { key_frame: false, ..settings }, out)
    }

    /// Hands the picture to H.264. It has changed within `region`.
    fn write_picture(&mut self, settings: PictureSettings, out: &mut Vec<u8>) -> Result<(), Error> {
        let whole = [self.views.bounds()];
        let changed = if settings.key_frame { &whole } else { self.region.rects() };
        if self.features.nv12 {
            self.views.interleave(changed);
        }
        let nv12 = self.features.nv12.then(|| self.views.nv12());
        let input = H264Input { planar: self.views.picture()?, nv12, changed };
        self.h264.encode_input(&input, settings, out)
    }

    /// Appends an `RFX_AVC420_METABLOCK` (MS-RDPEGFX 2.2.4.4.1).
    fn write_metablock(&self, rects: &[Rect], surface: Rect, qp: u8, out: &mut Vec<u8>) {
        out.extend((rects.len() as u32).to_le_bytes());
        for rect in rects {
            let (right, bottom) = (rect.right(), rect.bottom());
            for edge in [rect.x, rect.y, right.min(surface.width), bottom.min(surface.height)] {
                out.extend((edge as u16).to_le_bytes());
            }
        }
        out.extend(rects.iter().flat_map(|_| [qp, self.options.quality_at(qp)]));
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

/// `rect`, grown until its edges are multiples of `step`.
fn round_out(rect: Rect, step: u32) -> Rect {
    let [left, top] = [rect.x, rect.y].map(|edge| edge - edge % step);
    let [right, bottom] = [rect.right(), rect.bottom()].map(|n| n.next_multiple_of(step));
    Rect::from_edges(left, top, right, bottom)
}
