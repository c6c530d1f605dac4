//! GDI's cosmetic lines, one pixel wide (MS-RDPEGDI 2.2.2.2.1.1.2.11 and 2.2.2.2.1.1.2.18).

use rdpgfx_orders::Point;

use super::area::Area;

/// A point of a path. 255 steps of 15 bits leave the range of an order's coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vertex {
    pub(crate) x: i32,
    pub(crate) y: i32,
}

impl From<Point> for Vertex {
    fn from(point: Point) -> Self {
        Self { x: point.x.into(), y: point.y.into() }
    }
}

/// The two ends of each segment of a path.
pub(crate) fn segments(start: Point, deltas: &[Point]) -> impl Iterator<Item = [Vertex; 2]> {
    deltas.iter().scan(Vertex::from(start), |last, delta| {
        let from = *last;
        last.x += i32::from(delta.x);
        last.y += i32::from(delta.y);
        Some([from, *last])
    })
}

/// Gives `fill` the pixels from `from` up to but not including `to`, at most one call for each row
/// or column of `clip`. `fill` must clip them.
///
/// Each step along the longer axis takes the nearest pixel, and of two equally near the upper or
/// left one, as GDI's grid intersection rule does. Every pixel is computed from the line's true
/// ends, so clipping cannot move it.
pub(crate) fn line([from, to]: [Vertex; 2], clip: Area, mut fill: impl FnMut(Area)) {
    if (to.x - from.x).abs() >= (to.y - from.y).abs() {
        runs([from, to], clip.left, clip.right, fill);
    } else {
        let transposed = [from, to].map(|Vertex { x, y }| Vertex { x: y, y: x });
        runs(transposed, clip.top, clip.bottom, |run| {
            fill(Area::new(run.top, run.left, 1, run.width()));
        });
    }
}

/// The horizontal runs of a line no steeper than 45 degrees, within these columns.
fn runs([from, to]: [Vertex; 2], left: i32, right: i32, mut fill: impl FnMut(Area)) {
    let length = i64::from((to.x - from.x).abs());
    let rise = i64::from(to.y - from.y);
    let columns = if from.x <= to.x { from.x..to.x } else { to.x + 1..from.x + 1 };
    let end = columns.end.min(right);
    let mut x = columns.start.max(left);
    while x < end {
        // The row is `rise * steps / length`, rounded with halves going up the screen.
        let numerator = 2 * rise * i64::from((x - from.x).abs()) + length - 1;
        let row = from.y + numerator.div_euclid(2 * length) as i32;
        // The run lasts until the remainder leaves its range.
        let remainder = numerator.rem_euclid(2 * length);
        let slope = 2 * rise * i64::from((to.x - from.x).signum());
        let room = if slope > 0 { 2 * length - 1 - remainder } else { remainder };
        let further = room.checked_div(slope.abs()).unwrap_or(length);
        let width = (further as i32 + 1).min(end - x);
        fill(Area::new(x, row, width, 1));
        x += width;
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// How often `draw` covers each pixel of `clip`: a dot, or the count.
    pub(in crate::draw) fn plot(
        clip: Area,
        draw: impl FnOnce(&mut dyn FnMut(Area)),
    ) -> Vec<String> {
        let mut counts = vec![vec![0; clip.width() as usize]; clip.height() as usize];
        draw(&mut |area| {
            let area = area.intersection(clip);
            for y in area.top..area.bottom {
                for x in area.left..area.right {
                    counts[(y - clip.top) as usize][(x - clip.left) as usize] += 1;
                }
            }
        });
        let symbol = |&count: &u8| if count == 0 { '.' } else { char::from(b'0' + count) };
        counts.iter().map(|row| row.iter().map(symbol).collect()).collect()
    }

    fn drawn(ends: [(i32, i32); 2], clip: Area) -> Vec<String> {
        plot(clip, |fill| line(ends.map(|(x, y)| Vertex { x, y }), clip, fill))
    }

    #[test]
    fn the_last_point_is_left_out_and_ties_go_up_or_left() {
        let wide = Area::new(0, 0, 5, 3);
        assert_eq!(drawn([(0, 0), (4, 2)], wide), ["11...", "..11.", "....."]);
        assert_eq!(drawn([(4, 2), (0, 0)], wide), [".1...", "..11.", "....1"]);
        assert_eq!(drawn([(0, 2), (4, 0)], wide), ["...1.", ".11..", "1...."]);
        assert_eq!(drawn([(1, 0), (0, 2)], wide), [".1...", "1....", "....."]);
        assert_eq!(drawn([(1, 1), (1, 1)], wide), ["....."; 3]);
    }

    #[test]
    fn every_direction_takes_the_nearest_pixels_however_it_is_clipped() {
        for clip in [Area::new(-9, -9, 19, 19), Area::new(2, -5, 4, 8), Area::new(-6, 3, 9, 3)] {
            for (x, y) in (-9..=9_i32).flat_map(|x| (-9..=9_i32).map(move |y| (x, y))) {
                let steps = x.abs().max(y.abs());
                let nearest =
                    |end, step| (f64::from(end * step) / f64::from(steps) - 0.5).ceil() as i32;
                let expected = plot(clip, |fill| {
                    (0..steps)
                        .for_each(|step| fill(Area::new(nearest(x, step), nearest(y, step), 1, 1)));
                });
                assert_eq!(drawn([(0, 0), (x, y)], clip), expected, "to {x}, {y}");
            }
        }
    }

    #[test]
    fn a_path_covers_its_joints_once() {
        let clip = Area::new(0, 0, 3, 3);
        let deltas = [(2, 0), (0, 2), (-2, 0), (0, -2)].map(|(x, y)| Point { x, y });
        let square = plot(clip, |fill| {
            segments(Point::default(), &deltas).for_each(|ends| line(ends, clip, &mut *fill));
        });
        assert_eq!(square, ["111", "1.1", "111"]);
    }

    #[test]
    fn a_long_line_costs_no_more_than_the_clip() {
        let ends = [i16::MIN, i16::MAX].map(|at| Point { x: at, y: at }.into());
        let mut calls = 0;
        line(ends, Area::new(0, 0, 4, 4), |_| calls += 1);
        assert_eq!(calls, 4);
    }
}
