//! Sizes, monitors, resets and a client that falls behind.

use rdpgfx_server::{Codec, Error};

use super::*;

#[test]
fn a_new_size_resizes_the_output() {
    let mut pair = Pair::new(ServerOptions::default());
    for picture in [photo(200, 100, 1), photo(1, 1, 2), photo(77, 301, 3)] {
        pair.show(&picture);
        assert!(pair.difference(&picture).psnr() > 35.0);
    }
}

#[test]
fn each_monitor_gets_a_surface_and_counts_from_the_primary() {
    let mut pair = Pair::new(ServerOptions::default());
    let picture = photo(300, 100, 1);
    pair.server.set_monitors(&[Rect::new(130, 0, 170, 100), Rect::new(0, 0, 130, 100)]);
    pair.show(&picture);
    assert!(pair.difference(&picture).psnr() > 35.0);
    assert_eq!(pair.viewer.client.surfaces().len(), 2);
    let left = Monitor { left: -130, top: 0, right: -1, bottom: 99, flags: MonitorFlags::NONE };
    assert_eq!(pair.viewer.client.monitors(), [Monitor::primary(Size::new(170, 100)), left]);

    let result = pair.server.update(&photo(200, 100, 1).view(), None, pair.now);
    assert!(matches!(result, Err(Error::BadMonitor { .. })));
}

#[test]
fn a_second_advertisement_starts_afresh() {
    let mut pair = Pair::new(ServerOptions::default());
    let picture = photo(150, 100, 1);
    pair.show(&picture);
    pair.update(&photo(150, 100, 2), None);
    pair.viewer.client.reset_protocol().unwrap();
    pair.exchange();
    assert!(!pair.server.is_settled());
    pair.show(&picture);
    assert!(pair.difference(&picture).psnr() > 35.0);
}

#[test]
fn a_silent_client_stops_the_frames_and_loses_no_hint() {
    let mut pair = Pair::new(ServerOptions::default().max_frames_in_flight(2));
    let mut picture = photo(200, 100, 1);
    let mut sent = 0;
    for x in 0..100 {
        let spot = Rect::new(2 * x, 40, 2, 20);
        picture.view_mut().fill(spot, Color::rgb(255, 255, 255));
        sent += u32::from(pair.update(&picture, Some(&[spot])) != Update::Deferred);
        while let Some(message) = pair.server.next_message() {
            pair.viewer.receive(message);
        }
    }
    assert_eq!(sent, 2);
    pair.exchange();
    assert!(matches!(pair.update(&picture, Some(&[])), Update::Sent(_)));
    pair.exchange();
    assert!(pair.difference(&picture).psnr() > 35.0);
}

#[test]
fn a_frame_that_nobody_takes_holds_up_the_next() {
    let mut pair = Pair::new(ServerOptions::default().max_frames_in_flight(u32::MAX));
    assert!(matches!(pair.update(&photo(64, 64, 1), None), Update::Sent(_)));
    assert_eq!(pair.update(&photo(64, 64, 2), None), Update::Deferred);
}

#[test]
fn an_unchanged_picture_costs_nothing_whatever_its_format_and_alpha() {
    let mut pair = Pair::new(ServerOptions::default());
    let picture = photo(100, 50, 1);
    pair.show(&picture);
    for format in [PixelFormat::Rgba, PixelFormat::Bgra] {
        let mut same = ImageBuf::copy_of(&picture.view(), format).unwrap();
        same.view_mut().rows_mut().flatten().for_each(|pixel| pixel[3] = 7);
        assert_eq!(pair.update(&same, None), Update::Unchanged);
    }
    pair.server.set_options(ServerOptions::default().empty_frames(true));
    assert!((1..36).contains(&pair.show(&picture)));
}

#[test]
fn a_failed_frame_leaves_a_sound_stream() {
    let mut pair = Pair::new(ServerOptions::default().codec(Codec::Avc420));
    let picture = photo(64, 64, 1);
    let result = pair.server.update(&picture.view(), None, Duration::ZERO);
    assert!(matches!(result, Err(Error::NoH264Encoder)));
    pair.server.set_options(ServerOptions::default());
    pair.show(&picture);
    assert!(pair.difference(&picture).psnr() > 35.0);
}
