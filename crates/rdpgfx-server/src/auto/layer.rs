//! The picture that Progressive is given: the photographs alone.
//!
//! A tile is coded whole, though only part of it may show. Where interface covers a photograph the
//! layer keeps what was there, so uncovering it again is a difference of zero. Where it never saw
//! one, it smears the nearest pixels, so that no sharp edge is paid for.

use rdpgfx_pixels::{Image, PaddedImage, Point, Rect};

use super::classify::Kind;
use super::{Canvas, Plan, copy_in_tiles};
use crate::Error;
use crate::blocks::each;
use crate::changes;

#[derive(Debug, Default)]
pub(super) struct Layer {
    pixels: PaddedImage,
    /// The tiles that are all photograph, which are copied together.
    whole: Vec<Rect>,
}

impl Layer {
    pub(super) fn view(&self) -> Image<'_> {
        self.pixels.view()
    }

    fn has(&self, canvas: &Canvas<'_>, block: Point) -> bool {
        changes::equal(&canvas.source, &self.pixels.view(), canvas.blocks.pixels_of(block))
    }

    /// Takes the photographic blocks of `tiles`, which are in reading order, from the picture.
    pub(super) fn update(
        &mut self,
        canvas: &Canvas<'_>,
        mut tiles: impl Iterator<Item = Rect>,
    ) -> Result<(), Error> {
        if self.pixels.size() != canvas.source.size() {
            self.pixels = PaddedImage::black(canvas.source.size())?;
        }
        self.whole.clear();
        tiles.try_for_each(|tile| self.update_tile(canvas, tile))?;
        copy_in_tiles(&canvas.source, &mut self.whole, &mut self.pixels);
        Ok(())
    }

    fn update_tile(&mut self, canvas: &Canvas<'_>, tile: Rect) -> Result<(), Error> {
        let is_photo = |block: Point| {
            let state = canvas.blocks[block];
            state.plan == Plan::Lossy
                || state.content.is_some_and(|content| content.kind == Kind::Photo)
        };
        let photos = || each(tile).filter(|&block| is_photo(block));
        if each(tile).all(is_photo) {
            self.whole.push(canvas.blocks.pixels(tile));
            return Ok(());
        }
        let is_all_new = photos().all(|block| !self.has(canvas, block));
        photos().try_for_each(|block| self.copy(canvas, block))?;
        if is_all_new {
            self.smear(canvas, tile, is_photo);
        }
        Ok(())
    }

    fn copy(&mut self, canvas: &Canvas<'_>, block: Point) -> Result<(), Error> {
        let rect = canvas.blocks.pixels_of(block);
        self.pixels.view_mut().copy_from(&canvas.source.crop(rect)?, rect.origin());
        Ok(())
    }

    /// Fills the other blocks sideways from the nearest photographic one, then whole rows of blocks
    /// from the nearest row that has one.
    fn smear(&mut self, canvas: &Canvas<'_>, tile: Rect, is_photo: impl Fn(Point) -> bool) {
        let layer = &mut self.pixels.view_mut();
        let nearest_in_row = |Point { x, y }| {
            let photos = (tile.x..tile.right()).filter(|&other| is_photo(Point::new(other, y)));
            photos.min_by_key(|other| other.abs_diff(x))
        };
        for block in each(tile).filter(|&block| !is_photo(block)) {
            let Some(x) = nearest_in_row(block) else { continue };
            let (from, to) =
                (canvas.blocks.pixels_of(Point::new(x, block.y)), canvas.blocks.pixels_of(block));
            let edge = to.x.clamp(from.x, from.right() - 1) as usize;
            for y in to.y..to.bottom() {
                let row = layer.row_mut(y);
                let pixel = row[edge];
                row[to.x as usize..to.right() as usize].fill(pixel);
            }
        }
        let has_photo = |&y: &u32| nearest_in_row(Point::new(tile.x, y)).is_some();
        let strip = |y| canvas.blocks.pixels(Rect::new(tile.x, y, tile.width, 1));
        for y in (tile.y..tile.bottom()).filter(|y| !has_photo(y)) {
            let Some(from) =
                (tile.y..tile.bottom()).filter(has_photo).min_by_key(|other| other.abs_diff(y))
            else {
                return;
            };
            let (from, to) = (strip(from), strip(y));
            let edge = Rect::new(to.x, to.y.clamp(from.y, from.bottom() - 1), to.width, 1);
            (to.y..to.bottom()).for_each(|y| layer.copy_within(edge, Point::new(to.x, y)));
        }
    }
}
