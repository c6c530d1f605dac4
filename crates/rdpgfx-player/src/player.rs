//! The player, as its caller sees it.

mod state;

use std::cmp::Ordering;
use std::io::Read;
use std::time::Duration;
use std::{fmt, mem};

use rdpgfx_capture::{Content, Ending, Kind, StoredMessage};

pub(crate) use self::state::SavedPlayer;
use crate::connections::Connections;
use crate::playback::Playback;
use crate::pointer_tracker::PointerTracker;
use crate::timeline::{FrameEnd, OpenFrame, Queued, Timeline};
use crate::{Error, Event, Fault, Frame, PlayerOptions, Pushed, Source, Stream, Warning};

/// Plays one recording. Call [`next_event`](Self::next_event) until there is none.
pub struct Player<S> {
    source: S,
    connections: Connections,
    playback: Playback,
    tracker: PointerTracker,
    timeline: Timeline,
    /// The message that waits in the queue.
    message: Option<StoredMessage>,
    has_ended: bool,
}

impl<R: Read> Player<Stream<R>> {
    /// Plays what `reader` gives. It makes small reads, so give it a
    /// [`BufReader`](std::io::BufReader) rather than a bare file.
    ///
    /// Any kind may be gzipped. A network capture plays as it comes, and is decrypted with the
    /// [`keys`](PlayerOptions::keys).
    ///
    /// # Errors
    /// The start cannot be read, or is not that of a recording of graphics.
    pub fn from_reader(reader: R, options: PlayerOptions) -> Result<Self, Error> {
        Ok(Self::new(Stream::new(reader, &options)?, options))
    }
}

impl Player<Pushed> {
    /// A player that awaits its bytes. Its frames are the same however those are split.
    pub fn pushed(options: PlayerOptions) -> Self {
        Self::new(Pushed::new(&options), options)
    }

    /// Adds the next piece of the recording, of any size. It is held until its events are taken.
    pub fn push(&mut self, piece: &[u8]) {
        if !self.has_ended {
            self.source.push(piece);
        }
    }

    /// Says that the last piece has come. There may be more events to take.
    pub fn end(&mut self) {
        self.source.end();
    }
}

impl<S: Source> Player<S> {
    /// Plays the messages of a [`Capture`](rdpgfx_capture::Capture), a
    /// [`Reader`](rdpgfx_capture::Reader) or a source of your own.
    pub fn new(source: S, options: PlayerOptions) -> Self {
        Self {
            source,
            connections: Connections::new(options.connection),
            playback: Playback::new(&options),
            tracker: PointerTracker::default(),
            timeline: Timeline::new(options),
            message: None,
            has_ended: false,
        }
    }

    /// The kind of recording, once enough of it has come to tell.
    pub fn kind(&self) -> Option<Kind> {
        self.source.kind()
    }

    /// How many frames have ended. Those without a screen count, though they give no event.
    pub fn frames(&self) -> u64 {
        self.timeline.frames
    }

