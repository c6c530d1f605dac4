//! Borrowed views, owned images and their errors.

use rdpgfx_pixels::PixelFormat::{Bgrx, Rgba};
use rdpgfx_pixels::{Color, Error, Image, ImageBuf, ImageMut, Point, Quality, Rect, Size};

use crate::canvas::{Canvas, FORMATS, any_rect, cases, points};

#[test]
fn a_view_checks_its_stride_and_length() {
    let (size, mut bytes) = (Size::new(3, 2), [0; 28]);
    assert!(Image::new(&bytes, size, 16, Bgrx).is_ok());
    let error = Image::new(&bytes, size, 11, Bgrx).unwrap_err();
    assert!(matches!(error, Error::StrideTooShort { stride: 11, width: 3, .. }), "{error}");
    let error = ImageMut::new(&mut bytes[..27], size, 16, Bgrx).unwrap_err();
    assert!(matches!(error, Error::BufferTooShort { length: 27, stride: 16, .. }), "{error}");
    let error = ImageBuf::from_vec(vec![0; 23], size, Bgrx).unwrap_err();
    assert!(matches!(error, Error::BufferTooShort { length: 23, stride: 12, .. }), "{error}");
}

#[test]
fn huge_sizes_are_errors() {
    let huge = Size::new(u32::MAX, u32::MAX);
    assert!(Image::new(&[0; 4], huge, usize::MAX, Bgrx).is_err());
    assert!(ImageBuf::from_vec(vec![0; 4], huge, Bgrx).is_err());
    assert!(matches!(ImageBuf::new(huge, Bgrx), Err(Error::OutOfMemory { .. })));
}

#[test]
fn pixels_and_rows_follow_the_stride_and_format() {
    for (seed, mut rng) in cases(200) {
        let canvas = Canvas::any(&mut rng);
        let (image, size) = (canvas.view(), canvas.size);
        let expected: Vec<_> = points(size)
            .map(|point| canvas.get(point))
            .map(|[red, green, blue, alpha]| Color { red, green, blue, alpha })
            .collect();
        let by_point: Vec<_> = points(size).map(|point| image.pixel(point).unwrap()).collect();
        let by_row: Vec<_> = image.rows().flatten().map(|&p| canvas.format.unpack(p)).collect();
        assert_eq!(by_point, expected, "seed {seed}");
        assert_eq!(by_row, expected, "seed {seed}");
        assert_eq!(image.pixel(Point::new(size.width, 0)), None, "seed {seed}");
        assert_eq!(image.pixel(Point::new(0, size.height)), None, "seed {seed}");
    }
}

#[test]
fn a_crop_shows_its_rectangle_or_fails() {
    for (seed, mut rng) in cases(2000) {
        let (mut canvas, rect) = (Canvas::any(&mut rng), any_rect(&mut rng, 9));
        let fits = |start: u32, length, end| start.checked_add(length).is_some_and(|at| at <= end);
        let inside = fits(rect.x, rect.width, canvas.size.width)
            && fits(rect.y, rect.height, canvas.size.height);
        assert_eq!(canvas.view_mut().crop(rect).is_ok(), inside, "seed {seed}");
        let image = canvas.view();
        match image.crop(rect) {
            Ok(crop) => {
                assert!(inside && crop.size() == rect.size(), "seed {seed}");
                for point in points(rect.size()) {
                    let outer = Point::new(rect.x + point.x, rect.y + point.y);
                    assert_eq!(crop.pixel(point), image.pixel(outer), "seed {seed}");
                }
            }
            Err(error) => assert!(!inside && matches!(error, Error::OutOfBounds { .. })),
        }
    }
}

#[test]
fn strips_share_out_the_rows() {
    for (seed, mut rng) in cases(500) {
        let mut canvas = Canvas::any(&mut rng);
        let height = [0, 1, 3, 8, 19, u32::MAX][rng.usize(..6)];
        // A crop's buffer goes on past its last row.
        let size = Size::new(rng.u32(..=canvas.size.width), rng.u32(..=canvas.size.height));
        let mut expected = canvas.clone();
        points(size).for_each(|at| expected.set(at, [(at.y / height.max(1)) as u8, 1, 2, 3]));

        let mut image = canvas.view_mut().into_crop(size.bounds()).unwrap();
        let strips = image.strips(height);
        let count = if size.is_empty() { 0 } else { size.height.div_ceil(height.max(1)) };
        assert_eq!(strips.len(), count as usize, "seed {seed}");
        for (index, mut strip) in (0..).zip(strips) {
            strip.fill(Rect::new(0, 0, 100, 100), Color::rgba(index, 1, 2, 3));
        }
        assert_eq!(canvas, expected, "seed {seed}");
    }
}

#[test]
fn a_reused_buffer_keeps_nothing_of_its_past() {
    let mut image = ImageBuf::default();
    for (seed, mut rng) in cases(200) {
        let source = Canvas::any(&mut rng);
        if rng.bool() {
            image.assign(&source.view(), Rgba).unwrap();
            let expected: Vec<_> = points(source.size).flat_map(|at| source.get(at)).collect();
            assert_eq!(image.bytes(), expected, "seed {seed}");
        } else {
            image.reset(source.size, FORMATS[rng.usize(..4)]).unwrap();
            let black = [0, 0, 0, 255].repeat(source.size.area() as usize);
            assert_eq!(image.bytes(), black, "seed {seed}");
        }
        assert_eq!(image.size(), source.size, "seed {seed}");
    }
}

#[test]
fn quality_ends_at_100() {
    assert_eq!(Quality::new(100), Ok(Quality::MAX));
    assert!(matches!(Quality::new(101), Err(Error::QualityOutOfRange { value: 101, .. })));
}
