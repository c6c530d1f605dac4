//! Each decoder on x264's streams, against ffmpeg's pictures.

use std::path::Path;

use rdpgfx_avc::{Codec, Decoder, Error, H264Decoder};
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Size};
use rdpgfx_testkit::{mutations, read, vector_numbers};

use super::{CODECS, view};

const SIZE: Size = Size::new(96, 64);
pub(super) const DECODABLE: [&str; 5] = ["baseline", "main", "high", "level-6", "explicit-order"];

pub(super) fn access_units(name: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testvectors/h264");
    let data = read(folder.join(format!("{name}.h264")));
    let delimiters = (0..data.len()).filter(|&at| data[at..].starts_with(&[0, 0, 0, 1, 9]));
    let edges: Vec<_> = delimiters.chain([data.len()]).collect();
    edges.windows(2).map(|edge| data[edge[0]..edge[1]].to_vec()).collect()
}

/// Adler-32 from zero, as in ffmpeg's `framecrc`.
fn checksum(codec: &mut dyn H264Decoder, unit: &[u8]) -> u32 {
    let mut sums = [0, 0];
    let outcome = codec.decode(unit, &mut |picture| {
        for (index, (plane, stride)) in picture.planes().iter().zip(picture.strides()).enumerate() {
            let width = SIZE.width as usize >> index.min(1);
            let rows = plane.chunks(stride).take(SIZE.height as usize >> index.min(1));
            for &sample in rows.flat_map(|row| &row[..width]) {
                sums[0] = (sums[0] + u32::from(sample)) % 65_521;
                sums[1] = (sums[1] + sums[0]) % 65_521;
            }
        }
    });
    outcome.unwrap();
    sums[1] << 16 | sums[0]
}

/// The outcome of each access unit, and the surface after it.
fn play(codec: Box<dyn H264Decoder>, units: &[Vec<u8>]) -> Vec<(Option<Error>, ImageBuf)> {
    let mut decoder = Decoder::new(codec);
    let mut surface = ImageBuf::new(SIZE, PixelFormat::Bgrx).unwrap();
    let step = |unit: &Vec<u8>| {
        let data = view(&[SIZE.bounds()], unit);
        let error = decoder.decode(Codec::Avc420, &data, &mut surface.view_mut()).err();
        (error, surface.clone())
    };
    units.iter().map(step).collect()
}

#[test]
fn every_picture_is_ffmpegs() {
    for (codec_name, codec) in CODECS {
        for name in DECODABLE {
            let mut codec = codec();
            let ours: Vec<_> =
                access_units(name).iter().map(|unit| checksum(&mut *codec, unit)).collect();
            let theirs: Vec<u32> = vector_numbers(&format!("h264/{name}.txt"));
            assert_eq!(ours, theirs, "{codec_name}, {name}");
        }
    }
}

#[test]
fn what_a_decoder_lacks_is_named_for_every_picture() {
    for (codec_name, codec) in CODECS {
        for (name, cause) in [
            ("interlaced", "interlacing"),
            ("monochrome", "monochrome"),
            ("422", "4:2:2"),
            ("444", "4:4:4"),
            ("10-bit", "more than 8 bits"),
            ("lossless", "lossless"),
        ] {
            // The sound stream before it must not lend its parameter sets.
            let sound = access_units("high")[..1].to_vec();
            let steps = play(codec(), &[sound.clone(), access_units(name), sound].concat());
            for (error, _) in &steps[1..3] {
                let Some(Error::UnsupportedFeature { feature, offset: 14, .. }) = error else {
                    panic!("{codec_name}, {name}: {error:?}");
                };
                assert!(feature.contains(cause), "{codec_name}, {name}: {feature}");
            }
            assert_eq!(steps[3].0, None, "{codec_name}, {name}");
        }
    }
}

#[test]
fn reordered_b_frames_are_named_and_not_painted() {
    for (codec_name, codec) in CODECS {
        let steps = play(codec(), &access_units("b-frames"));
        assert_eq!(steps.len(), 7);
        for (at, kind) in "IPBBPBB".chars().enumerate() {
            let (error, surface) = &steps[at];
            if kind == 'B' {
                assert!(error.as_ref().unwrap().to_string().contains("B-frames"), "{error:?}");
                assert!(surface.bytes() == steps[at - 1].1.bytes(), "{codec_name}, {at}");
            } else {
                assert_eq!(*error, None, "{codec_name}, {at}");
            }
        }
    }
}

#[test]
fn a_cut_or_lost_picture_is_reported_once_and_the_stream_goes_on() {
    const BROKEN: usize = 9;
    for (codec_name, codec) in CODECS {
        for name in DECODABLE {
            let sound = access_units(name);
            let truth = play(codec(), &sound).pop().unwrap().1;
            let mut cut = sound.clone();
            cut[BROKEN].truncate(sound[BROKEN].len() / 2);
            let mut lost = sound.clone();
            lost.remove(BROKEN);
            // The library in Rust reads past the end of a CABAC slice without a word.
            let notices_cut = *codec_name != "Rust" || matches!(name, "baseline" | "level-6");
            for (units, noticed) in [(cut, notices_cut), (lost, true)] {
                let steps = play(codec(), &units);
                let failed: Vec<_> = (0..steps.len()).filter(|&at| steps[at].0.is_some()).collect();
                let expected = failed == [BROKEN] || (!noticed && failed.is_empty());
                assert!(expected, "{codec_name}, {name}: {failed:?}");
                let psnr = |at: usize| {
                    Difference::between(&steps[at].1.view(), &truth.view()).unwrap().psnr()
                };
                let frozen = psnr(BROKEN - 1);
                let last = psnr(steps.len() - 1);
                assert!(last > frozen + 3.0, "{codec_name}, {name}: {last} dB, frozen {frozen}");
            }
        }
    }
}

#[test]
fn after_any_damage_a_key_frame_is_exact() {
    for (codec_name, codec) in CODECS {
        for name in DECODABLE {
            let units = access_units(name);
            let expected: Vec<u32> = vector_numbers(&format!("h264/{name}.txt"));
            let mut codec = codec();
            for (mutation, damaged) in mutations(&units[2], 3).step_by(13) {
                for (unit, &sum) in units[..2].iter().zip(&expected) {
                    let ours = checksum(&mut *codec, unit);
                    assert_eq!(ours, sum, "{codec_name}, {name}, {mutation:?}");
                }
                let _ = codec.decode(&damaged, &mut |_| ());
            }
        }
    }
}
