//! What the encoder hands to H.264, seen through a codec that stores its pictures as they are.

use rdpgfx_avc::{Codec, Encoder, EncoderOptions, Error, H264Encoder, PictureSettings, Yuv420};
use rdpgfx_pixels::{
    Color, Image, ImageBuf, InstructionSet, PixelFormat, Point, Quality, Rect, Size,
};
use rdpgfx_testkit::{PictureKind, picture};

use super::{CODECS, views};

/// Writes the key-frame flag and the planes. Fails at QP 51, after writing.
struct Raw;

impl H264Encoder for Raw {
    fn encode(
        &mut self,
        yuv: &Yuv420,
        how: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        out.push(how.key_frame.into());
        yuv.planes().iter().for_each(|plane| out.extend(*plane));
        if how.qp == 51 { Err(Error::h264("refused")) } else { Ok(()) }
    }
}

fn encoder(codec: Codec) -> Encoder {
    Encoder::new(Box::new(Raw), EncoderOptions::default().codec(codec))
}

fn encode(encoder: &mut Encoder, image: &ImageBuf, damage: &[Rect]) -> Vec<u8> {
    let mut out = Vec::new();
    encoder.encode(&image.view(), damage, &mut out).unwrap();
    out
}

fn bt709(image: &Image<'_>, x: u32, y: u32) -> [f64; 3] {
    let point = Point::new(x.min(image.size().width - 1), y.min(image.size().height - 1));
    let [r, g, b, _] = PixelFormat::Rgbx.pack(image.pixel(point).unwrap()).map(f64::from);
    let luma = 0.2126 * r + 0.7152 * g + 0.0722 * b;
    [luma, 128.0 + (b - luma) / 1.8556, 128.0 + (r - luma) / 1.5748]
}

/// Checks every sample that a client reads for the rectangles of `data`.
fn assert_samples(codec: Codec, image: &Image<'_>, data: &[u8]) {
    let w = image.size().width.next_multiple_of(if codec == Codec::Avc444v2 { 32 } else { 16 });
    let h = image.size().height.next_multiple_of(16);
    for (index, view) in views(codec, data).iter().enumerate() {
        assert_eq!(view.h264.len() as u32, 1 + w * h * 3 / 2);
        let check = |plane: usize, x: u32, y: u32, expected: f64, tolerance: f64| {
            let (start, stride) = [(0, w), (w * h, w / 2), (w * h * 5 / 4, w / 2)][plane];
            let actual = f64::from(view.h264[(1 + start + y * stride + x) as usize]);
            assert!((actual - expected).abs() <= tolerance, "{codec:?} {index} {plane} {x},{y}");
        };
        let rows =
            view.rects.iter().flat_map(|rect| (rect.y..rect.bottom()).map(move |y| (rect, y)));
        for (x, y) in rows.flat_map(|(rect, y)| (rect.x..rect.right()).map(move |x| (x, y))) {
            let yuv = bt709(image, x, y);
            if index == 0 {
                check(0, x, y, yuv[0], 0.55);
            }
            for (plane, half) in [(1, 0), (2, 1)] {
                let at = |to, x, y| check(to, x, y, yuv[plane], 0.55);
                match (index, codec, x % 2, y % 2) {
                    (0, _, 0, 0) => {
                        let square = (0..4).map(|n| bt709(image, x + n % 2, y + n / 2)[plane]);
                        check(plane, x / 2, y / 2, square.sum::<f64>() / 4.0, 1.05);
                    }
                    (0, ..) | (_, _, 0, 0) => {}
                    (_, Codec::Avc444, _, 1) => at(0, x, y / 16 * 16 + half * 8 + y % 16 / 2),
                    (_, Codec::Avc444, ..) => at(plane, x / 2, y / 2),
                    (_, _, 1, _) => at(0, half * w / 2 + x / 2, y),
                    _ => at(1 + x as usize % 4 / 2, half * w / 4 + x / 4, y / 2),
                }
            }
        }
    }
}

#[test]
fn views_follow_the_specification_at_any_size_and_damage() {
    let mut random = fastrand::Rng::with_seed(1);
    for codec in CODECS {
        let mut encoder = encoder(codec);
        for (width, height) in [(1, 1), (2, 3), (16, 16), (17, 33), (98, 57), (64, 64)] {
            let size = Size::new(width, height);
            for frame in 0..4 {
                let image = picture(PictureKind::Noise, size, frame);
                let rect = Rect::new(random.u32(..width), random.u32(..height), 20, 9);
                let data = encode(&mut encoder, &image, &[rect]);
                assert_samples(codec, &image.view(), &data);

                let views = views(codec, &data);
                assert_eq!(views[0].h264[0] == 1, frame == 0);
                assert_eq!(views[0].rects, encoder.damage());
                let due = if frame == 0 { size.bounds() } else { rect };
                assert!(views[0].rects[0].contains(due.intersection(size.bounds()).unwrap()));
                assert!(size.bounds().contains(views[0].rects[0]));
                assert_eq!(views.len() == 2, codec != Codec::Avc420 && width > 1);
            }
        }
    }
}

