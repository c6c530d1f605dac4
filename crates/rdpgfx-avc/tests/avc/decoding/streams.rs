//! OpenH264 on streams written here bit by bit: one uncompressed macroblock in each picture.

use rdpgfx_avc::{Codec, Decoder, Error, openh264};
use rdpgfx_pixels::{Color, ImageBuf, PixelFormat, Point, Size};

use super::view;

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

fn decoder() -> impl FnMut(&[u8]) -> Result<Color, Error> {
    let mut decoder = Decoder::new(Box::new(openh264::Decoder::new().unwrap()));
    let mut image = ImageBuf::new(SURFACE, PixelFormat::Bgrx).unwrap();
    move |h264| {
        decoder.decode(Codec::Avc420, &view(&[SURFACE.bounds()], h264), &mut image.view_mut())?;
        Ok(image.view().pixel(Point::new(15, 11)).unwrap())
    }
}

fn grey(luma: u8) -> Result<Color, Error> {
    Ok(Color::rgb(luma + 1, luma + 1, luma + 1))
}

#[test]
fn no_profile_delays_a_picture_or_runs_out_of_buffers() {
    for profile in [66, 77, 100] {
        let mut decode = decoder();
        assert_eq!(decode(&key_frame(profile, 1, 200)), grey(200));
        for number in 1..100 {
            assert_eq!(decode(&next_frame(number.into(), number)), grey(number), "{profile}");
        }
    }
}

#[test]
fn a_huge_sequence_is_refused_and_the_next_key_frame_recovers() {
    let mut decode = decoder();
    let Err(Error::WrongPictureSize { picture, .. }) = decode(&key_frame(100, 1000, 9)) else {
        panic!("accepted");
    };
    assert_eq!(picture, Size::new(16000, 16000));
    assert_eq!(decode(&key_frame(100, 1, 9)), grey(9));
}

#[test]
fn a_lost_or_cut_picture_is_an_error_until_the_next_key_frame() {
    for profile in [66, 77, 100] {
        for bad in [next_frame(2, 20), next_frame(1, 20)[..100].to_vec()] {
            let mut decode = decoder();
            assert_eq!(decode(&key_frame(profile, 1, 10)), grey(10));
            let outcome = decode(&bad);
            let reported =
                matches!(outcome, Err(Error::CorruptPicture { .. } | Error::MissingPicture { .. }));
            assert!(reported, "{profile}: {outcome:?}");
            assert!(matches!(decode(&next_frame(3, 30)), Err(Error::KeyFrameNeeded { .. })));
            assert_eq!(decode(&key_frame(profile, 1, 40)), grey(40));
            assert_eq!(decode(&next_frame(1, 50)), grey(50));
        }
    }
}

#[test]
fn any_damage_is_survived() {
    let mut decode = decoder();
    let sound = key_frame(100, 1, 60);
    for (mutation, damaged) in rdpgfx_testkit::mutations(&sound, 5) {
        if decode(&damaged).is_err() {
            assert_eq!(decode(&sound), grey(60), "{mutation:?}");
        }
    }
}
