//! One connection: which way its picture goes, and when the next frame is due.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use ironrdp_server::{DesktopSize, DisplayUpdate, GfxServerHandle};
use rdpgfx_bulk::{Level, zgfx};
use rdpgfx_server::{Server, ServerOptions};
use tokio::sync::{Mutex, mpsc};
use tokio::time::Instant;

use crate::desktop::Desktop;
use crate::handler::Incoming;
use crate::outbox::{Opening, Outbox};

/// IronRDP does not tell whether a client will open the channel, so it gets this long.
const TIME_TO_OPEN: Duration = Duration::from_secs(1);
const FRAME_TIME: Duration = Duration::from_millis(16);
/// Bitmaps that follow each other this closely share a frame.
const GATHERING_TIME: Duration = Duration::from_millis(2);

pub(crate) type SharedSession = Arc<Mutex<Session>>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    Undecided,
    Channel {
        opening: Opening,
        id: u32,
    },
    /// IronRDP's own bitmap updates. It has missed some, unless it `is_current`.
    Bitmaps {
        is_current: bool,
    },
}

pub(crate) struct Session {
    pub(crate) server: Server,
    pub(crate) inbox: mpsc::UnboundedReceiver<Incoming>,
    outbox: Outbox,
    pipeline: GfxServerHandle,
    /// Takes the encoder's messages out of their envelopes, for the outbox to compress.
    envelopes: zgfx::Decompressor,
    desktop: Desktop,
    /// The desktop as IronRDP knows it: resizes on the channel pass it by.
    activated_size: Option<DesktopSize>,
    route: Route,
    due: Option<Instant>,
    started: Instant,
    /// The latest time that the encoder has been told.
    clock: Instant,
    last_frame: Instant,
}

impl Session {
    pub(crate) fn new(
        options: ServerOptions,
        pipeline: GfxServerHandle,
        inbox: mpsc::UnboundedReceiver<Incoming>,
        outbox: Outbox,
    ) -> Self {
        let started = Instant::now();
        Self {
            // Its own compression only tells its rate control what a frame costs.
            server: Server::new(options.compression(Level::Fast)),
            inbox,
            outbox,
            pipeline,
            envelopes: zgfx::Decompressor::new(),
            desktop: Desktop::default(),
            activated_size: None,
            route: Route::Undecided,
            due: None,
            started,
            clock: started,
            last_frame: started,
        }
    }

    /// IronRDP has connected, or reactivated, at `size`.
    pub(crate) fn activate(&mut self, size: DesktopSize) -> Result<()> {
        self.activated_size = Some(size);
        if self.route == Route::Undecided {
            self.due = Some(Instant::now() + TIME_TO_OPEN);
        }
        self.desktop.resize(size)
    }

    /// When to call [`advance`](Self::advance).
    pub(crate) fn due(&self) -> Option<Instant> {
        self.due
    }

    /// Takes one of the display's updates, and gives it back if IronRDP is to send it.
    pub(crate) fn divert(&mut self, update: DisplayUpdate) -> Result<Option<DisplayUpdate>> {
        match &update {
            DisplayUpdate::Bitmap(bitmap) => self.desktop.paint(bitmap)?,
            DisplayUpdate::Resize(size) => self.desktop.resize(*size)?,
            _ => return Ok(Some(update)),
        }
        match self.route {
            Route::Bitmaps { .. } => return Ok(Some(update)),
            Route::Channel { .. } => self.request_frame(),
            Route::Undecided => {}
        }
        Ok(None)
    }

    /// What IronRDP has to send before it can go on with the display's updates.
    pub(crate) fn catch_up(&mut self) -> Option<DisplayUpdate> {
        if self.route != (Route::Bitmaps { is_current: false }) {
            return None;
        }
        if self.activated_size != Some(self.desktop.size()) {
            return Some(DisplayUpdate::Resize(self.desktop.size()));
        }
        self.route = Route::Bitmaps { is_current: true };
        self.desktop.whole().map(DisplayUpdate::Bitmap)
    }

    pub(crate) fn receive(&mut self, incoming: Incoming) -> Result<()> {
        match incoming {
            Incoming::Opened { opening, advertise } => {
                self.leave_channel();
                let id = self.pipeline.lock().ok().and_then(|pipeline| pipeline.channel_id());
                let id = id.context("the graphics channel has no identifier")?;
                self.server.receive(&advertise)?;
                // IronRDP has sent the CapsConfirm already.
                self.take_messages()?;
                self.route = Route::Channel { opening, id };
                self.request_frame();
            }
            Incoming::Acknowledged { message, at } => {
                let now = self.encoder_time(at);
                self.server.receive_at(&message, now)?;
            }
            Incoming::Closed => self.leave_channel(),
        }
        Ok(())
    }

    /// Encodes a frame, or stops waiting for the channel. After an error, the next change to the
    /// picture tries again.
    pub(crate) fn advance(&mut self) -> Result<()> {
        self.due = None;
        let Route::Channel { opening, id } = self.route else {
            self.leave_channel();
            return Ok(());
        };
        if !self.desktop.is_painted() {
            return Ok(());
        }
        self.last_frame = Instant::now();
        // Only this holds frames back from a client that has suspended its acknowledgements.
        if self.outbox.is_busy() {
            self.request_frame();
            return Ok(());
        }
        let now = self.encoder_time(self.last_frame);
        self.server.set_utc(now, SystemTime::now());
        let (image, damage) = self.desktop.take_changes();
        let outcome = self.server.update(&image, Some(&damage), now);
        let messages = self.take_messages()?;
        self.outbox.send(opening, id, messages)?;
        outcome?;
        if !self.server.is_settled() {
            self.request_frame();
        }
        Ok(())
    }

    fn leave_channel(&mut self) {
        self.route = Route::Bitmaps { is_current: false };
        self.due = None;
    }

    fn request_frame(&mut self) {
        let earliest = self.last_frame + FRAME_TIME;
        self.due.get_or_insert_with(|| earliest.max(Instant::now() + GATHERING_TIME));
    }

    /// The encoder's clock must not run backward.
    fn encoder_time(&mut self, time: Instant) -> Duration {
        self.clock = self.clock.max(time);
        self.clock - self.started
    }

    fn take_messages(&mut self) -> Result<Vec<Vec<u8>>> {
        let mut messages = Vec::new();
        while let Some(message) = self.server.next_message() {
            messages.push(self.envelopes.decompress(message)?.to_vec());
        }
        Ok(messages)
    }
}
