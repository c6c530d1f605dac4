//! A long session over a simulated slow link.

use std::num::NonZeroU64;

use fastrand::Rng;
use rdpgfx_client::Acknowledgement;
use rdpgfx_pixels::Quality;

use super::*;

const TICK: Duration = Duration::from_millis(33);
const LATENCY: Duration = Duration::from_millis(30);
const TARGET_BITS: u64 = 120_000;
const LINK_BITS: f64 = 200_000.0;
/// Left of this the screen has text and flat colour, and right of it photographs.
const TEXT_WIDTH: u32 = 64;

/// One direction of the link: messages in order, each with its time of arrival.
#[derive(Default)]
struct Wire {
    messages: VecDeque<(Duration, Vec<u8>)>,
    busy_until: Duration,
}

impl Wire {
    fn send(&mut self, message: &[u8], at: Duration) {
        let time = Duration::from_secs_f64(message.len() as f64 * 8.0 / LINK_BITS);
        self.busy_until = self.busy_until.max(at) + time;
        self.messages.push_back((self.busy_until + LATENCY, message.to_vec()));
    }

    fn take(&mut self, now: Duration) -> Option<Vec<u8>> {
        take_due(&mut self.messages, now).map(|(_, message)| message)
    }
}

/// A page of text beside a photograph.
struct Desktop {
    screen: ImageBuf,
    page: ImageBuf,
    album: ImageBuf,
    scrolled: u32,
}

impl Desktop {
    fn resize(&mut self, rng: &mut Rng) {
        self.screen = flat(rng.u32(130..170), rng.u32(70..110), Color::BLACK);
        self.scroll(0);
        self.replace_photo(rng.u32(..400), rng.u32(..400));
    }

    fn scroll(&mut self, rows: u32) -> Rect {
        self.scrolled = (self.scrolled + rows) % 800;
        let part =
            cut(&self.page, Rect::new(0, self.scrolled, TEXT_WIDTH, self.screen.size().height));
        paste(&mut self.screen, &part, 0, 0);
        part.size().bounds()
    }

    fn replace_photo(&mut self, x: u32, y: u32) -> Rect {
        let Size { width, height } = self.screen.size();
        let part = cut(&self.album, Rect::new(x, y, width - TEXT_WIDTH, height));
        paste(&mut self.screen, &part, TEXT_WIDTH, 0);
        Rect::at(Point::new(TEXT_WIDTH, 0), part.size())
    }

    /// Changes something, and says where.
    fn work(&mut self, rng: &mut Rng) -> Rect {
        match rng.u8(..40) {
            0 => self.replace_photo(rng.u32(..3) * 100, 0),
            1 => self.replace_photo(0, rng.u32(..30)),
            2..8 => self.scroll(rng.u32(1..24)),
            _ => {
                let spot = Rect::new(rng.u32(..50), rng.u32(..60), rng.u32(1..14), rng.u32(1..10));
                self.screen
                    .view_mut()
                    .fill(spot, Color::rgb(rng.u8(..2) * 255, 0, rng.u8(..2) * 255));
                spot
            }
        }
    }
}

struct Session {
    pair: Pair,
    rng: Rng,
    desktop: Desktop,
    down: Wire,
    up: Wire,
    lossless: bool,
    /// Each frame under way, its picture, whether that is to be exact, and whether all of it fitted.
    expected: VecDeque<(FrameId, ImageBuf, bool, bool)>,
    frames: u32,
}

impl Session {
    fn tick(&mut self, damage: Option<&[Rect]>) {
        let now = self.pair.now + TICK;
        while let Some(reply) = self.up.take(now) {
            self.pair.server.receive(&reply).unwrap();
        }
        if let Update::Sent(frame) = self.pair.update(&self.desktop.screen, damage) {
            let is_whole = self.pair.server.last_frame().unwrap().postponed_tiles == 0;
            self.expected.push_back((frame, self.desktop.screen.clone(), self.lossless, is_whole));
        }
        while let Some(message) = self.pair.server.next_message() {
            self.down.send(message, now);
        }
        assert!(self.down.busy_until < now + Duration::from_secs(4), "the link's queue grows");
        while let Some(message) = self.down.take(now) {
            if let Some(frame) = self.pair.viewer.receive(&message) {
                self.check(frame);
            }
        }
        while let Some(reply) = self.pair.viewer.client.next_message() {
            let lateness = if self.rng.u8(..100) == 0 { self.rng.u64(..700) } else { 0 };
            self.up.send(reply, now + Duration::from_millis(lateness));
        }
    }

