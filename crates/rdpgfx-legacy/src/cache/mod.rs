//! The caches that secondary orders fill (MS-RDPEGDI 3.1.1.1).

mod bitmaps;
mod color_tables;
mod glyphs;
mod nine_grids;
mod slots;

pub(crate) use bitmaps::BitmapCaches;
pub(crate) use color_tables::ColorTables;
pub(crate) use glyphs::{Glyph, GlyphCaches};
pub(crate) use nine_grids::{NineGrid, NineGrids};
pub(crate) use slots::{Memory, Slots};
