//! Cutting a large update along rows of tiles, so that one part is compressed while the next is
//! encoded.

use rdpgfx_pixels::Rect;
use rdpgfx_pixels::tile::{AREA, SIDE};

/// Enough tiles to keep the threads busy, and to make light of a payload's headers.
const STRIPE_PIXELS: u64 = 90 * AREA as u64;

/// Shows `visit` what lies of `rects` in each stripe, from the top. No tile is in two of them.
pub(crate) fn for_each<E>(
    rects: &[Rect],
    part: &mut Vec<Rect>,
    mut visit: impl FnMut(&[Rect]) -> Result<(), E>,
) -> Result<(), E> {
    let hull = rects.iter().copied().fold(Rect::default(), Rect::hull);
    let between = |top, bottom| {
        let stripe = Rect::from_edges(hull.x, top, hull.right(), bottom);
        rects.iter().filter_map(move |rect| rect.intersection(stripe))
    };
    let (mut left, mut top, mut taken) = (rects.iter().map(|rect| rect.area()).sum::<u64>(), 0, 0);
    for row in hull.y / SIDE..hull.bottom().div_ceil(SIDE) {
        let bottom = (row + 1) * SIDE;
        let area = between(row * SIDE, bottom).map(Rect::area).sum::<u64>();
        (left, taken) = (left - area, taken + area);
        if taken > 0 && (left == 0 || taken >= STRIPE_PIXELS && left >= STRIPE_PIXELS / 2) {
            part.clear();
            part.extend(between(top, bottom));
            visit(part)?;
            (top, taken) = (bottom, 0);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stripes(rects: &[Rect]) -> Vec<Vec<Rect>> {
        let mut all = Vec::new();
        let collect = |part: &[Rect]| {
            all.push(part.to_vec());
            Ok::<_, ()>(())
        };
        for_each(rects, &mut Vec::new(), collect).unwrap();
        all
    }

    #[test]
    fn a_small_update_stays_whole() {
        let rects = [Rect::new(5, 900, 10, 100), Rect::new(0, 3, 1000, 200)];
        assert_eq!(stripes(&rects), [rects]);
        assert!(stripes(&[]).is_empty());
    }

    #[test]
    fn a_large_one_is_cut_between_tiles_and_leaves_no_sliver() {
        let edges = [(10, 256), (256, 448), (448, 700)];
        let expected = edges.map(|(top, bottom)| [Rect::from_edges(7, top, 1927, bottom)]);
        assert_eq!(stripes(&[Rect::from_edges(7, 10, 1927, 700)]), expected);
    }
}
