//! A video over a simulated slow link, whose rate the server is told or has to find.

use std::num::NonZeroU64;

use rdpgfx_client::Acknowledgement;
use rdpgfx_server::Deferral;

use super::*;

const TICK: Duration = Duration::from_nanos(1_000_000_000 / 30);
const VIDEO: Rect = Rect::new(0, 0, 320, 192);
const SLOW: f64 = 500_000.0;

/// What the viewer saw in one stretch of time.
#[derive(Debug, Default)]
struct Seen {
    /// For each frame with video.
    psnr: Vec<f64>,
    lateness: Vec<Duration>,
    slowest_key: Duration,
    bits: f64,
}

impl Seen {
    fn swing(&self) -> f64 {
        self.psnr.iter().copied().fold(0.0, f64::max)
            - self.psnr.iter().copied().fold(99.0, f64::min)
    }

    fn worst_lateness(&self) -> Duration {
        self.lateness.iter().copied().max().unwrap()
    }
}

/// Noise at every scale, so that its bytes follow its quality as a photograph's do.
fn video_frame(rng: &mut fastrand::Rng) -> ImageBuf {
    let mut frame = flat(VIDEO.width, VIDEO.height, Color::BLACK);
    let noise: Vec<_> = (0..VIDEO.area()).map(|_| rng.u8(..16)).collect();
    for (y, row) in frame.view_mut().rows_mut().enumerate() {
        for (x, pixel) in row.iter_mut().enumerate() {
            let at = |octave: usize| noise[(y >> octave) * VIDEO.width as usize + (x >> octave)];
            *pixel = [(0..5).map(at).sum::<u8>() + 60; 4];
        }
    }
    frame
}

struct Session {
    pair: Pair,
    screen: ImageBuf,
    rng: fastrand::Rng,
    ticks: usize,
    bits_per_second: f64,
    latency: Duration,
    /// Whether acknowledgements come with their time.
    is_timed: bool,
    free_at: Duration,
    replies: VecDeque<(Duration, Vec<u8>)>,
    unsent_key: Option<Duration>,
}

impl Session {
    fn new(bitrate: Option<f64>, bits_per_second: f64) -> Self {
        let bitrate = bitrate.and_then(|bits| NonZeroU64::new(bits as u64));
        Self {
            pair: Pair::new(ServerOptions::default().bitrate(bitrate)),
            screen: flat(448, 192, Color::rgb(255, 255, 255)),
            rng: fastrand::Rng::with_seed(1),
            ticks: 0,
            bits_per_second,
            latency: Duration::from_millis(15),
            is_timed: false,
            free_at: Duration::ZERO,
            replies: VecDeque::new(),
            unsent_key: None,
        }
    }

    fn run(&mut self, seconds: usize) -> Seen {
        let mut seen = Seen::default();
        (0..30 * seconds).for_each(|_| self.tick(&mut seen));
        seen
    }

    fn tick(&mut self, seen: &mut Seen) {
        self.ticks += 1;
        self.pair.now += TICK;
        let (now, server) = (self.pair.now, &mut self.pair.server);
        while let Some((at, reply)) = take_due(&mut self.replies, now) {
            if self.is_timed { server.receive_at(&reply, at) } else { server.receive(&reply) }
                .unwrap();
        }
        paste(&mut self.screen, &video_frame(&mut self.rng), 0, 0);
        if self.ticks.is_multiple_of(7) {
            paste(&mut self.screen, &text(7, 12, self.ticks as u64), 390, 100);
            self.unsent_key.get_or_insert(now);
        }
        let update = server.update(&self.screen.view(), None, now).unwrap();
        assert_eq!(update == Update::Deferred, server.deferral().is_some());
        while let Some(message) = server.next_message() {
            let bits = message.len() as f64 * 8.0;
            seen.bits += bits;
            self.free_at =
                self.free_at.max(now) + Duration::from_secs_f64(bits / self.bits_per_second);
            self.pair.viewer.receive(message);
            while let Some(reply) = self.pair.viewer.client.next_message() {
                self.replies.push_back((self.free_at + 2 * self.latency, reply.to_vec()));
            }
        }
        let Some(frame) = server.last_frame().filter(|last| update == Update::Sent(last.frame))
        else {
            return;
        };
        let shown_at = self.free_at + self.latency;
        if let Some(typed_at) = self.unsent_key.take() {
            seen.slowest_key = seen.slowest_key.max(shown_at - typed_at);
        }
        if frame.postponed_tiles == 0 {
            seen.psnr.push(difference_in(&self.screen, &self.pair.viewer.output, VIDEO).psnr());
            seen.lateness.push(shown_at - now);
        }
    }
}

