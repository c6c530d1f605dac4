//! What a scrolling page of anti-aliased text costs.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};

use super::*;

const WINDOW: Size = Size::new(1280, 720);
const STEP: u32 = 23;
const FRAMES: u32 = 20;

/// Seeded words of random letters, which repeat less than those of any language.
pub(super) fn page() -> ImageBuf {
    let size = Size::new(WINDOW.width, WINDOW.height + STEP * FRAMES);
    let mut page = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
    let (view, mut rng) = (&mut page.view_mut(), fastrand::Rng::with_seed(1));
    view.fill(size.bounds(), Color::rgb(255, 255, 255));
    for (top, left) in (3..size.height)
        .step_by(19)
        .flat_map(|top| (10..1260).step_by(8).map(move |left| (top, left)))
    {
        let letter = if rng.u8(..6) == 0 { ' ' } else { rng.lowercase() };
        let glyph = get_raster(letter, FontWeight::Regular, RasterHeight::Size16).unwrap();
        for (y, row) in (top..).zip(glyph.rows()) {
            for (x, ink) in (left..).zip(row.iter()) {
                view.fill(Rect::new(x, y, 1, 1), Color::rgb(!ink, !ink, !ink));
            }
        }
    }
    page
}

#[test]
fn each_frame_is_exact_and_costs_about_its_share_of_the_page_in_either_direction() {
    let page = page();
    for upward in [false, true] {
        let mut pair = Pair::new(ServerOptions::default());
        let costs: Vec<_> = (0..=FRAMES)
            .map(|frame| {
                let top = STEP * if upward { FRAMES - frame } else { frame };
                let window = page.view().crop(Rect::at(Point::new(0, top), WINDOW)).unwrap();
                let picture = ImageBuf::copy_of(&window, PixelFormat::Bgrx).unwrap();
                let bytes = pair.show(&picture);
                assert_eq!(pair.difference(&picture).largest(), 0, "frame {frame}");
                bytes
            })
            .collect();
        // 23 of 720 rows are 3.2%. A frame may bring most of two of the 38 lines, which are 5.3%,
        // and headers.
        let shares = costs[1..].iter().map(|&cost| cost as f64 / costs[0] as f64);
        let (mean, worst) =
            (shares.clone().sum::<f64>() / f64::from(FRAMES), shares.fold(0.0, f64::max));
        assert!(mean <= 0.04 && worst <= 0.06, "upward: {upward}: {costs:?}");
        // Pairs of letters have to be found again, not single ones alone.
        assert!(costs.iter().sum::<usize>() < 27_000, "upward: {upward}: {costs:?}");
    }
}
