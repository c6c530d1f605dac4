//! The upper layer: pictures in, frames out.
//!
//! An update has three steps. Each monitor's [`Screen`] decides on a [`Plan`], [`RateControl`] fits
//! all of those to the link together, and the [`Emitter`] turns them into PDUs.

use std::time::{Duration, SystemTime};

use rdpgfx_pdu::{Capabilities, FrameId};
use rdpgfx_pixels::{Image, PixelFormat, Rect, Size};

use crate::auto::TileCache;
use crate::budget::{ROOM, RateControl};
use crate::changes::Change;
use crate::clock::{AnimationClock, Clock};
use crate::emit::{Emitter, FrameWriter};
use crate::link::{Estimator, Link};
use crate::picture::MonitorPicture;
use crate::plan::{Plan, Route};
use crate::screen::{Context, Screen};
use crate::{
    Channel, ChannelEvent, Deferral, Error, FrameStatistics, LinkState, Picture, ServerOptions,
    Statistics, Usage, layout,
};

/// What became of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Update {
    /// This frame is queued.
    Sent(FrameId),
    /// There was nothing to send.
    Unchanged,
    /// The channel is not open, or is behind: [`Server::deferral`] says why. The changes will be
    /// part of a later frame.
    Deferred,
}

/// Keeps one client's screen in step with the pictures that it is given.
#[derive(Debug)]
pub struct Server {
    options: ServerOptions,
    channel: Channel,
    monitors: Vec<Rect>,
    /// The size that `screens` show. `None` when they have to be made anew.
    size: Option<Size>,
    screens: Vec<Screen>,
    /// One for each screen.
    plans: Vec<Plan>,
    cache: TileCache,
    rate_control: RateControl,
    emitter: Emitter,
    link: Link,
    clock: Clock,
    animation_clock: AnimationClock,
    deferral: Option<Deferral>,
    last_frame: Option<FrameStatistics>,
    /// The totals before the last frame.
    earlier_usage: Vec<Usage>,
    /// The last frame, until all its messages have been taken.
    queued_frame: Option<FrameId>,
}

/// One picture of the whole desktop, or one for each monitor.
#[derive(Clone, Copy)]
enum Input<'a> {
    Desktop(&'a Picture<'a>),
    Monitors(&'a [Picture<'a>]),
}

impl<'a> Input<'a> {
    fn monitor(self, index: usize, rect: Rect) -> Option<MonitorPicture<'a>> {
        match self {
            Self::Desktop(picture) => Some(MonitorPicture { picture, rect }),
            Self::Monitors(pictures) => {
                Some(MonitorPicture { picture: pictures.get(index)?, rect: rect.size().bounds() })
            }
        }
    }
}

impl Server {
    /// A server that awaits the client's capabilities.
    pub fn new(options: ServerOptions) -> Self {
        Self {
            channel: Channel::new(options.compression),
            options,
            monitors: Vec::new(),
            size: None,
            screens: Vec::new(),
            plans: Vec::new(),
            cache: TileCache::default(),
            rate_control: RateControl::default(),
            emitter: Emitter::default(),
            link: Link::default(),
            clock: Clock::default(),
            animation_clock: AnimationClock::default(),
            deferral: None,
            last_frame: None,
            earlier_usage: Vec::new(),
            queued_frame: None,
        }
    }

    /// Changes the options from the next frame on. The level of compression stays. Another codec, or
    /// turning lossless, sends the whole screen again, and a higher quality all that has less.
    pub fn set_options(&mut self, options: ServerOptions) {
        // What was sent so far is of no use to the new way of coding.
        if options.codec != self.options.codec || (options.lossless && !self.options.lossless) {
            self.size = None;
        } else if options.quality > self.options.quality && options.codec.is_lossy() {
            self.screens.iter_mut().for_each(Screen::review);
        }
        self.options = options;
    }

    /// Divides the picture among monitors, the primary first. Each gets a surface. Without any,
    /// the whole picture is one monitor.
    pub fn set_monitors(&mut self, monitors: &[Rect]) {
        if self.monitors != monitors {
            self.monitors = monitors.to_vec();
            self.size = None;
        }
    }

