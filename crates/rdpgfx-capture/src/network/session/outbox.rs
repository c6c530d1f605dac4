//! The messages that one PDU gave, waiting to be lent.

use std::collections::VecDeque;
use std::ops::Range;

use super::Fault;
use crate::network::Obstacle;
use crate::{Bitmap, Content, MAX_MESSAGE_LENGTH, SurfaceBits};

/// Four times the 64x64 tiles of the largest desktop, 32766 pixels square.
const MAX_MESSAGES: usize = 1 << 20;

#[derive(Default)]
pub(in crate::network) struct Outbox {
    /// Each message without its data, and where that is in `data`.
    queue: VecDeque<(Content<'static>, Range<usize>)>,
    data: Vec<u8>,
}

impl Outbox {
    pub(super) fn push(&mut self, content: Content<'_>) -> Result<(), Fault> {
        if self.queue.is_empty() {
            self.data.clear();
        }
        let (shell, data): (Content<'static>, &[u8]) = match content {
            Content::GfxMessage(data) => (Content::GfxMessage(&[]), data),
            Content::Bitmap(it) => (Content::Bitmap(with_pixels(it, &[])), it.data),
            Content::SurfaceBits(it) => (Content::SurfaceBits(with_bits(it, &[])), it.data),
            Content::Palette(colors) => (Content::Palette(&[[0; 3]; 256]), colors.as_flattened()),
            Content::Connection(it) => (Content::Connection(it), &[]),
            Content::DesktopSize(size) => (Content::DesktopSize(size), &[]),
            Content::FrameBegin(id) => (Content::FrameBegin(id), &[]),
            Content::FrameEnd(id) => (Content::FrameEnd(id), &[]),
            Content::UpdateEnd => (Content::UpdateEnd, &[]),
            Content::RfxBlock(_) | Content::BulkPacket(_) => return Ok(()),
        };
        let range = self.data.len()..self.data.len() + data.len();
        if range.end > MAX_MESSAGE_LENGTH || self.queue.len() == MAX_MESSAGES {
            return Err(Obstacle::OverLimit {
                limit: "256 MiB or a million messages from one PDU",
            }
            .into());
        }
        self.data.extend_from_slice(data);
        self.queue.push_back((shell, range));
        Ok(())
    }

    pub(in crate::network) fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub(in crate::network) fn pop(&mut self) -> Option<Content<'_>> {
        let (shell, range) = self.queue.pop_front()?;
        let data = &self.data[range];
        Some(match shell {
            Content::GfxMessage(_) => Content::GfxMessage(data),
            Content::Bitmap(it) => Content::Bitmap(with_pixels(it, data)),
            Content::SurfaceBits(it) => Content::SurfaceBits(with_bits(it, data)),
            Content::Palette(_) => Content::Palette(data.as_chunks().0.first_chunk()?),
            other => other,
        })
    }
}

fn with_pixels<'a>(bitmap: Bitmap<'_>, data: &'a [u8]) -> Bitmap<'a> {
    let Bitmap { destination, size, bits_per_pixel, codec, .. } = bitmap;
    Bitmap { destination, size, bits_per_pixel, codec, data }
}

fn with_bits<'a>(bits: SurfaceBits<'_>, data: &'a [u8]) -> SurfaceBits<'a> {
    let SurfaceBits { destination, bits_per_pixel, codec_id, codec, data_offset, .. } = bits;
    SurfaceBits { destination, bits_per_pixel, codec_id, codec, data, data_offset }
}
