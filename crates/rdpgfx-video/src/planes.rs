//! The video's picture: 4:2:0 in BT.709, at limited range, which every player shows alike.

use rdpgfx_avc::{Yuv420, bt709};
use rdpgfx_pixels::{Image, ImageBuf, Rect, Size};

use crate::Error;

const BLACK: [u8; 3] = [16, 128, 128];
/// For each plane, the level at limited range of each level at full range.
const LIMITED: [[u8; 256]; 3] = [levels(0, 16, 219), levels(128, 128, 224), levels(128, 128, 224)];

/// Scales the levels by `span / 255`, so that `from` becomes `to`.
const fn levels(from: i32, to: i32, span: i32) -> [u8; 256] {
    let mut table = [0; 256];
    let mut level = 0;
    while level < table.len() {
        table[level] = ((to * 255 + (level as i32 - from) * span + 127) / 255) as u8;
        level += 1;
    }
    table
}

#[derive(Default)]
pub(crate) struct Planes {
    size: Size,
    samples: [Vec<u8>; 3],
    /// One rectangle's planes at full range.
    converted: Vec<u8>,
    reduced: ImageBuf,
}

impl Planes {
    /// Becomes black. Both sides are even.
    pub(crate) fn reset(&mut self, size: Size) {
        self.size = size;
        for (plane, samples) in self.samples.iter_mut().enumerate() {
            samples.clear();
            samples.resize(plane_size(size, plane).area() as usize, BLACK[plane]);
        }
    }

    pub(crate) fn view(&self) -> Result<Yuv420<'_>, Error> {
        let strides = [0, 1, 2].map(|plane| plane_size(self.size, plane).width as usize);
        Ok(Yuv420::new(self.size, self.samples.each_ref().map(Vec::as_slice), strides)?)
    }

    /// Converts the part `rect` of a screen that fits once it is divided by `reduction`.
    pub(crate) fn paint(
        &mut self,
        screen: &Image<'_>,
        rect: Rect,
        reduction: u32,
    ) -> Result<(), Error> {
        // Whole chroma samples.
        let step = 2 * reduction;
        let left = rect.x / step * step;
        let top = rect.y / step * step;
        let right = rect.right().next_multiple_of(step).min(screen.size().width);
        let bottom = rect.bottom().next_multiple_of(step).min(screen.size().height);
        let mut part = screen.crop(Rect::from_edges(left, top, right, bottom))?;
        if reduction > 1 {
            reduce(&part, reduction, &mut self.reduced)?;
            part = self.reduced.view();
        }
        self.converted.clear();
        bt709::append_420(&part, &mut self.converted);

        let mut rest = self.converted.as_slice();
        for (plane, samples) in self.samples.iter_mut().enumerate() {
            let size = plane_size(part.size(), plane);
            let source;
            (source, rest) = rest.split_at(size.area() as usize);
            let [x, y] = [left, top].map(|edge| (edge / reduction) as usize >> plane.min(1));
            let stride = plane_size(self.size, plane).width as usize;
            let rows = samples[y * stride..].chunks_exact_mut(stride);
            for (target, row) in rows.zip(source.chunks_exact(size.width as usize)) {
                for (sample, &level) in target[x..].iter_mut().zip(row) {
                    *sample = LIMITED[plane][usize::from(level)];
                }
            }
        }
        Ok(())
    }

    /// Copies the top left `size` of a decoded picture, which has whole macroblocks.
    pub(crate) fn paste(&mut self, picture: &Yuv420<'_>, size: Size) {
        for (plane, samples) in self.samples.iter_mut().enumerate() {
            let size = plane_size(size, plane);
            let width = size.width as usize;
            let rows = picture.planes()[plane].chunks(picture.strides()[plane]);
            let targets = samples.chunks_exact_mut(plane_size(self.size, plane).width as usize);
            for (target, row) in targets.zip(rows).take(size.height as usize) {
                target[..width].copy_from_slice(&row[..width]);
            }
        }
    }
}

fn plane_size(size: Size, plane: usize) -> Size {
    if plane == 0 { size } else { Size::new(size.width.div_ceil(2), size.height.div_ceil(2)) }
}

/// A box filter: each pixel is the mean of a square of `factor` pixels a side.
fn reduce(source: &Image<'_>, factor: u32, out: &mut ImageBuf) -> Result<(), Error> {
    let Size { width, height } = source.size();
    out.reset(Size::new(width.div_ceil(factor), height.div_ceil(factor)), source.format())?;
    for (target, top) in out.view_mut().rows_mut().zip((0..height).step_by(factor as usize)) {
        let rows = top..(top + factor).min(height);
        for (pixel, left) in target.iter_mut().zip((0..width).step_by(factor as usize)) {
            let columns = left as usize..(left + factor).min(width) as usize;
            let count = (rows.len() * columns.len()) as u64;
            let mut sums = [count / 2; 4];
            for square in rows.clone().flat_map(|y| &source.row(y)[columns.clone()]) {
                sums.iter_mut().zip(square).for_each(|(sum, &level)| *sum += u64::from(level));
            }
            *pixel = sums.map(|sum| (sum / count) as u8);
        }
    }
    Ok(())
}
