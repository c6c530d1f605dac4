//! Counts the frames of any kind of recording, and queues the events for the caller.

use std::collections::VecDeque;
use std::mem;
use std::time::Duration;

use rdpgfx_pixels::{Rect, Size};

use crate::clock::Clock;
use crate::error::Place;
use crate::{Error, Event, Fault, Painter, PlayerOptions};

/// An event that waits. Those that borrow are completed when they are taken.
pub(crate) enum Queued {
    Event(Event<'static>),
    Message,
    Frame(FrameEnd),
}

pub(crate) struct FrameEnd {
    pub(crate) number: u64,
    pub(crate) offset: u64,
    pub(crate) timestamp: Option<Duration>,
    pub(crate) time: Duration,
    pub(crate) bytes: u64,
    pub(crate) has_fault: bool,
}

/// The frame that is being drawn.
#[derive(Clone, Copy, Default)]
pub(crate) struct OpenFrame {
    pub(crate) offset: Option<u64>,
    pub(crate) bytes: u64,
    pub(crate) has_content: bool,
    /// Whether paint has been reported, which may come before a frame begins.
    pub(crate) has_paint: bool,
    pub(crate) has_fault: bool,
}

/// What a checkpoint keeps of a timeline, whose queue is empty then.
#[derive(Clone, Copy)]
pub(crate) struct Progress {
    frames: u64,
    clock: Clock,
    open: OpenFrame,
    has_faults: bool,
}

pub(crate) struct Timeline {
    pub(crate) options: PlayerOptions,
    pub(crate) queue: VecDeque<Queued>,
    pub(crate) frames: u64,
    clock: Clock,
    pub(crate) open: OpenFrame,
    pub(crate) has_faults: bool,
    /// A fault has ended the playback.
    pub(crate) is_aborted: bool,
}

impl Timeline {
    pub(crate) fn new(options: PlayerOptions) -> Self {
        Self {
            clock: Clock::new(options.frame_interval),
            options,
            queue: VecDeque::new(),
            frames: 0,
            open: OpenFrame::default(),
            has_faults: false,
            is_aborted: false,
        }
    }

    pub(crate) fn resume(options: PlayerOptions, progress: Progress) -> Self {
        let Progress { frames, clock, open, has_faults } = progress;
        Self { options, queue: VecDeque::new(), frames, clock, open, has_faults, is_aborted: false }
    }

    pub(crate) fn progress(&self) -> Progress {
        let Self { frames, clock, open, has_faults, .. } = *self;
        Progress { frames, clock, open, has_faults }
    }

    pub(crate) fn tell(&mut self, event: Event<'static>) {
        self.has_faults |= matches!(event, Event::Fault(_));
        self.queue.push_back(Queued::Event(event));
    }

    pub(crate) fn detail(&mut self, event: Event<'static>) {
        if self.options.report_details {
            self.tell(event);
        }
    }

    pub(crate) fn paint(&mut self, painter: Painter, rects: impl IntoIterator<Item = Rect>) {
        if self.options.report_paint {
            self.open.has_paint = true;
            rects.into_iter().for_each(|rect| self.tell(Event::Painted { painter, rect }));
        }
    }

    /// Nothing may be drawn from here until the frame has been taken from the queue.
    pub(crate) fn end_frame(&mut self, last_offset: u64, timestamp: Option<Duration>, size: Size) {
        self.frames += 1;
        let OpenFrame { offset, bytes, has_fault, .. } = mem::take(&mut self.open);
        if size.is_empty() {
            // Without a screen, every further frame would fail for the reason already given.
            self.open.has_fault = has_fault;
            return;
        }
        let offset = offset.unwrap_or(last_offset);
        let time = self.clock.frame(timestamp);
        let end = FrameEnd { number: self.frames, offset, timestamp, time, bytes, has_fault };
        self.queue.push_back(Queued::Frame(end));
    }

    /// One fault tends to bring others, so only a frame's first is told.
    pub(crate) fn fault(&mut self, error: impl Into<Error>) {
        if !mem::replace(&mut self.open.has_fault, true) {
            let mut error = error.into();
            error.frame = Some(self.frames + 1);
            self.tell(Event::Fault(error));
        }
    }

    /// Ends the playback with a fault, which is always told.
    pub(crate) fn abort(&mut self, error: Error) {
        self.open.has_fault = false;
        self.fault(error);
        self.is_aborted = true;
    }

    pub(crate) fn refuse_work(&mut self, place: Place) {
        let max_work_per_byte = self.options.limits.max_work_per_byte;
        self.abort(Error::at(place, Fault::TooMuchWork { max_work_per_byte }));
    }
}
