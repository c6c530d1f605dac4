//! The secondary orders for bitmaps, colour tables and brushes (MS-RDPEGDI 2.2.2.2.1.2).

use nom::Parser;
use nom::combinator::cond;
use nom::sequence::preceded;
use rdpgfx_bits::FieldError;
use rdpgfx_bits::parse::{Input, bytes, nested, u8, u16, u32, u64};

use crate::numbers::{four_byte_unsigned, two_byte_unsigned};

/// The `cache_index` that stands for a bitmap cache's last entry.
pub const WAITING_LIST_INDEX: u16 = 32767;

// Flags in `extraFlags`, where revisions 2 and 3 keep theirs from bit 7 up.
const HEIGHT_SAME_AS_WIDTH: u16 = 0x01 << 7;
const PERSISTENT_KEY_PRESENT: u16 = 0x02 << 7;
const NO_BITMAP_COMPRESSION_HDR: u16 = 0x08 << 7;
const DO_NOT_CACHE: u16 = 0x10 << 7;

/// MS-RDPBCGR 2.2.9.2.1.1.
const EX_COMPRESSED_BITMAP_HEADER_PRESENT: u8 = 0x01;

/// How a cached bitmap's bytes are coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitmapEncoding {
    /// Rows of pixels, from the bottom up.
    Uncompressed,
    /// Interleaved RLE, or planar at 32 bpp.
    Compressed,
    /// Revision 3: the codec with this ID in the Bitmap Codecs capability set, or 0 for none.
    Codec(u8),
}

/// A bitmap for a cache, in any of the three revisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheBitmap<'a> {
    /// 1, 2 or 3.
    pub revision: u8,
    /// The bitmap cache.
    pub cache_id: u8,
    /// The entry. It is [`WAITING_LIST_INDEX`] if the order says not to cache.
    pub cache_index: u16,
    /// The key in the persistent cache, with `key1` as its low half.
    pub key: Option<u64>,
    /// In pixels.
    pub width: u16,
    /// In pixels.
    pub height: u16,
    /// As sent, so 16 may stand for 15.
    pub bits_per_pixel: u8,
    /// How `data` is coded.
    pub encoding: BitmapEncoding,
    /// The bitmap, without any compression header.
    pub data: &'a [u8],
}

impl<'a> CacheBitmap<'a> {
    pub(crate) fn revision_1(
        mut body: Input<'a>,
        flags: u16,
        encoding: BitmapEncoding,
    ) -> Result<Self, FieldError> {
        let (cache_id, _, width, height, bits_per_pixel, length, cache_index) = body.read((
            u8("cacheId"),
            u8("pad1Octet"),
            u8("bitmapWidth").map(u16::from),
            u8("bitmapHeight").map(u16::from),
            u8("bitmapBitsPerPel"),
            u16("bitmapLength"),
            u16("cacheIndex"),
        ))?;
        let data = bitmap_data(body, length.into(), flags, encoding)?;
        Ok(Self {
            revision: 1,
            cache_id,
            cache_index,
            key: None,
            width,
            height,
            bits_per_pixel,
            encoding,
            data,
        })
    }

    /// `flags_at` holds `extraFlags`, so that a bad depth is reported where it lies.
    pub(crate) fn revision_2(
        mut body: Input<'a>,
        mut flags_at: Input<'a>,
        encoding: BitmapEncoding,
    ) -> Result<Self, FieldError> {
        let (flags, bits_per_pixel) = flags_at.read(u16("extraFlags").try_map(|flags| {
            let depth = color_depth((flags >> 3) as u8 & 0x0F);
            depth.map(|depth| (flags, depth)).ok_or("a bitsPerPixelId from 3 to 6")
        }))?;
        let (key, width, height, length, cache_index) = body.read((
            cond(flags & PERSISTENT_KEY_PRESENT != 0, u64("key1")),
            two_byte_unsigned("bitmapWidth"),
            cond(flags & HEIGHT_SAME_AS_WIDTH == 0, two_byte_unsigned("bitmapHeight")),
            four_byte_unsigned("bitmapLength"),
            two_byte_unsigned("cacheIndex"),
        ))?;
        Ok(Self {
            revision: 2,
            cache_id: flags as u8 & 7,
            cache_index: entry(cache_index, flags),
            key,
            width,
            height: height.unwrap_or(width),
            bits_per_pixel,
            encoding,
            data: bitmap_data(body, length as usize, flags, encoding)?,
        })
    }

