//! The codecs, each as a call that sends rectangles of a picture.

use rdpgfx_avc as avc;
use rdpgfx_bitmap::{RowOrder, planar, uncompressed};
use rdpgfx_clear as clear;
use rdpgfx_pdu::{
    Capabilities, CodecId, CreateSurface, DeleteSurface, Point16, SurfaceFormat, SurfaceId,
    SurfaceToSurface,
};
use rdpgfx_pixels::{Image, ImageMut, Point, Rect, Size};
use rdpgfx_progressive::{self as progressive, Ladder, Wavelet};
use rdpgfx_rfx as rfx;

use crate::auto::TileCache;
use crate::pen::Pen;
use crate::{Codec, Error, ServerOptions, stripes};

/// Monitors take the identifiers from zero up.
const SCRATCH: SurfaceId = SurfaceId(100);

/// The encoders whose state belongs to the channel.
#[derive(Debug, Default)]
pub(crate) struct ChannelEncoders {
    rfx: rfx::Encoder,
    /// Made only for a thin client, to learn what it shows.
    rfx_mirror: Option<rfx::Decoder>,
    clear: clear::Encoder,
    planar: planar::Encoder,
    pub(crate) cache: TileCache,
    /// The size of the surface that is never shown, once the client has one.
    scratch: Option<Size>,
    payload: Vec<u8>,
    stripe: Vec<Rect>,
}

impl ChannelEncoders {
    pub(crate) fn new(capabilities: Capabilities) -> Self {
        let rfx_mirror = (!capabilities.supports_progressive()).then(rfx::Decoder::new);
        Self { cache: TileCache::new(capabilities.cache_limits()), rfx_mirror, ..Self::default() }
    }
}

/// The encoders whose state belongs to one surface.
#[derive(Debug, Default)]
pub(crate) struct SurfaceEncoders {
    pub(crate) progressive: progressive::Encoder,
    avc: Option<avc::Encoder>,
    video_failed: bool,
}

/// All encoders for one surface in one frame.
pub(crate) struct Encoders<'a, 'channel> {
    pub(crate) options: &'a ServerOptions,
    pub(crate) shared: &'a mut ChannelEncoders,
    pub(crate) own: &'a mut SurfaceEncoders,
    pub(crate) pen: &'a mut Pen<'channel>,
    /// The bytes that the frame should keep to.
    pub(crate) budget: usize,
}

impl Encoders<'_, '_> {
    /// Sends `rects` of `image`, the whole surface, in `codec`.
    pub(crate) fn send(
        &mut self,
        codec: Codec,
        image: &Image<'_>,
        rects: &[Rect],
    ) -> Result<(), Error> {
        match codec {
            _ if rects.is_empty() => Ok(()),
            Codec::RemoteFx => self.remotefx(image, rects, None),
            Codec::Progressive => self.progressive(self.options.ladder, image, rects, None),
            Codec::Auto
            | Codec::ClearCodec
            | Codec::ClearWithNsCodec
            | Codec::Planar
            | Codec::Uncompressed => {
                rects.iter().try_for_each(|&rect| self.bitmap(codec, &image.crop(rect)?, rect))
            }
            Codec::Avc420 => self.avc(avc::Codec::Avc420, CodecId::Avc420, image, rects),
            Codec::Avc444 => self.avc(avc::Codec::Avc444, CodecId::Avc444, image, rects),
            Codec::Avc444v2 => self.avc(avc::Codec::Avc444v2, CodecId::Avc444v2, image, rects),
        }
    }

    fn bitmap(&mut self, codec: Codec, pixels: &Image<'_>, rect: Rect) -> Result<(), Error> {
        let ChannelEncoders { clear, planar, payload, .. } = self.shared;
        payload.clear();
        let id = match codec {
            Codec::Planar => {
                planar.encode(pixels, RowOrder::TopDown, payload).map(|()| CodecId::Planar)?
            }
            Codec::Uncompressed => uncompressed::encode(pixels, RowOrder::TopDown, payload)
                .map(|()| CodecId::Uncompressed)?,
            _ => {
                let exact = clear::EncoderOptions::default().instruction_set(self.options.set);
                let lossy = codec == Codec::ClearWithNsCodec;
                clear.set_options(if lossy { exact.nscodec(self.options.quality) } else { exact });
                clear.encode(pixels, payload).map(|()| CodecId::ClearCodec)?
            }
        };
        self.pen.bitmap(id, rect, payload)
    }

    /// Also paints on `shown`, if given, what the client will make of it.
    pub(crate) fn progressive(
        &mut self,
        ladder: Ladder,
        image: &Image<'_>,
        rects: &[Rect],
        mut shown: Option<ImageMut<'_>>,
    ) -> Result<(), Error> {
        self.set_ladder(ladder);
        let (ChannelEncoders { payload, stripe, .. }, encoder) =
            (&mut *self.shared, &mut self.own.progressive);
        stripes::for_each(rects, stripe, |rects| {
            payload.clear();
            self.pen.channel.compress_during(|| encoder.encode(image, rects, payload))?;
            self.pen.progressive(payload)?;
            if let Some(shown) = &mut shown {
                self.pen.channel.compress_during(|| encoder.reconstruct(shown));
            }
            Ok(())
        })
    }

