//! Cutting a rectangle into bitmaps of a size that clients are known to take.

use rdpgfx_pixels::{Image, Rect};

use crate::changes::color;

/// The most that one bitmap may have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Largest {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) area: u64,
}

/// How far up a cut may move to miss a line of text.
const SEARCH_ROWS: u32 = 40;

/// The pieces of `rect`, in columns of equal width. A cut through a line of text would spoil
/// ClearCodec's V-bars, so each is made at the quietest row nearby.
pub(crate) fn cut<'a>(
    image: &'a Image<'_>,
    rect: Rect,
    largest: Largest,
) -> impl Iterator<Item = Rect> + 'a {
    let width = rect.width.div_ceil(rect.width.div_ceil(largest.width).max(1)).max(1);
    (rect.x..rect.right()).step_by(width as usize).flat_map(move |x| {
        let mut rest = Rect { x, width: width.min(rect.right() - x), ..rect };
        let height = (largest.area / u64::from(rest.width)).clamp(1, largest.height.into()) as u32;
        std::iter::from_fn(move || {
            let piece = Rect { height: height_of_piece(image, rest, height), ..rest };
            rest.y += piece.height;
            rest.height -= piece.height;
            (!piece.is_empty()).then_some(piece)
        })
    })
}

fn height_of_piece(image: &Image<'_>, rest: Rect, most: u32) -> u32 {
    if rest.height <= most {
        return rest.height;
    }
    let mut quietest = (usize::MAX, most);
    for height in (most - SEARCH_ROWS.min(most / 2)..=most).rev() {
        let span = |y: u32| &image.row(y)[rest.x as usize..rest.right() as usize];
        let rows = span(rest.y + height).iter().zip(span(rest.y + height - 1));
        let changes = rows.filter(|&(&below, &above)| color(below) != color(above)).count();
        if changes < quietest.0 {
            quietest = (changes, height);
        }
        if changes == 0 {
            break;
        }
    }
    quietest.1
}

#[cfg(test)]
mod tests {
    use rdpgfx_pixels::{Color, PaddedImage, Region, Size};

    use super::*;

    #[test]
    fn pieces_tile_the_rectangle_within_the_limits_and_miss_a_line_of_text() {
        let mut picture = PaddedImage::black(Size::new(500, 300)).unwrap();
        for y in 95..110 {
            picture.view_mut().fill(Rect::new(0, y, 500, 1), Color::rgb(y as u8, 0, 0));
        }
        let rect = Rect::new(3, 0, 490, 297);
        let largest = Largest { width: 200, height: 100, area: 17_000 };
        let pieces: Vec<_> = cut(&picture.view(), rect, largest).collect();
        assert_eq!(Region::from_iter(pieces.iter().copied()).rects(), [rect]);
        assert_eq!(pieces.iter().map(|piece| piece.area()).sum::<u64>(), rect.area());
        for piece in pieces {
            assert!(piece.width <= 200 && piece.height <= 100 && piece.area() <= 17_000);
            assert!(!(95..=110).contains(&piece.y), "{piece}");
        }
    }
}
