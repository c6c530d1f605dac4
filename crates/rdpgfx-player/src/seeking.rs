//! The player that seeks, as its caller sees it.

mod checkpoints;
mod cursor;
mod file;
mod index;
mod options;

use std::io::{Read, Seek};
use std::time::Duration;
use std::{fmt, slice};

use rdpgfx_capture::Kind;
use rdpgfx_pixels::Rect;

use self::checkpoints::Checkpoints;
use self::cursor::Cursor;
use self::file::File;
pub use self::index::{ConnectionEntry, FrameEntry, Index};
pub use self::options::SeekOptions;
use crate::{Error, Event, Fault, PlayerOptions};

/// The work of one call to [`SeekingPlayer::extend_index`].
const SLICE_WORK: u64 = 1 << 22;
/// About the work of restoring a checkpoint.
const RESTORE_WORK: u64 = 1 << 24;

/// Plays a recording from any frame or time, with the pixels of playing it from the start.
///
/// It holds none of the file. One pass, on decoders of its own, builds an [`Index`] and saves
/// checkpoints. A seek restores the last checkpoint before its frame, and plays on from there.
///
/// ```
/// use std::io::Cursor;
/// use std::time::Duration;
///
/// use rdpgfx_player::{Event, PlayerOptions, SeekOptions, SeekingPlayer};
/// # use rdpgfx_player::pixels::{ImageBuf, PixelFormat, Size};
/// # let picture = ImageBuf::new(Size::new(64, 48), PixelFormat::Bgrx)?;
/// # let mut bytes = Vec::new();
/// # let mut encoder = rdpgfx_rfx::Encoder::default();
/// # for _ in 0..40 {
/// #     encoder.encode(&picture.view(), &[picture.size().bounds()], &mut bytes)?;
/// # }
///
/// let seeking = SeekOptions::default().memory_budget(64 << 20);
/// let mut player = SeekingPlayer::new(Cursor::new(bytes), PlayerOptions::default(), seeking);
/// while player.extend_index() {}
/// player.seek_to_time(Duration::from_secs(1))?;
/// while let Some(event) = player.next_event() {
///     if let Event::Frame(frame) = event {
///         assert_eq!(frame.number, 31);
///         break;
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SeekingPlayer<R> {
    file: File<R>,
    options: PlayerOptions,
    seek_options: SeekOptions,
    playhead: Cursor,
    /// That of the pass, until it ends.
    indexer: Option<Cursor>,
    index: Index,
    checkpoints: Checkpoints,
    /// The seek whose frame has not been taken yet.
    sought: Option<Target>,
    /// The damage of that frame.
    whole_screen: Rect,
}

#[derive(Clone, Copy)]
struct Target {
    /// The moment that was asked for, which may lie after the frame's.
    timestamp: Option<Duration>,
}

impl<R: Read + Seek> SeekingPlayer<R> {
    /// A player at the start of `file`. Nothing is read yet: a file that is no recording gives a
    /// fault. It reads 64 KiB at a time, so `file` needs no buffer.
    pub fn new(file: R, mut options: PlayerOptions, seek_options: SeekOptions) -> Self {
        options.client = options.client.snapshots(true);
        Self {
            file: File::new(file),
            playhead: Cursor::new(options.clone()),
            indexer: Some(Cursor::new(options.clone())),
            index: Index::default(),
            checkpoints: Checkpoints::new(seek_options.checkpoint_spacing),
            options,
            seek_options,
            sought: None,
            whole_screen: Rect::default(),
        }
    }

