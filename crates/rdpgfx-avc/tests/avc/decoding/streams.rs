//! Each decoder on streams written here bit by bit: one uncompressed macroblock in each picture.

use rdpgfx_avc::{Codec, Decoder, Error};
use rdpgfx_pixels::{Color, ImageBuf, PixelFormat, Point, Size};

use super::{CODECS, Factory, avc444, view};

/// One macroblock, cropped by four rows.
const SURFACE: Size = Size::new(16, 12);

fn golomb(value: u32) -> String {
    format!("{:01$b}", value + 1, 2 * (value + 1).ilog2() as usize + 1)
}

fn pack(bits: &str) -> Vec<u8> {
    let bits: Vec<u8> = bits.bytes().filter(|&bit| bit != b' ').collect();
    let byte = |bits: &[u8]| (0..8).fold(0, |n, at| n << 1 | u8::from(bits.get(at) == Some(&b'1')));
    bits.chunks(8).map(byte).collect()
}

fn unit(header: u8, payload: &[u8]) -> Vec<u8> {
    let mut out = vec![0, 0, 0, 1, header];
    for &byte in payload {
        if byte <= 3 && out.ends_with(&[0, 0]) {
            out.push(3);
        }
        out.push(byte);
    }
    out
}

/// With picture order counts of type 0, which let a decoder hold pictures back.
fn key_frame(profile: u8, macroblocks: u32, luma: u8) -> Vec<u8> {
    let high = if profile == 100 { "010 1 1 0 0" } else { "" };
    let side = golomb(macroblocks - 1);
    let sequence = format!(
        "{profile:08b} 00000000 00110011 1 {high} 1 1 00101 010 0 {side} {side} 1 1 1 111 011 0 1"
    );
    let slice = pack(&format!("1 011 1 0000 1 00000000 00 1 {}", golomb(25)));
    let slice = [&slice[..], &[luma; 256], &[128; 129]].concat();
    let picture = pack("1 1 0 0 1 1 1 0 00 1 1 1 0 0 0 1");
    [unit(0x67, &pack(&sequence)), unit(0x68, &picture), unit(0x65, &slice)].concat()
}

/// Picture `number` after the key frame: one uncompressed macroblock in a P slice.
fn next_frame(number: u32, luma: u8) -> Vec<u8> {
    let header = format!("1 1 1 {:04b} {:08b} 0 0 0 1 1 {}", number % 16, 2 * number, golomb(30));
    unit(0x41, &[&pack(&header)[..], &[luma; 256], &[128; 129]].concat())
}

fn decoder(codec: &Factory) -> impl FnMut(&[u8]) -> Result<Color, Error> + use<> {
    let mut decoder = Decoder::new(codec());
    let mut image = ImageBuf::new(SURFACE, PixelFormat::Bgrx).unwrap();
    move |h264| {
        decoder.decode(Codec::Avc420, &view(&[SURFACE.bounds()], h264), &mut image.view_mut())?;
        Ok(image.view().pixel(Point::new(15, 11)).unwrap())
    }
}

fn grey(luma: u8) -> Result<Color, Error> {
    Ok(Color::rgb(luma + 1, luma + 1, luma + 1))
}

/// Runs `test` on a new decoder of each kind, for each profile.
fn each(test: impl Fn(&mut dyn FnMut(&[u8]) -> Result<Color, Error>, u8)) {
    for (name, codec) in CODECS {
        for profile in [66, 77, 100] {
            println!("{name}, profile {profile}");
            test(&mut decoder(codec), profile);
        }
    }
}

/// Picture `number` after the key frame, which repeats the one before.
fn skipped_frame(number: u32) -> Vec<u8> {
    unit(0x41, &pack(&format!("1 1 1 {:04b} {:08b} 0 0 0 1 010 1", number % 16, 2 * number)))
}

#[test]
fn no_profile_delays_a_picture_or_runs_out_of_buffers() {
    each(|decode, profile| {
        assert_eq!(decode(&key_frame(profile, 1, 200)), grey(200));
        for number in 1..100 {
            assert_eq!(decode(&next_frame(number.into(), number)), grey(number));
        }
    });
}

#[test]
fn a_huge_sequence_is_refused_with_its_pictures_and_the_next_key_frame_recovers() {
    each(|decode, profile| {
        assert_eq!(decode(&key_frame(profile, 1, 8)), grey(8));
        for refused in [key_frame(profile, 1000, 9), next_frame(1, 20)] {
            let Err(Error::WrongPictureSize { picture, .. }) = decode(&refused) else {
                panic!("accepted");
            };
            assert_eq!(picture, Size::new(16000, 16000));
        }
        assert_eq!(decode(&key_frame(profile, 1, 9)), grey(9));
    });
}

