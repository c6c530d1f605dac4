//! What a hardware encoder asks for: NV12, the changed regions and a bitrate.

use rdpgfx_avc::{
    Codec, Encoder, EncoderOptions, Error, H264Encoder, H264Features, H264Input, PictureSettings,
    RateControl, Yuv420,
};
use rdpgfx_pixels::{Rect, Size};
use rdpgfx_testkit::{PictureKind, picture};

use super::{CODECS, views};

/// Uploads only what changed to its own NV12 surface, and checks that against the three planes.
/// Writes the QP, the changed macroblocks' count, and the bitrate at 25 pictures a second.
#[derive(Default)]
struct Hardware {
    surface: [Vec<u8>; 2],
}

impl H264Encoder for Hardware {
    fn encode(&mut self, _: &Yuv420, _: PictureSettings, _: &mut Vec<u8>) -> Result<(), Error> {
        Err(Error::h264("takes only NV12"))
    }

    fn features(&self) -> H264Features {
        H264Features::default().nv12(true).rate_control(RateControl::Bitrate)
    }

    fn encode_input(
        &mut self,
        input: &H264Input,
        settings: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let nv12 = input.nv12.unwrap();
        for (index, own) in self.surface.iter_mut().enumerate() {
            let plane = nv12.planes()[index];
            own.resize(plane.len(), 0);
            for rect in input.changed {
                assert_eq!((rect.x | rect.y | rect.width | rect.height) % 16, 0);
                for y in rect.y >> index..rect.bottom() >> index {
                    let start = y as usize * nv12.strides()[index] + rect.x as usize;
                    let span = start..start + rect.width as usize;
                    own[span.clone()].copy_from_slice(&plane[span]);
                }
            }
        }
        let [y, u, v] = input.planar.planes();
        assert!(self.surface[0] == y);
        assert!(self.surface[1].iter().eq(u.iter().zip(v).flat_map(<[&u8; 2]>::from)));

        let changed: u64 = input.changed.iter().map(|rect| rect.area()).sum();
        out.extend([settings.qp, (changed / 256) as u8]);
        out.extend(settings.bitrate(25).unwrap_or(0).to_le_bytes());
        Ok(())
    }
}

#[test]
fn the_changed_regions_keep_an_nv12_surface_up_to_date() {
    let mut random = fastrand::Rng::with_seed(2);
    for codec in CODECS {
        let options = EncoderOptions::default().codec(codec).paint_whole_macroblocks(false);
        let mut encoder = Encoder::new(Box::<Hardware>::default(), options);
        for size in [Size::new(130, 70), Size::new(70, 130)] {
            for frame in 0..12 {
                let image = picture(PictureKind::Noise, size, frame);
                let rect = Rect::new(random.u32(..size.width), random.u32(..size.height), 9, 9);
                let mut data = Vec::new();
                encoder.encode(&image.view(), &[rect], &mut data).unwrap();
                assert!(frame == 0 || views(codec, &data).iter().all(|view| view.h264[1] <= 8));
            }
        }
    }
}

#[test]
fn the_views_share_the_bitrate_and_keep_the_quality_as_their_limit() {
    let image = picture(PictureKind::Noise, Size::new(64, 64), 0);
    for (codec, bitrate) in [(Codec::Avc420, 20_000_u64), (Codec::Avc444, 10_000)] {
        let options = EncoderOptions::default().codec(codec).picture_bytes(Some(100));
        let mut data = Vec::new();
        let mut encoder = Encoder::new(Box::<Hardware>::default(), options);
        encoder.encode(&image.view(), &[], &mut data).unwrap();
        for view in views(codec, &data) {
            assert_eq!(view.h264[0], 20);
            assert_eq!(view.h264[2..], bitrate.to_le_bytes());
        }
    }
}
