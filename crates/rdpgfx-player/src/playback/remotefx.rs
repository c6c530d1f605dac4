//! Plays a RemoteFX stream or a dump of surface commands. Their own blocks state the screen's size.

use rdpgfx_capture::{Content, Message, SurfaceCodec};
use rdpgfx_legacy::{Bitmap, Codec};
use rdpgfx_pixels::Rect;
use rdpgfx_rfx::wire::{Block, Blocks};

use super::updates::Updates;
use crate::error::Place;
use crate::timeline::Timeline;
use crate::{BlockReport, Event, Fault};

#[derive(Clone, Default)]
pub(super) struct RemoteFxStream {
    /// Once a frame marker has been seen, markers end frames and FRAME_END does not.
    has_markers: bool,
}

impl RemoteFxStream {
    pub(super) fn message(
        &mut self,
        message: &Message<'_>,
        screen: &mut Updates,
        timeline: &mut Timeline,
    ) {
        let offset = message.offset;
        let has_frame_end = match message.content {
            Content::RfxBlock(data) if timeline.open.has_content && begins_frame(data) => {
                // The last FRAME_END is lost. The decoder says so, and the frame ends here.
                decode(data, offset, Rect::default(), screen, timeline);
                screen.end_frame(message, timeline);
                timeline.open.offset = Some(offset);
                timeline.open.has_content = true;
                return;
            }
            Content::RfxBlock(data) => decode(data, offset, Rect::default(), screen, timeline),
            Content::SurfaceBits(bits) if bits.codec != Some(SurfaceCodec::Uncompressed) => {
                decode(bits.data, bits.data_offset, bits.destination, screen, timeline)
            }
            Content::FrameBegin(_) => {
                self.has_markers = true;
                return;
            }
            Content::FrameEnd(_) => {
                self.has_markers = true;
                return screen.end_frame(message, timeline);
            }
            _ => return timeline.fault(Fault::UnexpectedMessage { offset, expected: "RemoteFX" }),
        };
        if has_frame_end && !self.has_markers {
            screen.end_frame(message, timeline);
        }
    }
}

fn begins_frame(data: &[u8]) -> bool {
    matches!(Blocks::new(data).next(), Some(Ok(Block::FrameBegin { .. })))
}

/// Decodes block by block, since any of them can change the screen's size. Returns whether one was
/// a FRAME_END.
fn decode(
    data: &[u8],
    data_offset: u64,
    destination: Rect,
    screen: &mut Updates,
    timeline: &mut Timeline,
) -> bool {
    let mut blocks = Blocks::new(data);
    let mut start = 0;
    let mut has_frame_end = false;
    while let Some(block) = blocks.next() {
        let end = if block.is_ok() { blocks.offset() } else { data.len() };
        let offset = data_offset + start as u64;
        if let Ok(block) = &block
            && timeline.options.report_details
        {
            timeline.tell(Event::Block(report(block, end - start)));
        }
        timeline.open.has_content |= matches!(block, Ok(Block::FrameBegin { .. }));
        has_frame_end |= matches!(block, Ok(Block::FrameEnd));
        let is_admitted = match block {
            Ok(Block::Channels(size)) => screen.resize(size, Place::Block(offset), timeline),
            _ => true,
        };
        if is_admitted {
            let bitmap = Bitmap::new(destination, 32, Codec::RemoteFx, &data[start..end]);
            screen.draw(&bitmap, offset, timeline);
        }
        if block.is_err() || timeline.is_aborted {
            break;
        }
        start = end;
    }
    has_frame_end
}

fn report(block: &Block<'_>, length: usize) -> BlockReport {
    let bare = BlockReport { name: block.name(), length, rects: 0, tiles: 0, entropy: None };
    match block {
        Block::Region(rects) => BlockReport { rects: rects.len(), ..bare },
        Block::Tileset(tileset) => {
            BlockReport { tiles: tileset.tile_count(), entropy: Some(tileset.entropy()), ..bare }
        }
        _ => bare,
    }
}