#[test]
fn a_picture_too_large_for_the_codec_is_named() {
    for (name, codec) in CODECS {
        let side = if *name == "OpenH264" { 193 } else { 385 };
        let mut codec = codec();
        for unit in [key_frame(100, side, 9), next_frame(1, 20)] {
            let outcome = codec.decode(&unit, &mut |_| panic!("presented"));
            let Err(Error::PictureTooLarge { picture, .. }) = outcome else {
                panic!("{name}: {outcome:?}");
            };
            assert_eq!(picture, Size::new(16 * side, 16 * side));
        }
    }
}

#[test]
fn more_references_than_the_memory_bound_counts_are_refused() {
    for (name, codec) in CODECS {
        for (references, sound) in [(8, true), (9, false)] {
            let fields = [references, 239, 134].map(golomb);
            let [references, columns, rows] = &fields;
            let set =
                format!("01000010 00000000 00111100 1 1 011 {references} 0 {columns} {rows} 11001");
            let outcome = codec().decode(&unit(0x67, &pack(&set)), &mut |_| ());
            let refused = matches!(outcome, Err(Error::UnsupportedFeature { .. }));
            assert_eq!((outcome.is_ok(), refused), (sound, !sound), "{name}");
        }
    }
}

#[test]
fn a_cut_picture_is_an_error_and_later_ones_build_on_the_last_sound_one() {
    each(|decode, profile| {
        assert_eq!(decode(&key_frame(profile, 1, 10)), grey(10));
        assert_eq!(decode(&next_frame(1, 15)), grey(15));
        assert!(matches!(decode(&next_frame(2, 20)[..100]), Err(Error::CorruptPicture { .. })));
        assert_eq!(decode(&skipped_frame(3)), grey(15));
        // Far enough for frame_num to wrap, in the stream's count and in the codec's.
        for number in 4..40 {
            assert_eq!(decode(&next_frame(number.into(), number)), grey(number));
        }
        assert_eq!(decode(&key_frame(profile, 1, 40)), grey(40));
        assert_eq!(decode(&next_frame(1, 50)), grey(50));
    });
}

#[test]
fn the_picture_after_a_gap_is_decoded_and_reports_the_loss() {
    each(|decode, profile| {
        assert_eq!(decode(&key_frame(profile, 1, 10)), grey(10));
        assert!(matches!(decode(&next_frame(7, 20)), Err(Error::CorruptPicture { .. })));
        assert_eq!(decode(&skipped_frame(8)), grey(20));
    });
}

#[test]
fn a_broken_first_key_frame_needs_no_second() {
    each(|decode, profile| {
        assert!(decode(&key_frame(profile, 1, 10)[..100]).is_err());
        assert_eq!(decode(&next_frame(1, 20)), grey(20));
    });
}

#[test]
fn an_auxiliary_view_is_still_decoded_after_a_broken_main_view() {
    for (name, codec) in CODECS {
        let mut decoder = Decoder::new(codec());
        let mut image = ImageBuf::new(SURFACE, PixelFormat::Bgrx).unwrap();
        let whole = |h264: &[u8]| view(&[SURFACE.bounds()], h264);
        let mut decode = |data: Vec<u8>| {
            let sound = decoder.decode(Codec::Avc444, &data, &mut image.view_mut()).is_ok();
            (sound, Ok(image.view().pixel(Point::ORIGIN).unwrap()))
        };
        assert_eq!(decode(avc444(1, &whole(&key_frame(100, 1, 10)), &[])), (true, grey(10)));
        let broken = avc444(0, &whole(&next_frame(1, 20)[..100]), &whole(&next_frame(2, 30)));
        assert_eq!(decode(broken), (false, grey(10)), "{name}");
        assert_eq!(decode(avc444(1, &whole(&skipped_frame(3)), &[])), (true, grey(30)), "{name}");
    }
}

#[test]
fn counts_that_would_exhaust_a_codec_are_refused() {
    each(|decode, profile| {
        assert_eq!(decode(&key_frame(profile, 1, 10)), grey(10));
        let references = format!("1 1 1 0001 00000010 1 {} 0 0 1 010 1", golomb(1 << 30));
        let error = decode(&unit(0x41, &pack(&references))).unwrap_err();
        assert!(error.to_string().contains("slice header is damaged"), "{error}");
        let pictures: Vec<_> = (1..=5).flat_map(skipped_frame).collect();
        assert!(matches!(decode(&pictures), Err(Error::UnsupportedFeature { .. })));
    });
}

#[test]
fn any_damage_is_survived() {
    for (name, codec) in CODECS {
        let mut decode = decoder(codec);
        let sound = key_frame(100, 1, 60);
        for (mutation, damaged) in rdpgfx_testkit::mutations(&sound, 5) {
            if decode(&damaged).is_err() {
                assert_eq!(decode(&sound), grey(60), "{name}, {mutation:?}");
            }
        }
    }
}
