//! Keeping to a budget, with encoders that only obey a QP.

use rdpgfx_avc::{
    Encoder, EncoderOptions, Error, H264Encoder, H264Features, PictureSettings, RateControl, Yuv420,
};
use rdpgfx_pixels::Size;
use rdpgfx_testkit::{PictureKind, picture};

use super::view;

/// Takes about 20 kB at QP 20, and three times as much for a key frame or a scene cut. Its bytes
/// fall faster than the rate control assumes. Each is 1 in a key frame, and else 0.
struct Plain {
    random: fastrand::Rng,
    pictures: u32,
}

impl H264Encoder for Plain {
    fn encode(&mut self, _: &Yuv420, how: PictureSettings, out: &mut Vec<u8>) -> Result<(), Error> {
        self.pictures += 1;
        let is_new = how.key_frame || self.pictures.is_multiple_of(40);
        let usual = if is_new { 60_000.0 } else { 17_000.0 + 6000.0 * self.random.f32() };
        let bytes = usual * ((20.0 - f32::from(how.qp)) / 5.0).exp2();
        out.extend(std::iter::repeat_n(u8::from(how.key_frame), bytes as usize));
        Ok(())
    }
}

struct Restarting(Plain);

impl H264Encoder for Restarting {
    fn encode(
        &mut self,
        yuv: &Yuv420,
        how: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        self.0.encode(yuv, how, out)
    }

    fn features(&self) -> H264Features {
        H264Features::default().rate_control(RateControl::QpPerKeyFrame)
    }
}

fn plain() -> Plain {
    Plain { random: fastrand::Rng::with_seed(3), pictures: 0 }
}

#[derive(Debug)]
struct Sent {
    qp: u8,
    key_frame: bool,
    bytes: usize,
}

fn send(encoder: &mut Encoder, budgets: impl IntoIterator<Item = Option<usize>>) -> Vec<Sent> {
    let image = picture(PictureKind::Flat, Size::new(320, 240), 0);
    let send_one = |budget| {
        let mut data = Vec::new();
        encoder.set_options(EncoderOptions::default().picture_bytes(budget));
        encoder.encode(&image.view(), &[image.size().bounds()], &mut data).unwrap();
        let view = view(&data);
        Sent { qp: view.quant_quality[0][0], key_frame: view.h264[0] == 1, bytes: data.len() }
    };
    budgets.into_iter().map(send_one).collect()
}

/// Sends 200 pictures at each of several budgets, which waver by a tenth, and checks the last 80.
fn follow_budgets(encoder: &mut Encoder, least_use: f32) -> Vec<Sent> {
    let mut all = Vec::new();
    for budget in [8000, 2000, 12_000] {
        let sent = send(encoder, (0..200).map(|n| Some(budget * (95 + n % 11) / 100)));
        let late = &sent[120..];
        let used = late.iter().map(|sent| sent.bytes).sum::<usize>() as f32 / (80 * budget) as f32;
        assert!((least_use..1.15).contains(&used), "{used} of {budget}");
        assert!(late.iter().all(|sent| sent.qp.abs_diff(late[0].qp) <= 1), "{late:?}");
        all.extend(sent);
    }
    all
}

#[test]
fn a_plain_encoder_follows_the_budget_without_key_frames() {
    let mut encoder = Encoder::new(Box::new(plain()), EncoderOptions::default());
    let sent = follow_budgets(&mut encoder, 0.85);
    assert!(sent[1..].iter().all(|sent| !sent.key_frame));
}

#[test]
fn an_encoder_that_must_restart_does_so_rarely() {
    let mut encoder = Encoder::new(Box::new(Restarting(plain())), EncoderOptions::default());
    let sent = follow_budgets(&mut encoder, 0.7);
    assert!(sent.windows(2).all(|pair| pair[1].key_frame == (pair[0].qp != pair[1].qp)));
    assert!(sent.iter().filter(|sent| sent.key_frame).count() <= 10);
}

#[test]
fn the_quality_is_the_limit_and_returns_with_no_budget() {
    let mut encoder = Encoder::new(Box::new(plain()), EncoderOptions::default());
    assert!(send(&mut encoder, [Some(usize::MAX); 10]).iter().all(|sent| sent.qp == 20));
    assert_eq!(send(&mut encoder, [Some(0); 2])[1].qp, 45);
    assert_eq!(send(&mut encoder, [None])[0].qp, 20);
}

#[test]
fn the_first_key_frame_allows_for_the_budget() {
    let mut encoder = Encoder::new(Box::new(plain()), EncoderOptions::default());
    assert!(send(&mut encoder, [Some(1000)])[0].qp > 30);
}
