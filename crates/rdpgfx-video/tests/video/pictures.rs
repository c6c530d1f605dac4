//! What the pictures show: colours, damage, the pointer and sizes.

use std::time::Duration;

use rdpgfx_pixels::{Color, Difference, ImageBuf, PixelFormat, Point, Rect, Size};
use rdpgfx_pointer::{Appearance, Pixel, Pointer, Shape};
use rdpgfx_testkit::{PictureKind, picture};

use crate::{Recorder, SIZE, at, flat, grey};

const WHITE: Color = Color::rgb(255, 255, 255);
const ORANGE: Color = Color::rgb(230, 120, 20);

#[test]
fn colours_are_those_of_bt709_at_limited_range() {
    let colors = [
        WHITE,
        ORANGE,
        Color::rgb(255, 0, 0),
        Color::rgb(0, 255, 0),
        Color::rgb(0, 0, 255),
        Color::BLACK,
    ];
    let mut recorder = Recorder::new();
    let formats = [PixelFormat::Bgrx, PixelFormat::Rgba].into_iter().cycle();
    for ((color, format), index) in colors.into_iter().zip(formats).zip(0..) {
        recorder.show(index * 100, &ImageBuf::copy_of(&flat(SIZE, color).view(), format).unwrap());
    }
    let (_, pictures) = recorder.finish(0);
    assert_eq!(pictures.len(), colors.len());
    pictures.iter().zip(colors).for_each(|(picture, color)| picture.assert_has(50, 30, color));
}

#[test]
fn only_the_damage_is_read_and_that_of_a_dropped_frame_is_kept() {
    let mut recorder = Recorder::new();
    recorder.show(0, &grey(0));
    let damages = [(100, Rect::new(3, 5, 21, 23)), (101, Rect::new(71, 41, 500, 500))];
    for (time, damage) in damages {
        recorder.0.frame(Duration::from_millis(time), &grey(255).view(), &[damage]).unwrap();
    }
    let (_, pictures) = recorder.finish(0);
    let mut wanted = grey(0);
    damages.iter().for_each(|&(_, rect)| wanted.view_mut().fill(rect, WHITE));
    assert_eq!(pictures.len(), 2);
    let difference = Difference::between(&pictures[1].image.view(), &wanted.view()).unwrap();
    assert!(difference.largest() < 24, "{difference:?}");
}

#[test]
fn the_pointer_moves_between_frames_and_leaves_no_trace() {
    let shape = Shape::from_fn(Size::new(16, 16), Point::ORIGIN, |_| Pixel::INVERT).unwrap();
    let mut pointer = Pointer::default();
    pointer.appearance = Appearance::Shape(shape.into());
    let mut recorder = Recorder::new();
    recorder.show(0, &grey(0));
    for (time, x) in [(100, Some(0)), (200, Some(40)), (300, Some(40)), (500, None)] {
        pointer.position = x.map(|x| Point::new(x, 8));
        recorder.0.pointer(Duration::from_millis(time), &pointer).unwrap();
        if time == 300 {
            recorder.show(400, &grey(255));
        }
    }
    let (_, pictures) = recorder.finish(0);
    let black = Color::BLACK;
    let wanted = [[black, black], [WHITE, black], [black, WHITE], [WHITE, black], [WHITE, WHITE]];
    assert_eq!(pictures.len(), wanted.len());
    for (picture, [left, right]) in pictures.iter().zip(wanted) {
        picture.assert_has(8, 16, left);
        picture.assert_has(48, 16, right);
    }
}

#[test]
fn every_screen_keeps_its_scale_in_a_video_that_holds_them_all() {
    let sizes = [[64, 48], [130, 60], [40, 100], [160, 32], [64, 48]];
    let screens =
        sizes.map(|[width, height]| picture(PictureKind::Photo, Size::new(width, height), 1));
    let mut recorder = Recorder::new();
    screens.iter().zip(0..).for_each(|(screen, index)| recorder.show(index * 1500, screen));
    let (summary, pictures) = recorder.finish(7500);
    assert_eq!((summary.size, summary.reduced_screen), (Size::new(160, 100), None));
    for (screen, index) in screens.iter().zip(0..) {
        let mut wanted = flat(summary.size, Color::BLACK);
        wanted.view_mut().copy_from(&screen.view(), Point::ORIGIN);
        for time in [index * 1500, index * 1500 + 1499] {
            let shown = at(&pictures, time).image.view();
            let psnr = Difference::between(&shown, &wanted.view()).unwrap().psnr();
            assert!(psnr > 36.0, "{psnr} dB at {time} ms");
        }
    }
}

#[test]
fn odd_tiny_and_oversized_screens_fit() {
    let cases = [
        ([1, 1], [16, 16], [0, 0]),
        ([33, 17], [34, 18], [32, 16]),
        ([3840, 16], [3840, 16], [3839, 15]),
        ([5761, 65], [2882, 34], [2880, 32]),
    ];
    for ([width, height], [video_width, video_height], [x, y]) in cases {
        let size = Size::new(width, height);
        let mut recorder = Recorder::new();
        recorder.show(0, &flat(size, WHITE));
        let (summary, pictures) = recorder.finish(0);
        assert_eq!(summary.size, Size::new(video_width, video_height));
        assert_eq!(summary.reduced_screen, (width > 3840).then_some(size));
        let corner = pictures[0].image.view().pixel(Point::new(x, y)).unwrap();
        assert!(corner.green > 230, "{corner:?} for {size}");
    }
}

#[test]
fn noise_is_coded_too() {
    let mut recorder = Recorder::new();
    let noise = |seed| picture(PictureKind::Noise, Size::new(320, 240), seed);
    (0..3).for_each(|seed| recorder.show(seed * 100, &noise(seed)));
    recorder.show(300, &flat(Size::new(400, 240), ORANGE));
    let (_, pictures) = recorder.finish(0);
    assert_eq!(pictures.len(), 4);
    pictures[3].assert_has(50, 50, ORANGE);
}
