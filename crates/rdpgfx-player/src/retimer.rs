//! Carries a capture's times over to a `.gfx` recording, whose only clock is the timestamp of
//! each StartFrame (MS-RDPEGFX 2.2.2.11).

mod clock;
mod repacker;

use std::io::{self, Write};
use std::time::Duration;

use rdpgfx_capture::bulk::zgfx::Decompressor;
use rdpgfx_capture::write_record;
use rdpgfx_pdu::{ServerPdu, Timestamp};

use self::clock::Clock;
use self::repacker::{Held, Repacker};

/// Where `timestamp` lies in a StartFrame.
const TIMESTAMP_OFFSET: usize = 8;
/// A frame that is still open after this many bytes gets the time that it has reached.
const MAX_HELD_BYTES: usize = 32 << 20;

/// Writes the messages of a capture's graphics channels as the records of a `.gfx` recording.
///
/// Messages are copied as they are while the server's timestamps keep step with the capture. From
/// the first that does not, timestamps are replaced. No other byte of any PDU changes, and a
/// message that ZGFX cannot expand is always copied.
#[derive(Debug, Default)]
pub struct Retimer {
    clock: Clock,
    decompressor: Decompressor,
    repacker: Repacker,
    /// A frame's time is that of its end, so its messages wait for that.
    held: Vec<Held>,
    held_bytes: usize,
    open: Option<OpenFrame>,
    latest: Option<Duration>,
    /// Whether a timestamp of this channel has been found unusable.
    is_replacing: bool,
    replaced: u64,
}

#[derive(Clone, Copy, Debug)]
struct OpenFrame {
    /// Its StartFrame's message among the held ones, and its offset there once expanded.
    message: usize,
    offset: usize,
    timestamp: Timestamp,
}

impl Retimer {
    /// Takes a channel's next message with its time in the capture, and writes the records that
    /// need wait no longer.
    ///
    /// # Errors
    /// Those of `out`, or the message is too long for a record.
    pub fn message(
        &mut self,
        data: &[u8],
        time: Option<Duration>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        self.latest = time;
        let plain = self.decompressor.decompress(data).ok().map(<[u8]>::to_vec);
        let marks = frame_marks(plain.as_deref().unwrap_or_default());
        self.held_bytes += size_of::<Held>() + data.len() + plain.as_ref().map_or(0, Vec::len);
        let message = self.held.len();
        self.held.push(Held { wire: data.to_vec(), plain, is_changed: false });
        for (offset, start) in marks {
            self.close_frame();
            self.open = start.map(|timestamp| OpenFrame { message, offset, timestamp });
        }
        if self.held_bytes > MAX_HELD_BYTES {
            self.close_frame();
        }
        if self.open.is_none() { self.flush(out) } else { Ok(()) }
    }

    /// Writes the rest of a channel. Another may follow, whose times run on.
    ///
    /// # Errors
    /// As for [`message`](Self::message).
    pub fn end_channel(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.close_frame();
        self.flush(out)?;
        self.decompressor.reset();
        self.repacker = Repacker::default();
        self.is_replacing = false;
        Ok(())
    }

    /// For a frame that you encode yourself between two channels: takes its time in the capture,
    /// and returns the Unix time whose time of day its timestamp must have.
    pub fn frame_time(&mut self, time: Duration) -> Duration {
        self.clock.advance(time, None)
    }

    /// How many timestamps have been replaced.
    pub fn replaced(&self) -> u64 {
        self.replaced
    }

    /// How many pauses were cut to just under 12 hours, the most that times of day can tell.
    pub fn shortened_pauses(&self) -> u64 {
        self.clock.shortened_pauses
    }

    fn close_frame(&mut self) {
        let Some((frame, time)) = self.open.take().zip(self.latest) else { return };
        let wanted = self.clock.advance(time, Some(frame.timestamp));
        self.is_replacing |= !clock::agrees(frame.timestamp, wanted);
        let timestamp = Timestamp::from_time_of_day(wanted);
        let held = &mut self.held[frame.message];
        if let Some(plain) = &mut held.plain
            && self.is_replacing
            && timestamp != frame.timestamp
        {
            let bytes = timestamp.0.to_le_bytes();
            plain[frame.offset + TIMESTAMP_OFFSET..][..bytes.len()].copy_from_slice(&bytes);
            held.is_changed = true;
            self.replaced += 1;
        }
    }

    fn flush(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.held_bytes = 0;
        for held in self.held.drain(..) {
            write_record(&self.repacker.pack(held).map_err(io::Error::other)?, &mut *out)?;
        }
        Ok(())
    }
}

/// The offset of each StartFrame, with its timestamp, and of each EndFrame.
fn frame_marks(plain: &[u8]) -> Vec<(usize, Option<Timestamp>)> {
    let marks = ServerPdu::parse_all(plain).filter_map(|entry| match entry.pdu {
        Ok(ServerPdu::StartFrame(start)) => Some((entry.offset, Some(start.timestamp))),
        Ok(ServerPdu::EndFrame(_)) => Some((entry.offset, None)),
        _ => None,
    });
    marks.collect()
}
