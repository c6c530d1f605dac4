//! The framing around the H.264 data: MS-RDPEGFX 2.2.4.4 to 2.2.4.6.

use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::{Rect, Size};

use crate::annex_b::sequence::Sequence;
use crate::annex_b::{UnitKind, units};
use crate::{Codec, Error};

pub(crate) const RECT_BYTES: usize = 8;

/// The `bitmapData` of one PDU, taken apart but not decoded.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BitmapStream<'a> {
    /// Luma, and colour at half resolution.
    pub main: Option<View<'a>>,
    /// The rest of the colour, for this main view or earlier ones. AVC420 has none.
    pub auxiliary: Option<View<'a>>,
}

/// One H.264 picture and its metablock: `RFX_AVC420_BITMAP_STREAM`.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    rects: &'a [[u8; RECT_BYTES]],
    qualities: &'a [[u8; 2]],
    h264: &'a [u8],
    pub(crate) h264_offset: usize,
}

/// A rectangle to paint, with its `RDPGFX_AVC420_QUANT_QUALITY`, which only informs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RegionRect {
    /// The same pixels of the picture and of the surface.
    pub rect: Rect,
    /// H.264's quantisation parameter.
    pub qp: u8,
    /// Whether later pictures will refine the rectangle.
    pub progressive: bool,
    /// The server's quality level, nominally 0 to 100.
    pub quality: u8,
}

impl<'a> BitmapStream<'a> {
    /// Finds the views in `data`.
    ///
    /// # Errors
    /// If a field is missing, `LC` is 3, or a rectangle is inside out.
    pub fn parse(codec: Codec, data: &'a [u8]) -> Result<Self, Error> {
        let mut reader = FieldReader::new(data);
        if codec == Codec::Avc420 {
            return Ok(Self { main: Some(View::parse(reader)?), auxiliary: None });
        }
        let info = reader.u32("avc420EncodedBitstreamInfo")?;
        let (mode, length) = (info >> 30, (info & 0x3FFF_FFFF) as usize);
        reader.require(mode != 3, "an LC of 0, 1 or 2")?;
        // Servers disagree on whether the length counts a lone view, so it may be zero.
        let whole = reader.clone();
        let first = reader.nested("avc420EncodedBitstream1", length)?;
        let (main, auxiliary) = match mode {
            0 => (Some(View::parse(first)?), Some(View::parse(reader)?)),
            1 => (Some(View::parse(whole)?), None),
            _ => (None, Some(View::parse(whole)?)),
        };
        Ok(Self { main, auxiliary })
    }
}

impl<'a> View<'a> {
    fn parse(mut reader: FieldReader<'a>) -> Result<Self, Error> {
        let count = reader.u32("numRegionRects")? as usize;
        let mut edges = reader.nested("regionRects", count.saturating_mul(RECT_BYTES))?;
        let rects = edges.rest().as_chunks().0;
        while !edges.is_empty() {
            let (left, top) = (edges.u16("left")?, edges.u16("top")?);
            let right = edges.u16("right")?;
            edges.require(right >= left, "no less than left")?;
            let bottom = edges.u16("bottom")?;
            edges.require(bottom >= top, "no less than top")?;
        }
        let qualities = reader.bytes("quantQualityVals", 2 * count)?.as_chunks().0;
        let (h264_offset, h264) = (reader.offset(), reader.rest());
        Ok(Self { rects, qualities, h264, h264_offset })
    }

    /// The rectangles of the metablock, which may overlap.
    pub fn regions(&self) -> impl ExactSizeIterator<Item = RegionRect> + Clone + use<'a> {
        self.rects.iter().zip(self.qualities).map(|(edges, &[qp, quality])| {
            let edge = |at: usize| u16::from_le_bytes([edges[at], edges[at + 1]]).into();
            let rect = Rect::from_edges(edge(0), edge(2), edge(4), edge(6));
            RegionRect { rect, qp: qp & 0x3F, progressive: qp & 0x80 != 0, quality }
        })
    }

    /// One access unit in Annex B form.
    pub fn h264(&self) -> &'a [u8] {
        self.h264
    }

    /// Whether any `qpVal` has its reserved bit set.
    #[doc(hidden)]
    pub fn has_reserved_bit(&self) -> bool {
        self.qualities.iter().any(|[qp, _]| qp & 0x40 != 0)
    }

    /// For each sequence parameter set: the coded size, and whether it is cropped.
    #[doc(hidden)]
    pub fn declared_pictures(&self) -> impl Iterator<Item = (Size, bool)> + use<'a> {
        let h264 = self.h264;
        let sets = units(h264).filter(|(kind, _)| *kind == UnitKind::SequenceParameters);
        sets.filter_map(move |(_, range)| {
            let sequence = Sequence::parse(&h264[range.clone()]).ok()?;
            Some((sequence.coded_size, sequence.is_cropped(&h264[range]).ok()?))
        })
    }
}
