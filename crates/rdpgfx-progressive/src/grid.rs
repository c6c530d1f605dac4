//! Something for each tile of a surface, allocated when that tile first needs it.

use rdpgfx_pixels::Size;
use rdpgfx_pixels::tile::{SIDE, TileIndex};
use rdpgfx_snapshot::{Save, Snapshot, Store};

use crate::Error;

const MAX_SIDE: u32 = i16::MAX as u32;

pub(crate) fn tile_count(size: Size) -> u64 {
    u64::from(size.width.div_ceil(SIDE)) * u64::from(size.height.div_ceil(SIDE))
}

#[derive(Debug)]
pub(crate) struct Grid<T> {
    size: Size,
    cells: Vec<Option<Box<T>>>,
}

impl<T> Grid<T> {
    /// Starts afresh if the surface is no longer of `size`.
    pub(crate) fn fit(&mut self, size: Size) -> Result<(), Error> {
        if size.is_empty() || size.width.max(size.height) > MAX_SIDE {
            return Err(Error::UnsupportedSize { size });
        }
        if size != self.size {
            self.clear();
            self.cells.resize_with(tile_count(size) as usize, || None);
            self.size = size;
        }
        Ok(())
    }

    pub(crate) fn clear(&mut self) {
        self.size = Size::default();
        self.cells.clear();
    }

    pub(crate) fn size(&self) -> Size {
        self.size
    }

    /// The filled cells, in reading order.
    pub(crate) fn all(&self) -> impl Iterator<Item = (TileIndex, &T)> {
        let cells = TileIndex::covering(self.size.bounds()).zip(&self.cells);
        cells.filter_map(|(index, cell)| Some((index, cell.as_deref()?)))
    }

    pub(crate) fn all_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.cells.iter_mut().filter_map(Option::as_deref_mut)
    }

    /// The cell of a tile that lies on the surface.
    pub(crate) fn cell(&mut self, index: TileIndex) -> &mut Option<Box<T>> {
        let columns = self.size.width.div_ceil(SIDE) as usize;
        &mut self.cells[usize::from(index.row) * columns + usize::from(index.column)]
    }
}

impl<T> Default for Grid<T> {
    fn default() -> Self {
        Self { size: Size::default(), cells: Vec::new() }
    }
}

impl<T: Save> Save for Grid<T> {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let mut cells = Vec::with_capacity(self.cells.len());
        for cell in &mut self.cells {
            cells.push(match cell.as_deref_mut() {
                Some(tile) => Some(tile.save(store)?),
                None => None,
            });
        }
        let size = self.size;
        Some(store.snapshot(size_of_val(&*cells), move || {
            let restore = |tile: &Snapshot<T>| tile.restore().map(Box::new);
            let cells = cells.iter().map(|cell| cell.as_ref().map(restore).transpose());
            Ok(Self { size, cells: cells.collect::<Result<_, _>>()? })
        }))
    }
}
