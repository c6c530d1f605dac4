//! What the automatic encoder makes of each kind of content.

use std::num::NonZeroU64;

use rdpgfx_pixels::{InstructionSet, Quality};
use rdpgfx_scene::Scene;

use super::*;

#[test]
fn text_is_exact_beside_a_photograph() {
    let mut pair = Pair::new(ServerOptions::default());
    let mut screen = photo(320, 200, 1);
    paste(&mut screen, &text(144, 96, 1), 16, 32);
    pair.show(&screen);
    assert_eq!(
        difference_in(&screen, &pair.viewer.output, Rect::new(16, 32, 144, 96)).largest(),
        0
    );
    assert!(pair.difference(&screen).psnr() > 38.0);
    assert!(
        pair.uses(CodecId::ClearCodec.name()) > 0 && pair.uses(CodecId::Progressive.name()) > 0
    );
}

#[test]
fn scrolling_in_any_direction_is_a_copy_and_exact() {
    let page = text(600, 600, 1);
    for (across, down) in [(0, 23), (0, -23), (0, 1), (9, 0), (-5, 17)] {
        let mut pair = Pair::new(ServerOptions::default());
        for step in 0..6 {
            let (x, y) = (150 + step * across, 150 + step * down);
            let screen = cut(&page, Rect::new(x as u32, y as u32, 301, 203));
            pair.show(&screen);
            pair.assert_exact(&screen);
        }
        assert!(pair.uses("SurfaceToSurface") >= 5, "by {across}, {down}");
    }
}

#[test]
fn a_dragged_window_is_copied_and_leaves_no_trail() {
    for lossless in [false, true] {
        let mut pair = Pair::new(ServerOptions::default().lossless(lossless));
        let (wallpaper, window) = (photo(400, 300, 1), text(170, 130, 2));
        let mut screen = wallpaper.clone();
        for step in 0..10 {
            screen = wallpaper.clone();
            paste(&mut screen, &window, 10 + 13 * step, 150 - 7 * step);
            pair.show(&screen);
            assert!(pair.difference(&screen).psnr() > 33.0);
            assert!(!lossless || pair.difference(&screen).largest() == 0);
        }
        assert!(pair.uses("SurfaceToSurface") >= 9);
        pair.settle(&screen);
        // The blocks that the window shares with the wallpaper count as photograph.
        let inside = Rect::new(128, 96, 160, 112);
        assert_eq!(difference_in(&screen, &pair.viewer.output, inside).largest(), 0);
    }
}

#[test]
fn flat_areas_are_fills() {
    let mut pair = Pair::new(ServerOptions::default());
    let mut screen = flat(640, 480, Color::rgb(10, 90, 200));
    pair.show(&screen);
    screen.view_mut().fill(Rect::new(33, 21, 301, 77), Color::rgb(200, 0, 0));
    assert!(pair.show(&screen) < 80);
    pair.assert_exact(&screen);
    assert_eq!((pair.uses("SolidFill"), pair.uses(CodecId::ClearCodec.name())), (2, 0));

    let mut screen = flat(640, 480, Color::rgb(1, 2, 3));
    paste(&mut screen, &text(50, 20, 1), 300, 200);
    pair.show(&screen);
    pair.assert_exact(&screen);
    assert!(pair.uses("SolidFill") > 2);
}

#[test]
fn a_coarse_photograph_is_refined_while_it_is_still() {
    let mut pair = Pair::new(ServerOptions::default().bitrate(NonZeroU64::new(100_000)));
    let screen = photo(384, 256, 1);
    pair.show(&screen);
    let coarse = pair.difference(&screen).psnr();
    assert!(!pair.server.is_settled());
    pair.settle(&screen);
    let fine = pair.difference(&screen).psnr();
    assert!(fine > 38.0 && fine > coarse + 1.0, "{coarse} dB, then {fine}");
    pair.now += Duration::from_secs(5);
    assert_eq!(pair.update(&screen, None), Update::Unchanged);
}

#[test]
fn a_slow_fade_does_not_drift() {
    let mut pair = Pair::new(ServerOptions::default());
    let mut screen = photo(192, 128, 1);
    for step in 0..100 {
        for pixel in screen.view_mut().rows_mut().flatten() {
            pixel[step % 3] = pixel[step % 3].saturating_sub(1);
        }
        pair.show(&screen);
        assert!(pair.difference(&screen).psnr() > 34.0, "step {step}");
    }
    pair.settle(&screen);
    assert!(pair.difference(&screen).psnr() > 38.0);
}

