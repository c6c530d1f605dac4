//! Plays a RemoteFX stream, or a dump of surface commands.

use std::ops::ControlFlow;

use anyhow::{Result, anyhow};
use rdpgfx::pdu::CodecId;
use rdpgfx::rfx::Decoder;
use rdpgfx::rfx::wire::{Block, Blocks};
use rdpgfx::{ImageBuf, PixelFormat, Point, Rect, Size};

use super::{Painter, Play, Show};
use crate::Environment;
use crate::recording::{BitmapFormat, Content, Message};

fn begins_frame(data: &[u8]) -> bool {
    matches!(Blocks::new(data).next(), Some(Ok(Block::FrameBegin { .. })))
}

pub(super) struct Player<'a> {
    env: &'a Environment,
    decoder: Decoder,
    /// Has no pixels until the stream states its size.
    pub(super) screen: ImageBuf,
    /// Whether the size is a connection's to state, and not the stream's.
    is_desktop: bool,
    /// Once a frame marker has been seen, markers end frames and FRAME_END does not.
    has_markers: bool,
}

impl<'a> Player<'a> {
    pub(super) fn new(env: &'a Environment) -> Self {
        let (decoder, screen) = (Decoder::new(), ImageBuf::default());
        Self { env, decoder, screen, is_desktop: false, has_markers: false }
    }

    pub(super) fn on_desktop(env: &'a Environment) -> Self {
        Self { is_desktop: true, ..Self::new(env) }
    }

    pub(super) fn resize(&mut self, size: Size, show: &mut Show<'_>) -> Result<()> {
        if size != self.screen.size() {
            self.env.admit(size)?;
            self.screen.reset(size, PixelFormat::Bgrx)?;
            show.viewer.resize(size);
        }
        Ok(())
    }

    /// Decodes block by block, since any of them can change the screen's size. Returns whether
    /// one was a FRAME_END.
    pub(super) fn blocks(
        &mut self,
        data: &[u8],
        offset: u64,
        corner: Point,
        show: &mut Show<'_>,
    ) -> bool {
        let (mut blocks, mut start, mut ended) = (Blocks::new(data), 0, false);
        while let Some(block) = blocks.next() {
            // The decoder gets a malformed block too, so that it knows that it has lost its place.
            let bytes = if block.is_ok() { &data[start..blocks.offset()] } else { &data[start..] };
            let block = block.ok().inspect(|block| show.viewer.block(block, bytes.len()));
            if let Err(error) = self.block(block.as_ref(), bytes, corner, show) {
                let place = format!("within the block at offset {}", offset + start as u64);
                show.fault(error.context(place));
            }
            let Some(block) = block else { break };
            ended |= matches!(block, Block::FrameEnd);
            start += bytes.len();
        }
        ended
    }

    fn block(
        &mut self,
        block: Option<&Block<'_>>,
        bytes: &[u8],
        corner: Point,
        show: &mut Show<'_>,
    ) -> Result<()> {
        match block {
            Some(&Block::Channels(size)) if !self.is_desktop => self.resize(size, show)?,
            Some(Block::FrameBegin { .. }) => show.current.has_content = true,
            _ => {}
        }
        let Size { width, height } = self.screen.size();
        let area = Rect::from_edges(corner.x.min(width), corner.y.min(height), width, height);
        let mut target = self.screen.view_mut().into_crop(area)?;
        let outcome = self.decoder.decode(bytes, &mut target).map(drop);
        for rect in self.decoder.damage() {
            show.viewer.paint(Painter::Codec(CodecId::RemoteFx), rect.offset_by(corner));
        }
        Ok(outcome?)
    }
}

impl Play for Player<'_> {
    fn message(&mut self, message: &Message<'_>, show: &mut Show<'_>) -> Result<ControlFlow<()>> {
        let data = message.data;
        let (offset, corner) = match message.content {
            Content::RfxBlock if show.current.has_content && begins_frame(data) => {
                // The last FRAME_END is lost. The decoder says so, and the frame ends here.
                self.blocks(data, message.offset, Point::ORIGIN, show);
                let flow = show.end_frame(message.offset, message.timestamp, self.screen.view());
                (show.current.offset, show.current.has_content) = (Some(message.offset), true);
                return flow;
            }
            Content::RfxBlock => (message.offset, Point::ORIGIN),
            Content::SurfaceBits(bits) if bits.format != BitmapFormat::Uncompressed => {
                (bits.data_offset, bits.destination.origin())
            }
            Content::FrameBegin => {
                self.has_markers = true;
                return Ok(ControlFlow::Continue(()));
            }
            Content::FrameEnd => {
                self.has_markers = true;
                return show.end_frame(message.offset, message.timestamp, self.screen.view());
            }
            _ => {
                show.fault(anyhow!("the message at offset {} is not RemoteFX", message.offset));
                return Ok(ControlFlow::Continue(()));
            }
        };
        if self.blocks(data, offset, corner, show) && !self.has_markers {
            return show.end_frame(message.offset, message.timestamp, self.screen.view());
        }
        Ok(ControlFlow::Continue(()))
    }
}
