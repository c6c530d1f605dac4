//! `encode` on pictures and folders as users bring them.

mod files;

use image::ImageFormat;
use rdpgfx::Size;
use rdpgfx_testkit::{PictureKind, load_picture};

use self::files::{bmp, png};
use crate::{Desk, expect, frame_names, photo};

const RED: [u8; 3] = [255, 0, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const BLACK: [u8; 3] = [0; 3];
const WHITE: [u8; 3] = [255; 3];

/// The width and the pixels that `encode` finds in a file with a misleading name.
#[track_caller]
fn read(file: &[u8]) -> (u32, Vec<[u8; 3]>) {
    let desk = Desk::new();
    desk.write("picture.GIF", file);
    desk.run(0, "encode picture.GIF --lossless -o out.gfx");
    desk.run(0, "decode out.gfx -o out");
    let picture = image::open(desk.path("out/frame-000001.png")).unwrap().into_rgb8();
    (picture.width(), picture.pixels().map(|pixel| pixel.0).collect())
}

fn jpeg(picture: image::DynamicImage) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut file, ImageFormat::Jpeg).unwrap();
    file.into_inner()
}

#[test]
fn every_kind_of_png_bmp_and_pnm_gives_its_pixels() {
    let palette: [(&[u8], &[u8]); 2] = [(b"PLTE", &[255, 0, 0, 0, 0, 255]), (b"tRNS", &[0])];
    let quads = [0, 0, 255, 0, 255, 0, 0, 0];
    // Each is one column of two pixels.
    for (name, file, expected) in [
        ("1-bit grey", png([1, 0, 0], &[], &[0, 0x00, 0, 0x80]), [BLACK, WHITE]),
        ("2-bit grey", png([2, 0, 0], &[], &[0, 0x40, 0, 0x80]), [[85; 3], [170; 3]]),
        ("4-bit grey", png([4, 0, 0], &[], &[0, 0x10, 0, 0xE0]), [[17; 3], [238; 3]]),
        ("16-bit grey", png([16, 0, 0], &[], &[0, 9, 9, 0, 200, 200]), [[9; 3], [200; 3]]),
        ("grey and alpha", png([8, 4, 0], &[], &[0, 9, 0, 0, 200, 99]), [[9; 3], [200; 3]]),
        ("palette", png([4, 3, 0], &palette, &[0, 0x00, 0, 0x10]), [RED, BLUE]),
        ("alpha", png([8, 6, 0], &[], &[0, 255, 0, 0, 0, 0, 0, 0, 255, 7]), [RED, BLUE]),
        ("interlaced", png([8, 2, 1], &[], &[0, 255, 0, 0, 0, 0, 0, 255]), [RED, BLUE]),
        ("1-bit BMP", bmp(2, 1, &quads, &[0x80, 0, 0, 0, 0, 0, 0, 0]), [RED, BLUE]),
        ("8-bit BMP", bmp(2, 8, &quads, &[1, 0, 0, 0, 0, 0, 0, 0]), [RED, BLUE]),
        ("16-bit BMP", bmp(2, 16, &[], &[0x1F, 0, 0, 0, 0, 0x7C, 0, 0]), [RED, BLUE]),
        ("24-bit BMP", bmp(2, 24, &[], &quads), [BLUE, RED]),
        ("top-down screenshot", bmp(-2, 32, &[], &quads), [RED, BLUE]),
        ("PPM", b"P6\n# by hand\n1 2\n255\n\xff\0\0\0\0\xff".into(), [RED, BLUE]),
        ("PPM from Notepad", "\u{FEFF}P3\r\n1 2\r\n7\r\n7 0 0\r\n0 0 7".into(), [RED, BLUE]),
        ("10-bit PGM", b"P5 1 2 1023 \0\0\x03\xff".into(), [BLACK, WHITE]),
        ("ASCII PGM", "P2 1 2 15 1 14\n".into(), [[17; 3], [238; 3]]),
        ("PBM", "P1 1 2 1 0\n".into(), [BLACK, WHITE]),
    ] {
        assert_eq!(read(&file), (1, expected.to_vec()), "{name}");
    }
}

#[test]
fn the_alpha_codec_takes_a_pictures_own_alpha() {
    let desk = Desk::new();
    desk.write("in.png", png([8, 4, 0], &[], &[0, 9, 50, 0, 200, 99]));
    desk.run(0, "encode in.png --raw --codec alpha -o payload");
    desk.run(0, "decode payload --codec alpha --size 1x2 -o out.png");
    assert_eq!(read(&desk.read("out.png")), (1, vec![[50; 3], [99; 3]]));
}

#[test]
fn a_jpeg_is_turned_upright_and_may_have_bytes_after_its_end() {
    let dark_left = image::GrayImage::from_fn(16, 8, |x, _| [if x < 8 { 20 } else { 220 }].into());
    let file = jpeg(dark_left.into());
    // Orientation 6: the first column is the top.
    let exif =
        b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let (width, pixels) = read(&[&file[..2], exif, &file[2..], b"trailer"].concat());
    assert_eq!(width, 8);
    let (top, bottom) = pixels.split_at(64);
    assert!(top.iter().all(|it| it[0].abs_diff(20) < 3), "{top:?}");
    assert!(bottom.iter().all(|it| it[0].abs_diff(220) < 3), "{bottom:?}");
}

