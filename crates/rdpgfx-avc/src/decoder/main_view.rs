//! The main view as last painted, kept for colour that arrives later (MS-RDPEGFX 3.3.8.3.2).

use rdpgfx_pixels::{Region, Size};

use crate::{Error, Yuv420};

/// Outside its rectangles a picture may hold anything, so only those are taken from it.
#[derive(Default)]
pub(super) struct MainView {
    pub(super) size: Size,
    pub(super) planes: [Vec<u8>; 3],
}

impl MainView {
    /// Takes `region`, which lies inside it, from `picture`. A new size starts from black.
    pub(super) fn update(&mut self, picture: &Yuv420<'_>, region: &Region) -> Result<(), Error> {
        if self.size != picture.size() {
            self.allocate(picture.size())?;
        }
        for (index, plane) in self.planes.iter_mut().enumerate() {
            let scale = if index == 0 { 1 } else { 2 };
            let stride = (self.size.width / scale) as usize;
            for rect in region.rects() {
                let columns = (rect.x / scale) as usize..rect.right().div_ceil(scale) as usize;
                for y in (rect.y / scale) as usize..rect.bottom().div_ceil(scale) as usize {
                    plane[y * stride..][columns.clone()]
                        .copy_from_slice(&picture.row(index, y)[columns.clone()]);
                }
            }
        }
        Ok(())
    }

    fn allocate(&mut self, size: Size) -> Result<(), Error> {
        self.clear();
        let area = size.area() as usize;
        let black = [(area, 0), (area / 4, 128), (area / 4, 128)];
        for (plane, (length, value)) in self.planes.iter_mut().zip(black) {
            plane.clear();
            plane.try_reserve_exact(length).map_err(|_| Error::OutOfMemory { size })?;
            plane.resize(length, value);
        }
        self.size = size;
        Ok(())
    }

    pub(super) fn clear(&mut self) {
        self.size = Size::default();
    }

    /// `None` until the first update.
    pub(super) fn picture(&self) -> Option<Yuv420<'_>> {
        let width = self.size.width as usize;
        let planes = self.planes.each_ref().map(Vec::as_slice);
        Yuv420::new(self.size, planes, [width, width / 2, width / 2]).ok()
    }
}
