//! Turning whole updates (MS-RDPBCGR 2.2.9.1) and channel messages into the capture's messages.

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::{Rect, Size};

use super::{Fault, Outbox};
use crate::network::file::Stamp;
use crate::{Bitmap, BitmapCodec, Connection, Content, SurfaceCodec, surface};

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

pub(in crate::network) struct Screen {
    pub(in crate::network) outbox: Outbox,
    /// That of the PDU being read.
    pub(in crate::network) stamp: Stamp,
    pub(in crate::network) has_graphics: bool,
    pub(in crate::network) has_orders: bool,
    pub(super) codecs: Vec<(u8, SurfaceCodec)>,
    connection: Connection,
    size: Option<Size>,
    /// The connection and its size have been announced, which waits until there is more to say.
    is_announced: bool,
    has_gfx_messages: bool,
    in_frame: bool,
}

impl Screen {
    pub(super) fn new(connection: Connection) -> Self {
        Self {
            outbox: Outbox::default(),
            stamp: Stamp::default(),
            has_graphics: false,
            has_orders: false,
            codecs: Vec::new(),
            connection,
            size: None,
            is_announced: false,
            has_gfx_messages: false,
            in_frame: false,
        }
    }

    fn emit(&mut self, content: Content<'_>) -> Result<(), Fault> {
        if !std::mem::replace(&mut self.is_announced, true) {
            self.outbox.push(Content::Connection(self.connection))?;
            self.size.map_or(Ok(()), |size| self.outbox.push(Content::DesktopSize(size)))?;
        }
        self.has_graphics |= matches!(
            content,
            Content::GfxMessage(_) | Content::Bitmap(_) | Content::SurfaceBits(_)
        );
        self.outbox.push(content)
    }

    pub(super) fn activate(&mut self, size: Size) -> Result<(), Fault> {
        (self.size, self.in_frame) = (Some(size), false);
        if self.is_announced { self.emit(Content::DesktopSize(size)) } else { Ok(()) }
    }

    /// A second graphics channel shares nothing with the first, so it counts as a new connection.
    pub(super) fn open_gfx_channel(&mut self) {
        self.is_announced &= !std::mem::take(&mut self.has_gfx_messages);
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
                self.orders(count, fields.rest());
                Ok(())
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
            _ => Ok(()),
        }
    }

    /// Notes whether any of these orders draws.
    pub(super) fn orders(&mut self, count: u16, mut orders: &[u8]) {
        for _ in 0..count {
            let length = match *orders {
                [FRAME_MARKER_ORDER, ..] => 5,
                [WINDOW_ORDER, low, high, ..] => u16::from_le_bytes([low, high]).max(1).into(),
                [COMPOSITION_ORDER, _, low, high, ..] => {
                    4 + usize::from(u16::from_le_bytes([low, high]))
                }
                [] => return,
                _ => {
                    self.has_orders = true;
                    return;
                }
            };
            orders = orders.get(length..).unwrap_or_default();
        }
    }

    fn surface_commands(&mut self, mut data: &[u8]) -> Result<(), Fault> {
        let mut has_loose_bits = false;
        while !data.is_empty() {
            let (mut content, length) = surface::parse(data, 0)?;
            data = &data[length..];
            if let Content::SurfaceBits(bits) = &mut content {
                let named = self.codecs.iter().find(|(id, _)| *id == bits.codec_id.0);
                bits.codec = bits.codec.or(named.map(|&(_, codec)| codec));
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
