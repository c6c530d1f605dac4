//! Turning whole updates (MS-RDPBCGR 2.2.9.1) and channel messages into the capture's messages.

use std::mem;

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::{Point, Rect, Size};

use super::{Fault, Outbox, pointer};
use crate::network::file::Stamp;
use crate::{
    Bitmap, BitmapCodec, Connection, Content, Message, Orders, SurfaceBits, SurfaceCodec, rfx,
    surface,
};

/// The fast-path update codes. The first three are the slow path's update types too.
pub(super) const ORDERS: u8 = 0;
const BITMAP: u8 = 1;
pub(super) const PALETTE: u8 = 2;
const SURFACE_COMMANDS: u8 = 4;

const BITMAP_COMPRESSION: u16 = 0x0001;
const NO_BITMAP_COMPRESSION_HDR: u16 = 0x0400;

/// The control flags of alternate secondary orders that draw nothing: frame marker, window and
/// desktop composition (MS-RDPEGDI 2.2.2.2.1.3.1.1).
const FRAME_MARKER_ORDER: u8 = 0x0D << 2 | 2;
const WINDOW_ORDER: u8 = 0x0B << 2 | 2;
const COMPOSITION_ORDER: u8 = 0x0C << 2 | 2;

#[derive(Clone)]
pub(in crate::network) struct Screen {
    pub(in crate::network) outbox: Outbox,
    /// That of the PDU being read.
    pub(in crate::network) stamp: Stamp,
    pub(in crate::network) has_graphics: bool,
    pub(super) codecs: Vec<(u8, SurfaceCodec)>,
    /// The client's capabilities, which number the codecs, cannot be read.
    pub(super) lacks_codecs: bool,
    /// A PyRDP replay has no addresses.
    connection: Option<Connection>,
    size: Option<Size>,
    /// The connection and its size have been announced, which waits until there is more to say.
    is_announced: bool,
    /// What came before the announcement, and is no reason for one.
    early: Outbox,
    early_mouse: Option<Point>,
    has_gfx_messages: bool,
    in_frame: bool,
}

impl Screen {
    pub(super) fn new(connection: Option<Connection>) -> Self {
        Self {
            outbox: Outbox::default(),
            stamp: Stamp::default(),
            has_graphics: false,
            codecs: Vec::new(),
            lacks_codecs: false,
            connection,
            size: None,
            is_announced: false,
            early: Outbox::default(),
            early_mouse: None,
            has_gfx_messages: false,
            in_frame: false,
        }
    }

    pub(in crate::network) fn next_message(&mut self) -> Option<Message<'_>> {
        let Stamp { offset, time: timestamp } = self.stamp;
        self.outbox.pop().map(|content| Message { offset, timestamp, content })
    }

    pub(super) fn memory(&self) -> usize {
        self.outbox.memory() + self.early.memory()
    }

    fn announce(&mut self) -> Result<(), Fault> {
        self.connection.map_or(Ok(()), |it| self.outbox.push(Content::Connection(it)))?;
        self.size.map_or(Ok(()), |size| self.outbox.push(Content::DesktopSize(size)))?;
        let mut early = mem::take(&mut self.early);
        while let Some(content) = early.pop() {
            self.outbox.push(content)?;
        }
        self.early_mouse.take().map_or(Ok(()), |it| self.outbox.push(Content::MousePosition(it)))
    }

    /// Passes on what draws nothing. A connection that has only this is passed over.
    pub(super) fn note(&mut self, content: Content<'_>) -> Result<(), Fault> {
        match content {
            _ if self.is_announced => self.outbox.push(content),
            Content::MousePosition(point) => {
                self.early_mouse = Some(point);
                Ok(())
            }
            _ => {
                // The mouse and the server both move the pointer, so their order counts.
                let mouse = self.early_mouse.take().map(Content::MousePosition);
                mouse.into_iter().chain([content]).try_for_each(|it| self.early.push(it))
            }
        }
    }

    fn emit(&mut self, content: Content<'_>) -> Result<(), Fault> {
        if !mem::replace(&mut self.is_announced, true) {
            self.announce()?;
        }
        self.has_graphics |= content.is_graphics();
        self.outbox.push(content)
    }

    pub(super) fn activate(&mut self, size: Size) -> Result<(), Fault> {
        (self.size, self.in_frame) = (Some(size), false);
        if self.is_announced { self.emit(Content::DesktopSize(size)) } else { Ok(()) }
    }

    /// A second graphics channel shares nothing with the first, so its connection is announced again.
    pub(super) fn open_gfx_channel(&mut self) {
        self.is_announced &= !mem::take(&mut self.has_gfx_messages);
    }

    pub(super) fn gfx_message(&mut self, message: &[u8]) -> Result<(), Fault> {
        self.has_gfx_messages = true;
        self.emit(Content::GfxMessage(message))
    }

    /// Takes an update in its fast-path form.
    pub(super) fn update(&mut self, code: u8, data: &[u8]) -> Result<(), Fault> {
        let mut fields = FieldReader::new(data);
        match code {
            ORDERS => {
                let count = fields.u16("numberOrders")?;
                self.orders(Orders { count, data: fields.rest() })
            }
            BITMAP => {
                fields.u16("updateType")?;
                let count = fields.u16("numberRectangles")?;
                (0..count).try_for_each(|_| self.emit(Content::Bitmap(bitmap(&mut fields)?)))?;
                self.end_update(count > 0)
            }
            PALETTE => {
                fields.bytes("updateType and pad2Octets", 4)?;
                let count = fields.u32("numberColors")? as usize;
                fields.require(count <= 256, "at most 256")?;
                let mut colors = [[0; 3]; 256];
                let entries = fields.bytes("paletteEntries", 3 * count)?;
                colors.as_flattened_mut()[..entries.len()].copy_from_slice(entries);
                self.emit(Content::Palette(&colors))
            }
            SURFACE_COMMANDS => self.surface_commands(data),
            _ => {
                pointer::fast_path(code, data).map_or(Ok(()), |it| self.note(Content::Pointer(it)))
            }
        }
    }

    pub(super) fn orders(&mut self, orders: Orders<'_>) -> Result<(), Fault> {
        let content = Content::Orders(orders);
        if may_draw(orders) { self.emit(content) } else { self.note(content) }
    }

    fn surface_commands(&mut self, mut data: &[u8]) -> Result<(), Fault> {
        let mut has_loose_bits = false;
        while !data.is_empty() {
            let (mut content, length) = surface::parse(data, 0)?;
            data = &data[length..];
            if let Content::SurfaceBits(bits) = &mut content {
                let named = self.codecs.iter().find(|(id, _)| *id == bits.codec_id.0);
                bits.codec = bits.codec.or(named.map(|&(_, codec)| codec));
                bits.codec = bits.codec.or(evident_codec(bits).filter(|_| self.lacks_codecs));
                bits.data_offset = self.stamp.offset;
                has_loose_bits = true;
            } else {
                self.in_frame = matches!(content, Content::FrameBegin(_));
                has_loose_bits = false;
            }
            self.emit(content)?;
        }
        self.end_update(has_loose_bits)
    }

    fn end_update(&mut self, has_drawn: bool) -> Result<(), Fault> {
        if has_drawn && !self.in_frame { self.emit(Content::UpdateEnd) } else { Ok(()) }
    }
}

