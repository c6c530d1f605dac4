//! Filling and copying against a pixel-by-pixel model. Padding must stay as it is, too.

use rdpgfx_pixels::{Color, PaddedImage, PixelFormat, Point, Rect, Size};

use crate::canvas::{Canvas, any_rect, cases, points, within};

/// `canvas` with each pixel of `rect` set to `new(place in rect, old value)`.
fn painted(canvas: &Canvas, rect: Rect, new: impl Fn(Point, [u8; 4]) -> [u8; 4]) -> Canvas {
    let mut result = canvas.clone();
    for point in points(canvas.size) {
        if let Some(place) = within(rect, point) {
            result.set(point, new(place, canvas.get(point)));
        }
    }
    result
}

#[test]
fn fill_is_clipped() {
    for (seed, mut rng) in cases(1000) {
        let (mut canvas, rect) = (Canvas::any(&mut rng), any_rect(&mut rng, 14));
        let expected = painted(&canvas, rect, |_, _| [10, 20, 30, 40]);
        canvas.view_mut().fill(rect, Color::rgba(10, 20, 30, 40));
        assert_eq!(canvas, expected, "seed {seed}");
    }
}

#[test]
fn copy_from_converts_and_clips() {
    for (seed, mut rng) in cases(2000) {
        let (mut canvas, source) = (Canvas::any(&mut rng), Canvas::any(&mut rng));
        let to = any_rect(&mut rng, 12).origin();
        let expected = painted(&canvas, Rect::at(to, source.size), |place, _| source.get(place));
        canvas.view_mut().copy_from(&source.view(), to);
        assert_eq!(canvas, expected, "seed {seed}");
    }
}

#[test]
fn parts_large_or_small_are_copied_to_a_padded_image_and_nothing_else() {
    for (seed, mut rng) in cases(8) {
        let size = Size::new(1024 - rng.u32(..2), 300);
        let source = Canvas::new(&mut rng, size, PixelFormat::Rgba);
        let (to, color) = (Point::new(rng.u32(..9), rng.u32(..9)), Color::rgba(1, 2, 3, 4));
        let mut target = PaddedImage::new(size, PixelFormat::Bgra, color).unwrap();
        let (width, height) = if seed % 2 == 0 { (700, 250) } else { (30, 20) };
        let parts = [(); 6].map(|()| Rect::new(rng.u32(..500), rng.u32(..120), width, height));
        target.view_mut().copy_parts_from(&source.view(), to, parts.into_iter());
        assert_eq!(target.view().stride(), 65 * 64);
        for point in points(size) {
            let is_wanted = parts.iter().any(|&part| within(part, point).is_some());
            let place = within(Rect::at(to, size), point).filter(|_| is_wanted);
            let copied = place.map(|place| source.get(place));
            let [red, green, blue, alpha] = copied.unwrap_or([1, 2, 3, 4]);
            let expected = Some(Color::rgba(red, green, blue, alpha));
            assert_eq!(target.view().pixel(point), expected, "seed {seed}");
        }
    }
}

#[test]
fn copy_color_from_keeps_alpha() {
    for (seed, mut rng) in cases(2000) {
        let (mut canvas, source) = (Canvas::any(&mut rng), Canvas::any(&mut rng));
        let to = any_rect(&mut rng, 12).origin();
        let expected = painted(&canvas, Rect::at(to, source.size), |place, [.., alpha]| {
            let [red, green, blue, _] = source.get(place);
            [red, green, blue, alpha]
        });
        canvas.view_mut().copy_color_from(&source.view(), to);
        assert_eq!(canvas, expected, "seed {seed}");
    }
}

#[test]
fn copy_within_reads_before_it_writes() {
    for (seed, mut rng) in cases(3000) {
        let mut canvas = Canvas::any(&mut rng);
        // The copy moves the unused byte as it is, where the model writes 255.
        points(canvas.size).for_each(|point| canvas.set(point, canvas.get(point)));
        let from = Rect::at(any_rect(&mut rng, 8).origin(), any_rect(&mut rng, 20).size());
        let to = any_rect(&mut rng, 8).origin();
        let expected = painted(&canvas, Rect::at(to, from.size()), |place, old| {
            let source = Point::new(from.x.saturating_add(place.x), from.y.saturating_add(place.y));
            within(canvas.size.bounds(), source).map_or(old, |source| canvas.get(source))
        });
        canvas.view_mut().copy_within(from, to);
        assert_eq!(canvas, expected, "seed {seed}");
    }
}
