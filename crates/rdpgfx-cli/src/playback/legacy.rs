//! Plays a connection without the graphics channel: surface commands and bitmap updates.

use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};
use rdpgfx::Size;
use rdpgfx::pdu::CodecId;

use super::bitmaps::BitmapDecoder;
use super::{Painter, Play, Show, rfx};
use crate::Environment;
use crate::recording::{Bitmap, BitmapFormat, Content, Message};

/// Servers pad a bitmap to a whole tile at the most.
const MOST_PADDING: u32 = 64;

pub(super) struct Player<'a> {
    /// It holds the screen, too.
    remotefx: rfx::Player<'a>,
    bitmaps: BitmapDecoder,
}

impl<'a> Player<'a> {
    pub(super) fn new(env: &'a Environment) -> Self {
        Self { remotefx: rfx::Player::on_desktop(env), bitmaps: BitmapDecoder::default() }
    }

    fn bitmap(&mut self, bitmap: &Bitmap, data: &[u8], show: &mut Show<'_>) -> Result<()> {
        let (corner, screen) = (bitmap.destination.origin(), self.remotefx.screen.size());
        ensure!(!screen.is_empty(), "the desktop has no size");
        let painter = match bitmap.format {
            BitmapFormat::RemoteFx => {
                self.remotefx.blocks(data, bitmap.data_offset, corner, show);
                return Ok(());
            }
            BitmapFormat::Rle => Painter::Rle,
            BitmapFormat::NsCodec => Painter::NsCodec,
            BitmapFormat::Planar => Painter::Codec(CodecId::Planar),
            BitmapFormat::Uncompressed | BitmapFormat::Unknown => {
                Painter::Codec(CodecId::Uncompressed)
            }
        };
        let size @ Size { width, height } = bitmap.size;
        ensure!(
            width <= screen.width + MOST_PADDING && height <= screen.height + MOST_PADDING,
            "a bitmap of {size} is larger than the desktop's {screen}"
        );
        if let Some(shown) = bitmap.destination.size().bounds().intersection(size.bounds()) {
            let picture = self.bitmaps.decode(bitmap, data)?.crop(shown)?;
            self.remotefx.screen.view_mut().copy_from(&picture, corner);
            show.viewer.paint(painter, shown.offset_by(corner));
        }
        Ok(())
    }
}

impl Play for Player<'_> {
    fn message(&mut self, message: &Message<'_>, show: &mut Show<'_>) -> Result<ControlFlow<()>> {
        let Message { offset, timestamp, content, data } = *message;
        let outcome = match content {
            Content::DesktopSize(size) => self.remotefx.resize(size, show),
            Content::Palette => {
                self.bitmaps.set_palette(data);
                Ok(())
            }
            Content::SurfaceBits(bitmap) | Content::Bitmap(bitmap) => {
                let is_update = matches!(content, Content::Bitmap(_));
                let name = if is_update { "BitmapData" } else { "SurfaceBits" };
                show.viewer.bitmap(name, bitmap.format, data.len());
                show.current.has_content = true;
                self.bitmap(&bitmap, data, show)
            }
            Content::FrameEnd | Content::UpdateEnd => {
                return show.end_frame(offset, timestamp, self.remotefx.screen.view());
            }
            _ => Ok(()),
        };
        if let Err(error) = outcome.with_context(|| format!("in the packet at offset {offset}")) {
            show.fault(error);
        }
        Ok(ControlFlow::Continue(()))
    }
}
