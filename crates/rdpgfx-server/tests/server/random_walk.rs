//! Whatever a session has been through, it settles on a picture no worse than a fresh encode.

use std::num::NonZeroU64;

use fastrand::Rng;
use rdpgfx_pixels::Quality;
use rdpgfx_server::{Codec, Move, Picture};

use super::*;

struct Walk {
    pair: Pair,
    rng: Rng,
    screen: ImageBuf,
    /// What is to be exact, where it is not right beside something else.
    drawn: ImageBuf,
    monitors: Vec<Rect>,
    options: ServerOptions,
    bitrate: Option<NonZeroU64>,
    /// The client's replies, each with the time when the server gets it.
    replies: VecDeque<(Duration, Vec<u8>)>,
}

const WHITE: Color = Color::rgb(255, 255, 255);

impl Walk {
    fn rect(&mut self) -> Rect {
        let Size { width, height } = self.screen.size();
        let size = Size::new(self.rng.u32(1..width * 2 / 3), self.rng.u32(1..height * 2 / 3));
        let corner =
            Point::new(self.rng.u32(..=width - size.width), self.rng.u32(..=height - size.height));
        Rect::at(corner, size)
    }

    fn tick(&mut self, damage: &[Rect], moves: &[Move]) {
        self.pair.now += Duration::from_millis([16, 33, 33, 50, 400][self.rng.usize(..21) / 5]);
        let now = self.pair.now;
        while let Some((_, reply)) = take_due(&mut self.replies, now) {
            self.pair.server.receive(&reply).unwrap();
        }
        let picture = Picture::new(self.screen.view());
        let picture = if self.rng.bool() { picture.damage(damage).moves(moves) } else { picture };
        self.pair.server.update_with(&picture, now).unwrap();
        while let Some(message) = self.pair.server.next_message() {
            self.pair.viewer.receive(message);
        }
        while let Some(reply) = self.pair.viewer.client.next_message() {
            let lateness = if self.rng.u8(..20) == 0 { self.rng.u64(..600) } else { 0 };
            self.replies.push_back((now + Duration::from_millis(lateness), reply.to_vec()));
        }
    }

    fn draw(&mut self, rect: Rect, part: &ImageBuf, is_drawn: bool) {
        paste(&mut self.screen, part, rect.x, rect.y);
        self.drawn.view_mut().fill(rect, if is_drawn { WHITE } else { Color::BLACK });
        self.tick(&[rect], &[]);
    }

    fn resize(&mut self) {
        let (width, height) = (self.rng.u32(200..330), self.rng.u32(150..260));
        self.screen = photo(width, height, self.rng.u64(..));
        self.drawn = flat(width, height, Color::BLACK);
        self.monitors.clear();
        self.pair.server.set_monitors(&[]);
        self.tick(&[self.screen.size().bounds()], &[]);
    }

    fn step(&mut self) {
        let (rect, seed) = (self.rect(), self.rng.u64(..4));
        let Rect { width, height, .. } = rect;
        match self.rng.u8(..24) {
            0..4 => self.draw(rect, &text(width, height, seed), true),
            4..7 => {
                let color = Color::rgb(self.rng.u8(..), self.rng.u8(..), self.rng.u8(..));
                self.draw(rect, &flat(width, height, color), true);
            }
            7..10 => self.draw(rect, &photo(width, height, seed), false),
            10..12 => (0..8).for_each(|frame| self.draw(rect, &photo(width, height, frame), false)),
            12..16 => self.drag(rect),
            16 => self.fade(),
            17 => self.resize(),
            18 => {
                let (all, split) = (self.screen.size().bounds(), self.rng.u32(40..160));
                self.monitors = vec![
                    Rect { width: split, ..all },
                    Rect { x: split, width: all.width - split, ..all },
                ];
                self.pair.server.set_monitors(&self.monitors);
            }
            19 => self.pair.server.refresh(rect),
            _ => self.change_options(),
        }
    }

    fn drag(&mut self, mut from: Rect) {
        let (across, down) = (self.rng.i32(-9..9), self.rng.i32(-9..9));
        for _ in 0..5 {
            let to = Point::new(
                from.x.saturating_add_signed(across),
                from.y.saturating_add_signed(down),
            );
            self.screen.view_mut().copy_within(from, to);
            self.drawn.view_mut().copy_within(from, to);
            self.tick(&[Rect::at(to, from.size())], &[Move::new(from, to)]);
            from = Rect::at(to, from.size());
        }
    }

    fn fade(&mut self) {
        for _ in 0..5 {
            for pixel in self.screen.view_mut().rows_mut().flatten() {
                *pixel = pixel.map(|level| level - level / 24);
            }
            self.tick(&[self.screen.size().bounds()], &[]);
        }
    }

    fn change_options(&mut self) {
        let options = self.options.clone();
        self.options = match self.rng.u8(..8) {
            0 => options.lossless(self.rng.u8(..3) == 0),
            1 => options.codec(if self.rng.u8(..3) == 0 { Codec::RemoteFx } else { Codec::Auto }),
            2..5 => options.quality(Quality::new(self.rng.u8(30..=100)).unwrap()),
            _ => {
                self.bitrate = NonZeroU64::new([0, 200_000, 2_000_000][self.rng.usize(..3)]);
                options
            }
        };
        self.pair.server.set_options(self.options.clone().bitrate(self.bitrate));
    }

    fn settle_and_compare(&mut self, seed: u64) {
        let settles = (0..2000).any(|_| {
            self.tick(&[], &[]);
            self.pair.server.is_settled()
        });
        assert!(settles, "seed {seed}");
        let mut fresh = Pair::new(self.options.clone());
        fresh.server.set_monitors(&self.monitors);
        fresh.settle(&self.screen);
        let [own, other] = [&self.pair, &fresh].map(|pair| pair.difference(&self.screen).psnr());
        // The same photograph on another grid of tiles has other noise, more or less.
        assert!(own >= other - 0.75, "seed {seed}: {own} dB, and {other} afresh");

        let all = self.screen.size().bounds();
        let blocks = (0..all.height)
            .step_by(16)
            .flat_map(|y| (0..all.width).step_by(16).map(move |x| (x, y)));
        for (x, y) in blocks.filter(|_| self.monitors.is_empty()) {
            let block = Rect::new(x, y, 16, 16).intersection(all).unwrap();
            let is_exact = |pair: &Pair| {
                difference_in(&self.screen, &pair.viewer.output, block).largest() == 0
            };
            let is_drawn = cut(&self.drawn, block).bytes().iter().all(|&level| level == 255);
            assert!(!is_drawn || !is_exact(&fresh) || is_exact(&self.pair), "seed {seed}: {block}");
        }
    }
}

#[test]
fn a_settled_picture_is_no_worse_than_a_fresh_encode() {
    for seed in 0..16 {
        let mut walk = Walk {
            pair: Pair::new(ServerOptions::default()),
            rng: Rng::with_seed(seed),
            screen: ImageBuf::default(),
            drawn: ImageBuf::default(),
            monitors: Vec::new(),
            options: ServerOptions::default(),
            bitrate: None,
            replies: VecDeque::new(),
        };
        walk.resize();
        for _ in 0..6 {
            (0..10).for_each(|_| walk.step());
            walk.settle_and_compare(seed);
        }
    }
}
