//! Views to pixels, one at a time: the reconstruction rule, which `vector` must match.

use rdpgfx_pixels::{Color, ImageMut, Point};

use super::views::{Chroma, Views};

/// Paints all of `target`, whose corner lies at `origin` in the views. Leaves alpha as it is.
pub(super) fn paint(views: &Views<'_>, origin: Point, target: &mut ImageMut<'_>) {
    let format = target.format();
    for (y, pixels) in (origin.y as usize..).zip(target.rows_mut()) {
        let (luma, u, v) = (views.main.row(0, y), views.chroma(0, y), views.chroma(1, y));
        for (x, pixel) in (origin.x as usize..).zip(pixels) {
            let [red, green, blue] = to_rgb(luma[x].into(), sample(u, x, y), sample(v, x, y));
            *pixel = format.pack(Color::rgba(red, green, blue, pixel[3]));
        }
    }
}

fn sample(chroma: Chroma<'_>, x: usize, y: usize) -> i16 {
    let at = x / 2;
    let block = match chroma {
        Chroma::Half { main } => return main[at].into(),
        Chroma::V1 { main, right, lower } => {
            [main[at], right[at], lower[2 * at], lower[2 * at + 1]]
        }
        Chroma::V2 { main, right, below, diagonal } => {
            [main[at], right[at], below[at % 2][at / 2], diagonal[at]]
        }
    };
    match y % 2 * 2 + x % 2 {
        0 => top_left(block.map(i16::from)),
        corner => block[corner].into(),
    }
}

/// The reverse filter of MS-RDPEGFX 3.3.8.3.2, held within the four samples that were received.
///
/// Unbounded, it multiplies coding noise by four, and overshoots at every edge if the server sent
/// the top left sample itself instead of the block's mean.
fn top_left([main, right, below, diagonal]: [i16; 4]) -> i16 {
    let lowest = main.min(right).min(below).min(diagonal);
    let highest = main.max(right).max(below).max(diagonal);
    (4 * main - right - below - diagonal).clamp(lowest, highest)
}

/// Full-range BT.709 (MS-RDPEGFX 3.3.8.3.1), in 64ths of a level.
fn to_rgb(y: i16, u: i16, v: i16) -> [u8; 3] {
    // The forward luma weights sum to 255/256 and the sum is truncated, so white arrives as 254.
    // Scale by 257/256 and add just under a half for that, then a half to round.
    let luma = 64 * y + ((y + 3) >> 2) + 63;
    let (u, v) = (u - 128, v - 128);
    // 403/256 is 101/64 less a quarter of a 64th; 475/256 likewise.
    [101 * v - (v >> 2), -12 * u - 30 * v, 119 * u - (u >> 2)]
        .map(|chroma| ((luma + chroma) >> 6).clamp(0, 255) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn greys_survive_the_forward_transform_of_the_specification() {
        // Grey 1 shares its luma with black.
        for grey in (0..=255_u8).filter(|&grey| grey != 1) {
            let luma = ((54 + 183 + 18) * u16::from(grey)) >> 8;
            assert_eq!(to_rgb(luma as i16, 128, 128), [grey; 3]);
        }
    }

    #[test]
    fn an_edge_is_recovered_from_a_mean_or_from_a_sample() {
        // The block is 40, 200 above 40, 200.
        assert_eq!(top_left([120, 200, 40, 200]), 40);
        assert_eq!(top_left([40, 200, 40, 200]), 40);
    }
}