#[test]
fn every_instruction_set_and_pixel_format_gives_the_same_bytes() {
    for (codec, kind) in CODECS.into_iter().flat_map(|c| PictureKind::ALL.map(|kind| (c, kind))) {
        let mut image = picture(kind, Size::new(131, 70), 3);
        for corner in 0..8 {
            let [r, g, b] = [1, 2, 4].map(|bit| if corner & bit == 0 { 0 } else { 255 });
            image.view_mut().fill(Rect::new(2 * corner, 0, 2, 2), Color::rgb(r, g, b));
        }
        let expected = encode(&mut encoder(codec), &image, &[]);
        assert_samples(codec, &image.view(), &expected);
        for set in InstructionSet::available() {
            for format in [PixelFormat::Bgrx, PixelFormat::Rgbx] {
                let image = ImageBuf::copy_of(&image.view(), format).unwrap();
                let options = EncoderOptions::default().codec(codec).instruction_set(set);
                let actual = encode(&mut Encoder::new(Box::new(Raw), options), &image, &[]);
                assert!(actual == expected, "{codec:?} {kind:?} {set:?} {format:?}");
            }
        }
    }
}

#[test]
fn the_auxiliary_view_covers_only_fine_colour() {
    for codec in [Codec::Avc444, Codec::Avc444v2] {
        let (mut encoder, size) = (encoder(codec), Size::new(64, 48));
        let mut image = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
        image.view_mut().fill(Rect::new(3, 3, 1, 40), Color::rgb(255, 255, 255));
        assert_eq!(views(codec, &encode(&mut encoder, &image, &[])).len(), 1);

        image.view_mut().fill(Rect::new(37, 20, 1, 1), Color::rgb(255, 0, 0));
        let data = encode(&mut encoder, &image, &[size.bounds()]);
        assert_eq!(views(codec, &data)[1].rects, [Rect::new(32, 16, 16, 16)]);
    }
}

#[test]
fn the_metablock_states_qp_and_quality() {
    let image = picture(PictureKind::Flat, Size::new(8, 8), 0);
    for (quality, qp) in [(2, 50), (80, 20), (100, 12)] {
        let options = EncoderOptions::default().quality(Quality::new(quality).unwrap());
        let data = encode(&mut Encoder::new(Box::new(Raw), options), &image, &[]);
        assert_eq!(views(Codec::Avc420, &data)[0].quant_quality, [[qp, quality]]);
    }
}

#[test]
fn an_error_appends_nothing_and_forces_a_key_frame() {
    let image = picture(PictureKind::Photo, Size::new(40, 40), 0);
    let mut encoder = encoder(Codec::Avc444);
    let first = encode(&mut encoder, &image, &[]);
    let options = EncoderOptions::default().codec(Codec::Avc444);
    encoder.set_options(options.quality(Quality::MIN));
    let mut out = vec![7];
    assert_eq!(encoder.encode(&image.view(), &[], &mut out), Err(Error::h264("refused")));
    encoder.set_options(options);
    assert!(encode(&mut encoder, &image, &[]) == first);

    for size in [Size::new(0, 4), Size::new(20_000, 1)] {
        let image = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
        let result = encoder.encode(&image.view(), &[], &mut out);
        assert!(matches!(result, Err(Error::UnsupportedSize { .. })), "{size}");
    }
    assert_eq!(out, [7]);
}

#[test]
fn avc420_can_paint_less_than_macroblocks() {
    let image = picture(PictureKind::Noise, Size::new(63, 63), 0);
    let damage = [Rect::new(5, 19, 20, 6), Rect::new(61, 61, 9, 9)];
    for codec in CODECS {
        let options = EncoderOptions::default().codec(codec).paint_key_frames_whole(false);
        let mut encoder = Encoder::new(Box::new(Raw), options.paint_whole_macroblocks(false));
        let data = encode(&mut encoder, &image, &damage);
        let expected = match codec {
            Codec::Avc420 => [Rect::new(4, 18, 22, 8), Rect::new(60, 60, 3, 3)],
            _ => [Rect::new(0, 16, 32, 16), Rect::new(48, 48, 15, 15)],
        };
        assert_eq!(encoder.damage(), expected);
        assert_eq!(views(codec, &data)[0].rects, expected);
        assert_samples(codec, &image.view(), &data);
    }
}