    /// Plays up to the next event. `None` means the end. It does not wait for the index.
    pub fn next_event(&mut self) -> Option<Event<'_>> {
        while !self.playhead.player.has_event() && !self.playhead.player.has_ended() {
            if let Err(error) = self.play_step() {
                self.playhead.player.fail(error);
            }
        }
        let playhead = &mut self.playhead;
        let sought = self.sought.take_if(|_| playhead.player.next_is_frame());
        if let Some(Target { timestamp: Some(timestamp) }) = sought {
            playhead.move_pointer_to(timestamp, &mut self.file);
        }
        let mut event = playhead.player.next_event()?;
        if let (Event::Frame(frame), Some(_)) = (&mut event, sought) {
            self.whole_screen = frame.screen.size().bounds();
            frame.damage = slice::from_ref(&self.whole_screen);
        }
        Some(event)
    }

    /// A restored H.264 decoder may meet a picture that needs more than was saved: a damaged one,
    /// or a B-frame. The step is then taken again, from twice as far back each time, until the
    /// decoder has passed a key frame on its way or was never restored.
    fn play_step(&mut self) -> Result<(), Error> {
        self.playhead.step(&mut self.file)?;
        let steps = self.playhead.place.steps;
        while self.playhead.player.has_diverged() {
            let origin = self.playhead.origin;
            let earlier = origin.saturating_sub(steps - origin);
            self.playhead.restore(self.checkpoints.within(earlier), &self.options)?;
            while self.playhead.place.steps < steps && !self.playhead.player.has_diverged() {
                self.playhead.player.drop_events();
                self.playhead.step(&mut self.file)?;
            }
        }
        Ok(())
    }

    /// Takes the pass a few milliseconds further. Returns whether there is more to do.
    pub fn extend_index(&mut self) -> bool {
        let Some(start) = self.indexer.as_ref().map(|indexer| indexer.place.work) else {
            return false;
        };
        while self.indexer.as_ref().is_some_and(|indexer| indexer.place.work - start < SLICE_WORK) {
            let outcome = self.index_step();
            if !matches!(outcome, Ok(true)) {
                self.indexer = None;
                self.index.finish(outcome.err());
            }
            let room = self.seek_options.memory_budget.saturating_sub(self.index.memory());
            self.checkpoints.thin(room);
        }
        self.indexer.is_some()
    }

    /// Returns whether the recording goes on.
    fn index_step(&mut self) -> Result<bool, Error> {
        let Some(indexer) = &mut self.indexer else { return Ok(false) };
        indexer.step(&mut self.file)?;
        self.index.bytes_read = indexer.place.position;
        while indexer.player.has_event() {
            let max_frames = self.seek_options.max_frames;
            if indexer.player.next_is_frame() && self.index.frames().len() as u64 >= max_frames {
                return Err(Fault::TooManyFrames { max_frames }.into());
            }
            if let Some(event) = indexer.player.next_event() {
                self.index.add(event);
            }
        }
        self.checkpoints.offer(indexer);
        Ok(!indexer.player.has_ended())
    }

    /// Makes the next events those of the frame `number`, or of the nearest that there is. That
    /// frame has the whole screen as its damage. The index is first extended as far as that.
    ///
    /// # Errors
    /// The file cannot be read, or the system refused the memory. Seek again before playing on.
    pub fn seek_to_frame(&mut self, number: u64) -> Result<(), Error> {
        self.index_until(|last| last.number >= number);
        let frames = self.index.frames();
        let wanted = frames.get(frames.partition_point(|it| it.number < number)).or(frames.last());
        self.seek(wanted.map_or(1, |frame| frame.number), Target { timestamp: None })
    }

    /// Like [`seek_to_frame`](Self::seek_to_frame), for the frame that is on the screen at `time`,
    /// counted as [`Frame::time`](crate::Frame::time). It comes with the pointer of that moment.
    ///
    /// # Errors
    /// As for `seek_to_frame`.
    pub fn seek_to_time(&mut self, time: Duration) -> Result<(), Error> {
        self.index_until(|last| last.time > time);
        let number = self.index.frame_at(time).map_or(1, |frame| frame.number);
        let timestamp = self.index.start().map(|start| start.saturating_add(time));
        self.seek(number, Target { timestamp })
    }

    fn index_until(&mut self, is_enough: impl Fn(&FrameEntry) -> bool) {
        while !self.index.frames().last().is_some_and(&is_enough) && self.extend_index() {}
    }

    fn seek(&mut self, number: u64, target: Target) -> Result<(), Error> {
        self.sought = Some(target);
        let checkpoint = self.checkpoints.before(number);
        let Cursor { player, place, .. } = &self.playhead;
        let is_before = player.frames() < number && !player.has_ended();
        let reach = place.work.saturating_add(RESTORE_WORK);
        if !is_before || checkpoint.is_some_and(|it| it.place.work > reach) {
            self.playhead.restore(checkpoint, &self.options)?;
        }
        self.playhead.player.drop_events();
        while self.playhead.player.frames() + 1 < number && !self.playhead.player.has_ended() {
            self.play_step()?;
            self.playhead.player.drop_events();
        }
        Ok(())
    }

    /// What the pass has found so far.
    pub fn index(&self) -> &Index {
        &self.index
    }

    /// The kind of recording, once enough of it has been played to tell.
    pub fn kind(&self) -> Option<Kind> {
        self.playhead.player.kind()
    }

    /// The bytes that the checkpoints and the index take. That is within the
    /// [budget](SeekOptions::memory_budget), unless the index alone is larger.
    pub fn memory(&self) -> usize {
        self.checkpoints.memory() + self.index.memory()
    }
}

impl<R> fmt::Debug for SeekingPlayer<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekingPlayer")
            .field("playhead", &self.playhead.player)
            .finish_non_exhaustive()
    }
}
