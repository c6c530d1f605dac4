//! Ellipses, outlined and filled (MS-RDPEGDI 2.2.2.2.1.1.2.19 and 2.2.2.2.1.1.2.20).
//!
//! The specification gives no rule for an ellipse's pixels. Ours are those whose centres lie inside
//! the ellipse that fits the rectangle, and its two axes, so that a thin one touches all four sides.

use rdpgfx_orders::FillMode;

use super::area::Area;

/// Gives `fill` each pixel once, in at most two spans for each row of `clip`. `fill` must clip them.
pub(crate) fn ellipse(rect: Area, mode: FillMode, clip: Area, mut fill: impl FnMut(Area)) {
    let shown = rect.intersection(clip);
    if shown.is_empty() {
        return;
    }
    for y in shown.top..shown.bottom {
        let outer = inset(rect, y);
        // The outline is what lacks a neighbour to one of its four sides.
        let inner = match mode {
            FillMode::NoFill => inset(rect, y - 1).max(inset(rect, y + 1)).max(outer + 1),
            FillMode::Alternate | FillMode::Winding => rect.width(),
        };
        if 2 * inner >= rect.width() {
            fill(Area::new(rect.left + outer, y, rect.width() - 2 * outer, 1));
        } else {
            fill(Area::new(rect.left + outer, y, inner - outer, 1));
            fill(Area::new(rect.right - inner, y, inner - outer, 1));
        }
    }
}

/// How many pixels at each end of row `y` are outside the ellipse.
fn inset(rect: Area, y: i32) -> i32 {
    if !(rect.top..rect.bottom).contains(&y) {
        return rect.width();
    }
    // Distances from the centre are in half pixels, so the radii are the rectangle's sides.
    let down = u64::from((2 * (y - rect.top) + 1 - rect.height()).unsigned_abs());
    if down <= 1 {
        return 0;
    }
    let width = rect.width() as u64;
    let height = rect.height() as u64;
    // Sides are at most 2^16 and `down` is not 0, so the product fits.
    let across = (width.pow(2) * (height.pow(2) - down.pow(2))).isqrt() / height;
    ((width - across) / 2).min((width - 1) / 2) as i32
}

#[cfg(test)]
mod tests {
    use super::super::lines::tests::plot;
    use super::*;

    fn drawn(rect: Area, mode: FillMode, clip: Area) -> Vec<String> {
        plot(clip, |fill| ellipse(rect, mode, clip, fill))
    }

    #[test]
    fn an_outline_is_the_edge_of_the_filled_ellipse() {
        let rect = Area::new(0, 0, 7, 5);
        let filled = [".11111.", "1111111", "1111111", "1111111", ".11111."];
        assert_eq!(drawn(rect, FillMode::Winding, rect), filled);
        let outline = [".11111.", "1.....1", "1.....1", "1.....1", ".11111."];
        assert_eq!(drawn(rect, FillMode::NoFill, rect), outline);
    }

    #[test]
    fn pixels_obey_the_equation_however_they_are_clipped() {
        let clip = Area::new(1, 2, 20, 20);
        for (width, height) in (1..20).flat_map(|width| (1..20).map(move |height| (width, height)))
        {
            let expected = plot(clip, |fill| {
                for (x, y) in (0..width).flat_map(|x| (0..height).map(move |y| (x, y))) {
                    let across: i32 = 2 * x + 1 - width;
                    let down: i32 = 2 * y + 1 - height;
                    let inside =
                        (across * height).pow(2) + (down * width).pow(2) <= (width * height).pow(2);
                    if inside || across.abs() <= 1 || down.abs() <= 1 {
                        fill(Area::new(x, y, 1, 1));
                    }
                }
            });
            let rect = Area::new(0, 0, width, height);
            assert_eq!(drawn(rect, FillMode::Alternate, clip), expected, "{width} by {height}");
        }
    }

    #[test]
    fn the_largest_ellipse_costs_no_more_than_the_clip() {
        let rect = Area::new(-32768, -32768, 65536, 65536);
        let mut calls = 0;
        ellipse(rect, FillMode::NoFill, Area::new(0, 0, 4, 4), |_| calls += 1);
        assert_eq!(calls, 8);
    }
}
