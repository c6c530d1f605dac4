//! What to play, what to tell, and within which limits.

use std::time::Duration;

use rdpgfx_capture::{Keys, ReaderOptions};
use rdpgfx_client::{ClientOptions, Limits};

/// The settings of a [`Player`](crate::Player).
#[derive(Clone, Debug)]
#[must_use]
pub struct PlayerOptions {
    pub(crate) client: ClientOptions,
    pub(crate) limits: Limits,
    reader: ReaderOptions,
    pub(crate) connection: Option<u64>,
    pub(crate) decode: bool,
    pub(crate) report_details: bool,
    pub(crate) report_paint: bool,
    pub(crate) frame_interval: Duration,
}

impl Default for PlayerOptions {
    fn default() -> Self {
        Self {
            client: ClientOptions::default(),
            limits: Limits::default(),
            reader: ReaderOptions::default(),
            connection: None,
            decode: true,
            report_details: false,
            report_paint: false,
            frame_interval: Duration::from_secs(1) / 30,
        }
    }
}

impl PlayerOptions {
    /// The options of the graphics channel's client: its H.264 decoder and persistent cache. Its
    /// limits give way to [`limits`](Self::limits).
    pub fn client(self, client: ClientOptions) -> Self {
        Self { client, ..self }
    }

    /// Bounds memory and work. `max_output_pixels` and `max_work_per_byte` hold outside the
    /// graphics channel too. A recording's times are its own claim, so they earn no work.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Key logs and private keys, for a network capture that comes from a reader or in pieces.
    pub fn keys(self, keys: Keys) -> Self {
        Self { reader: self.reader.keys(keys), ..self }
    }

    /// Bounds what is held of a network capture that comes from a reader or in pieces: the
    /// messages of connections that wait for an earlier one to end. The default is 256 MiB.
    pub fn max_capture_size(self, max_capture_size: usize) -> Self {
        Self { reader: self.reader.max_held_size(max_capture_size), ..self }
    }

    pub(crate) fn for_reader(&self) -> ReaderOptions {
        self.reader.clone().connection(self.connection)
    }

    /// Plays only this connection of a network capture, counting from 1. The default is all.
    pub fn connection(self, connection: Option<u64>) -> Self {
        Self { connection, ..self }
    }

    /// With `false` nothing is decoded. The only events are then the connections, the messages and
    /// the faults of reading them.
    pub fn decode(self, decode: bool) -> Self {
        Self { decode, ..self }
    }

    /// Adds the events `Message`, `Pdu`, `Block`, `Bitmap` and `Order`.
    pub fn report_details(self, report_details: bool) -> Self {
        Self { report_details, ..self }
    }

    /// Adds [`Event::Painted`](crate::Event::Painted).
    pub fn report_paint(self, report_paint: bool) -> Self {
        Self { report_paint, ..self }
    }

    /// The [`time`](crate::Frame::time) from a frame to the next, if that has no timestamp. The
    /// default is a thirtieth of a second.
    pub fn frame_interval(self, frame_interval: Duration) -> Self {
        Self { frame_interval, ..self }
    }
}
