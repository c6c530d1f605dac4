//! Filled polygons (MS-RDPEGDI 2.2.2.2.1.1.2.16 and 2.2.2.2.1.1.2.17), by scan lines.
//!
//! As in GDI, a pixel's centre has whole coordinates, and one that lies on an edge is inside only
//! if that is a left or top edge. Polygons that share an edge so share no pixel.

use rdpgfx_orders::{FillMode, Point};

use super::area::Area;
use super::lines::{Vertex, segments};

/// Gives `fill` the polygon's spans in the rows of `clip`. `fill` must clip them. Returns how many
/// edges it handled: at most 256, once and then for each of those rows.
pub(crate) fn polygon(
    start: Point,
    deltas: &[Point],
    mode: FillMode,
    clip: Area,
    mut fill: impl FnMut(Area),
) -> u64 {
    let mut edges: Vec<_> = segments(start, deltas).collect();
    let Some(&[_, last]) = edges.last() else { return 0 };
    edges.push([last, start.into()]);
    let rows = edges.iter().map(|[from, _]| from.y);
    let top = rows.clone().fold(i32::MAX, i32::min).max(clip.top);
    let bottom = rows.fold(i32::MIN, i32::max).min(clip.bottom);

    let mut crossings = Vec::with_capacity(edges.len());
    for y in top..bottom {
        crossings.clear();
        crossings.extend(edges.iter().filter_map(|&edge| crossing(edge, y)));
        crossings.sort_unstable();
        let mut winding = 0;
        for ((left, direction), (right, _)) in crossings.iter().zip(crossings.iter().skip(1)) {
            winding += direction;
            let inside = if mode == FillMode::Winding { winding != 0 } else { winding % 2 != 0 };
            if inside {
                fill(Area::new(*left, y, right - left, 1));
            }
        }
    }
    ((top..bottom).len() as u64 + 1) * edges.len() as u64
}

/// The first column at or right of the edge in row `y`, and 1 if the edge runs down or -1 if up.
fn crossing([from, to]: [Vertex; 2], y: i32) -> Option<(i32, i32)> {
    let [upper, lower] = if from.y < to.y { [from, to] } else { [to, from] };
    (upper.y..lower.y).contains(&y).then(|| {
        let height = i64::from(lower.y - upper.y);
        let run = i64::from(lower.x - upper.x) * i64::from(y - upper.y);
        (upper.x + (run + height - 1).div_euclid(height) as i32, (to.y - from.y).signum())
    })
}

#[cfg(test)]
mod tests {
    use super::super::lines::tests::plot;
    use super::*;

    const CLIP: Area = Area { left: 0, top: 0, right: 5, bottom: 4 };

    fn drawn(start: (i16, i16), deltas: &[(i16, i16)], mode: FillMode) -> Vec<String> {
        let point = |&(x, y): &(i16, i16)| Point { x, y };
        let deltas: Vec<_> = deltas.iter().map(point).collect();
        plot(CLIP, |fill| _ = polygon(point(&start), &deltas, mode, CLIP, fill))
    }

    #[test]
    fn right_and_bottom_edges_are_left_out() {
        let square = drawn((1, 1), &[(3, 0), (0, 2), (-3, 0)], FillMode::Alternate);
        assert_eq!(square, [".....", ".111.", ".111.", "....."]);
    }

    #[test]
    fn triangles_that_share_an_edge_share_no_pixel() {
        let upper = drawn((0, 0), &[(5, 0), (-5, 4)], FillMode::Alternate);
        assert_eq!(upper, ["11111", "1111.", "111..", "11..."]);
        let lower = drawn((5, 0), &[(0, 4), (-5, 0)], FillMode::Winding);
        assert_eq!(lower, [".....", "....1", "...11", "..111"]);
    }

    #[test]
    fn only_winding_fills_what_is_circled_twice() {
        let spiral = [(4, 0), (0, 3), (-3, 0), (0, -2), (4, 0), (0, 3), (-5, 0)];
        assert_eq!(
            drawn((0, 0), &spiral, FillMode::Alternate),
            ["1111.", "1...1", "1...1", "11111"]
        );
        assert_eq!(drawn((0, 0), &spiral, FillMode::Winding), ["1111.", "11111", "11111", "11111"]);
    }

    #[test]
    fn a_huge_polygon_costs_no_more_than_the_clip() {
        let deltas = [Point { x: 16383, y: 16383 }; 255];
        let start = Point { x: i16::MIN, y: i16::MIN };
        assert_eq!(polygon(start, &deltas, FillMode::Winding, CLIP, |_| ()), 5 * 256);
    }
}