    /// Plays up to the next event. `None` means the end, or that more must be pushed.
    pub fn next_event(&mut self) -> Option<Event<'_>> {
        while self.timeline.queue.is_empty() && !self.has_ended && self.advance() {}
        Some(match self.timeline.queue.pop_front()? {
            Queued::Event(event) => event,
            Queued::Message => Event::Message(self.message.as_ref()?.message()),
            Queued::Frame(FrameEnd { number, offset, timestamp, time, bytes, has_fault }) => {
                let (screen, damage) = self.playback.frame();
                let pointer = self.tracker.pointer();
                Event::Frame(Frame {
                    number,
                    offset,
                    timestamp,
                    time,
                    bytes,
                    has_fault,
                    screen,
                    damage,
                    pointer,
                })
            }
        })
    }

    /// Ends the playback early. The warnings about what has been played are still to be taken.
    pub fn stop(&mut self) {
        if !mem::replace(&mut self.has_ended, true) {
            self.playback.finish(&mut self.timeline);
        }
    }

    /// Takes one step. Returns `false` if that needs more bytes.
    pub(crate) fn advance(&mut self) -> bool {
        if self.timeline.is_aborted {
            self.stop();
            return true;
        }
        self.playback.resume(&mut self.timeline) || self.read()
    }

    fn read(&mut self) -> bool {
        let kind = self.source.kind();
        let is_open = self.source.is_open();
        let message = match self.source.next_message() {
            Ok(Some(message)) => message,
            Ok(None) if is_open => return false,
            Ok(None) => {
                self.end_of_recording();
                return true;
            }
            Err(error) => {
                self.read_error(error);
                return true;
            }
        };
        let mut begun = None;
        match message.content {
            Content::Connection(connection) => begun = self.connections.begin(connection),
            Content::Disconnect(_) => self.connections.end(),
            _ => {}
        }
        // A connection that is passed over may leave its pointer to the next.
        let pointer_event = self.timeline.options.decode.then(|| self.tracker.follow(&message));
        match self.connections.position() {
            Ordering::Less => return true,
            Ordering::Greater => {
                self.end_of_recording();
                return true;
            }
            Ordering::Equal => {}
        }
        let timeline = &mut self.timeline;
        if timeline.options.report_details || !timeline.options.decode {
            self.message = Some(StoredMessage::new(&message));
            timeline.queue.push_back(Queued::Message);
        }
        if let Some(event) = pointer_event.flatten() {
            timeline.tell(event);
        }
        if let Content::Disconnect(ending) = message.content {
            disconnect(ending, message.timestamp, timeline);
            return true;
        }
        if !matches!(message.content, Content::Pointer(_) | Content::MousePosition(_)) {
            timeline.open.offset.get_or_insert(message.offset);
            timeline.open.bytes += message.content.data().len() as u64;
        }
        if let Content::Connection(connection) = message.content {
            self.restart_playback();
            if let Some(number) = begun {
                self.timeline.tell(Event::Connection { number, connection });
            }
        } else if let Some(kind) = kind.filter(|_| timeline.options.decode) {
            self.playback.message(kind, &message, timeline);
        }
        true
    }

    fn restart_playback(&mut self) {
        if self.timeline.open.has_content {
            self.timeline.fault(Fault::ConnectionEndsInFrame);
        }
        self.playback.finish(&mut self.timeline);
        self.playback = Playback::new(&self.timeline.options);
        self.timeline.open = OpenFrame::default();
    }

    fn read_error(&mut self, mut error: Error) {
        self.connections.attribute(&mut error);
        let is_in_frame = self.kind().is_some_and(|kind| !kind.has_sessions());
        match error.connection.map_or(Ordering::Equal, |_| self.connections.position()) {
            Ordering::Less => {}
            Ordering::Greater => self.end_of_recording(),
            Ordering::Equal if is_in_frame && self.timeline.options.decode => {
                self.timeline.fault(error);
            }
            Ordering::Equal => self.general_fault(error),
        }
    }

    /// It concerns a whole connection or file, so its remedy is never held back.
    fn general_fault(&mut self, error: Error) {
        self.timeline.open.has_fault = true;
        self.timeline.tell(Event::Fault(error));
    }

    fn end_of_recording(&mut self) {
        if let Some(fault) = self.connections.missing() {
            self.general_fault(fault.into());
        }
        if self.timeline.open.has_content {
            self.timeline.fault(Fault::RecordingEndsInFrame);
        }
        self.stop();
        let expects_frames =
            self.kind().is_some_and(Kind::has_sessions) && self.timeline.options.decode;
        if expects_frames && self.timeline.frames == 0 && !self.timeline.has_faults {
            self.general_fault(Fault::NoFrame.into());
        }
    }
}

/// A peer may leave at any moment, so what it leaves unfinished is no fault of the recording.
fn disconnect(ending: Ending, timestamp: Option<Duration>, timeline: &mut Timeline) {
    let is_in_frame = ending != Ending::Unseen && mem::take(&mut timeline.open.has_content);
    if is_in_frame || ending == Ending::ClosedInMessage {
        timeline.tell(Event::Warning(Warning::DisconnectInMessage));
    }
    timeline.tell(Event::Disconnected { timestamp });
}

impl<S> fmt::Debug for Player<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Player").field("frames", &self.timeline.frames).finish_non_exhaustive()
    }
}