#[test]
fn a_picture_that_cannot_be_read_is_explained_and_costs_no_other_frame() {
    let desk = Desk::with_recording();
    let cut = |file: &[u8]| file[..file.len() * 3 / 4].to_vec();
    let photograph = jpeg(image::open(desk.path("2.png")).unwrap());
    let thumbnail = b"\xff\xd8\xff\xe5\0\x06\xff\xd8\xff\xd9";
    let mut flipped = desk.read("2.png");
    flipped[100] ^= 1;
    for (file, cause) in [
        (Vec::new(), "the file is empty"),
        (cut(&desk.read("2.png")), "cut short; copy or save it again"),
        (cut(&[thumbnail, &photograph[2..]].concat()), "cut short"),
        (bmp(2, 24, &[], &[0; 5]), "cut short"),
        ("P2 2 2 9 1 2 3".into(), "cut short"),
        (flipped, "damaged"),
        (
            "P6 30000 30000 255 ".into(),
            "30000x30000, above the limit of 67108864 pixels; --max-pixels",
        ),
        ([&b"P5 70000 1 255 "[..], &[0; 70000]].concat(), "scale it down"),
        (
            "GIF89a".into(),
            "in GIF format, and only PNG, BMP, JPEG and PNM are read; save it as PNG",
        ),
        ("RIFF\0\0\0\0WEBPVP8 ".into(), "WebP"),
        ("II*\0\x08\0\0\0".into(), "TIFF"),
        ("\0\0\0\x18ftypheic".into(), "HEIC"),
        ("<html>".into(), "not a PNG"),
    ] {
        desk.write("bad.png", file);
        for output in ["out.rfx", "out.gfx"] {
            desk.run(1, &format!("encode 1.png bad.png 3.png -o {output}"))
                .says("bad.png")
                .says(cause);
            desk.run(0, &format!("decode {output} -o out")).says("wrote 2 frames");
            desk.assert_shows("out/frame-000001.png", &photo(1));
            desk.assert_shows("out/frame-000002.png", &photo(3));
        }
    }
}

#[test]
fn a_folder_is_read_in_natural_order_past_stray_files() {
    let desk = Desk::new();
    for (name, seed) in
        ["été.png", "été 1.png", "Été 2.PNG", "été 10", "été 11.jpg"].iter().zip(1..)
    {
        desk.save(&format!("my shots/{name}"), &photo(seed));
    }
    for (stray, content) in [
        ("Thumbs.db", "stray"),
        ("desktop.ini", "[.ShellClassInfo]"),
        (".DS_Store", "stray"),
        ("._été 1.png", "stray"),
        ("notes.txt", "BMP files are too large for this"),
        ("bugs.txt", "P1 is the worst"),
        ("old/preview.gif", "GIF89a"),
    ] {
        desk.write(&format!("my shots/{stray}"), content);
    }
    for skipped in ["skipped 5 files", "skipped 6 files"] {
        expect(0, desk.command("encode -o").args(["my shots/out.rfx", "my shots"])).says(skipped);
    }
    expect(0, desk.command("decode -o out").arg("my shots/out.rfx"));
    assert_eq!(desk.list("out"), frame_names(1..=5));
    for (name, seed) in desk.list("out").iter().zip(1..) {
        desk.assert_shows(&format!("out/{name}"), &photo(seed));
    }
    expect(1, desk.command("encode -o none.rfx").arg("my shots/old"))
        .says("GIF")
        .says("holds no PNG");
}

#[test]
#[cfg(target_os = "linux")]
fn names_need_not_be_utf_8() {
    use std::os::unix::ffi::OsStrExt;

    let desk = Desk::with_recording();
    let name = |bytes| desk.path("in").join(std::ffi::OsStr::from_bytes(bytes));
    std::fs::create_dir(desk.path("in")).unwrap();
    std::fs::copy(desk.path("1.png"), name(b"\xe9t\xe9 9.png")).unwrap();
    std::fs::copy(desk.path("2.png"), name(b"\xe9t\xe9 10.png")).unwrap();
    expect(0, desk.command("encode in -o").arg(name(b"\xe9.gfx")));
    expect(0, desk.command("decode -o out").arg(name(b"\xe9.gfx")));
    desk.assert_shows("out/frame-000002.png", &photo(2));
}

#[test]
fn the_size_may_change_in_every_codec() {
    let desk = Desk::new();
    let sizes = [(150, 70), (150, 70), (33, 101), (1, 1), (200, 130), (150, 70)];
    for ((width, height), number) in sizes.into_iter().zip(1..) {
        let picture = rdpgfx_testkit::picture(PictureKind::Photo, Size::new(width, height), 1);
        desk.save(&format!("in/{number}.png"), &picture);
    }
    let codecs = "auto rfx progressive clear planar uncompressed avc420 avc444 avc444v2";
    let recordings = codecs.split(' ').map(|codec| (codec, format!("{codec}.gfx")));
    for (codec, output) in recordings.chain([("rfx", "stream.rfx".into())]) {
        desk.run(0, &format!("encode in --codec {codec} -o {output}"));
        desk.run(0, &format!("decode {output} -o {output}-frames")).says("wrote 6 frames");
        for (frame, number) in frame_names(1..=6).iter().zip(1..) {
            let source = load_picture(desk.path(&format!("in/{number}.png")));
            desk.assert_shows(&format!("{output}-frames/{frame}"), &source);
        }
    }
}
