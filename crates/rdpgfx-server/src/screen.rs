//! One monitor: what its client has been sent, and deciding what to send next.

use std::time::Duration;

use rdpgfx_pixels::{Image, PaddedImage, PixelFormat, Point, Quality, Rect};

use crate::auto::{self, Auto, TileCache};
use crate::blocks::{Blocks, each, touching};
use crate::changes::{self, Change};
use crate::cover::{Cover, Want};
use crate::moves::MoveFinder;
use crate::picture::MonitorPicture;
use crate::plan::Plan;
use crate::{Codec, Error, ServerOptions};

/// What all monitors share in deciding one frame.
#[derive(Debug)]
pub(crate) struct Context<'a> {
    pub(crate) options: &'a ServerOptions,
    pub(crate) cache: &'a mut TileCache,
    /// Without the time for which pictures were deferred.
    pub(crate) now: Duration,
}

#[derive(Debug)]
pub(crate) struct Screen {
    /// Where the monitor lies on the desktop.
    pub(crate) rect: Rect,
    /// The pixels as they were when last sent, in the caller's order of bytes. The client has these,
    /// or a lossy copy of them.
    reference: PaddedImage,
    changes: Blocks<Change>,
    moves: MoveFinder,
    auto: Option<Auto>,
    cover: Cover,
    /// With one codec: when the picture last changed, and what has been sent short of its quality.
    changed_at: Option<Duration>,
    coarse: Rect,
}

impl Screen {
    /// A new surface's pixels are undefined, so its first frame covers it all.
    pub(crate) fn new(rect: Rect, codec: Codec, format: PixelFormat) -> Result<Self, Error> {
        Ok(Self {
            rect,
            reference: PaddedImage::zeroed(rect.size(), opaque(format))?,
            changes: Blocks::new(rect.size(), Change::Unknown),
            moves: MoveFinder::default(),
            auto: (codec == Codec::Auto).then(|| Auto::new(rect.size())),
            cover: Cover::default(),
            changed_at: None,
            coarse: Rect::default(),
        })
    }

    pub(crate) fn reference(&self) -> Image<'_> {
        self.reference.view()
    }

    /// Notes that `rect` of the monitor is at least in the state `change`.
    pub(crate) fn mark(&mut self, rect: Rect, change: Change) {
        self.changes.update(touching(rect), |own| *own = change.max(*own));
    }

    /// Makes `plan` say what it takes to show `picture`.
    pub(crate) fn decide(
        &mut self,
        picture: MonitorPicture<'_>,
        context: &mut Context<'_>,
        allows_video: bool,
        plan: &mut Plan,
    ) -> Result<(), Error> {
        let image = &self.adopt_format(picture)?;
        let ServerOptions { set, codec, .. } = *context.options;
        plan.clear();
        changes::find(set, image, &self.reference.view(), &mut self.changes);
        // H.264 would find the motion itself, but slowly, and in AVC444 only for one of the views.
        if codec == Codec::Auto || codec.is_h264() {
            let Self { reference, changes, moves, .. } = self;
            moves.find(set, image, picture.picture.moves, reference, changes, &mut plan.moves);
        }
        match &mut self.auto {
            Some(auto) => {
                let Self { reference, changes, .. } = self;
                let Context { options, cache, now } = context;
                let frame = auto::Frame { image, reference, changes, plan, options, now: *now };
                auto.decide(frame, cache, picture.clip(picture.picture.video), allows_video);
            }
            None => self.decide_for_one_codec(image, context.now, plan),
        }
        Ok(())
    }

    /// The monitor's pixels. A caller that changes its order of bytes has the reference follow.
    fn adopt_format<'a>(&mut self, picture: MonitorPicture<'a>) -> Result<Image<'a>, Error> {
        let image = picture.picture.image.crop(picture.rect)?;
        let format = opaque(image.format());
        if self.reference.view().format() != format {
            let mut reordered = PaddedImage::zeroed(image.size(), format)?;
            reordered.view_mut().copy_from(&self.reference.view(), Point::ORIGIN);
            self.reference = reordered;
        }
        Ok(image.reinterpret(format))
    }

    fn decide_for_one_codec(&mut self, image: &Image<'_>, now: Duration, plan: &mut Plan) {
        let want = |change: Change| if change.is_certain() { Want::Yes } else { Want::Indifferent };
        for &blocks in self.cover.find(&self.changes, want) {
            let rect = self.changes.pixels(blocks);
            let is_known = each(blocks).all(|block| self.changes[block] != Change::Unknown);
            let tight = || changes::tighten(image, &self.reference.view(), rect);
            plan.rects.extend(if is_known { tight() } else { Some(rect) });
        }
        self.reference.view_mut().copy_parts_from(image, Point::ORIGIN, plan.rects.iter().copied());
        self.changes.fill(self.changes.bounds(), Change::None);

        let is_recent = self.changed_at.is_some_and(|at| now <= at + auto::ANIMATION_GAP);
        if !plan.rects.is_empty() || !plan.moves.is_empty() {
            plan.is_moving = is_recent && !plan.rects.is_empty();
            self.changed_at = Some(now);
        } else if !is_recent && !self.coarse.is_empty() {
            plan.rects.push(std::mem::take(&mut self.coarse));
            plan.is_refinement = true;
        }
    }

    /// Brings the reference to what `plan`, now fitted, is to send.
    pub(crate) fn prepare(
        &mut self,
        picture: MonitorPicture<'_>,
        plan: &Plan,
        options: &ServerOptions,
    ) -> Result<(), Error> {
        let image = &self.adopt_format(picture)?;
        if let Some(auto) = &mut self.auto {
            auto.prepare(image, &mut self.reference, &mut self.changes, plan, options);
        }
        Ok(())
    }

    /// Notes that `plan` has been sent, and that H.264 painted `video` of it.
    pub(crate) fn finish(
        &mut self,
        picture: MonitorPicture<'_>,
        plan: &Plan,
        video: &[Rect],
        best: Quality,
    ) -> Result<(), Error> {
        let image = &self.adopt_format(picture)?;
        if let Some(auto) = &mut self.auto {
            auto.finish(image, &mut self.reference, plan, video, best);
            return Ok(());
        }
        if !self.coarse.is_empty() {
            let moved = plan.moves.iter().map(|moved| moved.destination());
            self.coarse = moved.fold(self.coarse, Rect::hull);
        }
        if plan.picture_bytes.is_some() {
            self.coarse = video.iter().copied().fold(self.coarse, Rect::hull);
        }
        Ok(())
    }

    /// Has all that was sent with loss looked at again, for a higher quality.
    pub(crate) fn review(&mut self) {
        match &mut self.auto {
            Some(auto) => auto.review_all(),
            None => self.changes.fill(self.changes.bounds(), Change::Unknown),
        }
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.changes.all().iter().all(|&change| change == Change::None)
            && self.coarse.is_empty()
            && self.auto.as_ref().is_none_or(Auto::is_settled)
    }
}

fn opaque(format: PixelFormat) -> PixelFormat {
    if format.is_red_first() { PixelFormat::Rgbx } else { PixelFormat::Bgrx }
}