#[test]
fn every_size_from_one_pixel_works() {
    let sides = [1, 2, 15, 17, 64, 65, 200];
    for lossless in [false, true] {
        let mut pair = Pair::new(ServerOptions::default().lossless(lossless));
        let sizes = sides.iter().flat_map(|&width| sides.map(|height| Size::new(width, height)));
        for size in sizes.chain([Size::new(1000, 1), Size::new(1, 1000)]) {
            for kind in PictureKind::ALL {
                let screen = picture(kind, size, 1);
                pair.settle(&screen);
                let difference = pair.difference(&screen);
                let least = if kind == PictureKind::Noise { 20.0 } else { 35.0 };
                assert!(difference.psnr() > least, "{kind:?} of {size}: {}", difference.psnr());
                assert!(!lossless || difference.largest() == 0, "{kind:?} of {size}");
            }
        }
    }
}

/// The channel's bytes for a moving desktop, after `touch_up` has had each picture.
fn stream(set: InstructionSet, touch_up: fn(&mut ImageBuf)) -> Vec<u8> {
    let scene = Scene::new(Size::new(1280, 832)).unwrap();
    let mut screen = ImageBuf::new(scene.size(), PixelFormat::Bgrx).unwrap();
    let mut pair = Pair::new(ServerOptions::default().instruction_set(set).max_frames_in_flight(9));
    let mut stream = Vec::new();
    for frame in 0..4 {
        scene.draw(frame, &mut screen.view_mut());
        touch_up(&mut screen);
        assert!(matches!(pair.update(&screen, None), Update::Sent(_)));
        while let Some(message) = pair.server.next_message() {
            assert_strict(&mut pair.viewer.checker, message);
            stream.extend(message);
        }
    }
    stream
}

#[test]
fn the_bytes_depend_on_neither_instruction_set_nor_threads_nor_the_fourth_byte() {
    let expected = stream(InstructionSet::best(), |_| ());
    for set in InstructionSet::available() {
        assert!(stream(set, |_| ()) == expected, "{set:?}");
    }
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert!(pool.install(|| stream(InstructionSet::best(), |_| ())) == expected, "{threads}");
    }
    let litter = |screen: &mut ImageBuf| {
        let mut rng = fastrand::Rng::with_seed(1);
        screen.view_mut().rows_mut().flatten().for_each(|pixel| pixel[3] = rng.u8(..));
    };
    assert!(stream(InstructionSet::best(), litter) == expected, "the fourth byte");
}

#[test]
fn a_window_is_exact_to_its_edge_and_uncovers_wallpaper_for_little() {
    let mut pair = Pair::new(ServerOptions::default());
    let wallpaper = photo(512, 384, 1);
    let first = pair.show_later(&wallpaper);
    let mut window = flat(200, 150, Color::rgb(255, 255, 255));
    paste(&mut window, &text(190, 140, 2), 5, 5);
    let mut bytes = 0;
    for step in 0..10 {
        let (mut screen, place) =
            (wallpaper.clone(), Rect::new(21 + 27 * step, 30 + 17 * step, 200, 150));
        paste(&mut screen, &window, place.x, place.y);
        bytes += pair.show(&screen) * usize::from(step > 0);
        // Only the blocks at its corners may count as photograph.
        for part in [Rect::new(0, 16, 200, 118), Rect::new(16, 0, 168, 150)] {
            let difference =
                difference_in(&screen, &pair.viewer.output, part.offset_by(place.origin()));
            assert_eq!(difference.largest(), 0, "step {step}");
        }
    }
    assert!(bytes < first / 2, "{bytes} after {first}");
}

#[test]
fn a_fade_is_cheaper_at_a_lower_quality_and_ends_exact() {
    let page = super::scroll_cost::page();
    let [exact, default, low] = [100, 80, 60].map(|quality| {
        let mut pair = Pair::new(ServerOptions::default().quality(Quality::new(quality).unwrap()));
        let (mut screen, mut bytes) = (cut(&page, Rect::new(0, 0, 640, 400)), 0);
        for _ in 0..12 {
            bytes += pair.show(&screen);
            assert!(pair.difference(&screen).psnr() > 26.0);
            for pixel in screen.view_mut().rows_mut().flatten() {
                *pixel = pixel.map(|level| level - level / 60);
            }
        }
        pair.settle(&screen);
        pair.assert_exact(&screen);
        bytes
    });
    assert!(default < exact * 3 / 4 && low < default, "{exact}, {default}, {low}");
}