    /// Takes Progressive tiles in `rects` one rung up, within `budget` bytes.
    pub(crate) fn refine(
        &mut self,
        ladder: Ladder,
        rects: &[Rect],
        budget: usize,
    ) -> Result<(), Error> {
        self.set_ladder(ladder);
        self.shared.payload.clear();
        if self.own.progressive.refine(rects, budget, &mut self.shared.payload)? > 0 {
            self.pen.progressive(&self.shared.payload)?;
        }
        Ok(())
    }

    /// Draws `pixels` exactly on the scratch surface, and copies `part` of them to `place`.
    pub(crate) fn send_through_scratch(
        &mut self,
        pixels: &Image<'_>,
        part: Rect,
        place: Point,
    ) -> Result<(), Error> {
        let (surface, had) = (self.pen.surface, self.shared.scratch.unwrap_or_default().bounds());
        if !had.contains(pixels.bounds()) {
            if self.shared.scratch.take().is_some() {
                self.pen.send(DeleteSurface { surface: SCRATCH })?;
            }
            let size = had
                .hull(Rect::new(
                    0,
                    0,
                    pixels.size().width,
                    pixels.size().height.next_multiple_of(64),
                ))
                .size();
            self.pen.send(CreateSurface { surface: SCRATCH, size, format: SurfaceFormat::Xrgb })?;
            self.shared.scratch = Some(size);
        }
        self.pen.surface = SCRATCH;
        let outcome = self.bitmap(Codec::ClearCodec, pixels, pixels.bounds());
        self.pen.surface = surface;
        let points = Point16::from_point(place);
        outcome.and_then(|()| {
            self.pen.send(SurfaceToSurface {
                source: SCRATCH,
                destination: surface,
                rect: part,
                points: points.as_slice().into(),
            })
        })
    }

    fn set_ladder(&mut self, ladder: Ladder) {
        let options = progressive::EncoderOptions::default().quality(self.options.photo_quality());
        let options = if self.options.codec == Codec::Auto {
            options.wavelet(Wavelet::Classic)
        } else {
            options
        };
        self.own.progressive.set_options(options.ladder(ladder).instruction_set(self.options.set));
    }

    pub(crate) fn can_send_progressive(&self) -> bool {
        self.shared.rfx_mirror.is_none()
    }

    pub(crate) fn can_send_video(&self) -> bool {
        let is_offered = self.pen.channel.capabilities().is_some_and(Capabilities::supports_avc420);
        is_offered && self.options.h264.is_some() && !self.own.video_failed
    }

    /// Sends `rects` as H.264, and says whether that worked. An encoder that fails, on too large a
    /// surface perhaps, is not asked again.
    pub(crate) fn send_video(&mut self, image: &Image<'_>, rects: &[Rect]) -> Result<bool, Error> {
        match self.send(Codec::Avc420, image, rects) {
            Err(Error::Avc(_)) => self.own.video_failed = true,
            outcome => outcome?,
        }
        Ok(!self.own.video_failed)
    }

    /// Also paints on `shown`, if given, what a thin client will make of it.
    pub(crate) fn remotefx(
        &mut self,
        image: &Image<'_>,
        rects: &[Rect],
        mut shown: Option<ImageMut<'_>>,
    ) -> Result<(), Error> {
        let ChannelEncoders { rfx, rfx_mirror, payload, stripe, .. } = self.shared;
        let ServerOptions { quality, entropy, set, .. } = *self.options;
        rfx.set_options(
            rfx::EncoderOptions::default().quality(quality).entropy(entropy).instruction_set(set),
        );
        stripes::for_each(rects, stripe, |rects| {
            payload.clear();
            let (rfx, out) = (&mut *rfx, &mut *payload);
            let encode = move || { rfx }.encode(image, rects, out);
            for message in self.pen.channel.compress_during(encode)? {
                self.pen.bitmap(CodecId::RemoteFx, image.bounds(), &payload[message.clone()])?;
            }
            if let (Some(mirror), Some(shown)) = (&mut *rfx_mirror, &mut shown) {
                mirror.decode(payload, shown)?;
            }
            Ok(())
        })
    }

    fn avc(
        &mut self,
        codec: avc::Codec,
        id: CodecId,
        image: &Image<'_>,
        rects: &[Rect],
    ) -> Result<(), Error> {
        let ServerOptions { quality, set, h264, .. } = self.options;
        let options =
            avc::EncoderOptions::default().codec(codec).quality(*quality).instruction_set(*set);
        let options = options.paint_key_frames_whole(self.options.codec != Codec::Auto);
        let encoder = match &mut self.own.avc {
            Some(encoder) => encoder,
            none => {
                let factory = h264.as_ref().ok_or(Error::NoH264Encoder)?;
                none.insert(avc::Encoder::new(factory(image.size())?, options))
            }
        };
        encoder.set_options(options);
        self.shared.payload.clear();
        encoder.encode(image, rects, &mut self.shared.payload)?;
        self.pen.bitmap(
            id,
            rects.iter().copied().fold(Rect::default(), Rect::hull),
            &self.shared.payload,
        )
    }
}
