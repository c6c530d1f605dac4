//! Nine-grid drawing (MS-RDPEGDI 2.2.2.2.1.1.2.21 and 4.4): a bitmap is resized, but for its borders.

use rdpgfx_orders::CreateNineGridBitmap as Layout;

use super::area::Area;
use super::canvas::Canvas;
use crate::Fault;
use crate::cache::NineGrid;
use crate::depth::Pixel;

/// Resizes the `source` part of `grid` to `destination`, and paints what lies in each of `clips`.
pub(super) fn nine_grid(
    canvas: &mut Canvas<'_>,
    grid: &NineGrid,
    source: Area,
    destination: Area,
    clips: impl Iterator<Item = Area>,
) -> Result<(), Fault> {
    let layout = &grid.layout;
    let whole = Area::new(0, 0, layout.width.into(), layout.height.into());
    if source.is_empty() || source.intersection(whole) != source {
        return Err(Fault::BadOrder { expected: "a source rectangle inside the nine-grid bitmap" });
    }
    let across = Axis::new(
        source.width(),
        destination.width(),
        layout.left_width,
        layout.right_width,
        layout.flags,
    );
    let down = Axis::new(
        source.height(),
        destination.height(),
        layout.top_height,
        layout.bottom_height,
        layout.flags,
    );
    let flipped = layout.flags & Layout::MUST_FLIP != 0;
    let column =
        |x| across.source(if flipped { destination.right - 1 - x } else { x - destination.left });
    for clip in clips {
        canvas.compose(clip.intersection(destination), |left, y, row| {
            let Some(line) = down.source(y - destination.top) else { return };
            let pixels = &grid.row(source.top + line)[source.left as usize..];
            for (x, pixel) in (left..).zip(row) {
                if let Some(column) = column(x) {
                    *pixel = blend(pixels[column as usize], *pixel, layout);
                }
            }
        });
    }
    Ok(())
}

/// How one direction of the source maps to the destination.
struct Axis {
    source: i32,
    destination: i32,
    /// The first and the last border, in the source.
    borders: [i32; 2],
    /// The same in the destination. They shrink in proportion if there is no room for both.
    shown_borders: [i32; 2],
    flags: u32,
}

impl Axis {
    fn new(source: i32, destination: i32, first: u16, last: u16, flags: u32) -> Self {
        let first = i32::from(first).min(source);
        let last = i32::from(last).min(source - first);
        let shown_borders = if first + last <= destination {
            [first, last]
        } else {
            let shrunk =
                (i64::from(first) * i64::from(destination) / i64::from(first + last)) as i32;
            [shrunk, destination - shrunk]
        };
        Self { source, destination, borders: [first, last], shown_borders, flags }
    }

    /// The source position for a position in the destination, if anything is drawn there.
    fn source(&self, at: i32) -> Option<i32> {
        if self.flags & Layout::TRUE_SIZE != 0 {
            return (at < self.source).then_some(at);
        }
        let [first, last] = self.borders;
        let [shown_first, shown_last] = self.shown_borders;
        let middle = self.source - first - last;
        let middle_end = self.destination - shown_last;
        if at < shown_first {
            Some(stretch(at, shown_first, first))
        } else if at >= middle_end {
            Some(self.source - last + stretch(at - middle_end, shown_last, last))
        } else if middle == 0 {
            None
        } else if self.flags & Layout::TILE != 0 {
            Some(first + (at - shown_first) % middle)
        } else {
            Some(first + stretch(at - shown_first, middle_end - shown_first, middle))
        }
    }
}

/// Which of `source` pixels lies under the centre of pixel `at` of `destination`.
fn stretch(at: i32, destination: i32, source: i32) -> i32 {
    (i64::from(2 * at + 1) * i64::from(source) / i64::from(2 * destination)) as i32
}

/// GDI's AlphaBlend, whose source is premultiplied, or its TransparentBlt, or a copy.
fn blend(source: u32, destination: Pixel, layout: &Layout) -> Pixel {
    let [blue, green, red, alpha] = source.to_le_bytes();
    if layout.flags & Layout::PER_PIXEL_ALPHA != 0 {
        let over = |new: u8, old: u8| {
            new.saturating_add(((u16::from(old) * u16::from(!alpha) + 127) / 255) as u8)
        };
        [over(blue, destination[0]), over(green, destination[1]), over(red, destination[2]), 0xFF]
    } else if layout.flags & Layout::TRANSPARENT != 0 && [red, green, blue] == layout.transparent {
        destination
    } else {
        [blue, green, red, 0xFF]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The letters of `abcdef`, with borders of one and two, resized.
    fn resized(destination: i32, flags: u32) -> String {
        let axis = Axis::new(6, destination, 1, 2, flags);
        let letter = |at| axis.source(at).map_or('.', |at| char::from(b'a' + at as u8));
        (0..destination).map(letter).collect()
    }

    #[test]
    fn borders_keep_their_size_while_they_fit() {
        assert_eq!(resized(6, 0), "abcdef");
        assert_eq!(resized(9, 0), "abbccddef");
        assert_eq!(resized(4, 0), "acef");
        assert_eq!(resized(3, 0), "aef");
        assert_eq!(resized(10, Layout::TILE), "abcdbcdbef");
        assert_eq!(resized(8, Layout::TRUE_SIZE), "abcdef..");
    }

    #[test]
    fn no_size_or_border_leads_outside_the_source() {
        let borders = [0, 1, 2, 5, u16::MAX];
        for source in [1, 2, 5, 32767] {
            for destination in [1, 2, 3, 7, 65536] {
                for (first, last) in
                    borders.into_iter().flat_map(|first| borders.map(|last| (first, last)))
                {
                    let axis = Axis::new(source, destination, first, last, 0);
                    let mut positions = [0, destination / 2, destination - 1]
                        .into_iter()
                        .filter_map(|at| axis.source(at));
                    assert!(positions.all(|at| (0..source).contains(&at)));
                }
            }
        }
    }

    #[test]
    fn alpha_is_premultiplied_and_the_transparent_colour_is_red_first() {
        let mut layout = Layout::default();
        layout.transparent = [1, 2, 3];
        let under = [200, 100, 0, 255];
        assert_eq!(blend(0x0001_0203, under, &layout), [3, 2, 1, 255]);
        layout.flags = Layout::TRANSPARENT;
        assert_eq!(blend(0x0001_0203, under, &layout), under);
        assert_eq!(blend(0x0003_0201, under, &layout), [1, 2, 3, 255]);
        layout.flags = Layout::PER_PIXEL_ALPHA;
        assert_eq!(blend(0x3310_2030, under, &layout), [0x30 + 160, 0x20 + 80, 0x10, 255]);
    }
}
