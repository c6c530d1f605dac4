//! The key under a map.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use rdpgfx::{Color, ImageMut, Point, Rect, Size};

const GLYPH_WIDTH: u32 = get_raster_width(FontWeight::Regular, RasterHeight::Size16) as u32;
const MARGIN: u32 = 8;
const SWATCH: u32 = 16;
const CELL: Size = Size::new(SWATCH + MARGIN + 25 * GLYPH_WIDTH, 22);

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) name: &'static str,
    pub(super) color: Color,
    /// Of the screen, from 0 to 1.
    pub(super) share: f64,
}

/// A grid of a title and entries. Its size is the same however few entries there are, so that the
/// maps of a recording can be flipped through.
#[derive(Clone, Copy, Debug)]
pub(super) struct Legend {
    size: Size,
    columns: u32,
}

impl Legend {
    pub(super) fn new(least_width: u32, most_entries: usize) -> Self {
        let width = least_width.max(MARGIN + CELL.width);
        let columns = (width - MARGIN) / CELL.width;
        let rows = (most_entries as u32 + 1).div_ceil(columns);
        Self { size: Size::new(width, MARGIN + rows * CELL.height), columns }
    }

    pub(super) fn size(self) -> Size {
        self.size
    }

    /// Draws on a black `target` of the legend's size.
    pub(super) fn draw(
        self,
        title: &str,
        entries: impl Iterator<Item = Entry>,
        target: &mut ImageMut<'_>,
    ) {
        write(title, self.cell(0), target);
        for (index, Entry { name, color, share }) in (1..).zip(entries) {
            let corner = self.cell(index);
            target.fill(Rect::at(corner, Size::new(SWATCH, SWATCH)), color);
            let text = match share * 100.0 {
                ..0.1 => format!("{name} <0.1%"),
                percent => format!("{name} {percent:.1}%"),
            };
            write(&text, Point::new(corner.x + SWATCH + MARGIN, corner.y), target);
        }
    }

    fn cell(self, index: u32) -> Point {
        let (column, row) = (index % self.columns, index / self.columns);
        Point::new(MARGIN + column * CELL.width, MARGIN + row * CELL.height)
    }
}

fn write(text: &str, corner: Point, target: &mut ImageMut<'_>) {
    let raster = |character| get_raster(character, FontWeight::Regular, RasterHeight::Size16);
    for (column, glyph) in (0..).zip(text.chars().filter_map(raster)) {
        let origin = Point::new(corner.x + column * GLYPH_WIDTH, corner.y);
        for (x, y) in (0..glyph.height()).flat_map(|y| (0..glyph.width()).map(move |x| (x, y))) {
            let level = glyph.pixel(x, y).unwrap_or(0);
            let dot = Rect::new(x as u32, y as u32, 1, 1).offset_by(origin);
            target.fill(dot, Color::rgb(level, level, level));
        }
    }
}
