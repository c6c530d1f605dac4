//! `Difference` against values worked out from the definition of PSNR.

use rdpgfx_pixels::PixelFormat::{Bgra, Bgrx, Rgba};
use rdpgfx_pixels::{Difference, Error, Image, Size};

use crate::canvas::{Canvas, FORMATS, cases, points};

fn two_pixels(bytes: &[u8; 8]) -> Image<'_> {
    Image::new(bytes, Size::new(2, 1), 8, Bgra).unwrap()
}

#[test]
fn psnr_comes_from_the_mean_squared_error() {
    let (a, b) = (two_pixels(&[10, 0, 0, 0, 0, 0, 0, 0]), two_pixels(&[7, 0, 0, 9, 0, 4, 0, 9]));
    let difference = Difference::between(&a, &b).unwrap();
    assert_eq!(difference.largest(), 4);
    // 10 log10(255² / ((3² + 4²) / 6))
    assert!((difference.psnr() - 41.9329).abs() < 1e-4, "{}", difference.psnr());

    // An exact picture beside it halves the mean.
    let total: Difference = [difference, Difference::between(&a, &a).unwrap()].into_iter().sum();
    assert_eq!(total.largest(), 4);
    assert!((total.psnr() - 44.9432).abs() < 1e-4, "{}", total.psnr());
}

#[test]
fn format_stride_and_alpha_make_no_difference() {
    for (seed, mut rng) in cases(100) {
        let first = Canvas::any(&mut rng);
        for format in FORMATS {
            let mut second = Canvas::new(&mut rng, first.size, format);
            for point in points(first.size) {
                let [red, green, blue, _] = first.get(point);
                second.set(point, [red, green, blue, rng.u8(..)]);
            }
            let difference = Difference::between(&first.view(), &second.view()).unwrap();
            assert_eq!(
                (difference.largest(), difference.psnr()),
                (0, f64::INFINITY),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn equal_bytes_in_another_order_differ() {
    let image = two_pixels(&[200, 0, 50, 0, 0, 0, 0, 0]);
    assert_eq!(Difference::between(&image, &image.reinterpret(Rgba)).unwrap().largest(), 150);
}

#[test]
fn sizes_must_match() {
    let tall = Image::new(&[0; 8], Size::new(1, 2), 4, Bgrx).unwrap();
    let result = Difference::between(&two_pixels(&[0; 8]), &tall);
    assert!(matches!(result, Err(Error::SizeMismatch { .. })));
}
