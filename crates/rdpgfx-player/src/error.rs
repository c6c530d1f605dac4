//! What can go wrong, and where.

use std::fmt;

use rdpgfx_client::Limit;

/// A [`Fault`], with its place in the recording. Trying again never helps.
#[derive(Debug)]
pub struct Error {
    pub(crate) connection: Option<u64>,
    pub(crate) frame: Option<u64>,
    place: Option<Place>,
    fault: Box<Fault>,
}

/// A structure of the recording, and its offset.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Message(u64),
    Block(u64),
    Packet(u64),
}

impl Error {
    pub(crate) fn at(place: Place, fault: impl Into<Fault>) -> Self {
        Self { place: Some(place), ..fault.into().into() }
    }

    /// What is wrong.
    pub fn fault(&self) -> &Fault {
        &self.fault
    }

    /// The number of the frame in which it lies, unless it concerns a whole connection or file.
    pub fn frame(&self) -> Option<u64> {
        self.frame
    }

    /// Where in the recording it lies, if it has a place there.
    pub fn offset(&self) -> Option<u64> {
        match (self.place, self.fault()) {
            (Some(Place::Message(offset) | Place::Block(offset) | Place::Packet(offset)), _) => {
                Some(offset)
            }
            (_, &Fault::UnexpectedMessage { offset, .. }) => Some(offset),
            (_, Fault::Capture(error)) => error.offset(),
            _ => None,
        }
    }

    /// Which of the [`limits`](crate::PlayerOptions::limits) to raise, if this is a refusal at one.
    pub fn limit(&self) -> Option<Limit> {
        match self.fault() {
            Fault::Client(error) => match *error.fault() {
                rdpgfx_client::Fault::OverLimit { limit, .. } => Some(limit),
                _ => None,
            },
            Fault::Legacy(error) => match error.fault() {
                rdpgfx_legacy::Fault::ScreenTooLarge { .. } => Some(Limit::OutputPixels),
                rdpgfx_legacy::Fault::OverLimit { limit, .. } => Some(match limit {
                    rdpgfx_legacy::Limit::CacheMemory => Limit::CacheMemory,
                    rdpgfx_legacy::Limit::WorkPerByte => Limit::WorkPerByte,
                    _ => Limit::MessageWork,
                }),
                _ => None,
            },
            Fault::TooMuchWork { .. } => Some(Limit::WorkPerByte),
            _ => None,
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self { connection: None, frame: None, place: None, fault: Box::new(fault) }
    }
}

impl From<rdpgfx_capture::Error> for Error {
    fn from(error: rdpgfx_capture::Error) -> Self {
        Fault::Capture(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(number) = self.connection {
            write!(f, "connection {number}: ")?;
        }
        if let Some(number) = self.frame {
            write!(f, "frame {number}: ")?;
        }
        match self.place {
            Some(Place::Message(offset)) => write!(f, "within the message at offset {offset}: ")?,
            Some(Place::Block(offset)) => write!(f, "within the block at offset {offset}: ")?,
            Some(Place::Packet(offset)) => write!(f, "in the packet at offset {offset}: ")?,
            None => {}
        }
        self.fault.fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.fault.source()
    }
}

/// The kinds of [`Error`]. The player goes on after each, unless it says otherwise.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The recording, or a part of it, cannot be read.
    #[error(transparent)]
    Capture(#[from] rdpgfx_capture::Error),
    /// A fault on the graphics channel.
    #[error(transparent)]
    Client(#[from] rdpgfx_client::Error),
    /// A fault outside the graphics channel.
    #[error(transparent)]
    Legacy(#[from] rdpgfx_legacy::Error),
    /// A bad pointer update, which comes as [`Event::PointerFault`](crate::Event::PointerFault).
    #[error(transparent)]
    Pointer(#[from] rdpgfx_pointer::Error),
    /// The system refused the memory for the screen. Playback ends.
    #[error(transparent)]
    Pixels(#[from] rdpgfx_pixels::Error),
    /// The recording asks for more work than its bytes have earned. Playback ends.
    #[error(
        "the recording asks for more work than the limit max_work_per_byte allows, which is \
         {max_work_per_byte}"
    )]
    #[non_exhaustive]
    TooMuchWork {
        /// The limit.
        max_work_per_byte: u64,
    },
    /// No player gives this: a network capture is not held whole.
    #[error(
        "the capture is above the limit max_capture_size, which is {max_capture_size} bytes; \
         raise that, or play a Capture opened from a file"
    )]
    #[non_exhaustive]
    CaptureTooLarge {
        /// The limit.
        max_capture_size: usize,
    },
    /// The recording has more frames than [`max_frames`](crate::SeekOptions::max_frames). The index
    /// ends there.
    #[error("the recording has more frames than the limit max_frames, which is {max_frames}")]
    #[non_exhaustive]
    TooManyFrames {
        /// The limit.
        max_frames: u64,
    },
    /// A message has no place in this kind of recording.
    #[error("the message at offset {offset} is not {expected}")]
    #[non_exhaustive]
    UnexpectedMessage {
        /// Where it starts.
        offset: u64,
        /// What it should be, in words.
        expected: &'static str,
    },
    /// The last frame has no end, and is not shown.
    #[error("the recording ends before the frame does")]
    RecordingEndsInFrame,
    /// A connection's last frame has no end, and is not shown.
    #[error("the connection ends before the frame does")]
    ConnectionEndsInFrame,
    /// The graphics channel has frames, but no screen to show them on.
    #[error("no ResetGraphics gives the output a size; record from the start of the connection")]
    NoOutputSize,
    /// A network capture ends before its first frame.
    #[error("the capture has no frame; capture until the desktop shows")]
    NoFrame,
    /// The [`connection`](crate::PlayerOptions::connection) asked for is beyond the last.
    #[error("the capture has {}", count(*connections, "connection"))]
    #[non_exhaustive]
    NoSuchConnection {
        /// How many there are.
        connections: u64,
    },
}

/// Something that was passed over. Each is told once, at the end of its connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// Cache slots were read that the recording never filled, so nothing was painted there.
    #[error(
        "skipped {} of cache slots that the recording never filled; its client may have kept them \
         from an earlier session",
        count(*reads, "read")
    )]
    #[non_exhaustive]
    EmptyCacheSlots {
        /// How often.
        reads: u64,
    },
    /// Bitmaps came outside the graphics channel after that had taken over the screen.
    #[error("skipped {} sent beside the graphics channel", count(*bitmaps, "bitmap"))]
    #[non_exhaustive]
    BitmapsBesideChannel {
        /// How many.
        bitmaps: u64,
    },
    /// Orders were stepped over: those of GDI+ and of windows, and any beside the graphics channel.
    #[error(
        "stepped over {}: GDI+ and window orders are not drawn, nor any beside the graphics channel",
        count(*orders, "order")
    )]
    #[non_exhaustive]
    SkippedOrders {
        /// How many.
        orders: u64,
    },
    /// A peer closed the connection while a message or a frame was under way.
    #[error("the connection was closed in the middle of a message or frame, which is not shown")]
    DisconnectInMessage,
}

fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
