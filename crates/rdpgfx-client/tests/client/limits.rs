//! Bounds on memory and work, and damaged input.

use rdpgfx_bulk::zgfx;
use rdpgfx_client::{Limit, Limits};

use super::*;

fn limited(change: impl FnOnce(&mut Limits)) -> Rig {
    let mut limits = Limits::default();
    change(&mut limits);
    Rig::with(ClientOptions::default().limits(limits))
}

#[track_caller]
fn assert_over(fault: &Fault, expected: Limit) {
    assert!(matches!(fault, Fault::OverLimit { limit, .. } if *limit == expected), "{fault}");
}

fn progressive(data: &[u8]) -> ServerPdu<'_> {
    let (codec, context, format) = (CodecId::Progressive, CodecContextId(0), SurfaceFormat::Xrgb);
    WireToSurface2 { surface: SurfaceId(0), codec, context, format, data }.into()
}

#[test]
fn the_defaults_admit_four_4k_monitors_but_not_the_largest_sizes() {
    let (mut rig, four, huge) = (Rig::new(), Size::new(15_360, 2160), Size::new(32_766, 32_766));
    rig.run(&[reset(four), create(0, four), map(0, 0, 0), progressive(&[]), end(1)]);
    assert_over(&rig.fault(&[create(1, huge)]), Limit::SurfacePixels);
    assert_over(&rig.fault(&[reset(huge)]), Limit::OutputPixels);
    let error = rig.client.receive(&[0xE1, 1, 0, 255, 255, 255, 255], Duration::ZERO).unwrap_err();
    assert_over(error.fault(), Limit::MessageSize);
    assert!(!error.can_retry());
}

#[test]
fn memory_is_bounded_and_comes_back() {
    let mut rig = limited(|limits| (limits.max_surface_memory, limits.max_surfaces) = (2048, 3));
    assert_over(&rig.fault(&[progressive(&[])]), Limit::SurfaceMemory);
    assert_over(&rig.fault(&[create(1, SIZE), create(2, SIZE)]), Limit::SurfaceMemory);
    rig.run(&[delete(1), create(2, SIZE)]);
    let none = Size::default();
    assert_over(&rig.fault(&[create(3, none), create(4, none)]), Limit::Surfaces);
    let mut rig = limited(|limits| limits.max_cache_memory = 1024);
    assert_over(
        &rig.fault(&[store(1, SIZE.bounds()), store(2, SIZE.bounds())]),
        Limit::CacheMemory,
    );
}

#[test]
fn a_backlog_is_refused_until_it_is_run() {
    let (mut rig, message) = (limited(|limits| limits.max_message_size = 1000), message(&[end(1)]));
    let error = (0..100).find_map(|_| rig.client.receive(&message, Duration::ZERO).err()).unwrap();
    assert_over(error.fault(), Limit::MessageSize);
    assert!(error.can_retry() && error.to_string().contains("try again"));
    while rig.client.next_event().is_some() {}
    assert_eq!(rig.run(&[end(2)]).len(), 1);
}

#[test]
fn too_much_work_costs_the_rest_of_its_message_only() {
    let size = Size::new(256, 256);
    let (all, dot, origin) = (size.bounds(), Rect::new(0, 0, 1, 1), Point16::default());
    let surface = SurfaceId(0);
    let copy = SurfaceToSurface {
        source: surface,
        destination: surface,
        rect: all,
        points: (&origin).into(),
    };
    let scaled = MapSurfaceToScaledOutput {
        surface: SurfaceId(1),
        origin: Point::ORIGIN,
        target_size: size,
    };
    // A region with one rectangle over the whole surface, and no tile.
    let region =
        [0xC4, 0xCC, 26, 0, 0, 0, 64, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1];
    for pattern in [
        &[fill(0, RED, &all)][..],
        &[copy.into()],
        &[store(1, all)],
        &[recall(1, 0, &origin)],
        &[create(2, size)],
        &[map(0, 0, 0)],
        &[progressive(&region)],
        &[fill(1, RED, &dot), end(1)],
    ] {
        let mut rig = limited(|limits| limits.max_message_work = 4 << 20);
        rig.run(&[
            reset(size),
            create(0, size),
            store(1, all),
            create(1, dot.size()),
            scaled.into(),
        ]);
        assert_over(&rig.fault(&pattern.repeat(200)), Limit::MessageWork);
        rig.run(pattern);
    }
}

