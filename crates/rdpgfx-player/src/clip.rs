//! Chooses pictures from a player's events, by number and by time.

use std::mem;
use std::ops::{ControlFlow, RangeInclusive};
use std::time::Duration;

use rdpgfx_pixels::{self as pixels, Image, Rect};
use rdpgfx_pointer::Pointer;

use crate::overlay::Overlay;
use crate::{Event, Frame};

/// Which moments of a [`Clip`] give a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// The end of each frame. The pointer of a connection's last frame is where it finally was.
    #[default]
    Frames,
    /// The end of each frame, and each change of the pointer: the pictures of a video.
    Changes,
    /// The start, and then one moment after each such interval, of a millisecond at least.
    Every(Duration),
    /// The end alone. With [`ClipOptions::to`], that is the screen as it stood then.
    Last,
}

/// The settings of a [`Clip`]. Times count from the first frame that has one.
#[derive(Clone, Debug)]
#[must_use]
pub struct ClipOptions {
    sampling: Sampling,
    frames: RangeInclusive<u64>,
    from: Option<Duration>,
    to: Option<Duration>,
    pointer: bool,
}

impl Default for ClipOptions {
    fn default() -> Self {
        let frames = 1..=u64::MAX;
        Self { sampling: Sampling::Frames, frames, from: None, to: None, pointer: false }
    }
}

impl ClipOptions {
    /// Which moments give a picture. The default is each frame.
    pub fn sampling(self, sampling: Sampling) -> Self {
        Self { sampling, ..self }
    }

    /// Shows only the frames with these numbers.
    pub fn frames(self, frames: RangeInclusive<u64>) -> Self {
        Self { frames, ..self }
    }

    /// Starts with the screen as it stood at this time.
    pub fn from(self, from: Option<Duration>) -> Self {
        Self { from, ..self }
    }

    /// Ends at this time, which is included.
    pub fn to(self, to: Option<Duration>) -> Self {
        Self { to, ..self }
    }

    /// Draws the pointer on the pictures.
    pub fn pointer(self, pointer: bool) -> Self {
        Self { pointer, ..self }
    }

    /// Whether pictures are chosen by time. A recording without times then gives none.
    pub fn needs_times(&self) -> bool {
        self.from.is_some() || self.to.is_some() || matches!(self.sampling, Sampling::Every(_))
    }
}

/// One picture of a [`Clip`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Picture<'a> {
    /// The number of the frame that it shows.
    pub frame: u64,
    /// The moment that it shows, if the recording says. Where pictures are
    /// [chosen by time](ClipOptions::needs_times), it never runs backwards.
    pub time: Option<Duration>,
    /// The whole screen, in BGRX.
    pub screen: Image<'a>,
    /// Rectangles that cover what changed since the last picture.
    pub damage: &'a [Rect],
    /// The pointer, which is on the screen only with [`ClipOptions::pointer`].
    pub pointer: &'a Pointer,
}

/// Takes a player's events, and gives the pictures of a part of the recording.
///
/// ```
/// use std::time::Duration;
/// use rdpgfx_player::{Clip, ClipOptions, Picture, Player, Sampling, Source, pixels};
///
/// /// Shows the screen as it stood after a minute, with the pointer.
/// fn after_a_minute(
///     mut player: Player<impl Source>,
///     mut show: impl FnMut(Picture<'_>) -> Result<(), pixels::Error>,
/// ) -> Result<(), pixels::Error> {
///     let options = ClipOptions::default().sampling(Sampling::Last).pointer(true);
///     let mut clip = Clip::new(options.to(Some(Duration::from_secs(60))));
///     while let Some(event) = player.next_event() {
///         if clip.handle(&event, &mut show)?.is_break() {
///             break;
///         }
///     }
///     clip.finish(show)
/// }
/// ```
#[derive(Debug)]
pub struct Clip {
    options: ClipOptions,
    overlay: Overlay,
    /// The time of the first frame that has one, on the recording's own clock.
    origin: Option<Duration>,
    /// The latest time seen, counted from the origin.
    now: Option<Duration>,
    /// The number of the frame on the screen, if it is wanted.
    standing: Option<u64>,
    /// Whether the standing frame's connection lasts, so that the pointer belongs to it.
    is_connected: bool,
    pointer: Pointer,
    /// The standing frame, while it is not known whether it is its connection's last.
    held: Option<Held>,
    /// The next moment at which the standing screen is due, whether or not it changes then.
    due: Option<Duration>,
    has_ended: bool,
}

