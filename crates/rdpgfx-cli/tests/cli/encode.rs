//! `encode` on pictures as users bring them.

use image::{DynamicImage, ImageFormat};
use rdpgfx::{ImageBuf, PixelFormat, Size};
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
fn every_kind_of_picture_is_read_by_its_content() {
    let desk = Desk::with_recording();
    let source = image::open(desk.path("1.png")).unwrap();
    let grey = DynamicImage::from(source.to_luma8());
    for (picture, format) in [
        (source.to_rgba8().into(), ImageFormat::Png),
        (source.to_rgb16().into(), ImageFormat::Png),
        (grey.to_luma_alpha16().into(), ImageFormat::Png),
        (grey, ImageFormat::Png),
        (source.clone(), ImageFormat::Bmp),
        (source.clone(), ImageFormat::Jpeg),
        (source.clone(), ImageFormat::Pnm),
    ] {
        picture.save_with_format(desk.path("picture.GIF"), format).unwrap();
        desk.run(0, "encode picture.GIF -o out.rfx");
        desk.run(0, "decode out.rfx -o out");
        let saved = image::load_from_memory(&desk.read("picture.GIF")).unwrap().into_rgba8();
        let saved = ImageBuf::from_vec(saved.into_raw(), crate::SIZE, PixelFormat::Rgbx).unwrap();
        desk.assert_shows("out/frame-000001.png", &saved);
    }
}

#[test]
fn a_folder_is_read_in_natural_order_past_stray_files_and_changes_of_size() {
    let desk = Desk::new();
    let taller = rdpgfx_testkit::picture(PictureKind::Photo, Size::new(65, 130), 2);
    let pictures = [photo(1), taller, photo(3), photo(3)];
    for (name, picture) in ["été 1.png", "Été 2.PNG", "été 10", "été 11.jpg"].iter().zip(&pictures)
    {
        desk.save(&format!("in/{name}"), picture);
    }
    for stray in ["in/Thumbs.db", "in/._été 1.png", "in/old/notes.txt"] {
        desk.write(stray, "stray");
    }
    desk.run(0, "encode in -o out.rfx").says("skipped 2 files");
    desk.run(0, "decode out.rfx -o out");
    assert_eq!(desk.list("out"), frame_names(1..=4));
    for (name, picture) in desk.list("out").iter().zip(&pictures) {
        desk.assert_shows(&format!("out/{name}"), picture);
    }
    desk.run(1, "encode in/old -o none.rfx").says("holds no PNG");
}

#[test]
fn a_bad_picture_is_named_and_the_others_are_encoded() {
    let desk = Desk::with_recording();
    desk.write("2.png", &desk.read("2.png")[..200]);
    desk.run(1, "encode 1.png 2.png 3.png -o out.rfx").says("cannot read 2.png");
    desk.run(0, "decode out.rfx -o out");
    desk.assert_shows("out/frame-000002.png", &photo(3));

    desk.write("huge.ppm", "P6 30000 30000 255 ");
    desk.run(1, "encode huge.ppm -o none.rfx").says("--max-pixels");
}

#[test]
fn a_gfx_recording_has_a_frame_for_each_picture_in_every_codec() {
    let desk = Desk::with_recording();
    let other_size = rdpgfx_testkit::picture(PictureKind::Photo, Size::new(33, 101), 1);
    desk.save("4.png", &other_size);
    for codec in
        ["rfx", "progressive", "clear", "planar", "uncompressed", "avc420", "avc444", "avc444v2"]
    {
        let line = format!("encode 1.png 1.png 2.png 4.png --codec {codec} -o out.gfx");
        desk.run(0, &line).says("bytes before ZGFX");
        desk.run(0, &format!("decode out.gfx -o {codec}"));
        assert_eq!(desk.list(codec), frame_names(1..=4));
        for (name, source) in frame_names(2..=4).iter().zip([&photo(1), &photo(2), &other_size]) {
            desk.assert_shows(&format!("{codec}/{name}"), source);
        }
    }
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
