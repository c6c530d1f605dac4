//! Plays a recording onto a screen, and tells a command what happens.

use std::io::Read;
use std::mem;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::{Context, Error, Result, anyhow};
use rdpgfx::capture::{Content, Message, Reader};
use rdpgfx::rfx::wire::{Block, Blocks};
use rdpgfx::rfx::{Decoder, Encoder, EncoderOptions};
use rdpgfx::{Image, ImageBuf, PixelFormat, Point, Rect, Size};

use crate::Environment;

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

/// A command's view of a recording.
pub(crate) trait Viewer {
    /// A block of `length` bytes is about to be decoded.
    fn block(&mut self, _block: &Block<'_>, _length: usize) {}

    /// A frame has ended. `Break` ends the playback.
    fn frame(&mut self, frame: &Frame<'_>) -> Result<ControlFlow<()>>;
}

/// Plays a whole recording, and returns the number of frames. Damage is reported to the console,
/// once for each frame, and passed over; only the viewer's errors are returned.
pub(crate) fn play(
    mut reader: Reader<impl Read>,
    viewer: &mut impl Viewer,
    env: &Environment,
) -> Result<u64> {
    let mut player = Player::new(env);
    loop {
        match reader.next_message() {
            Ok(Some(message)) => {
                if player.message(&message, viewer)?.is_break() {
                    return Ok(player.frames);
                }
            }
            Ok(None) => break,
            Err(error) => player.fault(error.into()),
        }
    }
    if player.current.has_content {
        player.fault(anyhow!("the recording ends before the frame does"));
    }
    Ok(player.frames)
}

/// Decodes one RemoteFX payload onto a black picture. Damage is reported and passed over.
pub(crate) fn play_payload(data: &[u8], size: Size, env: &Environment) -> Result<ImageBuf> {
    env.admit(size)?;
    let mut screen = ImageBuf::new(size, PixelFormat::Bgrx)?;
    let mut decoder = Decoder::new();
    if !matches!(Blocks::new(data).next(), Some(Ok(Block::Sync))) {
        // A payload from the middle of a stream has no headers: borrow those of an empty frame.
        let mut headers = Vec::new();
        Encoder::new(EncoderOptions::default()).encode(&screen.view(), &[], &mut headers)?;
        decoder.decode(&headers, &mut screen.view_mut())?;
    }
    let outcome = decoder.decode(data, &mut screen.view_mut()).map(drop);
    let outcome = outcome.map_err(Error::from).and_then(|()| {
        let complete = matches!(Blocks::new(data).last(), Some(Ok(Block::FrameEnd)));
        complete.then_some(()).context("the payload does not end with a whole frame")
    });
    match outcome.context("cannot decode the payload; check --codec and --size") {
        Err(error) if decoder.damage().is_empty() => return Err(error),
        Err(error) => env.console.fault(&error),
        Ok(()) => {}
    }
    Ok(screen)
}

fn begins_frame(data: &[u8]) -> bool {
    matches!(Blocks::new(data).next(), Some(Ok(Block::FrameBegin { .. })))
}

struct Player<'a> {
    env: &'a Environment,
    decoder: Decoder,
    /// Has no pixels until the stream states its size.
    screen: ImageBuf,
    frames: u64,
    /// Once a frame marker has been seen, markers end frames and FRAME_END does not.
    has_markers: bool,
    current: CurrentFrame,
}

#[derive(Default)]
struct CurrentFrame {
    offset: Option<u64>,
    has_content: bool,
    damaged: bool,
}

impl<'a> Player<'a> {
    fn new(env: &'a Environment) -> Self {
        let (decoder, screen, current) =
            (Decoder::new(), ImageBuf::default(), CurrentFrame::default());
        Self { env, decoder, screen, frames: 0, has_markers: false, current }
    }