/// NSCodec's number is fixed (2.2.7.2.10.1.1), and RemoteFX shows by its blocks.
fn evident_codec(bits: &SurfaceBits<'_>) -> Option<SurfaceCodec> {
    match bits.codec_id.0 {
        1 => Some(SurfaceCodec::NsCodec),
        _ => rfx::starts_with_block_type(bits.data).then_some(SurfaceCodec::RemoteFx),
    }
}

/// Whether any of the orders is other than those that a server also sends beside the graphics
/// channel.
fn may_draw(Orders { count, mut data }: Orders<'_>) -> bool {
    for _ in 0..count {
        let length = match *data {
            [FRAME_MARKER_ORDER, ..] => 5,
            [WINDOW_ORDER, low, high, ..] => u16::from_le_bytes([low, high]).max(1).into(),
            [COMPOSITION_ORDER, _, low, high, ..] => {
                4 + usize::from(u16::from_le_bytes([low, high]))
            }
            [] => return false,
            _ => return true,
        };
        data = data.get(length..).unwrap_or_default();
    }
    false
}

/// A `TS_BITMAP_DATA` (2.2.9.1.1.3.1.2.2).
fn bitmap<'a>(fields: &mut FieldReader<'a>) -> Result<Bitmap<'a>, FieldError> {
    let mut next = |name| fields.u16(name).map(u32::from);
    let (left, top) = (next("destLeft")?, next("destTop")?);
    let (right, bottom) = (next("destRight")? + 1, next("destBottom")? + 1);
    let size = Size::new(next("width")?, next("height")?);
    let (right, bottom) = (right.min(left + size.width), bottom.min(top + size.height));
    let depth = fields.u16("bitsPerPixel")?;
    fields.require(matches!(depth, 8 | 15 | 16 | 24 | 32), "8, 15, 16, 24 or 32")?;
    let (flags, length) = (fields.u16("flags")?, fields.u16("bitmapLength")?);
    let mut body = fields.nested("bitmapDataStream", length.into())?;
    let codec = match (flags & BITMAP_COMPRESSION, depth) {
        (0, _) => BitmapCodec::Uncompressed,
        (_, 32) => BitmapCodec::Planar,
        _ => BitmapCodec::Rle,
    };
    if flags & (BITMAP_COMPRESSION | NO_BITMAP_COMPRESSION_HDR) == BITMAP_COMPRESSION {
        body.bytes("bitmapComprHdr", 8)?;
    }
    let destination = Rect::from_edges(left, top, right, bottom);
    Ok(Bitmap { destination, size, bits_per_pixel: depth as u8, codec, data: body.rest() })
}
