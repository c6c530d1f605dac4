//! The codecs, each as a call that sends rectangles of a picture.

use rdpgfx_avc as avc;
use rdpgfx_bitmap::{RowOrder, planar, uncompressed};
use rdpgfx_clear as clear;
use rdpgfx_pdu::{Capabilities, CodecId, CreateSurface, SurfaceFormat, SurfaceId, Version};
use rdpgfx_pixels::{Image, ImageMut, Point, Rect, Size};
use rdpgfx_progressive::{self as progressive, Ladder, Wavelet};
use rdpgfx_rfx as rfx;

use crate::auto::TileCache;
use crate::frame::FrameWriter;
use crate::pieces::{self, Largest};
use crate::{Channel, Codec, Error, ServerOptions, stripes};

/// Monitors take the identifiers from zero up, and their offscreen surfaces those from here.
const FIRST_OFFSCREEN: u16 = 100;
/// Room for the tallest line of text that ClearCodec's bands hold.
const SCRATCH_HEIGHT: u32 = 64;
/// Keeps a message to a few megabytes.
const ANY_BITMAP: Largest = Largest { width: u32::MAX, height: u32::MAX, area: 1 << 20 };
const PROVEN_CLEARCODEC: Largest = Largest {
    width: clear::MAX_PROVEN_SIZE.width,
    height: clear::MAX_PROVEN_SIZE.height,
    area: clear::MAX_PROVEN_AREA,
};

/// The encoders whose state belongs to the channel.
#[derive(Debug, Default)]
pub(crate) struct ChannelEncoders {
    rfx: rfx::Encoder,
    /// Made only for a thin client, to learn what it shows.
    rfx_mirror: Option<rfx::Decoder>,
    clear: clear::Encoder,
    planar: planar::Encoder,
    pub(crate) cache: TileCache,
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
    /// A surface that is never shown: AVC444v2's wider one, or the automatic encoder's scratch.
    pub(crate) offscreen: Option<SurfaceId>,
}

impl SurfaceEncoders {
    /// Call it between frames: clients may not expect a new surface inside one.
    pub(crate) fn create_offscreen(
        &mut self,
        monitor: SurfaceId,
        size: Size,
        channel: &mut Channel,
    ) -> Result<(), Error> {
        let surface = SurfaceId(FIRST_OFFSCREEN + monitor.0);
        channel.send(CreateSurface { surface, size, format: SurfaceFormat::Xrgb })?;
        self.offscreen = Some(surface);
        Ok(())
    }
}

