//! The structures inside an update (MS-RDPBCGR 2.2.9.1 and 2.2.9.2).

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::{Rect, Size};

use crate::{Bitmap, Codec, ScreenOptions};

const BITMAP_COMPRESSION: u16 = 0x0001;
const NO_BITMAP_COMPRESSION_HDR: u16 = 0x0400;
const SET_SURFACE_BITS: u16 = 1;
const FRAME_MARKER: u16 = 4;
const STREAM_SURFACE_BITS: u16 = 6;
const EX_COMPRESSED_BITMAP_HEADER_PRESENT: u8 = 1;

/// The smallest part of an update that can be run by itself.
pub(crate) enum Command<'a> {
    Bitmap(Bitmap<'a>),
    Palette(&'a [[u8; 3]]),
    FrameBegin,
    FrameEnd(u32),
    /// A drawing order starts these bytes. Only parsing it tells its length.
    Order(&'a [u8]),
    UpdateEnd,
}

/// A `TS_BITMAP_DATA` (2.2.9.1.1.3.1.2.2).
pub(crate) fn bitmap_data<'a>(fields: &mut FieldReader<'a>) -> Result<Command<'a>, FieldError> {
    let left = u32::from(fields.u16("destLeft")?);
    let top = u32::from(fields.u16("destTop")?);
    // These two edges are inclusive.
    let right = u32::from(fields.u16("destRight")?) + 1;
    let bottom = u32::from(fields.u16("destBottom")?) + 1;
    let size = size(fields)?;
    let depth = fields.u16("bitsPerPixel")?;
    fields.require(matches!(depth, 8 | 15 | 16 | 24 | 32), "8, 15, 16, 24 or 32")?;
    let flags = fields.u16("flags")?;
    let length = fields.u16("bitmapLength")?;
    let mut stream = fields.nested("bitmapDataStream", length.into())?;
    let is_compressed = flags & BITMAP_COMPRESSION != 0;
    if is_compressed && flags & NO_BITMAP_COMPRESSION_HDR == 0 {
        stream.bytes("bitmapComprHdr", 8)?;
    }
    let codec = match depth {
        _ if !is_compressed => Codec::Uncompressed,
        32 => Codec::Planar,
        _ => Codec::Rle,
    };
    let destination = Rect::from_edges(left, top, right, bottom);
    let bitmap = Bitmap::new(destination, depth as u8, codec, stream.rest());
    Ok(Command::Bitmap(Bitmap { size, ..bitmap }))
}

/// A `TS_UPDATE_PALETTE_DATA` (2.2.9.1.1.3.1.1.1).
pub(crate) fn palette<'a>(fields: &mut FieldReader<'a>) -> Result<Command<'a>, FieldError> {
    fields.u16("updateType")?;
    fields.u16("pad2Octets")?;
    let count = fields.u32("numberColors")?;
    fields.require(count <= 256, "at most 256")?;
    Ok(Command::Palette(fields.bytes("paletteEntries", 3 * count as usize)?.as_chunks().0))
}

/// A `TS_SURFCMD` (2.2.9.1.2.1.10.1).
pub(crate) fn surface_command<'a>(
    fields: &mut FieldReader<'a>,
    options: &ScreenOptions,
) -> Result<Command<'a>, FieldError> {
    match fields.u16("cmdType")? {
        SET_SURFACE_BITS | STREAM_SURFACE_BITS => surface_bits(fields, options),
        FRAME_MARKER => match fields.u16("frameAction")? {
            0 => fields.u32("frameId").map(|_| Command::FrameBegin),
            1 => fields.u32("frameId").map(Command::FrameEnd),
            _ => Err(fields.invalid("begin (0) or end (1)")),
        },
        _ => Err(fields.invalid("surface bits (1 or 6) or a frame marker (4)")),
    }
}

fn surface_bits<'a>(
    fields: &mut FieldReader<'a>,
    options: &ScreenOptions,
) -> Result<Command<'a>, FieldError> {
    let left = fields.u16("destLeft")?;
    let top = fields.u16("destTop")?;
    // The bitmap's own width and height overrule these (2.2.9.2.1).
    fields.bytes("destRight and destBottom", 4)?;
    let [bits_per_pixel, flags, _reserved, codec_id] = fields.array("bpp, flags and codecID")?;
    let Size { width, height } = size(fields)?;
    let length = fields.u32("bitmapDataLength")?;
    if flags & EX_COMPRESSED_BITMAP_HEADER_PRESENT != 0 {
        fields.bytes("exBitmapDataHeader", 24)?;
    }
    let data = fields.bytes("bitmapData", length as usize)?;
    let destination = Rect::new(left.into(), top.into(), width, height);
    Ok(Command::Bitmap(Bitmap::new(destination, bits_per_pixel, options.codec_of(codec_id), data)))
}

fn size(fields: &mut FieldReader<'_>) -> Result<Size, FieldError> {
    Ok(Size::new(fields.u16("width")?.into(), fields.u16("height")?.into()))
}
