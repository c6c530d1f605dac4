//! Whole streams, through OpenH264 both ways.

use rdpgfx_avc::{Codec, Decoder, Encoder, EncoderOptions, Error, openh264};
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Point, Quality, Rect, Size};
use rdpgfx_testkit::{PictureKind, corpus, load_picture, picture};

use super::CODECS;

/// An encoder joined to a decoder and its surface.
struct Link {
    codec: Codec,
    encoder: Encoder,
    decoder: Decoder,
    surface: ImageBuf,
}

impl Link {
    fn new(codec: Codec, size: Size) -> Self {
        Self::with(openh264::Encoder::new().unwrap(), codec, size)
    }

    fn with(h264: openh264::Encoder, codec: Codec, size: Size) -> Self {
        let options = EncoderOptions::default().codec(codec);
        Self {
            codec,
            encoder: Encoder::new(Box::new(h264), options),
            decoder: Decoder::new(Box::new(openh264::Decoder::new().unwrap())),
            surface: ImageBuf::new(size, PixelFormat::Bgrx).unwrap(),
        }
    }

    fn set_quality(&mut self, quality: Quality) {
        self.encoder.set_options(EncoderOptions::default().codec(self.codec).quality(quality));
    }

    /// The bytes sent, and the surface's PSNR after them.
    fn send(&mut self, image: &ImageBuf, damage: &[Rect]) -> (usize, f64) {
        let mut data = Vec::new();
        self.encoder.encode(&image.view(), damage, &mut data).unwrap();
        self.decoder.decode(self.codec, &data, &mut self.surface.view_mut()).unwrap();
        (data.len(), Difference::between(&image.view(), &self.surface.view()).unwrap().psnr())
    }
}

#[test]
fn any_size_comes_back() {
    for codec in CODECS {
        for (width, height) in [(1, 1), (17, 3), (3, 70), (802, 601)] {
            let size = Size::new(width, height);
            let mut link = Link::new(codec, size);
            for seed in 0..2 {
                let (_, psnr) =
                    link.send(&picture(PictureKind::Photo, size, seed), &[size.bounds()]);
                assert!(psnr > 30.0, "{codec:?} {size}: {psnr}");
            }
        }
    }
}

#[test]
fn small_damage_costs_little_and_leaves_the_rest() {
    let size = Size::new(400, 300);
    for codec in CODECS {
        let (mut link, mut image) =
            (Link::new(codec, size), picture(PictureKind::Interface, size, 1));
        let (whole, first_psnr) = link.send(&image, &[]);
        for step in 0..4 {
            let patch = picture(PictureKind::Photo, Size::new(20, 20), step.into());
            let at = Point::new(35 + 70 * step, 50 * step);
            image.view_mut().copy_from(&patch.view(), at);
            let (bytes, psnr) = link.send(&image, &[Rect::at(at, patch.size())]);
            assert!(bytes < whole / 8, "{codec:?}: {bytes} of {whole}");
            assert!(psnr > first_psnr - 1.0, "{codec:?}: {psnr} after {first_psnr}");
        }
        let (idle, _) = link.send(&image, &[]);
        assert!(idle < whole / 50, "{codec:?}: {idle} of {whole}");
    }
}

#[test]
fn quality_can_change_and_noise_is_never_skipped() {
    for h264 in [openh264::Encoder::new(), openh264::Encoder::for_video()] {
        send_noise_at_rising_qualities(h264.unwrap());
    }
}

fn send_noise_at_rising_qualities(h264: openh264::Encoder) {
    let size = Size::new(640, 480);
    let mut link = Link::with(h264, Codec::Avc444, size);
    let mut last = (0, 0.0);
    for quality in [Quality::MIN, Quality::DEFAULT, Quality::MAX] {
        link.set_quality(quality);
        let sent = [0, 1, 2]
            .map(|seed| link.send(&picture(PictureKind::Noise, size, seed), &[size.bounds()]));
        assert!(sent.iter().all(|now| now.0 > last.0 && now.1 > last.1), "{sent:?} after {last:?}");
        last = sent[2];
    }
}

#[test]
fn a_picture_beyond_openh264_is_refused() {
    let size = Size::new(3841, 2);
    let image = picture(PictureKind::Flat, size, 0);
    let result = Link::new(Codec::Avc420, size).encoder.encode(&image.view(), &[], &mut Vec::new());
    assert!(matches!(result, Err(Error::UnsupportedSize { size: refused, .. }) if refused == size));
}

#[test]
fn real_screens_gain_from_the_auxiliary_view() {
    let Some(corpus) = corpus() else { return };
    let frames =
        [1, 5, 10].map(|n| load_picture(corpus.join(format!("screens/win8/frame-{n:06}.png"))));
    let [avc420, avc444, avc444v2] = CODECS.map(|codec| {
        let mut link = Link::new(codec, frames[0].size());
        let sent = frames.each_ref().map(|frame| link.send(frame, &[frame.size().bounds()]));
        sent.iter().map(|(_, psnr)| psnr).sum::<f64>() / 3.0
    });
    assert!(avc420 > 33.0 && avc444.min(avc444v2) > avc420, "{avc420} {avc444} {avc444v2}");
}

#[test]
fn a_falling_budget_is_met_and_spares_the_rest_of_the_surface() {
    let size = Size::new(320, 240);
    let video = Rect::new(38, 22, 200, 150);
    let mut link = Link::with(openh264::Encoder::for_video().unwrap(), Codec::Avc420, size);
    let mut image = picture(PictureKind::Interface, size, 1);
    link.send(&image, &[]);
    let before = link.surface.clone();
    let mut play = |link: &mut Link, seed| {
        let frame = picture(PictureKind::Photo, video.size(), seed);
        image.view_mut().copy_from(&frame.view(), video.origin());
        link.send(&image, &[video]).0
    };
    let options = EncoderOptions::default().paint_whole_macroblocks(false);
    link.encoder.set_options(options);
    let budget = play(&mut link, 0) / 3;
    link.encoder.set_options(options.picture_bytes(Some(budget)));
    let sent: Vec<_> = (1..=60).map(|seed| play(&mut link, seed)).collect();
    let mean = sent[30..].iter().sum::<usize>() / 30;
    assert!((budget * 6 / 10..budget * 12 / 10).contains(&mean), "{sent:?} for {budget}");

    link.surface.view_mut().copy_from(&before.view().crop(video).unwrap(), video.origin());
    assert!(link.surface.view().rows().eq(before.view().rows()));
}