    fn message(
        &mut self,
        message: &Message<'_>,
        viewer: &mut impl Viewer,
    ) -> Result<ControlFlow<()>> {
        self.current.offset.get_or_insert(message.offset);
        let (data, offset, corner) = match message.content {
            Content::RfxBlock(data) if self.current.has_content && begins_frame(data) => {
                // The last FRAME_END is lost. The decoder says so, and the frame ends here.
                self.blocks(data, message.offset, Point::ORIGIN, viewer);
                let flow = self.end_frame(message, viewer);
                (self.current.offset, self.current.has_content) = (Some(message.offset), true);
                return flow;
            }
            Content::RfxBlock(data) => (data, message.offset, Point::ORIGIN),
            Content::SurfaceBits(bits) if bits.codec_id != 0 => {
                (bits.data, bits.data_offset, bits.destination.origin())
            }
            Content::FrameBegin(_) => {
                self.has_markers = true;
                return Ok(ControlFlow::Continue(()));
            }
            Content::FrameEnd(_) => {
                self.has_markers = true;
                return self.end_frame(message, viewer);
            }
            _ => {
                self.fault(anyhow!("the message at offset {} is not RemoteFX", message.offset));
                return Ok(ControlFlow::Continue(()));
            }
        };
        if self.blocks(data, offset, corner, viewer) && !self.has_markers {
            return self.end_frame(message, viewer);
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Decodes block by block, since any of them can change the screen's size. Returns whether
    /// one was a FRAME_END.
    fn blocks(
        &mut self,
        data: &[u8],
        offset: u64,
        corner: Point,
        viewer: &mut impl Viewer,
    ) -> bool {
        let (mut blocks, mut start, mut ended) = (Blocks::new(data), 0, false);
        while let Some(block) = blocks.next() {
            // The decoder gets a malformed block too, so that it knows that it has lost its place.
            let bytes = if block.is_ok() { &data[start..blocks.offset()] } else { &data[start..] };
            let block = block.ok().inspect(|block| viewer.block(block, bytes.len()));
            if let Err(error) = self.block(block.as_ref(), bytes, corner) {
                let place = format!("within the block at offset {}", offset + start as u64);
                self.fault(error.context(place));
            }
            let Some(block) = block else { break };
            ended |= matches!(block, Block::FrameEnd);
            start += bytes.len();
        }
        ended
    }

    fn block(&mut self, block: Option<&Block<'_>>, bytes: &[u8], corner: Point) -> Result<()> {
        match block {
            Some(&Block::Channels(size)) if size != self.screen.size() => {
                self.env.admit(size)?;
                self.screen.reset(size, PixelFormat::Bgrx)?;
            }
            Some(Block::FrameBegin { .. }) => self.current.has_content = true,
            _ => {}
        }
        let Size { width, height } = self.screen.size();
        let area = Rect::from_edges(corner.x.min(width), corner.y.min(height), width, height);
        self.decoder.decode(bytes, &mut self.screen.view_mut().into_crop(area)?)?;
        Ok(())
    }

    fn end_frame(
        &mut self,
        last: &Message<'_>,
        viewer: &mut impl Viewer,
    ) -> Result<ControlFlow<()>> {
        self.frames += 1;
        let CurrentFrame { offset, damaged, .. } = mem::take(&mut self.current);
        if self.screen.size().is_empty() {
            // Without a screen, every further frame would fail for the reason already given.
            self.current.damaged = damaged;
            return Ok(ControlFlow::Continue(()));
        }
        viewer.frame(&Frame {
            number: self.frames,
            offset: offset.unwrap_or(last.offset),
            timestamp: last.timestamp,
            damaged,
            screen: self.screen.view(),
        })
    }

    /// One fault tends to bring others, so only a frame's first is reported.
    fn fault(&mut self, error: Error) {
        if !mem::replace(&mut self.current.damaged, true) {
            self.env.console.fault(&error.context(format!("frame {}", self.frames + 1)));
        }
    }
}
