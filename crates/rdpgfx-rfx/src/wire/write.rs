//! Writing blocks. The encoder has checked that every count and coordinate fits its field.

use rdpgfx_bits::FieldWriter;
use rdpgfx_pixels::tile::TileIndex;
use rdpgfx_pixels::{Rect, Size};
use rdpgfx_wavelet::QuantTable;

use super::constants::*;

/// The bytes that [`frame`] writes besides rectangles, quant tables and tiles.
pub(crate) const FRAME_LENGTH: usize = 59;

fn frame_block(out: &mut Vec<u8>, kind: u16, body: impl FnOnce(&mut Vec<u8>)) {
    out.put_block(kind, |out| {
        out.extend([CODEC_ID, FRAME_CHANNEL]);
        body(out);
    });
}

/// The four header messages, in the order that Windows sends them.
pub(crate) fn headers(out: &mut Vec<u8>, size: Size, properties: Properties) {
    out.put_block(WBT_SYNC, |out| {
        out.put_u32(WF_MAGIC);
        out.put_u16(VERSION_1_0);
    });
    out.put_block(WBT_CONTEXT, |out| {
        out.extend([CODEC_ID, CONTEXT_CHANNEL, 0]);
        out.put_u16(TILE_SIZE.into());
        out.put_u16(properties.pack());
    });
    out.put_block(WBT_CODEC_VERSIONS, |out| {
        out.extend([1, CODEC_ID]);
        out.put_u16(VERSION_1_0);
    });
    out.put_block(WBT_CHANNELS, |out| {
        out.extend([1, FRAME_CHANNEL]);
        out.put_u16(size.width as u16);
        out.put_u16(size.height as u16);
    });
}

/// The four data messages around `tiles`, each of which is a block from [`tile`].
pub(crate) fn frame<'a>(
    out: &mut Vec<u8>,
    index: u32,
    properties: Properties,
    rects: &[Rect],
    tables: &[QuantTable],
    tiles: impl ExactSizeIterator<Item = &'a [u8]> + Clone,
) {
    const LAST_IN_ITS_PARENT: u8 = 1;
    frame_block(out, WBT_FRAME_BEGIN, |out| {
        out.put_u32(index);
        out.put_u16(1);
    });
    frame_block(out, WBT_REGION, |out| {
        out.push(LAST_IN_ITS_PARENT);
        out.put_u16(rects.len() as u16);
        for field in rects.iter().flat_map(|rect| [rect.x, rect.y, rect.width, rect.height]) {
            out.put_u16(field as u16);
        }
        out.put_u16(CBT_REGION);
        out.put_u16(1);
    });
    frame_block(out, WBT_EXTENSION, |out| {
        out.put_u16(CBT_TILESET);
        out.put_u16(0);
        out.put_u16(properties.pack() << 1 | u16::from(LAST_IN_ITS_PARENT));
        out.extend([tables.len() as u8, TILE_SIZE]);
        out.put_u16(tiles.len() as u16);
        let tiles_length: usize = tiles.clone().map(<[u8]>::len).sum();
        out.put_u32(tiles_length as u32);
        for table in tables {
            let pairs = QUANT_ORDER.as_chunks().0.iter();
            out.extend(pairs.map(|&[low, high]| table.factor(low) | table.factor(high) << 4));
        }
        out.reserve(tiles_length + FRAME_LENGTH);
        tiles.for_each(|tile| out.extend_from_slice(tile));
    });
    frame_block(out, WBT_FRAME_END, |_| {});
}

/// A tile whose `data` is three components of these `lengths`.
pub(crate) fn tile(
    out: &mut Vec<u8>,
    index: TileIndex,
    table_indices: [u8; 3],
    lengths: [u16; 3],
    data: &[u8],
) {
    out.put_block(CBT_TILE, |out| {
        out.extend(table_indices);
        [index.column, index.row].into_iter().chain(lengths).for_each(|field| out.put_u16(field));
        out.extend_from_slice(data);
    });
}