/// All encoders for one surface in one frame.
pub(crate) struct Encoders<'a, 'channel> {
    pub(crate) options: &'a ServerOptions,
    pub(crate) shared: &'a mut ChannelEncoders,
    pub(crate) own: &'a mut SurfaceEncoders,
    pub(crate) writer: &'a mut FrameWriter<'channel>,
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
        if rects.is_empty() {
            return Ok(());
        }
        if let Some((codec, id)) = h264_codec(codec, self.writer.channel) {
            return self.avc(codec, id, image, rects);
        }
        let surface = self.writer.surface;
        match codec {
            Codec::RemoteFx => self.remotefx(image, rects, None),
            Codec::Progressive => self.progressive(self.options.ladder, image, rects, None),
            _ => rects.iter().try_for_each(|&rect| self.bitmap(surface, codec, image, rect)),
        }
    }

    /// Sends `rect` of `image`, in as many bitmaps as its size calls for.
    fn bitmap(
        &mut self,
        surface: SurfaceId,
        codec: Codec,
        image: &Image<'_>,
        rect: Rect,
    ) -> Result<(), Error> {
        let is_clear = !matches!(codec, Codec::Planar | Codec::Uncompressed);
        let largest =
            if is_clear && !self.options.unproven_forms { PROVEN_CLEARCODEC } else { ANY_BITMAP };
        pieces::cut(image, rect, largest)
            .try_for_each(|piece| self.one_bitmap(surface, codec, &image.crop(piece)?, piece))
    }

    fn one_bitmap(
        &mut self,
        surface: SurfaceId,
        codec: Codec,
        pixels: &Image<'_>,
        rect: Rect,
    ) -> Result<(), Error> {
        let ChannelEncoders { clear, planar, payload, .. } = self.shared;
        payload.clear();
        let id = match codec {
            Codec::Planar => {
                planar.encode(pixels, RowOrder::TopDown, payload).map(|()| CodecId::Planar)?
            }
            Codec::Uncompressed => uncompressed::encode(pixels, RowOrder::TopDown, payload)
                .map(|()| CodecId::Uncompressed)?,
            _ => {
                let exact = clear::EncoderOptions::default()
                    .instruction_set(self.options.set)
                    .unproven_forms(self.options.unproven_forms);
                let lossy = codec == Codec::ClearWithNsCodec;
                clear.set_options(if lossy { exact.nscodec(self.options.quality) } else { exact });
                clear.encode(pixels, payload).map(|()| CodecId::ClearCodec)?
            }
        };
        self.writer.bitmap(surface, id, rect, payload)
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
            self.writer.channel.compress_during(|| encoder.encode(image, rects, payload))?;
            self.writer.progressive(payload)?;
            if let Some(shown) = &mut shown {
                self.writer.channel.compress_during(|| encoder.reconstruct(shown));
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
            self.writer.progressive(&self.shared.payload)?;
        }
        Ok(())
    }

    /// Gives a monitor `width` wide a scratch surface for lines of text, unless the frame has begun.
    pub(crate) fn prepare_scratch(&mut self, width: u32) -> Result<(), Error> {
        if self.own.offscreen.is_some() || self.writer.frame.is_some() {
            return Ok(());
        }
        let size = Size::new(width, SCRATCH_HEIGHT);
        self.own.create_offscreen(self.writer.surface, size, self.writer.channel)
    }

    /// Draws `pixels` exactly on `scratch`, and copies `part` of them to `place`.
    pub(crate) fn send_through(
        &mut self,
        scratch: SurfaceId,
        pixels: &Image<'_>,
        part: Rect,
        place: Point,
    ) -> Result<(), Error> {
        self.bitmap(scratch, Codec::ClearCodec, pixels, pixels.bounds())?;
        self.writer.copy(scratch, part, place)
    }

    fn set_ladder(&mut self, ladder: Ladder) {
        let options = progressive::EncoderOptions::default().quality(self.options.photo_quality());
        let options = options.unproven_forms(self.options.unproven_forms);
        let options = if self.options.codec == Codec::Auto && self.options.unproven_forms {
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
        let is_offered =
            self.writer.channel.capabilities().is_some_and(Capabilities::supports_avc420);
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
            for message in self.writer.channel.compress_during(encode)? {
                self.writer.bitmap(
                    self.writer.surface,
                    CodecId::RemoteFx,
                    image.bounds(),
                    &payload[message.clone()],
                )?;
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
                none.insert(avc::Encoder::new(factory(codec.surface_size(image.size()))?, options))
            }
        };
        let offscreen = self.own.offscreen.filter(|_| codec == avc::Codec::Avc444v2);
        encoder.set_options(options);
        self.shared.payload.clear();
        encoder.encode(image, rects, &mut self.shared.payload)?;
        let surface = offscreen.unwrap_or(self.writer.surface);
        self.writer.bitmap(surface, id, encoder.dest_rect(), &self.shared.payload)?;
        for &rect in encoder.damage().iter().filter(|_| offscreen.is_some()) {
            self.writer.copy(surface, rect, rect.origin())?;
        }
        Ok(())
    }
}

/// The form of H.264 in which `codec` goes out, if it is one. AVC444v2 needs version 10.1 (1.7),
/// and FreeRDP 3.34 refuses it before 10.3.
pub(crate) fn h264_codec(codec: Codec, channel: &Channel) -> Option<(avc::Codec, CodecId)> {
    let lacks_v2 = |set: Capabilities| set.version < Version::V10_3 && set.supports_avc444();
    match codec {
        Codec::Avc420 => Some((avc::Codec::Avc420, CodecId::Avc420)),
        Codec::Avc444v2 if !channel.capabilities().is_some_and(lacks_v2) => {
            Some((avc::Codec::Avc444v2, CodecId::Avc444v2))
        }
        Codec::Avc444 | Codec::Avc444v2 => Some((avc::Codec::Avc444, CodecId::Avc444)),
        _ => None,
    }
}
