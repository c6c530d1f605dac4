//! What one pass has learnt of a recording.

use std::ops::Range;
use std::time::Duration;

use rdpgfx_capture::Connection;

use crate::{Error, Event, Frame, Warning};

/// The most faults that are kept, and the most warnings.
const MAX_REPORTS: usize = 100;

/// The frames and connections of a recording, as far as it has been indexed.
#[derive(Debug, Default)]
pub struct Index {
    frames: Vec<FrameEntry>,
    connections: Vec<ConnectionEntry>,
    faults: Vec<Error>,
    warnings: Vec<Warning>,
    start: Option<Duration>,
    duration: Duration,
    pub(super) bytes_read: u64,
    pub(super) is_complete: bool,
}

/// A [`Frame`] without its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameEntry {
    /// As [`Frame::number`].
    pub number: u64,
    /// As [`Frame::time`].
    pub time: Duration,
    /// As [`Frame::bytes`].
    pub bytes: u64,
    /// The pixels in its damage, up to those of the screen.
    pub damaged_area: u64,
    /// As [`Frame::has_fault`].
    pub has_fault: bool,
}

/// A connection of a network capture that has frames.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConnectionEntry {
    /// Counts from 1, as for [`PlayerOptions::connection`](crate::PlayerOptions::connection).
    pub number: u64,
    /// Its addresses.
    pub connection: Connection,
    /// The numbers of its frames. It is empty for the last connection until that has one.
    pub frames: Range<u64>,
}

impl Index {
    /// The frames that have a screen, in order.
    pub fn frames(&self) -> &[FrameEntry] {
        &self.frames
    }

    /// The frame that is on the screen at `time`.
    pub fn frame_at(&self, time: Duration) -> Option<&FrameEntry> {
        self.frames[..self.frames.partition_point(|frame| frame.time <= time)].last()
    }

    /// The connections, in order.
    pub fn connections(&self) -> &[ConnectionEntry] {
        &self.connections
    }

    /// The timestamp that stands for time zero, if the recording has any.
    pub fn start(&self) -> Option<Duration> {
        self.start
    }

    /// The time of the last frame, pointer movement or disconnection.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// The first 100 faults.
    pub fn faults(&self) -> &[Error] {
        &self.faults
    }

    /// The first 100 warnings.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// How much of the file has been indexed.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Whether the pass has ended.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    pub(super) fn memory(&self) -> usize {
        self.frames.capacity() * size_of::<FrameEntry>()
            + self.connections.capacity() * size_of::<ConnectionEntry>()
    }

    pub(super) fn add(&mut self, event: Event<'_>) {
        match event {
            Event::Frame(frame) => self.add_frame(&frame),
            Event::Connection { number, connection } => {
                self.connections.pop_if(|last| last.frames.is_empty());
                self.connections.push(ConnectionEntry { number, connection, frames: 0..0 });
            }
            Event::Pointer { timestamp: Some(timestamp), .. }
            | Event::Disconnected { timestamp: Some(timestamp) } => self.last_until(timestamp),
            Event::Fault(error) if self.faults.len() < MAX_REPORTS => self.faults.push(error),
            Event::Warning(warning) if self.warnings.len() < MAX_REPORTS => {
                self.warnings.push(warning);
            }
            _ => {}
        }
    }

    /// Ends the pass. A `fault` that ends it early is always kept.
    pub(super) fn finish(&mut self, fault: Option<Error>) {
        self.faults.truncate(MAX_REPORTS - usize::from(fault.is_some()));
        self.faults.extend(fault);
        self.connections.pop_if(|last| last.frames.is_empty());
        self.frames.shrink_to_fit();
        self.is_complete = true;
    }

    fn add_frame(&mut self, frame: &Frame<'_>) {
        let Frame { number, time, bytes, has_fault, .. } = *frame;
        let damaged_area = frame.damage.iter().map(|rect| rect.area()).sum::<u64>();
        let damaged_area = damaged_area.min(frame.screen.size().area());
        self.frames.push(FrameEntry { number, time, bytes, damaged_area, has_fault });
        self.start = self.start.or(frame.timestamp);
        self.duration = self.duration.max(time);
        if let Some(ConnectionEntry { frames, .. }) = self.connections.last_mut() {
            let first = if frames.end == 0 { number } else { frames.start };
            *frames = first..number + 1;
        }
    }

    fn last_until(&mut self, timestamp: Duration) {
        if let Some(start) = self.start {
            self.duration = self.duration.max(timestamp.saturating_sub(start));
        }
    }
}
