//! Plays a recording onto a screen, and tells a command what happens.

mod bitmaps;
mod connection;
mod gfx;
mod legacy;
mod rfx;

use std::mem;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::{Error, Result, anyhow};
use rdpgfx::capture::{Connection, Kind};
use rdpgfx::client::PduReport;
use rdpgfx::pdu::CodecId;
use rdpgfx::rfx::wire::Block;
use rdpgfx::{Image, Rect, Size};

pub(crate) use self::gfx::client_options;
use crate::Environment;
use crate::console::Console;
use crate::recording::{BitmapFormat, Message, Recording};

/// The screen as it stands at the end of a frame.
#[derive(Debug)]
pub(crate) struct Frame<'a> {
    /// Counts from 1. Damaged frames count too, so that the numbers of the others stay the same.
    pub(crate) number: u64,
    /// Where the frame's first message starts in the file.
    pub(crate) offset: u64,
    pub(crate) timestamp: Option<Duration>,
    pub(crate) damaged: bool,
    pub(crate) screen: Image<'a>,
}

/// What put pixels on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Painter {
    Codec(CodecId),
    NsCodec,
    Rle,
    Fill,
    Copy,
    Cache,
    /// A surface appeared, with whatever it held.
    Mapping,
}

/// A command's view of a recording.
pub(crate) trait Viewer {
    /// Whether it is worth working out the rectangles for [`paint`](Self::paint).
    fn wants_paint(&self) -> bool {
        false
    }

    /// A RemoteFX block of `length` bytes is about to be decoded.
    fn block(&mut self, _block: &Block<'_>, _length: usize) {}

    /// A connection of a network capture begins.
    fn connection(&mut self, _number: u64, _connection: Connection) -> Result<()> {
        Ok(())
    }

    /// A message of the graphics channel, as sent, is about to be decoded.
    fn message(&mut self, _data: &[u8]) -> Result<()> {
        Ok(())
    }

    /// A bitmap of `length` bytes, in a structure of this name, is about to be decoded.
    fn bitmap(&mut self, _name: &'static str, _format: BitmapFormat, _length: usize) {}

    /// A PDU has been run.
    fn pdu(&mut self, _pdu: &PduReport) {}

    /// The screen starts afresh at this size.
    fn resize(&mut self, _size: Size) {}

    /// A rectangle has been painted. It may reach beyond the screen.
    fn paint(&mut self, _painter: Painter, _rect: Rect) {}

    /// A frame has ended. `Break` ends the playback.
    fn frame(&mut self, frame: &Frame<'_>) -> Result<ControlFlow<()>>;
}

/// Plays a whole recording, and returns the number of frames. Damage is reported to the console,
/// once for each frame, and passed over; only the viewer's errors are returned.
pub(crate) fn play(
    reader: &mut dyn Recording,
    viewer: &mut impl Viewer,
    env: &Environment,
) -> Result<u64> {
    let show = Show {
        viewer,
        console: &env.console,
        frames: 0,
        has_damage: false,
        current: CurrentFrame::default(),
    };
    match reader.kind() {
        Kind::Gfx => show.run(reader, gfx::Player::new(env)),
        Kind::NetworkCapture => {
            let frames = show.run(reader, connection::Player::new(env))?;
            if frames == 0 && env.console.faults() == 0 {
                env.console
                    .fault(&anyhow!("the capture has no frame; capture until the desktop shows"));
            }
            Ok(frames)
        }
        _ => show.run(reader, rfx::Player::new(env)),
    }
}

/// Decodes one kind of recording.
trait Play {
    fn message(&mut self, message: &Message<'_>, show: &mut Show<'_>) -> Result<ControlFlow<()>>;

    /// No more messages will come.
    fn finish(&mut self, _show: &mut Show<'_>) {}
}

/// Counts the frames of any kind of recording, and passes them and their faults on.
struct Show<'a> {
    viewer: &'a mut dyn Viewer,
    console: &'a Console,
    frames: u64,
    has_damage: bool,
    current: CurrentFrame,
}

#[derive(Default)]
struct CurrentFrame {
    offset: Option<u64>,
    has_content: bool,
    damaged: bool,
}

impl Show<'_> {
    fn run(mut self, reader: &mut dyn Recording, mut player: impl Play) -> Result<u64> {
        let is_capture = reader.kind() == Kind::NetworkCapture;
        loop {
            match reader.next_message() {
                Ok(Some(message)) => {
                    self.current.offset.get_or_insert(message.offset);
                    if player.message(&message, &mut self)?.is_break() {
                        break;
                    }
                }
                Ok(None) => {
                    if self.current.has_content {
                        self.fault(anyhow!("the recording ends before the frame does"));
                    }
                    break;
                }
                Err(error) if is_capture => {
                    // It concerns a whole connection, and its remedy must never be held back.
                    self.current.damaged = true;
                    self.console.fault(&error);
                }
                Err(error) => self.fault(error),
            }
        }
        player.finish(&mut self);
        if self.has_damage {
            self.console.note(
                "what could be decoded is kept; for the rest, copy or record the input again, or \
                 report it if another client plays it",
            );
        }
        Ok(self.frames)
    }

    fn end_frame(
        &mut self,
        last_offset: u64,
        timestamp: Option<Duration>,
        screen: Image<'_>,
    ) -> Result<ControlFlow<()>> {
        self.frames += 1;
        let CurrentFrame { offset, damaged, .. } = mem::take(&mut self.current);
        if screen.size().is_empty() {
            // Without a screen, every further frame would fail for the reason already given.
            self.current.damaged = damaged;
            return Ok(ControlFlow::Continue(()));
        }
        self.viewer.frame(&Frame {
            number: self.frames,
            offset: offset.unwrap_or(last_offset),
            timestamp,
            damaged,
            screen,
        })
    }

    /// One fault tends to bring others, so only a frame's first is reported.
    fn fault(&mut self, error: Error) {
        if !mem::replace(&mut self.current.damaged, true) {
            self.has_damage = true;
            self.console.fault(&error.context(format!("frame {}", self.frames + 1)));
        }
    }
}
