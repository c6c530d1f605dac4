//! Rectangles and regions against a bitmap.

use fastrand::Rng;
use rdpgfx_pixels::{Rect, Region, Size};

use crate::canvas::{any_rect, cases, points, within};

const FIELD: Size = Size::new(34, 34);

/// For each point of the field, how many of `rects` hold it.
fn coverage(rects: &[Rect]) -> Vec<usize> {
    points(FIELD).map(|at| rects.iter().filter_map(|&rect| within(rect, at)).count()).collect()
}

fn any_rects(rng: &mut Rng) -> Vec<Rect> {
    (0..rng.usize(..12)).map(|_| any_rect(rng, 16)).collect()
}

#[test]
fn an_intersection_holds_the_common_pixels() {
    for (seed, mut rng) in cases(1000) {
        let (a, b) = (any_rect(&mut rng, 16), any_rect(&mut rng, 16));
        let expected: Vec<_> = coverage(&[a, b]).iter().map(|count| count / 2).collect();
        assert_eq!(coverage(a.intersection(b).as_slice()), expected, "seed {seed}");
        assert!(!a.intersection(b).is_some_and(Rect::is_empty), "seed {seed}");
    }
}

#[test]
fn a_hull_ignores_empty_rectangles() {
    let (rect, empty) = (Rect::new(4, 1, 2, 3), Rect::new(50, 50, 0, 9));
    assert_eq!(rect.hull(Rect::new(1, 6, 1, 1)), Rect::new(1, 1, 5, 6));
    assert_eq!([rect.hull(empty), empty.hull(rect)], [rect; 2]);
}

#[test]
fn a_region_covers_its_union_once() {
    let mut region = Region::new();
    for (seed, mut rng) in cases(1000) {
        let rects = any_rects(&mut rng);
        region.set(rects.iter().copied());
        let expected: Vec<_> = coverage(&rects).iter().map(|&count| count.min(1)).collect();
        assert_eq!(coverage(region.rects()), expected, "seed {seed}");
    }
}

#[test]
fn a_region_is_banded() {
    for (seed, mut rng) in cases(1000) {
        let region: Region = any_rects(&mut rng).into_iter().collect();
        assert!(!region.rects().iter().any(|rect| rect.is_empty()), "seed {seed}");
        for pair in region.rects().windows(2) {
            let (a, b) = (pair[0], pair[1]);
            let same_band = (a.y, a.height) == (b.y, b.height) && a.right() < b.x;
            assert!(same_band || a.bottom() <= b.y, "seed {seed}: {a} before {b}");
        }
    }
}

#[test]
fn touching_rectangles_merge() {
    let tiles = points(Size::new(3, 4)).map(|at| Rect::new(at.x * 64, at.y * 64, 64, 64));
    let mut region: Region = tiles.collect();
    assert_eq!(region.rects(), [Rect::new(0, 0, 192, 256)]);
    region.clear();
    assert!(region.is_empty());
}

#[test]
fn clip_keeps_what_is_in_the_window() {
    for (seed, mut rng) in cases(1000) {
        let (rects, window) = (any_rects(&mut rng), any_rect(&mut rng, 20));
        let region: Region = rects.iter().copied().collect();
        let both = coverage(&rects).into_iter().zip(coverage(&[window]));
        let expected: Vec<_> = both.map(|(count, in_window)| count.min(in_window)).collect();
        assert_eq!(coverage(&region.clip(window).collect::<Vec<_>>()), expected, "seed {seed}");
    }
}
