//! `encode` with each codec and option.

use rdpgfx::Size;
use rdpgfx_testkit::PictureKind;

use crate::{Desk, frame_names, photo};

#[test]
fn a_payload_comes_back_with_either_entropy_coder() {
    let desk = Desk::new();
    desk.save("in.png", &photo(1));
    for entropy in ["rlgr1", "rlgr3"] {
        desk.run(0, &format!("encode in.png --raw --codec rfx --entropy {entropy} -o payload"));
        assert_eq!(desk.run(0, "inspect payload --json").json()["totals"]["entropy"][0], entropy);
        desk.run(0, "decode payload --codec rfx --size 150x70 -o out.png");
        desk.assert_shows("out.png", &photo(1));
    }
}

#[test]
fn a_lower_quality_takes_fewer_bytes() {
    let desk = Desk::with_recording();
    desk.run(0, "encode 1.png 2.png 3.png -o low.rfx --quality 20");
    assert!(desk.read("low.rfx").len() < desk.read("in.rfx").len());
}

#[test]
fn a_payload_of_every_codec_comes_back() {
    let desk = Desk::with_recording();
    let exact = ["clear", "planar", "uncompressed", "rle24"];
    for codec in exact.iter().chain(&["progressive", "nsc", "rle15", "rle16", "avc420", "avc444v2"])
    {
        desk.run(0, &format!("encode 1.png --raw --codec {codec} -o payload"));
        desk.run(0, &format!("decode payload --codec {codec} --size 150x70 -o out.png"));
        let difference = crate::difference(&desk.path("out.png"), &photo(1));
        assert!(difference.psnr() > 30.0, "{codec}");
        assert_eq!(difference.largest() == 0, exact.contains(codec), "{codec}");
    }
    image::open(desk.path("1.png")).unwrap().to_luma8().save(desk.path("grey.png")).unwrap();
    let grey = rdpgfx_testkit::load_picture(desk.path("grey.png"));
    for codec in ["rle8", "alpha"] {
        desk.run(0, &format!("encode grey.png --raw --codec {codec} -o payload"));
        desk.run(0, &format!("decode payload --codec {codec} --size 150x70 -o out.png"));
        assert_eq!(crate::difference(&desk.path("out.png"), &grey).largest(), 0, "{codec}");
    }
}

#[test]
fn passes_become_frames_that_grow_sharper() {
    let desk = Desk::with_recording();
    desk.run(0, "encode 1.png 2.png --codec progressive --passes -o out.gfx").says("6 frames");
    desk.run(0, "decode out.gfx -o out");
    let psnr = |name| crate::difference(&desk.path(&format!("out/{name}")), &photo(2)).psnr();
    assert!(frame_names(4..=6).iter().map(psnr).is_sorted_by(|a, b| a < b));
    desk.assert_shows("out/frame-000006.png", &photo(2));
}

#[test]
fn options_that_a_codec_cannot_meet_are_a_wrong_call() {
    let desk = Desk::with_recording();
    desk.run(2, "encode 1.png --codec nsc -o out.gfx").says("--raw");
    desk.run(2, "encode 1.png --codec clear -o out.rfx").says(".gfx");
    desk.run(2, "encode 1.png --codec progressive --lossless -o out.gfx").says("--lossless");
    desk.run(2, "encode 1.png --codec clear --passes -o out.gfx").says("progressive");
}

#[test]
fn auto_is_the_default_and_keeps_interface_exact() {
    let desk = Desk::with_recording();
    let interface = rdpgfx_testkit::picture(PictureKind::Interface, crate::SIZE, 1);
    desk.save("2.png", &interface);
    desk.run(0, "encode 1.png 2.png 2.png -o out.gfx").says("ClearCodec").says("Progressive");
    desk.run(0, "encode 1.png 2.png 2.png --codec auto -o named.gfx");
    assert!(desk.read("out.gfx") == desk.read("named.gfx"));
    desk.run(0, "decode out.gfx -o out");
    desk.assert_shows("out/frame-000001.png", &photo(1));
    assert_eq!(crate::difference(&desk.path("out/frame-000003.png"), &interface).largest(), 0);
}

#[test]
fn lossless_keeps_photographs_exact() {
    let desk = Desk::with_recording();
    desk.run(0, "encode 1.png 2.png 3.png --lossless --quality 10 -o out.gfx");
    desk.run(0, "decode out.gfx -o out");
    for (name, seed) in frame_names(1..=3).iter().zip(1..) {
        assert_eq!(
            crate::difference(&desk.path(&format!("out/{name}")), &photo(seed)).largest(),
            0
        );
    }
}

#[test]
fn video_becomes_h264_only_on_request() {
    let desk = Desk::new();
    let frame = |seed| rdpgfx_testkit::picture(PictureKind::Photo, Size::new(256, 128), seed);
    (1..=12).for_each(|seed| desk.save(&format!("in/{seed}.png"), &frame(seed)));
    assert!(!desk.run(0, "encode in -o out.gfx").stderr.contains("AVC420"));
    desk.run(0, "encode in --h264 -o out.gfx").says("AVC420");
    desk.run(0, "decode out.gfx -o out");
    assert!(crate::difference(&desk.path("out/frame-000012.png"), &frame(12)).psnr() > 30.0);
    desk.run(2, "encode in --h264 --lossless -o out.gfx");
    desk.run(2, "encode in --h264 --codec clear -o out.gfx").says("--h264");
}