#[test]
fn at_a_given_bitrate_video_is_steady_and_typing_is_prompt() {
    let mut session = Session::new(Some(SLOW), SLOW);
    session.run(2);
    let seen = session.run(3);
    assert!(seen.psnr.len() >= 3 * 15 && seen.swing() < 3.0, "{seen:?}");
    assert!(seen.worst_lateness().max(seen.slowest_key) < Duration::from_millis(150), "{seen:?}");
    assert!((0.8..1.02).contains(&(seen.bits / 3.0 / SLOW)), "{seen:?}");
}

#[test]
fn with_no_bitrate_the_estimate_follows_the_link_down_and_up() {
    for is_timed in [false, true] {
        let mut session = Session { is_timed, ..Session::new(None, 40.0 * SLOW) };
        session.run(1);
        let fast = session.run(1);
        assert_eq!((fast.psnr.len(), session.pair.server.link().estimate), (30, None));

        session.bits_per_second = SLOW;
        session.run(2);
        let slow = session.run(3);
        assert!(
            slow.psnr.len() >= 3 * 12 && slow.worst_lateness() < Duration::from_millis(250),
            "{slow:?}"
        );
        let estimate = session.pair.server.link().estimate.unwrap().get() as f64;
        assert!((0.7..1.5).contains(&(estimate / SLOW)), "{estimate}");

        session.bits_per_second = 40.0 * SLOW;
        session.run(6);
        let again = session.run(1);
        assert!(again.psnr.len() == 30 && again.bits > 0.9 * fast.bits, "{again:?}");
    }
}

#[test]
fn a_slow_link_is_found_from_the_start_and_a_long_one_is_not_taken_for_it() {
    let mut slow = Session::new(None, SLOW);
    slow.run(7);
    assert!(slow.run(2).worst_lateness() < Duration::from_millis(250));

    let mut long =
        Session { latency: Duration::from_millis(150), ..Session::new(None, 200.0 * SLOW) };
    long.run(4);
    let link = long.pair.server.link();
    assert_eq!(link.estimate, None);
    assert!(link.round_trip.unwrap().abs_diff(2 * long.latency) <= TICK);
}

#[test]
fn a_deferral_says_why_and_its_retry_succeeds() {
    let mut server = Server::new(ServerOptions::default());
    let screen = text(300, 200, 1);
    server.update(&screen.view(), None, Duration::ZERO).unwrap();
    assert_eq!(server.deferral(), Some(Deferral::NotOpen));

    let options = ServerOptions::default().bitrate(NonZeroU64::new(20_000)).max_frames_in_flight(1);
    let mut pair = Pair::new(options);
    pair.update(&screen, None);
    pair.update(&screen, None);
    assert_eq!(pair.server.deferral(), Some(Deferral::NotTaken));
    while let Some(message) = pair.server.next_message() {
        pair.viewer.receive(message);
    }
    pair.update(&screen, None);
    assert_eq!(pair.server.deferral(), Some(Deferral::FramesInFlight));
    assert_eq!(pair.server.link().frames_in_flight, 1);

    pair.exchange();
    let next = text(300, 200, 2);
    pair.update(&next, None);
    let Some(Deferral::LinkBusy { retry_at, .. }) = pair.server.deferral() else { panic!() };
    let early = pair.server.update(&next.view(), None, retry_at - Duration::from_millis(5));
    assert_eq!(early, Ok(Update::Deferred));
    assert!(matches!(pair.server.update(&next.view(), None, retry_at), Ok(Update::Sent(_))));
}

#[test]
fn monitors_share_the_bitrate() {
    let bytes = [1, 2].map(|monitors| {
        let mut pair = Pair::new(ServerOptions::default().bitrate(NonZeroU64::new(100_000)));
        let width = 512 / monitors;
        let rects: Vec<_> = (0..monitors).map(|at| Rect::new(at * width, 0, width, 256)).collect();
        pair.server.set_monitors(&rects);
        pair.show(&photo(512, 256, 1))
    });
    assert!(bytes[1] < bytes[0] * 6 / 5, "{bytes:?}");
}

#[test]
fn a_client_that_resumes_its_acknowledgements_is_not_taken_for_a_slow_link() {
    let mut session = Session::new(None, 200.0 * SLOW);
    for acknowledgement in [Acknowledgement::Suspended, Acknowledgement::EveryFrame] {
        session.pair.viewer.client.set_acknowledgement(acknowledgement);
        for _ in 0..30 {
            session.tick(&mut Seen::default());
            assert_eq!(session.pair.server.link().estimate, None);
        }
    }
}
