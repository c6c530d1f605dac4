//! Surface commands: MS-RDPBCGR 2.2.9.2.

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::Rect;

use crate::{Content, FrameId, SurfaceBits, SurfaceCodec, SurfaceCodecId};

const SET_SURFACE_BITS: u16 = 1;
const FRAME_MARKER: u16 = 4;
const STREAM_SURFACE_BITS: u16 = 6;

const EX_COMPRESSED_BITMAP_HEADER_PRESENT: u8 = 1;
const EX_BITMAP_HEADER_LENGTH: usize = 24;

/// The command at the start of `bytes`, which lie at `offset` in the file, and its length.
pub(crate) fn parse(bytes: &[u8], offset: u64) -> Result<(Content<'_>, usize), FieldError> {
    let mut fields = FieldReader::new(bytes);
    let content = match fields.u16("cmdType")? {
        SET_SURFACE_BITS | STREAM_SURFACE_BITS => surface_bits(&mut fields, offset)?,
        FRAME_MARKER => frame_marker(&mut fields)?,
        _ => return Err(fields.invalid("surface bits (1 or 6) or a frame marker (4)")),
    };
    Ok((content, fields.offset()))
}

fn surface_bits<'a>(fields: &mut FieldReader<'a>, offset: u64) -> Result<Content<'a>, FieldError> {
    let (left, top) = (fields.u16("destLeft")?, fields.u16("destTop")?);
    // The bitmap's own width and height overrule these two (2.2.9.2.1).
    fields.u16("destRight")?;
    fields.u16("destBottom")?;
    let (bits_per_pixel, flags) = (fields.u8("bpp")?, fields.u8("flags")?);
    fields.u8("reserved")?;
    let codec_id = fields.u8("codecID")?;
    let (width, height) = (fields.u16("width")?, fields.u16("height")?);
    let length = fields.u32("bitmapDataLength")?;
    if flags & EX_COMPRESSED_BITMAP_HEADER_PRESENT != 0 {
        fields.bytes("exBitmapDataHeader", EX_BITMAP_HEADER_LENGTH)?;
    }
    Ok(Content::SurfaceBits(SurfaceBits {
        destination: Rect::new(left.into(), top.into(), width.into(), height.into()),
        bits_per_pixel,
        codec_id: SurfaceCodecId(codec_id),
        codec: (codec_id == 0).then_some(SurfaceCodec::Uncompressed),
        data_offset: offset + fields.offset() as u64,
        data: fields.bytes("bitmapData", length as usize)?,
    }))
}

fn frame_marker<'a>(fields: &mut FieldReader<'a>) -> Result<Content<'a>, FieldError> {
    let marker = match fields.u16("frameAction")? {
        0 => Content::FrameBegin,
        1 => Content::FrameEnd,
        _ => return Err(fields.invalid("begin (0) or end (1)")),
    };
    Ok(marker(FrameId(fields.u32("frameId")?)))
}
