//! The bound on work over many messages.

use rdpgfx_client::{Limit, Limits};

use super::*;

const SCREEN: Size = Size::new(256, 256);
/// A little more than filling and composing the screen takes.
const FLASH: u64 = 150_000;

/// With a reserve of about 30 flashes, once the screen is set up.
fn rig(per_byte: u64, per_second: u64) -> Rig {
    let mut limits = Limits::default();
    limits.max_message_work = 20 * FLASH;
    limits.max_work_per_byte = per_byte;
    limits.max_work_per_second = per_second;
    let mut rig = Rig::with(ClientOptions::default().limits(limits));
    rig.run(&[reset(SCREEN), create(0, SCREEN), map(0, 0, 0)]);
    rig
}

/// Flashes the screen at each of the times, and counts the flashes before the first refusal.
fn flashes(rig: &mut Rig, seconds: impl IntoIterator<Item = u64>) -> usize {
    let flash = message(&[fill(0, RED, &SCREEN.bounds()), end(1)]);
    let passes = |&now: &u64| {
        rig.client.receive(&flash, Duration::from_secs(now)).unwrap();
        let events: Vec<_> = std::iter::from_fn(|| rig.client.next_event()).collect();
        events.iter().all(Result::is_ok)
    };
    seconds.into_iter().take_while(passes).count()
}

#[test]
fn a_refusal_names_the_limit_and_still_ends_the_frame() {
    let mut rig = rig(1, 0);
    assert!((25..40).contains(&flashes(&mut rig, 0..200)));
    rig.replies();
    let events = rig.send(&[fill(0, BLUE, &SCREEN.bounds()), end(2)]);
    let [Err(error), Ok(Event::FrameEnded { .. })] = &events[..] else { panic!("{events:?}") };
    let Fault::OverLimit { limit: Limit::WorkPerByte, needed, allowed: 1, .. } = *error.fault()
    else {
        panic!("{error}")
    };
    assert!(needed > 1 && !error.can_retry());
    assert!(error.to_string().contains("max_work_per_byte"));
    assert_eq!(rig.shown(0, 0), RED);
    assert_eq!(rig.replies().len(), 1);
}

#[test]
fn bytes_pay_while_time_stands_still() {
    for per_byte in [FLASH / 32, u64::MAX] {
        assert_eq!(flashes(&mut rig(per_byte, 0), [0; 200]), 200);
    }
}

#[test]
fn inflated_bytes_pay_up_to_four_times_their_size() {
    let (screen, nothing) = (SCREEN.bounds(), Rect::default());
    let mut pdus = vec![fill(0, RED, &nothing); 100];
    pdus.extend([fill(0, RED, &screen), end(1)]);
    let mut packed = Vec::new();
    let mut compressor = rdpgfx_bulk::zgfx::Compressor::default();
    compressor.compress(&message(&pdus)[2..], &mut packed).unwrap();
    for (share, expected) in [(3, true), (8, false)] {
        let mut client = rig(FLASH / share / packed.len() as u64, 0).client;
        let passes = (0..200).all(|_| {
            client.receive(&packed, Duration::ZERO).unwrap();
            std::iter::from_fn(|| client.next_event()).all(|event| event.is_ok())
        });
        assert_eq!(passes, expected);
    }
}

#[test]
fn time_pays_but_only_up_to_the_reserve() {
    assert_eq!(flashes(&mut rig(0, FLASH), 0..200), 200);
    assert!(flashes(&mut rig(0, FLASH), [u64::MAX; 200]) < 50);
    // A clock that jumps back and forth earns once.
    assert!(flashes(&mut rig(0, FLASH), [0, 5].repeat(100)) < 50);
}

#[test]
fn a_refused_stream_goes_on_after_a_pause() {
    let mut rig = rig(0, FLASH);
    assert!(flashes(&mut rig, [0; 200]) < 50);
    assert_eq!(flashes(&mut rig, [20; 10]), 10);
}

#[test]
fn scaling_counts_at_its_real_cost() {
    let mut rig = rig(0, 0);
    let surface = SurfaceId(0);
    let scaled = MapSurfaceToScaledOutput { surface, origin: Point::ORIGIN, target_size: SCREEN };
    rig.run(&[create(0, SIZE), scaled.into()]);
    assert!((2..=5).contains(&flashes(&mut rig, [0; 200])));
}

#[test]
fn the_defaults_refuse_the_costly_reports_within_a_few_frames() {
    let Some(corpus) = rdpgfx_testkit::corpus() else { return };
    for name in ["fills-msgs.gfx", "scaled.gfx"] {
        let file = rdpgfx_testkit::read(corpus.join("reports").join(name));
        let mut client = Client::default();
        let refusal = rdpgfx_testkit::records(&file).into_iter().take(7).find_map(|message| {
            client.receive(message, Duration::ZERO).unwrap();
            std::iter::from_fn(|| client.next_event()).find_map(Result::err)
        });
        assert!(refusal.unwrap().to_string().contains("max_work_per_byte"), "{name}");
    }
}
