//! Writing blocks. The encoder has checked that every count and coordinate fits its field.

use rdpgfx_bits::FieldWriter;
use rdpgfx_pixels::Rect;

use super::*;

const WBT_SYNC: u16 = 0xCCC0;
const RFX_SUBBAND_DIFFING: u8 = 1;

/// The bytes of a frame's two blocks.
pub(crate) const FRAME_LENGTH: usize = 18;
pub(crate) const RECT_LENGTH: usize = 8;

/// The tables of a region.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tables<'a> {
    pub(crate) wavelet: Wavelet,
    pub(crate) quant: &'a [QuantTable],
    pub(crate) qualities: &'a [[BitPositions; 3]],
}

impl Tables<'_> {
    /// The bytes of a region besides its rectangles and tiles.
    pub(crate) fn region_length(&self) -> usize {
        18 + 5 * self.quant.len() + 16 * self.qualities.len()
    }
}

/// What every tile block starts with.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TileHead {
    pub(crate) index: TileIndex,
    pub(crate) table_indices: [u8; 3],
    /// An index into the region's qualities, or `None` for full quality.
    pub(crate) quality: Option<u8>,
}

pub(crate) fn headers(out: &mut Vec<u8>) {
    out.put_block(WBT_SYNC, |out| {
        out.put_u32(0xCACC_ACCA);
        out.put_u16(0x0100);
    });
    out.put_block(WBT_CONTEXT, |out| out.extend([0, TILE_SIZE, 0, RFX_SUBBAND_DIFFING]));
}

pub(crate) fn frame_begin(out: &mut Vec<u8>, index: u32, regions: usize) {
    out.put_block(WBT_FRAME_BEGIN, |out| {
        out.put_u32(index);
        out.put_u16(regions as u16);
    });
}

pub(crate) fn frame_end(out: &mut Vec<u8>) {
    out.put_block(WBT_FRAME_END, |_| {});
}

/// A region around `tiles`, each of which is a block from [`first`] or [`upgrade`].
pub(crate) fn region<'a>(
    out: &mut Vec<u8>,
    tables: Tables<'_>,
    rects: &[Rect],
    tiles: impl ExactSizeIterator<Item = &'a [u8]> + Clone,
) {
    let extrapolate = tables.wavelet == Wavelet::ReduceExtrapolate;
    out.put_block(WBT_REGION, |out| {
        out.push(TILE_SIZE);
        out.put_u16(rects.len() as u16);
        out.extend([tables.quant.len() as u8, tables.qualities.len() as u8]);
        out.push(if extrapolate { RFX_DWT_REDUCE_EXTRAPOLATE } else { 0 });
        out.put_u16(tiles.len() as u16);
        out.put_u32(tiles.clone().map(|tile| tile.len() as u32).sum());
        for field in rects.iter().flat_map(|rect| [rect.x, rect.y, rect.width, rect.height]) {
            out.put_u16(field as u16);
        }
        for table in tables.quant {
            nibbles(out, Band::ALL.map(|band| table.factor(band)));
        }
        for (step, positions) in (1..).zip(tables.qualities) {
            out.push((100 * step / (tables.qualities.len() + 1)) as u8);
            positions.iter().for_each(|&positions| nibbles(out, positions));
        }
        tiles.for_each(|tile| out.extend_from_slice(tile));
    });
}

fn nibbles(out: &mut Vec<u8>, values: [u8; 10]) {
    let pairs = QUANT_ORDER.as_chunks().0.iter();
    out.extend(pairs.map(|&[low, high]| values[low as usize] | values[high as usize] << 4));
}

fn tile(out: &mut Vec<u8>, kind: u16, head: TileHead, fields: &[u8], streams: &[&[u8]]) {
    out.put_block(kind, |out| {
        out.extend(head.table_indices);
        out.put_u16(head.index.column);
        out.put_u16(head.index.row);
        out.extend_from_slice(fields);
        streams.iter().for_each(|stream| out.put_u16(stream.len() as u16));
        streams.iter().for_each(|stream| out.extend_from_slice(stream));
    });
}

/// A first pass, or at full quality a simple tile. It has no tail, which mstsc would refuse.
pub(crate) fn first(out: &mut Vec<u8>, head: TileHead, kind: PassKind, [y, cb, cr]: [&[u8]; 3]) {
    let flags = if kind == PassKind::Difference { RFX_TILE_DIFFERENCE } else { 0 };
    match head.quality {
        Some(quality) => tile(out, WBT_TILE_FIRST, head, &[flags, quality], &[y, cb, cr, &[]]),
        None => tile(out, WBT_TILE_SIMPLE, head, &[flags], &[y, cb, cr, &[]]),
    }
}

/// `streams` are SRL and raw for each of Y, Cb and Cr.
pub(crate) fn upgrade(out: &mut Vec<u8>, head: TileHead, streams: [[&[u8]; 2]; 3]) {
    tile(
        out,
        WBT_TILE_UPGRADE,
        head,
        &[head.quality.unwrap_or(FULL_QUALITY)],
        streams.as_flattened(),
    );
}

/// The streams that [`upgrade`] put into `block`.
pub(crate) fn upgrade_streams(block: &[u8]) -> [[&[u8]; 2]; 3] {
    let (lengths, mut data) = block[14..].split_at(12);
    let mut lengths = lengths.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes));
    [[(); 2]; 3].map(|pair| {
        pair.map(|()| data.split_off(..lengths.next().unwrap_or(0).into()).unwrap_or_default())
    })
}
