//! `decode` on the corpus's H.264 streams, against the pictures that they were made from.

use rdpgfx::Point;
use rdpgfx::bulk::zgfx::Decompressor;
use rdpgfx::pdu::ServerPdu;
use rdpgfx_testkit::{corpus, load_picture, read, records};

use crate::{Desk, difference, expect, frame_names};

/// Every `step`th frame completes the next picture of `screens`.
fn check_stream(name: &str, screens: &str, step: u32, least_psnr: f64) {
    let Some(corpus) = corpus() else { return };
    let (desk, screens) = (Desk::new(), corpus.join("screens").join(screens));
    expect(0, desk.command("decode -o out").arg(corpus.join(format!("h264/{name}.gfx"))));
    let count = screens.read_dir().unwrap().count() as u32;
    assert_eq!(desk.list("out"), frame_names(1..=count * step));
    let completed = frame_names((1..=count).map(|number| number * step));
    let psnrs = completed.iter().zip(frame_names(1..=count)).map(|(frame, source)| {
        difference(&desk.path("out").join(frame), &load_picture(screens.join(source))).psnr()
    });
    let mean = psnrs.sum::<f64>() / f64::from(count);
    assert!(mean >= least_psnr, "{name}: {mean} dB");
}

macro_rules! streams {
    ($($test:ident: $name:literal, $screens:literal, $step:literal, $psnr:literal;)*) => {$(
        #[test]
        fn $test() {
            check_stream($name, $screens, $step, $psnr);
        }
    )*};
}

streams! {
    avc420_base: "avc420-base", "win8", 1, 37.5;
    avc420_main_cabac: "avc420-main-cabac", "win8", 1, 37.5;
    avc444_luma_only: "avc444-luma-only", "win8", 1, 37.5;
    avc444_together: "avc444-together", "win8", 1, 41.0;
    avc444_separated: "avc444-separated", "win8", 2, 41.0;
    avc444v2: "avc444v2", "explorer", 1, 41.0;
}

/// The references are FreeRDP's, whose AVC444 is inexact.
#[test]
fn a_real_session_is_near_its_references() {
    let Some(corpus) = corpus() else { return };
    let (desk, folder) = (Desk::new(), corpus.join("h264/avc444-server-manager"));
    expect(0, desk.command("decode -o out").arg(folder.with_extension("gfx")));
    for name in frame_names([40, 98]) {
        let reference = load_picture(folder.join(&name));
        let psnr = difference(&desk.path("out").join(&name), &reference).psnr();
        assert!(psnr >= 30.0, "{name}: {psnr} dB");
    }
}

#[test]
fn reported_streams_end_on_their_greys() {
    let Some(corpus) = corpus() else { return };
    for (name, status, grey) in
        [("one-broken-picture", 1, 200), ("region-past-the-surface", 0, 150), ("level-6", 0, 90)]
    {
        let desk = Desk::new();
        let path = corpus.join(format!("reports/{name}.gfx"));
        expect(status, desk.command("decode -o out").arg(path));
        let last = load_picture(desk.path("out").join(desk.list("out").last().unwrap()));
        let centre = Point::new(last.size().width / 2, last.size().height / 2);
        let pixel = last.view().pixel(centre).unwrap();
        // The luma rule makes a true BT.709 grey one level too bright.
        let near = [pixel.red, pixel.green, pixel.blue].map(|level| level.abs_diff(grey) <= 1);
        assert_eq!(near, [true; 3], "{name}: {pixel:?}");
    }
}

#[test]
fn a_first_payload_stands_alone_unless_it_is_cut_or_of_another_size() {
    let Some(corpus) = corpus() else { return };
    for (codec, name, size) in [
        ("avc420", "avc420-base", "640x480"),
        ("avc444", "avc444-together", "640x480"),
        ("avc444v2", "avc444v2", "1024x768"),
    ] {
        let (desk, path) = (Desk::new(), corpus.join(format!("h264/{name}.gfx")));
        let (file, mut zgfx) = (read(&path), Decompressor::new());
        let payload = records(&file).into_iter().find_map(|record| {
            let mut entries = ServerPdu::parse_all(zgfx.decompress(record).unwrap());
            entries.find_map(|entry| match entry.pdu {
                Ok(ServerPdu::WireToSurface1(pdu)) => Some(pdu.data.to_vec()),
                _ => None,
            })
        });
        let payload = payload.unwrap();
        desk.write("whole", &payload);
        desk.write("cut", &payload[..payload.len() / 8]);
        desk.run(0, &format!("decode whole --codec {codec} --size {size} -o alone.png"));
        expect(0, desk.command("decode --frames 1 -o out").arg(&path));
        let played = load_picture(desk.path("out/frame-000001.png"));
        assert_eq!(difference(&desk.path("alone.png"), &played).largest(), 0, "{codec}");

        for (input, size) in [("cut", size), ("whole", "64x64")] {
            let line = format!("decode {input} --codec {codec} --size {size} -o bad.png");
            desk.run(1, &line).says("check --codec and --size");
        }
    }
}
