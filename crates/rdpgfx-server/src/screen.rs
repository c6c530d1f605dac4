//! One monitor: its surface, and what has changed on it.

use rdpgfx_pdu::{CreateSurface, MapSurfaceToOutput, SurfaceFormat, SurfaceId};
use rdpgfx_pixels::{Image, PaddedImage, Point, Rect};

use crate::auto::Auto;
use crate::blocks::{Blocks, touching};
use crate::changes::{self, Change};
use crate::cover::{Cover, Want};
use crate::encoders::{ChannelEncoders, Encoders, SurfaceEncoders, h264_codec};
use crate::frame::FrameWriter;
use crate::{Channel, Codec, Error, ServerOptions};

#[derive(Debug)]
pub(crate) struct Screen {
    pub(crate) surface: SurfaceId,
    /// Where the monitor lies in the caller's picture.
    pub(crate) rect: Rect,
    /// The last picture that a frame was made of.
    source: PaddedImage,
    changes: Blocks<Change>,
    /// A new surface's pixels are undefined, so its first frame covers it all.
    is_new: bool,
    encoders: SurfaceEncoders,
    auto: Option<Auto>,
    cover: Cover,
    rects: Vec<Rect>,
}

impl Screen {
    pub(crate) fn new(surface: SurfaceId, rect: Rect, codec: Codec) -> Result<Self, Error> {
        Ok(Self {
            surface,
            rect,
            source: PaddedImage::black(rect.size())?,
            changes: Blocks::new(rect.size(), Change::Found),
            is_new: true,
            encoders: SurfaceEncoders::default(),
            auto: (codec == Codec::Auto).then(|| Auto::new(rect.size())).transpose()?,
            cover: Cover::default(),
            rects: Vec::new(),
        })
    }

    pub(crate) fn create_surfaces(
        &mut self,
        codec: Codec,
        channel: &mut Channel,
    ) -> Result<(), Error> {
        let (surface, size) = (self.surface, self.rect.size());
        channel.send(CreateSurface { surface, size, format: SurfaceFormat::Xrgb })?;
        channel.send(MapSurfaceToOutput { surface, origin: self.rect.origin() })?;
        let h264 = h264_codec(codec, channel).map(|(codec, _)| codec.surface_size(size));
        match h264.filter(|&wider| wider != size) {
            Some(wider) => self.encoders.create_offscreen(surface, wider, channel),
            None => Ok(()),
        }
    }

    pub(crate) fn surfaces(&self) -> impl Iterator<Item = SurfaceId> + use<> {
        self.encoders.offscreen.into_iter().chain([self.surface])
    }

    /// Notes that `hint`, in the caller's picture, may have changed.
    pub(crate) fn suspect(&mut self, hint: Rect) {
        if let Some(hint) = hint.intersection(self.rect).filter(|_| !self.is_new) {
            self.changes.fill(touching(hint.relative_to(self.rect.origin())), Change::Suspected);
        }
    }

    /// Sends what it takes to show `image`, this monitor's part of the picture, blue first.
    pub(crate) fn update(
        &mut self,
        image: &Image<'_>,
        options: &ServerOptions,
        shared: &mut ChannelEncoders,
        writer: &mut FrameWriter<'_>,
        budget: usize,
    ) -> Result<(), Error> {
        changes::find(options.set, image, &self.source.view(), &mut self.changes);
        let is_new = std::mem::take(&mut self.is_new);
        let encoders = &mut Encoders { options, shared, own: &mut self.encoders, writer, budget };
        if let Some(auto) = &mut self.auto {
            return auto.update(image, &mut self.source, &mut self.changes, encoders);
        }

        let want = |change| if change == Change::Found { Want::Yes } else { Want::Indifferent };
        self.rects.clear();
        for &blocks in self.cover.find(&self.changes, want) {
            let rect = self.changes.pixels(blocks);
            let tight = changes::tighten(image, &self.source.view(), rect);
            self.rects.extend(if is_new { Some(rect) } else { tight });
        }
        self.source.view_mut().copy_parts_from(image, Point::ORIGIN, self.rects.iter().copied());
        self.changes.fill(self.changes.bounds(), Change::None);
        if self.rects.is_empty() && options.codec == Codec::Progressive {
            return encoders.refine(options.ladder, &[image.bounds()], usize::MAX);
        }
        encoders.send(options.codec, &self.source.view(), &self.rects)
    }

    pub(crate) fn is_settled(&self) -> bool {
        let is_refined = || self.encoders.progressive.refinable().next().is_none();
        self.auto.as_ref().map_or_else(is_refined, Auto::is_settled)
    }
}