    pub(crate) fn revision_3(mut body: Input<'a>, flags: u16) -> Result<Self, FieldError> {
        let (cache_index, key) = body.read((u16("cacheIndex"), u64("key1")))?;
        let (bits_per_pixel, data_flags, _, codec, width, height, length) = body.read((
            u8("bpp"),
            u8("flags"),
            u8("reserved"),
            u8("codecID"),
            u16("width"),
            u16("height"),
            u32("bitmapDataLength"),
        ))?;
        let has_header = data_flags & EX_COMPRESSED_BITMAP_HEADER_PRESENT != 0;
        let header = cond(has_header, bytes("exBitmapDataHeader", 24));
        Ok(Self {
            revision: 3,
            cache_id: flags as u8 & 7,
            cache_index: entry(cache_index, flags),
            key: Some(key),
            width,
            height,
            bits_per_pixel,
            encoding: BitmapEncoding::Codec(codec),
            data: body.read(preceded(header, bytes("bitmapData", length as usize)))?,
        })
    }
}

fn entry(cache_index: u16, flags: u16) -> u16 {
    if flags & DO_NOT_CACHE == 0 { cache_index } else { WAITING_LIST_INDEX }
}

/// The bits per pixel of a `BMF_` or `CBR2_` code for colour.
fn color_depth(code: u8) -> Option<u8> {
    (3..=6).contains(&code).then(|| (code - 2) * 8)
}

fn bitmap_data(
    mut body: Input<'_>,
    length: usize,
    flags: u16,
    encoding: BitmapEncoding,
) -> Result<&[u8], FieldError> {
    let mut data = body.read(nested("bitmapDataStream", length))?;
    if encoding == BitmapEncoding::Compressed && flags & NO_BITMAP_COMPRESSION_HDR == 0 {
        data.read(bytes("bitmapComprHdr", 8))?;
    }
    Ok(data.rest())
}

/// A palette for cached bitmaps of 8 bpp (2.2.2.2.1.2.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheColorTable<'a> {
    /// The entry in the colour table cache.
    pub cache_index: u8,
    /// 256 colours: blue, green, red and padding.
    pub colors: &'a [[u8; 4]],
}

impl<'a> CacheColorTable<'a> {
    pub(crate) fn parse(mut body: Input<'a>) -> Result<Self, FieldError> {
        let count = u16("numberColors").tag(256, "256");
        let (cache_index, _, table) =
            body.read((u8("cacheIndex"), count, bytes("colorTable", 1024)))?;
        Ok(Self { cache_index, colors: table.as_chunks().0 })
    }
}

/// A brush of 8 by 8 pixels for the cache (2.2.2.2.1.2.7).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheBrush<'a> {
    /// The entry in the brush cache.
    pub cache_index: u8,
    /// 1, 8, 16, 24 or 32, where 16 may stand for 15.
    pub bits_per_pixel: u8,
    /// Whether `data` is 16 bytes of two-bit indices and then four colours.
    pub compressed: bool,
    /// Exactly the brush's bytes. Rows run from the bottom up.
    pub data: &'a [u8],
}

impl<'a> CacheBrush<'a> {
    pub(crate) fn parse(mut body: Input<'a>) -> Result<Self, FieldError> {
        let depth = u8("iBitmapFormat").try_map(|format| match format {
            1 => Ok(1),
            _ => color_depth(format).ok_or("1, or 3 to 6"),
        });
        let (cache_index, bits_per_pixel, _, _, _, stated) = body.read((
            u8("cacheEntry"),
            depth,
            u8("cx").tag(8, "8"),
            u8("cy").tag(8, "8"),
            u8("Style"),
            u8("iBytes"),
        ))?;
        // `iBytes` cannot hold the 256 bytes of a 32 bpp brush, so it only tells the form.
        let compressed = bits_per_pixel > 1 && stated == 16 + bits_per_pixel / 2;
        let length = if compressed { stated.into() } else { 8 * usize::from(bits_per_pixel) };
        let data = body.read(bytes("brushData", length))?;
        Ok(Self { cache_index, bits_per_pixel, compressed, data })
    }
}
