//! The alternate secondary orders (MS-RDPEGDI 2.2.2.2.1.3).

use nom::Parser;
use nom::combinator::cond;
use rdpgfx_bits::FieldError;
use rdpgfx_bits::parse::{FieldParser, Input, bytes, u8, u16, u32};

use crate::numbers::array;

const STREAM_BITMAP_END: u8 = 0x01;
const STREAM_BITMAP_COMPRESSED: u8 = 0x02;
const STREAM_BITMAP_REV2: u8 = 0x04;

/// Creates an offscreen bitmap, after deleting others (2.2.2.2.1.3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CreateOffscreenBitmap<'a> {
    /// The entry in the offscreen cache.
    pub bitmap_id: u16,
    /// In pixels.
    pub width: u16,
    /// In pixels.
    pub height: u16,
    delete_list: &'a [[u8; 2]],
}

impl<'a> CreateOffscreenBitmap<'a> {
    pub(crate) fn parse(input: &mut Input<'a>) -> Result<Self, FieldError> {
        let (flags, width, height) = input.read((u16("flags"), u16("cx"), u16("cy")))?;
        let indices = u16("cIndices").flat_map(|count| bytes("indices", 2 * usize::from(count)));
        let indices = input.read(cond(flags & 0x8000 != 0, indices))?.unwrap_or_default();
        Ok(Self { bitmap_id: flags & 0x7FFF, width, height, delete_list: indices.as_chunks().0 })
    }

    /// The entries to delete first.
    pub fn delete_list(&self) -> impl Iterator<Item = u16> + use<'a> {
        self.delete_list.iter().copied().map(u16::from_le_bytes)
    }
}

/// Makes a nine-grid of the bitmap that was just streamed (2.2.2.2.1.3.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CreateNineGridBitmap {
    /// The entry in the nine-grid cache.
    pub bitmap_id: u16,
    /// In pixels.
    pub width: u16,
    /// In pixels.
    pub height: u16,
    /// The `DSDNG_` flags, which are this type's constants.
    pub flags: u32,
    /// The width of the left border.
    pub left_width: u16,
    /// The width of the right border.
    pub right_width: u16,
    /// The height of the top border.
    pub top_height: u16,
    /// The height of the bottom border.
    pub bottom_height: u16,
    /// The red, green and blue of transparent pixels.
    pub transparent: [u8; 3],
}

impl CreateNineGridBitmap {
    /// Repeat the middle parts. Without this they are stretched.
    pub const TILE: u32 = 0x02;
    /// Blend by the bitmap's premultiplied alpha.
    pub const PER_PIXEL_ALPHA: u32 = 0x04;
    /// Leave out pixels of the transparent colour.
    pub const TRANSPARENT: u32 = 0x08;
    /// Swap left and right.
    pub const MUST_FLIP: u32 = 0x10;
    /// Neither stretch nor tile.
    pub const TRUE_SIZE: u32 = 0x20;

    pub(crate) fn parse(input: &mut Input<'_>) -> Result<Self, FieldError> {
        input.read(u8("BitmapBpp").tag(32, "32"))?;
        Ok(Self {
            bitmap_id: input.read(u16("BitmapId"))?,
            width: input.read(u16("cx"))?,
            height: input.read(u16("cy"))?,
            flags: input.read(u32("flFlags"))?,
            left_width: input.read(u16("ulLeftWidth"))?,
            right_width: input.read(u16("ulRightWidth"))?,
            top_height: input.read(u16("ulTopHeight"))?,
            bottom_height: input.read(u16("ulBottomHeight"))?,
            transparent: input
                .read(array("crTransparent").map(|[r, g, b, _]: [u8; 4]| [r, g, b]))?,
        })
    }
}

/// The first block of a nine-grid's bitmap (2.2.2.2.1.3.5.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreamBitmapFirst<'a> {
    /// Whether this is also the last block.
    pub end: bool,
    /// Whether the bitmap is compressed.
    pub compressed: bool,
    /// The colour depth.
    pub bits_per_pixel: u8,
    /// In pixels.
    pub width: u16,
    /// In pixels.
    pub height: u16,
    /// The length of all the blocks together.
    pub size: u32,
    /// This block.
    pub block: &'a [u8],
}

impl<'a> StreamBitmapFirst<'a> {
    pub(crate) fn parse(input: &mut Input<'a>) -> Result<Self, FieldError> {
        let (flags, bits_per_pixel, _, width, height) = input.read((
            u8("BitmapFlags"),
            u8("BitmapBpp"),
            u16("BitmapType"),
            u16("BitmapWidth"),
            u16("BitmapHeight"),
        ))?;
        let size = match flags & STREAM_BITMAP_REV2 {
            0 => input.read(u16("BitmapSize"))?.into(),
            _ => input.read(u32("BitmapSize"))?,
        };
        Ok(Self {
            end: flags & STREAM_BITMAP_END != 0,
            compressed: flags & STREAM_BITMAP_COMPRESSED != 0,
            bits_per_pixel,
            width,
            height,
            size,
            block: input.read(bitmap_block())?,
        })
    }
}

/// A later block of a nine-grid's bitmap (2.2.2.2.1.3.5.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreamBitmapNext<'a> {
    /// Whether this is the last block.
    pub end: bool,
    /// This block.
    pub block: &'a [u8],
}

impl<'a> StreamBitmapNext<'a> {
    pub(crate) fn parse(input: &mut Input<'a>) -> Result<Self, FieldError> {
        let (flags, _, block) =
            input.read((u8("BitmapFlags"), u16("BitmapType"), bitmap_block()))?;
        Ok(Self { end: flags & STREAM_BITMAP_END != 0, block })
    }
}

fn bitmap_block<'a>() -> impl FieldParser<'a, &'a [u8]> {
    u16("BitmapBlockSize").flat_map(|size| bytes("BitmapBlock", size.into()))
}

/// Which end of a frame a marker is (2.2.2.2.1.3.7).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameAction {
    /// The orders that follow belong together.
    Start,
    /// The frame is whole.
    End,
}

impl FrameAction {
    pub(crate) fn parse(input: &mut Input<'_>) -> Result<Self, FieldError> {
        input.read(u32("action").try_map(|action| match action {
            0 => Ok(Self::Start),
            1 => Ok(Self::End),
            _ => Err("0 or 1"),
        }))
    }
}

/// The records of a GDI+ order, which has `before` bytes of fields ahead of its `cbSize` and
/// `after` bytes behind (2.2.2.2.1.3.6).
pub(crate) fn gdi_plus<'a>(
    input: &mut Input<'a>,
    before: usize,
    after: usize,
) -> Result<&'a [u8], FieldError> {
    let (_, size, _) =
        input.read((bytes("Flags", before), u16("cbSize"), bytes("cbTotalSize", after)))?;
    input.read(bytes("emfRecords", size.into()))
}

/// The body of a window order, whose size counts itself and the header (MS-RDPERP 2.2.1.3).
pub(crate) fn window<'a>(input: &mut Input<'a>) -> Result<&'a [u8], FieldError> {
    let size = u16("OrderSize").try_map(|size| size.checked_sub(3).ok_or("at least 3"));
    input.read(size.flat_map(|size: u16| bytes("the order's body", size.into())))
}

/// The body of a desktop composition order, whose size counts only that (MS-RDPEDC 2.2).
pub(crate) fn desktop_composition<'a>(input: &mut Input<'a>) -> Result<&'a [u8], FieldError> {
    let (_, size) = input.read((u8("operation"), u16("size")))?;
    input.read(bytes("the order's body", size.into()))
}
