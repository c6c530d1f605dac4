//! The upper layer: pictures in, frames out.

use std::time::{Duration, SystemTime};

use rdpgfx_pdu::{Capabilities, DeleteSurface, FrameId, ResetGraphics, SurfaceId};
use rdpgfx_pixels::{Image, ImageBuf, PixelFormat, Rect, Size};

use crate::clock::Clock;
use crate::encoders::ChannelEncoders;
use crate::frame::FrameWriter;
use crate::rate::Rate;
use crate::screen::Screen;
use crate::{Channel, ChannelEvent, Error, ServerOptions, Statistics, layout};

/// What became of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Update {
    /// This frame is queued.
    Sent(FrameId),
    /// There was nothing to send.
    Unchanged,
    /// The channel is not open, or is behind. The changes will be part of a later frame.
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
    encoders: ChannelEncoders,
    /// The picture with blue first, if the caller's has red first.
    reordered: ImageBuf,
    rate: Rate,
    clock: Clock,
    deferred: bool,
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
            encoders: ChannelEncoders::default(),
            reordered: ImageBuf::default(),
            rate: Rate::default(),
            clock: Clock::default(),
            deferred: false,
        }
    }

    /// Changes the options from the next frame on. The level of compression stays, and another
    /// codec, or turning lossless, sends the whole screen again.
    pub fn set_options(&mut self, options: ServerOptions) {
        // What was sent so far is of no use to the new way of coding.
        if options.codec != self.options.codec || (options.lossless && !self.options.lossless) {
            self.size = None;
        }
        self.options = options;
    }

    /// Divides the picture among monitors, the primary first. Each gets a surface. Without any,
    /// the whole picture is one monitor.
    pub fn set_monitors(&mut self, monitors: &[Rect]) {
        if self.monitors != monitors {
            (self.monitors, self.size) = (monitors.to_vec(), None);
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

    /// Takes one message of the client's, and queues any reply.
    ///
    /// # Errors
    /// The first bad PDU is returned. It changes nothing, and the others still take effect.
    pub fn receive(&mut self, message: &[u8]) -> Result<(), Error> {
        let outcome = self.channel.receive(message);
        while let Some(event) = self.channel.next_event() {
            match event {
                ChannelEvent::Opened { capabilities } => self.start_afresh(capabilities),
                ChannelEvent::CacheOffered { .. } => {
                    let slots = self.encoders.cache.import(self.channel.cache_offer());
                    self.channel.import_cache(&slots)?;
                }
                _ => {}
            }
        }
        outcome
    }

    fn start_afresh(&mut self, capabilities: Capabilities) {
        self.screens.clear();
        (self.size, self.encoders, self.deferred) =
            (None, ChannelEncoders::new(capabilities), true);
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
        for screen in &mut self.screens {
            damage.unwrap_or(&[image.bounds()]).iter().for_each(|&hint| screen.suspect(hint));
        }
        self.rate.advance(self.options.bitrate, now);
        self.deferred = !self.is_ready();
        if self.deferred {
            return Ok(Update::Deferred);
        }
        if self.size != Some(image.size()) {
            self.lay_out(image.size())?;
        }
        let image = if image.format().is_red_first() {
            self.reordered.assign(image, PixelFormat::Bgrx)?;
            self.reordered.view()
        } else {
            image.reinterpret(PixelFormat::Bgrx)
        };

        let mut writer = FrameWriter {
            channel: &mut self.channel,
            surface: SurfaceId(0),
            now,
            time_of_day: self.clock.time_of_day(now),
            frame: None,
        };
        let outcome = self.screens.iter_mut().try_for_each(|screen| {
            writer.surface = screen.surface;
            screen.update(
                &image.crop(screen.rect)?,
                &self.options,
                &mut self.encoders,
                &mut writer,
                self.rate.budget(),
            )
        });
        if self.options.empty_frames && outcome.is_ok() {
            writer.begin()?;
        }
        let frame = writer.frame;
        if frame.is_some() {
            self.channel.end_frame()?;
        }
        outcome.inspect_err(|_| self.size = None)?;
        Ok(frame.map_or(Update::Unchanged, Update::Sent))
    }

    /// Whether a frame may be made. Waiting for the last one to be taken bounds the queue, whatever
    /// the client does.
    fn is_ready(&self) -> bool {
        self.channel.capabilities().is_some()
            && self.channel.frames_in_flight() < self.options.max_frames_in_flight
            && !self.channel.holds_frame()
            && self.rate.allows_frame()
    }

    /// Replaces the surfaces. The client's caches outlast that (3.3.5.14).
    fn lay_out(&mut self, size: Size) -> Result<(), Error> {
        let monitors = layout::monitors(&self.monitors, size)?;
        let screens = (0..)
            .zip(&monitors)
            .map(|(id, &rect)| Screen::new(SurfaceId(id), rect, self.options.codec));
        let screens = screens.collect::<Result<_, _>>()?;
        let old = std::mem::replace(&mut self.screens, screens);
        for surface in old.iter().flat_map(Screen::surfaces) {
            self.channel.send(DeleteSurface { surface })?;
        }
        self.channel
            .send(ResetGraphics { size, monitors: layout::definitions(&monitors)[..].into() })?;
        for screen in &mut self.screens {
            screen.create_surfaces(self.options.codec, &mut self.channel)?;
        }
        self.size = Some(size);
        Ok(())
    }

    /// Whether the client has all that it will get of the last picture. Until then, go on calling
    /// [`update`](Self::update), even if nothing changes.
    pub fn is_settled(&self) -> bool {
        !self.deferred && self.size.is_some() && self.screens.iter().all(Screen::is_settled)
    }

    /// The next message for the client. It must be sent.
    pub fn next_message(&mut self) -> Option<&[u8]> {
        self.channel.next_message().inspect(|message| self.rate.spend(message.len()))
    }

    /// What has been confirmed, once the channel is open.
    pub fn capabilities(&self) -> Option<Capabilities> {
        self.channel.capabilities()
    }

    /// What has been sent.
    pub fn statistics(&self) -> &Statistics {
        self.channel.statistics()
    }
}

impl Default for Server {
    fn default() -> Self {
        Self::new(ServerOptions::default())
    }
}
