//! The colour transform: against the specification's matrices, and on every instruction set.

use fastrand::Rng;
use rdpgfx_pixels::tile::{FixedPoint, Plane};
use rdpgfx_pixels::ycbcr::{Planes, from_pixels, to_pixels};
use rdpgfx_pixels::{InstructionSet, PixelFormat, Point, Rect, Size};

use crate::canvas::{Canvas, FORMATS, cases, points, within};

const TILE: Size = Size::new(64, 64);

/// MS-RDPRFX 3.1.8.1.3: what R, G and B give to each of Y, Cb and Cr.
const FORWARD: [[f64; 3]; 3] =
    [[0.299, 0.587, 0.114], [-0.168935, -0.331665, 0.50059], [0.499813, -0.418531, -0.081282]];
/// MS-RDPRFX 3.1.8.2.5: what Y, Cb and Cr give to each of R, G and B.
const INVERSE: [[f64; 3]; 3] =
    [[1.0, 0.0, 1.402525], [1.0, -0.343730, -0.714401], [1.0, 1.769905, 0.000013]];

fn multiply(matrix: [[f64; 3]; 3], [a, b, c]: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row[0] * a + row[1] * b + row[2] * c)
}

/// Y, Cb and Cr at `point`, in levels, without the level shift.
fn levels(planes: &Planes, fixed_point: FixedPoint, point: Point) -> [f64; 3] {
    let (at, one) = ((point.y * 64 + point.x) as usize, f64::from(1 << fixed_point.bits()));
    let [y, cb, cr] = planes.each_ref().map(|plane| f64::from(plane[at]) / one);
    [y + 128.0, cb, cr]
}

fn settings(count: u64) -> impl Iterator<Item = (u64, Rng, PixelFormat, FixedPoint)> {
    cases(count * 8).map(|(seed, rng)| {
        let fixed_point = [FixedPoint::Q5, FixedPoint::Q4][seed as usize / 4 % 2];
        (seed, rng, FORMATS[seed as usize % 4], fixed_point)
    })
}

fn planes_of(mut sample: impl FnMut() -> i16) -> Planes {
    [(); 3].map(|()| Plane(std::array::from_fn(|_| sample())))
}

/// A whole tile or a part of one, with the corners of the colour cube among random colours.
fn any_source(rng: &mut Rng, format: PixelFormat) -> Canvas {
    let size = if rng.bool() { TILE } else { Size::new(rng.u32(1..80), rng.u32(1..80)) };
    let mut canvas = Canvas::new(rng, size, format);
    for point in points(size).step_by(3) {
        canvas.set(point, [(); 4].map(|()| if rng.bool() { 255 } else { 0 }));
    }
    canvas
}

/// A target and an area, either of which may be smaller or larger than a tile.
fn any_target(rng: &mut Rng, format: PixelFormat) -> (Canvas, Rect) {
    let size = if rng.bool() { TILE } else { Size::new(rng.u32(1..80), rng.u32(1..80)) };
    let part = Rect::new(rng.u32(..40), rng.u32(..40), rng.u32(..70), rng.u32(..70));
    (Canvas::new(rng, size, format), if rng.u8(..4) == 0 { TILE.bounds() } else { part })
}

fn transformed(set: InstructionSet, source: &Canvas, fixed_point: FixedPoint) -> Planes {
    let mut planes = planes_of(|| 0x5555);
    from_pixels(set, &source.view(), fixed_point, &mut planes);
    planes
}

#[test]
fn from_pixels_follows_the_matrix_and_repeats_the_edges() {
    for (seed, mut rng, format, fixed_point) in settings(6) {
        let source = any_source(&mut rng, format);
        let planes = transformed(InstructionSet::PLAIN, &source, fixed_point);
        for point in points(TILE) {
            let Size { width, height } = source.size;
            let [red, green, blue, _] =
                source.get(Point::new(point.x.min(width - 1), point.y.min(height - 1)));
            let exact = multiply(FORWARD, [red, green, blue].map(f64::from));
            for (ours, exact) in levels(&planes, fixed_point, point).into_iter().zip(exact) {
                assert!((ours - exact).abs() < 0.25, "seed {seed}, {point}: {ours}, not {exact}");
            }
        }
    }
}

#[test]
fn to_pixels_follows_the_matrix_and_touches_only_its_area() {
    for (seed, mut rng, format, fixed_point) in settings(12) {
        // Twice the nominal range, as quantisation overshoots at sharp edges.
        let limit = 256 << fixed_point.bits();
        let planes = planes_of(|| rng.i16(-limit..=limit));
        let (mut canvas, area) = any_target(&mut rng, format);
        let mut expected = canvas.clone();
        to_pixels(InstructionSet::PLAIN, &planes, fixed_point, area, &mut canvas.view_mut());

        for point in points(TILE) {
            if within(area, point).and(within(canvas.size.bounds(), point)).is_none() {
                continue;
            }
            let [red, green, blue, _] = canvas.get(point);
            let exact = multiply(INVERSE, levels(&planes, fixed_point, point));
            for (ours, exact) in [red, green, blue].into_iter().zip(exact) {
                let error = (f64::from(ours) - exact.clamp(0.0, 255.0)).abs();
                assert!(error < 0.75, "seed {seed}, {point}: {ours}, not {exact}");
            }
            expected.set(point, [red, green, blue, expected.get(point)[3]]);
        }
        assert!(canvas == expected, "seed {seed}: alpha, padding or another pixel changed");
    }
}

#[test]
fn from_pixels_is_the_same_on_every_instruction_set() {
    for (seed, mut rng, format, fixed_point) in settings(20) {
        let source = any_source(&mut rng, format);
        let plain = transformed(InstructionSet::PLAIN, &source, fixed_point);
        for set in InstructionSet::available() {
            assert!(transformed(set, &source, fixed_point) == plain, "seed {seed}, {set:?}");
        }
    }
}

#[test]
fn to_pixels_is_the_same_on_every_instruction_set() {
    for (seed, mut rng, format, fixed_point) in settings(40) {
        let planes = planes_of(|| match rng.u8(..4) {
            0 => [i16::MIN, i16::MIN + 1, -1, 0, 1, i16::MAX][rng.usize(..6)],
            1 => rng.i16(..),
            _ => rng.i16(-2048..2048),
        });
        let (canvas, area) = any_target(&mut rng, format);
        let convert = |set| {
            let mut canvas = canvas.clone();
            to_pixels(set, &planes, fixed_point, area, &mut canvas.view_mut());
            canvas
        };
        let plain = convert(InstructionSet::PLAIN);
        for set in InstructionSet::available() {
            assert!(convert(set) == plain, "seed {seed}, {set:?}");
        }
    }
}

#[test]
fn an_empty_source_gives_zeros() {
    let source = Canvas::new(&mut Rng::with_seed(0), Size::new(0, 5), PixelFormat::Bgrx);
    assert!(transformed(InstructionSet::best(), &source, FixedPoint::Q5) == planes_of(|| 0));
}