    fn check(&mut self, frame: FrameId) {
        // Frames that a protocol reset overtook are never shown, and a probe has no picture.
        let Some(at) = self.expected.iter().position(|sent| sent.0 == frame) else { return };
        let (_, picture, lossless, is_whole) = self.expected.drain(..=at).next_back().unwrap();
        let Size { width, height } = picture.size();
        let exact = Rect::new(0, 0, if lossless { width } else { TEXT_WIDTH }, height);
        assert_eq!(
            difference_in(&picture, &self.pair.viewer.output, exact).largest(),
            0,
            "frame {frame}"
        );
        let psnr = self.pair.difference(&picture).psnr();
        assert!(psnr > 24.0 || !is_whole, "frame {frame}: {psnr} dB");
        self.frames += 1;
    }

    /// Runs for 20 seconds, and returns the bitrate as a share of its target.
    fn stretch(&mut self, has_video: bool) -> f64 {
        let (start, before) = (self.pair.now, self.pair.server.statistics().message_bytes);
        for _ in 0..600 {
            let (rng, client) = (&mut self.rng, &mut self.pair.viewer.client);
            let mut damage = vec![self.desktop.work(rng)];
            if has_video {
                damage.push(self.desktop.replace_photo(rng.u32(..400), rng.u32(..400)));
            }
            match rng.u32(..600) {
                0..2 => {
                    self.desktop.resize(rng);
                    damage.push(self.desktop.screen.size().bounds());
                }
                // Refused while an earlier reset is under way.
                2 => _ = client.reset_protocol(),
                3..5 => client.set_acknowledgement(Acknowledgement::Suspended),
                5..10 => client.set_acknowledgement(Acknowledgement::EveryFrame),
                _ => {}
            }
            let has_hints = rng.bool();
            self.tick(has_hints.then_some(&damage));
        }
        let bits = (self.pair.server.statistics().message_bytes - before) * 8;
        bits as f64 / (self.pair.now - start).as_secs_f64() / TARGET_BITS as f64
    }

    fn converge(&mut self) {
        let converges = (0..300).any(|_| {
            self.tick(Some(&[]));
            self.pair.server.is_settled() && self.expected.is_empty()
        });
        assert!(converges);
        let psnr = self.pair.difference(&self.desktop.screen).psnr();
        assert!(psnr > 38.0, "{psnr} dB");
    }
}

#[test]
fn ten_thousand_frames_agree_and_keep_to_the_bitrate() {
    // At this quality even the smallest video has more to send than the target allows.
    let quality = Quality::new(95).unwrap();
    let options = ServerOptions::default()
        .quality(quality)
        .bitrate(NonZeroU64::new(TARGET_BITS))
        .max_frames_in_flight(6);
    let (page, album) = (text(TEXT_WIDTH, 1000, 1), photo(512, 512, 1));
    let mut session = Session {
        pair: Pair::new(options.clone()),
        rng: Rng::with_seed(7),
        desktop: Desktop { screen: ImageBuf::default(), page, album, scrolled: 0 },
        down: Wire::default(),
        up: Wire::default(),
        lossless: false,
        expected: VecDeque::new(),
        frames: 0,
    };
    session.desktop.resize(&mut session.rng);
    let mut round = 0;
    while session.frames < 10_000 {
        let has_video = round % 2 == 1;
        session.lossless = round % 3 == 2;
        session.pair.server.set_options(options.clone().lossless(session.lossless));
        let share = session.stretch(has_video);
        assert!(share < 1.15 && (share > 0.85 || !has_video), "round {round}: {share}");
        session.converge();
        round += 1;
    }
    for (name, least) in
        [("CapsConfirm", 5), ("ResetGraphics", 20), ("SurfaceToSurface", 20), ("CacheToSurface", 1)]
    {
        assert!(session.pair.uses(name) >= least, "{name}");
    }
}
