//! Finding the tiles that changed (MS-RDPRFX 3.1.8.1.2).

use rdpgfx_pixels::tile::TileIndex;
use rdpgfx_pixels::{Error, Image, ImageBuf, PixelFormat, Point, Rect, Region};

/// The format in which copying keeps all four bytes as they are.
const RAW: PixelFormat = PixelFormat::Bgra;

/// The pixels that were last sent, once somebody has asked what changed.
#[derive(Debug, Default)]
pub(super) struct Reference {
    pixels: ImageBuf,
    /// The source's format. `None` while `pixels` is not what the decoder shows.
    format: Option<PixelFormat>,
}

impl Reference {
    pub(super) fn forget(&mut self) {
        self.format = None;
    }

    fn is_comparable(&self, image: &Image<'_>) -> bool {
        self.format == Some(image.format()) && self.pixels.size() == image.size()
    }

    pub(super) fn find_changes(
        &mut self,
        image: &Image<'_>,
        out: &mut Region,
    ) -> Result<(), Error> {
        if !self.is_comparable(image) {
            self.forget();
            out.set([image.bounds()]);
            return self.pixels.reset(image.size(), RAW);
        }
        let differs = |rect: &Rect| match (image.crop(*rect), self.pixels.view().crop(*rect)) {
            (Ok(new), Ok(old)) => new.rows().ne(old.rows()),
            _ => true,
        };
        let tiles = TileIndex::covering(image.bounds());
        out.set(tiles.filter_map(|tile| tile.rect().intersection(image.bounds())).filter(differs));
        Ok(())
    }

    /// Notes that the `sent` part of `image` went out.
    pub(super) fn update(&mut self, image: &Image<'_>, sent: &Region) {
        let replaces_all = self.pixels.size() == image.size() && sent.rects() == [image.bounds()];
        if !replaces_all && !self.is_comparable(image) {
            return self.forget();
        }
        self.format = Some(image.format());
        let sent = sent.rects().iter().copied();
        self.pixels.view_mut().copy_parts_from(&image.reinterpret(RAW), Point::ORIGIN, sent);
    }
}
