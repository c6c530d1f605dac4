//! The most work that a payload of tiles or regions can cause, told from its headers.

use rdpgfx_avc::{BitmapStream, Codec};
use rdpgfx_pixels::{Size, tile};
use rdpgfx_progressive::Workload;
use rdpgfx_rfx::wire::{Block, Blocks};

use crate::limits::COMPUTED_PIXEL;

const TILE: u64 = tile::AREA as u64 * COMPUTED_PIXEL;
/// The work of starting on an H.264 picture, however small: it may set the decoder up anew.
const PICTURE: u64 = 1 << 18;

pub(crate) fn rfx(data: &[u8], target: Size) -> u64 {
    let work = Blocks::new(data).map_while(Result::ok).map(|block| match block {
        Block::Tileset(tileset) => tileset.tiles().count() as u64 * TILE,
        Block::Region(rects) => merging(rects.len() as u64, target),
        _ => 0,
    });
    work.fold(0, u64::saturating_add)
}

pub(crate) fn progressive(data: &[u8], surface: Size) -> u64 {
    let Workload { tiles_sent, tiles_shown, rects } = Workload::of(data, surface);
    (tiles_sent + tiles_shown) * TILE + merging(rects, surface)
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

/// Merging rectangles takes their distinct columns times their distinct rows.
fn merging(rects: u64, clip: Size) -> u64 {
    (2 * rects).saturating_pow(2).min(clip.area()) * COMPUTED_PIXEL
}