    /// Says that it was `utc` when [`update`](Self::update)'s clock read `now`, which gives frames
    /// their timestamps. Without it those are zero, unless `now` is Unix time.
    pub fn set_utc(&mut self, now: Duration, utc: SystemTime) {
        self.clock.set(now, utc);
    }

    /// Confirms `capabilities` as if a client had offered them: for a recording. So that it keeps
    /// its pace, its timestamps start at noon unless you [give the time](Self::set_utc).
    pub fn open(&mut self, capabilities: Capabilities) {
        self.clock.is_recording = true;
        self.channel.open(capabilities);
        self.start_afresh(self.channel.capabilities().unwrap_or(capabilities));
    }

    /// Takes one message of the client's, and queues any reply. It counts as received at the last
    /// [`update`](Self::update); [`receive_at`](Self::receive_at) measures the link better.
    ///
    /// # Errors
    /// The first bad PDU is returned. It changes nothing, and the others still take effect.
    pub fn receive(&mut self, message: &[u8]) -> Result<(), Error> {
        self.receive_within(message, self.animation_clock.cadence())
    }

    /// The same for a message that arrived `now`, on [`update`](Self::update)'s clock.
    ///
    /// # Errors
    /// As for [`receive`](Self::receive).
    pub fn receive_at(&mut self, message: &[u8], now: Duration) -> Result<(), Error> {
        self.link.advance(self.options.bitrate, now);
        self.receive_within(message, Duration::ZERO)
    }

    fn receive_within(&mut self, message: &[u8], uncertainty: Duration) -> Result<(), Error> {
        let outcome = self.channel.receive(message);
        while let Some(event) = self.channel.next_event() {
            match event {
                ChannelEvent::Opened { capabilities } => self.start_afresh(capabilities),
                ChannelEvent::CacheOffered { .. } => {
                    let slots = self.cache.import(self.channel.cache_offer());
                    self.channel.import_cache(&slots)?;
                }
                // An estimate that can no longer be corrected is worse than none.
                ChannelEvent::Acknowledged { .. } if self.channel.is_suspended() => {
                    self.link.estimator = Estimator::default();
                }
                ChannelEvent::Acknowledged { frame } => {
                    self.link.estimator.acknowledged(frame, self.link.now(), uncertainty);
                }
                _ => {}
            }
        }
        outcome
    }

    fn start_afresh(&mut self, capabilities: Capabilities) {
        self.screens.clear();
        self.size = None;
        self.cache = TileCache::new(capabilities.cache_limits());
        self.emitter = Emitter::default();
        self.link.estimator = Estimator::default();
        self.queued_frame = None;
    }

    /// Brings the client up to `image`, the whole desktop as it is `now`. Alpha is ignored, and a
    /// new size resizes the client's output.
    ///
    /// With `damage`, only those rectangles are searched for changes since the last call, deferred
    /// or not. `now` may count from any moment, but must not run backward.
    ///
    /// # Errors
    /// The stream stays sound, and the next picture is sent whole.
    pub fn update(
        &mut self,
        image: &Image<'_>,
        damage: Option<&[Rect]>,
        now: Duration,
    ) -> Result<Update, Error> {
        self.update_with(&Picture { damage, ..Picture::new(*image) }, now)
    }

    /// The same with more hints.
    ///
    /// # Errors
    /// As for [`update`](Self::update).
    pub fn update_with(&mut self, picture: &Picture<'_>, now: Duration) -> Result<Update, Error> {
        self.update_from(Input::Desktop(picture), picture.image.size(), now)
    }