#[derive(Debug)]
struct Held {
    time: Option<Duration>,
    pointer: Pointer,
}

/// Takes a picture. Its error is handed back to the caller.
trait Show<E>: FnMut(Picture<'_>) -> Result<(), E> {}

impl<E, F: FnMut(Picture<'_>) -> Result<(), E>> Show<E> for F {}

impl Clip {
    /// A clip that awaits the recording's first event.
    pub fn new(options: ClipOptions) -> Self {
        Self {
            overlay: Overlay::default(),
            origin: None,
            now: None,
            standing: None,
            is_connected: false,
            pointer: Pointer::default(),
            held: None,
            due: options.needs_times().then(|| options.from.unwrap_or_default()),
            has_ended: false,
            options,
        }
    }

    /// Takes the player's next event, and gives `show` the pictures that it completes. Breaks once
    /// the rest of the recording is not needed.
    ///
    /// # Errors
    /// Those of `show`, or the system refused the memory for a copy of the screen.
    pub fn handle<E: From<pixels::Error>>(
        &mut self,
        event: &Event<'_>,
        mut show: impl FnMut(Picture<'_>) -> Result<(), E>,
    ) -> Result<ControlFlow<()>, E> {
        match event {
            _ if self.has_ended => {}
            Event::Frame(frame) => self.frame(frame, &mut show)?,
            Event::Pointer { pointer, timestamp } => {
                self.move_pointer(pointer, *timestamp, &mut show)?;
            }
            Event::Disconnected { timestamp } => {
                self.advance(*timestamp, &mut show)?;
                if !self.has_ended {
                    self.end_connection(&mut show)?;
                }
            }
            Event::Connection { .. } => self.end_connection(&mut show)?,
            _ => {}
        }
        Ok(if self.has_ended { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    /// Gives `show` the remaining pictures. Call it once, after the last event.
    ///
    /// # Errors
    /// As for [`handle`](Self::handle).
    pub fn finish<E: From<pixels::Error>>(
        &mut self,
        mut show: impl FnMut(Picture<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        if !mem::replace(&mut self.has_ended, true) {
            self.end_connection(&mut show)?;
        }
        self.show_held(&mut show)?;
        let end = self.end();
        if self.options.sampling != Sampling::Last {
            return self.show_due(|due| Some(due) <= end, &mut show);
        }
        let is_reached = !self.options.needs_times() || (end.is_some() && self.options.from <= end);
        if is_reached { self.show(end, &mut show) } else { Ok(()) }
    }

    /// How far the clip has come: [`to`](ClipOptions::to), or else the latest frame, pointer
    /// update or end of a connection. `None` if no frame has had a time.
    pub fn end(&self) -> Option<Duration> {
        self.now.map(|now| now.min(self.options.to.unwrap_or(now)))
    }

    fn frame<E: From<pixels::Error>>(
        &mut self,
        frame: &Frame<'_>,
        show: &mut impl Show<E>,
    ) -> Result<(), E> {
        self.show_held(show)?;
        self.origin = self.origin.or(frame.timestamp);
        let time = self.advance(frame.timestamp, show)?;
        let last = *self.options.frames.end();
        if frame.number > last {
            // Its own moment no longer shows a wanted frame.
            self.due = None;
            self.has_ended = true;
        }
        if self.has_ended {
            return Ok(());
        }
        self.overlay.update(frame)?;
        self.standing = self.options.frames.contains(&frame.number).then_some(frame.number);
        self.is_connected = true;
        self.pointer = frame.pointer.clone();
        if !matches!(self.options.sampling, Sampling::Frames | Sampling::Changes) {
            return Ok(());
        }
        if self.due == time {
            self.due = None;
        }
        if self.due.is_some() {
            return Ok(());
        }
        if self.options.pointer && self.options.sampling == Sampling::Frames {
            self.held = Some(Held { time, pointer: self.pointer.clone() });
            return Ok(());
        }
        self.has_ended = frame.number == last && self.options.sampling == Sampling::Frames;
        self.show(time, show)
    }

    fn move_pointer<E: From<pixels::Error>>(
        &mut self,
        pointer: &Pointer,
        timestamp: Option<Duration>,
        show: &mut impl Show<E>,
    ) -> Result<(), E> {
        let time = self.advance(timestamp, show)?;
        if self.has_ended || !self.is_connected {
            return Ok(());
        }
        self.pointer = pointer.clone();
        let is_shown = self.options.sampling == Sampling::Changes && self.due.is_none();
        if is_shown { self.show(time, show) } else { Ok(()) }
    }

    fn end_connection<E: From<pixels::Error>>(&mut self, show: &mut impl Show<E>) -> Result<(), E> {
        self.is_connected = false;
        if let Some(held) = &mut self.held {
            held.pointer = self.pointer.clone();
        }
        self.show_held(show)
    }

    /// Moves the clock to an event, shows what was due before it, and returns the event's time.
    fn advance<E: From<pixels::Error>>(
        &mut self,
        timestamp: Option<Duration>,
        show: &mut impl Show<E>,
    ) -> Result<Option<Duration>, E> {
        let time = timestamp.zip(self.origin).map(|(time, origin)| time.saturating_sub(origin));
        if !self.options.needs_times() {
            self.now = time.or(self.now);
            return Ok(time);
        }
        self.now = self.now.max(time);
        let now = self.now;
        let end = self.end();
        self.has_ended = end < now;
        if self.options.sampling != Sampling::Last {
            self.show_due(|due| Some(due) < now && Some(due) <= end, show)?;
        }
        Ok(now)
    }

    fn show_due<E: From<pixels::Error>>(
        &mut self,
        has_passed: impl Fn(Duration) -> bool,
        show: &mut impl Show<E>,
    ) -> Result<(), E> {
        while let Some(due) = self.due.filter(|&due| has_passed(due)) {
            self.due = match self.options.sampling {
                Sampling::Every(interval) => self.next_sample(due, interval),
                _ => None,
            };
            self.show(Some(due), show)?;
        }
        Ok(())
    }

    fn next_sample(&self, due: Duration, interval: Duration) -> Option<Duration> {
        let interval = interval.max(Duration::from_millis(1));
        if self.standing.is_some() {
            return due.checked_add(interval);
        }
        // Nothing is shown before the present, however far off a recording claims that to be.
        let behind = self.now?.saturating_sub(due).as_nanos();
        let nanos = behind.div_ceil(interval.as_nanos()).max(1) * interval.as_nanos();
        due.checked_add(Duration::from_nanos(nanos.try_into().ok()?))
    }

    fn show_held<E: From<pixels::Error>>(&mut self, show: &mut impl Show<E>) -> Result<(), E> {
        let Some((held, frame)) = self.held.take().zip(self.standing) else { return Ok(()) };
        let (screen, damage) = self.overlay.compose(Some(&held.pointer))?;
        show(Picture { frame, time: held.time, screen, damage, pointer: &held.pointer })
    }

    fn show<E: From<pixels::Error>>(
        &mut self,
        time: Option<Duration>,
        show: &mut impl Show<E>,
    ) -> Result<(), E> {
        let Some(frame) = self.standing else { return Ok(()) };
        let pointer = self.options.pointer.then_some(&self.pointer);
        let (screen, damage) = self.overlay.compose(pointer)?;
        show(Picture { frame, time, screen, damage, pointer: &self.pointer })
    }
}
