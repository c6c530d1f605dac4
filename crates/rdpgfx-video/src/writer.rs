//! Frames and pointers in, an MP4 file out.

use std::fmt;
use std::io::{Read, Seek, Write};
use std::time::Duration;

use rdpgfx_pixels::{Image, Rect, Size};
use rdpgfx_pointer::Pointer;

use crate::layout::Layout;
use crate::planes::Planes;
use crate::screen::Screen;
use crate::timeline::Timeline;
use crate::track::{Track, Written};
use crate::{Error, Mp4Options};

/// Makes an MP4 file with a variable frame rate: H.264 in 4:2:0, BT.709 at limited range.
///
/// Times count from the video's start, and are kept to the millisecond. One that runs backwards
/// counts as the one before. The video is black until its first frame.
///
/// It is as wide as the widest screen and as high as the highest, rounded up to even and at least
/// 16, within [`MAX_SIZE`](crate::MAX_SIZE). A smaller screen lies at the top left, on black.
///
/// Memory is the encoder's, a few copies of the screen, and under 100 bytes for each picture. After
/// an error a picture is missing, and the writer can go on or finish.
pub struct Mp4Writer<S> {
    timeline: Timeline,
    screen: Screen,
    /// The time of the latest change, until it is coded. The next one tells whether it shows.
    pending: Option<u64>,
    /// That of the planes.
    layout: Option<Layout>,
    /// The last picture that was coded.
    planes: Planes,
    track: Track<S>,
    reduced_screen: Option<Size>,
}

/// What [`Mp4Writer::finish`] wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The size of the video.
    pub size: Size,
    /// How long it plays.
    pub duration: Duration,
    /// How many pictures it has, the repeats of still ones included.
    pub pictures: u64,
    /// The length of the file.
    pub bytes: u64,
    /// The first screen that was reduced to stay within [`MAX_SIZE`](crate::MAX_SIZE).
    pub reduced_screen: Option<Size>,
    /// How many pauses were shortened to [`MAX_PAUSE`](crate::MAX_PAUSE).
    pub shortened_pauses: u64,
}

impl<S: Read + Write + Seek> Mp4Writer<S> {
    /// `spool` holds the coded pictures until the end, such as an empty temporary file. It grows as
    /// long as the video, or up to twice that if the screen grows.
    ///
    /// # Errors
    /// If OpenH264 cannot be started.
    pub fn new(spool: S, options: Mp4Options) -> Result<Self, Error> {
        Ok(Self {
            timeline: Timeline::new(options.max_fps),
            screen: Screen::default(),
            pending: None,
            layout: None,
            planes: Planes::default(),
            track: Track::new(spool)?,
            reduced_screen: None,
        })
    }

    /// Shows `screen`, which has no pointer on it, from `time` on. Only `damage` is read, except in
    /// the first frame and after a change of size or format. A screen without pixels is ignored.
    ///
    /// # Errors
    /// If memory, OpenH264 or the spool fails.
    pub fn frame(
        &mut self,
        time: Duration,
        screen: &Image<'_>,
        damage: &[Rect],
    ) -> Result<(), Error> {
        let time = self.timeline.advance(time);
        if screen.size().is_empty() || !self.screen.differs(screen, damage) {
            return Ok(());
        }
        let coded = self.code_pending_before(time);
        self.screen.update(screen, damage)?;
        self.pending = Some(time);
        coded
    }

    /// Draws `pointer` from `time` on.
    ///
    /// # Errors
    /// If memory, OpenH264 or the spool fails.
    pub fn pointer(&mut self, time: Duration, pointer: &Pointer) -> Result<(), Error> {
        let time = self.timeline.advance(time);
        let shows = |pointer: &Pointer| pointer.position.is_some() && pointer.shape().is_some();
        let earlier = self.screen.pointer();
        let mut coded = Ok(());
        if pointer != earlier
            && (shows(pointer) || shows(earlier))
            && !self.screen.size().is_empty()
        {
            coded = self.code_pending_before(time);
            self.pending = Some(time);
        }
        self.screen.set_pointer(pointer);
        coded
    }

    /// Writes the file to `out`, in one sequential pass. The video lasts until `end`, or as much
    /// longer as its last picture needs to show for one interval.
    ///
    /// # Errors
    /// If there was no frame, or OpenH264, the spool or `out` fails.
    pub fn finish(mut self, end: Duration, mut out: impl Write) -> Result<Summary, Error> {
        let end = self.timeline.advance(end);
        self.code_pending()?;
        // Players disagree on how long the last picture lasts, so a short one comes at the end.
        let slot_length = self.timeline.slot_length();
        let closing = end.saturating_sub(slot_length);
        self.repeat_until(closing)?;
        let latest = self.track.latest().ok_or(Error::NoFrames)?;
        if latest + slot_length <= closing {
            self.track.push(closing, &self.planes, true)?;
        }
        let end = end.max(latest + slot_length);
        let Written { size, pictures, bytes } = self.track.finish(end, &mut out)?;
        Ok(Summary {
            size,
            duration: Duration::from_millis(end),
            pictures,
            bytes,
            reduced_screen: self.reduced_screen,
            shortened_pauses: self.timeline.shortened_pauses(),
        })
    }

    /// Codes the pending change, unless one at `time` replaces it.
    fn code_pending_before(&mut self, time: u64) -> Result<(), Error> {
        match self.pending {
            Some(pending) if self.timeline.slot(pending) < self.timeline.slot(time) => {
                self.code_pending()
            }
            _ => Ok(()),
        }
    }

    fn code_pending(&mut self) -> Result<(), Error> {
        let Some(mut time) = self.pending.take() else { return Ok(()) };
        let canvas = self.layout.map_or(Size::default(), |layout| layout.canvas);
        let layout = Layout::new(self.screen.size(), canvas);
        if self.track.latest().is_none() {
            if self.timeline.slot(time) == 0 {
                time = 0;
            } else {
                self.set_layout(layout);
                self.track.push(0, &self.planes, false)?;
            }
        }
        self.repeat_until(time)?;
        if self.layout != Some(layout) {
            self.set_layout(layout);
        }
        self.screen.compose(|screen, rect| self.planes.paint(screen, rect, layout.reduction))?;
        self.track.push(time, &self.planes, false)
    }

    fn set_layout(&mut self, layout: Layout) {
        self.layout = Some(layout);
        self.planes.reset(layout.canvas);
        self.screen.mark(layout.screen.bounds());
        if layout.reduction > 1 {
            self.reduced_screen.get_or_insert(layout.screen);
        }
    }

    fn repeat_until(&mut self, until: u64) -> Result<(), Error> {
        let Some(since) = self.track.latest() else { return Ok(()) };
        let mut times = self.timeline.repeats(since, until);
        times.try_for_each(|time| self.track.push(time, &self.planes, true))
    }
}

impl<S> fmt::Debug for Mp4Writer<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mp4Writer").finish_non_exhaustive()
    }
}