    /// The same from a separate buffer for each monitor, in the order and of the sizes given to
    /// [`set_monitors`](Self::set_monitors). The desktop reaches to their far edges. Give a monitor
    /// that has not changed an empty list of damage.
    ///
    /// # Errors
    /// As for [`update`](Self::update), or [`Error::MonitorMismatch`], which changes nothing.
    pub fn update_monitors(
        &mut self,
        pictures: &[Picture<'_>],
        now: Duration,
    ) -> Result<Update, Error> {
        let size = layout::desktop(&self.monitors, pictures.iter().map(|it| it.image.size()))?;
        self.update_from(Input::Monitors(pictures), size, now)
    }

    /// Sends `rect` of the desktop again with the next picture, changed or not: for the client's
    /// Refresh Rect PDU.
    pub fn refresh(&mut self, rect: Rect) {
        for screen in &mut self.screens {
            if let Some(part) = rect.intersection(screen.rect) {
                screen.mark(part.relative_to(screen.rect.origin()), Change::Unknown);
            }
        }
    }

    /// Queues a frame that draws nothing, as a recording needs for a picture that was deferred.
    ///
    /// # Errors
    /// If the channel is not open.
    pub fn send_empty_frame(&mut self, now: Duration) -> Result<FrameId, Error> {
        let frame = self.channel.begin_frame(self.clock.time_of_day(now))?;
        self.channel.end_frame()?;
        self.queued_frame = Some(frame);
        Ok(frame)
    }

    fn update_from(
        &mut self,
        input: Input<'_>,
        size: Size,
        now: Duration,
    ) -> Result<Update, Error> {
        for (index, screen) in self.screens.iter_mut().enumerate() {
            let Some(monitor) = input.monitor(index, screen.rect) else { continue };
            for rect in monitor.clip(monitor.picture.damage.unwrap_or(&[monitor.rect])) {
                screen.mark(rect, Change::Suspected);
            }
        }
        self.link.advance(self.options.bitrate, now);
        self.animation_clock.advance(now);
        self.deferral = self.obstacle(now)?;
        self.animation_clock.is_stopped = self.deferral.is_some();
        if self.deferral.is_some() {
            return Ok(Update::Deferred);
        }
        self.earlier_usage.clone_from(&self.channel.statistics().usage);
        if self.size != Some(size) {
            let first = input.monitor(0, Rect::default());
            self.lay_out(size, first.map_or(PixelFormat::Bgrx, |it| it.picture.image.format()))?;
        }
        let frame = self.send(input, now).inspect_err(|_| self.size = None)?;
        Ok(match frame {
            Some(frame) => {
                self.note_frame(frame);
                Update::Sent(frame)
            }
            None if self.deferral.is_some() => Update::Deferred,
            None => Update::Unchanged,
        })
    }

    /// Why no frame may be made. Waiting for the last one to be taken bounds the queue, whatever the
    /// client does.
    fn obstacle(&mut self, now: Duration) -> Result<Option<Deferral>, Error> {
        let in_flight = self.channel.frames_in_flight();
        Ok(if self.channel.capabilities().is_none() {
            Some(Deferral::NotOpen)
        } else if self.channel.holds_frame() {
            Some(Deferral::NotTaken)
        } else if in_flight >= self.options.max_frames_in_flight {
            Some(Deferral::FramesInFlight)
        } else if self.link.estimator.wants_probe(now) {
            if in_flight == 0 {
                self.send_empty_frame(now)?;
            }
            Some(Deferral::FramesInFlight)
        } else {
            self.link.deferral()
        })
    }

    /// Replaces the surfaces. The client's caches outlast that (3.3.5.14).
    fn lay_out(&mut self, size: Size, format: PixelFormat) -> Result<(), Error> {
        let monitors = layout::monitors(&self.monitors, size)?;
        let codec = self.options.codec;
        self.size = None;
        self.screens.clear();
        for &rect in &monitors {
            self.screens.push(Screen::new(rect, codec, format)?);
        }
        self.plans.resize_with(monitors.len(), Plan::default);
        self.emitter.lay_out(size, &monitors, codec, &mut self.channel)?;
        self.size = Some(size);
        Ok(())
    }

    fn send(&mut self, input: Input<'_>, now: Duration) -> Result<Option<FrameId>, Error> {
        let Self { options, screens, plans, cache, emitter, channel, .. } = self;
        let mut context = Context { options, cache, now: self.animation_clock.now() };
        for (index, (screen, plan)) in screens.iter_mut().zip(&mut *plans).enumerate() {
            let Some(picture) = input.monitor(index, screen.rect) else { continue };
            let allows_video = emitter.allows_video(index, options, channel);
            screen.decide(picture, &mut context, allows_video, plan)?;
        }
        self.rate_control.fit(plans, options, self.link.allowance(), context.now);

        emitter.create_scratch_surfaces(plans, channel)?;
        let mut writer = FrameWriter::new(channel, self.clock.time_of_day(now));
        let mut each = screens.iter_mut().zip(&*plans).enumerate();
        let outcome = each.try_for_each(|(index, (screen, plan))| {
            let Some(picture) = input.monitor(index, screen.rect) else { return Ok(()) };
            screen.prepare(picture, plan, options)?;
            let sent = emitter.emit(index, plan, &screen.reference(), options, &mut writer)?;
            self.rate_control.learn(plan, sent.bytes);
            screen.finish(picture, plan, sent.video, options.photo_quality())
        });
        if writer.is_empty() && plans.iter().any(|plan| !plan.tiles.is_empty()) {
            self.deferral = self.link.busy_beyond(ROOM);
        }
        if options.empty_frames && outcome.is_ok() && self.deferral.is_none() {
            writer.begin()?;
        }
        self.queued_frame = writer.finish()?;
        outcome.map(|()| self.queued_frame)
    }

    fn note_frame(&mut self, frame: FrameId) {
        let mut usage = self.last_frame.take().map(|last| last.usage).unwrap_or_default();
        usage.clear();
        self.channel.statistics().usage_since(&self.earlier_usage, &mut usage);
        let tiles = || {
            let plans = self.plans.iter();
            plans.flat_map(|plan| plan.tiles.iter().map(move |tile| (plan, tile)))
        };
        let sent = tiles().filter(|(_, tile)| !tile.is_postponed && tile.route != Route::Video);
        self.last_frame = Some(FrameStatistics {
            frame,
            message_bytes: 0,
            usage,
            quality: sent.map(|(plan, tile)| plan.quality[tile.route]).min(),
            postponed_tiles: tiles().filter(|(_, tile)| tile.is_postponed).count(),
        });
    }

    /// Whether the client has all that it will get of the last picture. Until then, go on calling
    /// [`update`](Self::update), even if nothing changes.
    pub fn is_settled(&self) -> bool {
        self.deferral.is_none()
            && self.size.is_some()
            && self.screens.iter().all(Screen::is_settled)
            && self.emitter.is_settled()
    }

    /// Why the last picture was deferred, if it was, and when to try again.
    pub fn deferral(&self) -> Option<Deferral> {
        self.deferral
    }

    /// The next message for the client. It must be sent.
    pub fn next_message(&mut self) -> Option<&[u8]> {
        let (message, is_last) = self.channel.next_message_or_last()?;
        self.link.spend(message.len());
        let last_frame = self.last_frame.as_mut();
        if let Some(last) = last_frame.filter(|last| Some(last.frame) == self.queued_frame) {
            last.message_bytes += message.len() as u64;
        }
        if let Some(frame) = self.queued_frame.take_if(|_| is_last) {
            self.link.estimator.frame_sent(frame, self.link.now());
        }
        Some(message)
    }

    /// What has been confirmed, once the channel is open.
    pub fn capabilities(&self) -> Option<Capabilities> {
        self.channel.capabilities()
    }

    /// What is known of the link.
    pub fn link(&self) -> LinkState {
        self.link.state(self.channel.frames_in_flight())
    }

    /// What has been sent.
    pub fn statistics(&self) -> &Statistics {
        self.channel.statistics()
    }

    /// What the last update that returned [`Update::Sent`] sent.
    pub fn last_frame(&self) -> Option<&FrameStatistics> {
        self.last_frame.as_ref()
    }
}

impl Default for Server {
    fn default() -> Self {
        Self::new(ServerOptions::default())
    }
}
