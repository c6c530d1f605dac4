//! The most work that a payload of tiles or regions can cause, told from its headers before it is decoded.

use rdpgfx_avc::{BitmapStream, Codec};
use rdpgfx_pixels::Size;
use rdpgfx_rfx::wire::{Block, Blocks};

use crate::limits::COMPUTED_PIXEL;

const TILE_SIDE: u32 = 64;
const TILE: u64 = (TILE_SIDE * TILE_SIDE) as u64 * COMPUTED_PIXEL;
/// The work of starting on an H.264 picture, however small: it may set the decoder up anew.
const PICTURE: u64 = 1 << 18;

const BLOCK_HEADER_LENGTH: usize = 6;
const WBT_REGION: u16 = 0xCCC4;

pub(crate) fn rfx(data: &[u8], target: Size) -> u64 {
    let work = Blocks::new(data).map_while(Result::ok).map(|block| match block {
        Block::Tileset(tileset) => tileset.tiles().count() as u64 * TILE,
        Block::Region(rects) => merging(rects.len() as u64, target),
        _ => 0,
    });
    work.fold(0, u64::saturating_add)
}

/// Counts the tiles sent, and the tiles under the rectangles, which may show earlier ones
/// (MS-RDPEGFX 2.2.4.2.1.5).
pub(crate) fn progressive(data: &[u8], surface: Size) -> u64 {
    let (mut sent, mut shown, mut rect_count) = (0, 0, 0);
    for region in progressive_regions(data) {
        let Some((header, rest)) = region.split_first_chunk::<12>() else { continue };
        let rects = usize::from(u16::from_le_bytes([header[1], header[2]]));
        let tiles = usize::from(u16::from_le_bytes([header[6], header[7]]));
        sent += tiles.min(rest.len() / BLOCK_HEADER_LENGTH) as u64;
        for rect in rest.as_chunks::<8>().0.iter().take(rects) {
            let [x, y, width, height] =
                [0, 2, 4, 6].map(|at| u32::from(u16::from_le_bytes([rect[at], rect[at + 1]])));
            shown += tile_count(Size::new(x % TILE_SIDE + width, y % TILE_SIDE + height));
            rect_count += 1;
        }
    }
    sent.saturating_add(shown.min(tile_count(surface))) * TILE + merging(rect_count, surface)
}

/// Each view is a picture of the whole surface, however little of it is painted.
pub(crate) fn avc(codec: Codec, data: &[u8], surface: Size) -> u64 {
    let Ok(stream) = BitmapStream::parse(codec, data) else { return 0 };
    let work = [stream.main, stream.auxiliary].into_iter().flatten().map(|view| {
        let areas = view.regions().map(|region| region.rect.area());
        let painted = areas.fold(0, u64::saturating_add).min(surface.area());
        let rects = view.regions().len() as u64;
        PICTURE + (surface.area() + painted) * COMPUTED_PIXEL + merging(rects, surface)
    });
    work.sum()
}

fn progressive_regions(mut data: &[u8]) -> impl Iterator<Item = &[u8]> {
    let blocks = std::iter::from_fn(move || {
        let (kind, rest) = data.split_first_chunk()?;
        let block = data.split_off(..u32::from_le_bytes(*rest.first_chunk()?) as usize)?;
        Some((u16::from_le_bytes(*kind), block.get(BLOCK_HEADER_LENGTH..)?))
    });
    blocks.filter_map(|(kind, body)| (kind == WBT_REGION).then_some(body))
}

fn tile_count(size: Size) -> u64 {
    Size::new(size.width.div_ceil(TILE_SIDE), size.height.div_ceil(TILE_SIDE)).area()
}

/// Merging rectangles takes their distinct columns times their distinct rows.
fn merging(rects: u64, clip: Size) -> u64 {
    (2 * rects).saturating_pow(2).min(clip.area()) * COMPUTED_PIXEL
}