#[test]
fn a_message_over_the_work_limit_still_ends_its_frames() {
    let (all, dot) = (SIZE.bounds(), Rect::new(0, 0, 1, 1));
    // The limit strikes in a fill, or in a frame's end.
    for flood in [vec![fill(0, RED, &all); 5000], vec![end(7); 40_000]] {
        let mut rig = limited(|limits| limits.max_message_work = 2 << 20);
        let pdus =
            [&[fill(0, RED, &all)][..], &flood, &[end(8), fill(0, BLUE, &dot), end(9)]].concat();
        let mut segments = Vec::new();
        zgfx::Compressor::default().compress(&message(&pdus)[2..], &mut segments).unwrap();
        rig.client.receive(&segments, Duration::ZERO).unwrap();
        let events = rig.send(&[]);
        let [.., Err(error), Ok(Event::FrameEnded { frame, .. })] = &events[..] else { panic!() };
        assert_over(error.fault(), Limit::MessageWork);
        assert_eq!((*frame, rig.shown(0, 0)), (FrameId(9), RED));

        let acknowledged = |reply: &Vec<u8>| match parse_reply(reply) {
            ClientPdu::FrameAcknowledge(it) => (it.frame.0, it.total_frames_decoded as usize),
            other => panic!("{other:?}"),
        };
        let frames = pdus.iter().filter(|pdu| matches!(pdu, ServerPdu::EndFrame(_))).count();
        let replies: Vec<_> = rig.replies().iter().map(acknowledged).collect();
        assert!(replies.ends_with(&[(8, frames - 1), (9, frames)]));
    }
}

#[test]
fn clearcodec_pays_for_layers_that_paint_over_each_other() {
    let size = Size::new(1024, 256);
    // Each covering is one run of RLEX, all of one level of blue.
    let payload = |coverings: u8| {
        let subcodec = |blue| {
            let run =
                [&[1, blue, 0, 0, 0, 255, 255, 255][..], &(size.area() as u32 - 1).to_le_bytes()];
            [&[0, 0, 0, 0, 0, 4, 0, 1, 12, 0, 0, 0, 2][..], &run.concat()].concat()
        };
        let layer: Vec<_> = (1..=coverings).flat_map(subcodec).collect();
        [&[0; 10][..], &(layer.len() as u32).to_le_bytes(), &layer].concat()
    };
    let mut rig = limited(|limits| limits.max_message_work = 18 * size.area());
    rig.run(&[create(0, size)]);
    rig.run(&[bitmap(CodecId::ClearCodec, size.bounds(), &payload(3))]);
    assert_eq!(rig.pixel(0, 9, 9).blue, 3);
    let fault = rig.fault(&[bitmap(CodecId::ClearCodec, size.bounds(), &payload(16))]);
    assert_over(&fault, Limit::MessageWork);
    assert_eq!(rig.pixel(0, 9, 9).blue, 4);
}

#[test]
fn damaged_messages_leave_a_working_client() {
    let (rect, to, surface) = (Rect::new(1, 1, 2, 2), Point16::new(3, 3), SurfaceId(1));
    let good = message(&[
        MapSurfaceToScaledOutput {
            surface: SurfaceId(0),
            origin: Point::ORIGIN,
            target_size: SIZE,
        }
        .into(),
        create(1, SIZE),
        MapSurfaceToScaledWindow {
            surface,
            window: WindowId(1),
            mapped_size: SIZE,
            target_size: SIZE,
        }
        .into(),
        fill(0, RED, &rect),
        store(1, rect),
        recall(1, 1, &to),
        bitmap(CodecId::Uncompressed, rect, &[9; 16]),
        end(1),
    ]);
    for (mutation, damaged) in rdpgfx_testkit::mutations(&good, 1) {
        let mut rig = Rig::new();
        rig.client.receive(&damaged, Duration::ZERO).ok();
        rig.send(&[]);
        rig.compose();
        rig.client.compose_window(surface, &mut rig.screen.view_mut());
        rig.run(&[create(7, SIZE), map(7, 0, 0), fill(7, BLUE, &rect)]);
        assert_eq!(rig.shown(1, 1), BLUE, "{mutation:?}");
    }
}
