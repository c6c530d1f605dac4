//! What a real server tells the encoder, and what it asks of it.

use rdpgfx_pixels::Quality;
use rdpgfx_server::{Error, Move, Picture};

use super::clients::StandIn;
use super::*;

fn show_with(pair: &mut Pair, picture: Picture<'_>) -> usize {
    pair.now += Duration::from_millis(33);
    pair.server.update_with(&picture, pair.now).unwrap();
    pair.exchange()
}

#[test]
fn a_hinted_move_is_found_where_the_search_fails_and_a_wrong_one_does_no_harm() {
    // No pixel differs from the one beside it, so the search has no feature to go by.
    let mut rng = fastrand::Rng::with_seed(1);
    let mut page = flat(256, 300, Color::BLACK);
    (0..300)
        .for_each(|y| page.view_mut().fill(Rect::new(0, y, 256, 1), Color::rgb(rng.u8(..), 0, 0)));
    let [first, second] = [0, 40].map(|top| cut(&page, Rect::new(0, top, 256, 200)));
    for (by, copies) in [(0, 0), (40, 1), (39, 0)] {
        let mut pair = Pair::new(ServerOptions::default());
        pair.show(&first);
        let hint = [Move::new(Rect::new(0, by, 256, 160), Point::ORIGIN)];
        show_with(&mut pair, Picture::new(second.view()).moves(&hint));
        pair.assert_exact(&second);
        assert_eq!(pair.uses("SurfaceToSurface").min(1), copies, "by {by}");
    }
}

#[test]
fn a_hinted_video_is_h264_from_its_first_frame() {
    let mut server = Server::new(ServerOptions::default().h264(|_| Ok(Box::new(StandIn))));
    server.receive(&advertise(Version::V10_7, CapabilityFlags::NONE)).unwrap();
    let video = [Rect::new(0, 0, 128, 64)];
    for (second, codec) in [(0, CodecId::ClearCodec), (1, CodecId::Avc420)] {
        let screen = text(128, 64, second);
        server
            .update_with(&Picture::new(screen.view()).video(&video), Duration::from_secs(second))
            .unwrap();
        let mut bytes = 0;
        while let Some(message) = server.next_message() {
            bytes += message.len() as u64;
        }
        let frame = server.last_frame().unwrap();
        assert_eq!(frame.message_bytes, bytes);
        let codecs = [CodecId::ClearCodec, CodecId::Avc420].into_iter();
        let used =
            codecs.filter(|codec| frame.usage.iter().any(|usage| usage.name == codec.name()));
        assert_eq!(used.collect::<Vec<_>>(), [codec]);
    }
    assert!(!server.is_settled());
}

#[test]
fn each_monitor_may_have_a_buffer_and_a_format_of_its_own() {
    let mut pair = Pair::new(ServerOptions::default());
    pair.server.set_monitors(&[Rect::new(100, 0, 150, 80), Rect::new(0, 20, 100, 100)]);
    let mut desktop = flat(250, 120, Color::BLACK);
    for seed in 0..2 {
        let (right, mut left) = (text(150, 80, seed), text(100, 100, seed + 9));
        left.view_mut().fill(Rect::new(5, 5, 9, 9), Color::rgb(200, 0, seed as u8));
        paste(&mut desktop, &right, 100, 0);
        paste(&mut desktop, &left, 0, 20);
        let left = ImageBuf::copy_of(&left.view(), PixelFormat::Rgba).unwrap();
        let pictures = [Picture::new(right.view()), Picture::new(left.view())];
        let mismatch = pair.server.update_monitors(&pictures[..1], pair.now);
        assert!(matches!(mismatch, Err(Error::MonitorMismatch { monitors: 2, pictures: 1, .. })));
        pair.server.update_monitors(&pictures, pair.now).unwrap();
        pair.exchange();
        pair.assert_exact(&desktop);
    }
}

#[test]
fn a_refresh_sends_that_rectangle_again() {
    let mut pair = Pair::new(ServerOptions::default());
    let (screen, rect) = (text(300, 200, 1), Rect::new(70, 50, 40, 30));
    pair.settle(&screen);
    pair.server.refresh(rect);
    assert!(!pair.server.is_settled());
    pair.viewer.output = flat(300, 200, Color::rgb(255, 0, 0));
    assert!(matches!(pair.update(&screen, Some(&[])), Update::Sent(_)));
    pair.exchange();
    assert_eq!(difference_in(&screen, &pair.viewer.output, rect).largest(), 0);
    assert_eq!(pair.viewer.output.view().pixel(Point::ORIGIN), Some(Color::rgb(255, 0, 0)));
}

#[test]
fn a_higher_quality_improves_what_is_shown_and_what_is_cached() {
    let at = |quality| ServerOptions::default().quality(Quality::new(quality).unwrap());
    let pictures = [1, 2].map(|seed| photo(256, 128, seed));
    let mut pair = Pair::new(at(40));
    pictures.iter().for_each(|picture| _ = pair.show_later(picture));
    pair.server.set_options(at(95));
    for picture in pictures.iter().rev() {
        pair.settle(picture);
        let mut fresh = Pair::new(at(95));
        fresh.show(picture);
        assert!(pair.difference(picture).psnr() >= fresh.difference(picture).psnr() - 0.01);
    }
    assert!(pair.uses("CacheToSurface") > 0);
}
