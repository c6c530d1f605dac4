//! Fills, copies and bitmaps.

use super::*;

const DOT: Rect = Rect::new(0, 0, 1, 1);
/// A raw Alpha payload of one pixel.
const HALF_ALPHA: [u8; 5] = [0x4C, 0x41, 0, 0, 128];

fn copy(source: u16, destination: u16, rect: Rect, to: &[Point16]) -> ServerPdu<'_> {
    let (source, destination) = (SurfaceId(source), SurfaceId(destination));
    SurfaceToSurface { source, destination, rect, points: to.into() }.into()
}

#[test]
fn a_fill_is_clipped_and_has_alpha_only_on_argb() {
    let (mut rig, glass) = (Rig::new(), Color::rgba(255, 0, 0, 9));
    let argb = CreateSurface { surface: SurfaceId(1), size: SIZE, format: SurfaceFormat::Argb };
    let rect = Rect::new(14, 14, 100, 100);
    rig.run(&[argb.into(), fill(0, glass, &rect), fill(1, glass, &rect)]);
    assert_eq!(rig.compose(), [Rect::new(14, 14, 2, 2)]);
    assert_eq!(
        [rig.pixel(0, 15, 15), rig.pixel(1, 15, 15), rig.pixel(1, 0, 0)],
        [RED, glass, BLACK]
    );
}

#[test]
fn copies_overlap_cross_surfaces_and_are_clipped() {
    let mut rig = Rig::new();
    rig.run(&[create(1, SIZE), fill(0, RED, &DOT), fill(0, BLUE, &Rect::new(1, 1, 1, 1))]);
    rig.run(&[copy(0, 0, Rect::new(0, 0, 4, 4), &[Point16::new(1, 1)])]);
    assert_eq!([0, 1, 2, 3].map(|at| rig.shown(at, at)), [RED, RED, BLUE, BLACK]);
    rig.run(&[copy(0, 1, Rect::new(0, 0, 3, 3), &[Point16::new(-2, -2), Point16::new(15, 15)])]);
    assert_eq!([0, 1, 15].map(|at| rig.pixel(1, at, at)), [BLUE, BLACK, RED]);
    rig.run(&[copy(1, 0, DOT, &[Point16::new(9, 9)])]);
    assert_eq!(rig.shown(9, 9), BLUE);
    let fault = rig.fault(&[copy(0, 1, Rect::new(9, 9, 8, 8), &[])]);
    assert!(matches!(fault, Fault::OutsideSurface { .. }));
}

#[test]
fn an_xrgb_surface_takes_alpha_and_colour_codecs_keep_it() {
    let mut rig = Rig::new();
    assert_eq!(rig.client.surface(SurfaceId(0)).unwrap().image().format(), PixelFormat::Bgrx);
    rig.run(&[bitmap(CodecId::Alpha, DOT, &HALF_ALPHA)]);
    assert_eq!([rig.pixel(0, 0, 0).alpha, rig.pixel(0, 1, 0).alpha], [128, 255]);
    rig.run(&[bitmap(CodecId::Uncompressed, DOT, &[1, 2, 3, 4])]);
    assert_eq!(rig.pixel(0, 0, 0), Color::rgba(3, 2, 1, 128));
    rig.run(&[bitmap(CodecId::Planar, DOT, &[0, 0, 7, 8, 9, 0])]);
    assert_eq!(rig.pixel(0, 0, 0), Color::rgba(7, 8, 9, 128));
    assert_eq!(rig.shown(0, 0), Color::rgb(7, 8, 9));
    rig.run(&[create(1, SIZE), store(1, DOT), recall(1, 1, &Point16::new(2, 2))]);
    assert_eq!(rig.pixel(1, 2, 2).alpha, 128);
}

/// As xrdp sends it: an alpha plane of zeros. The pad byte is optional.
#[test]
fn planar_is_top_down_and_opaque() {
    let data = [0, 0, 0, 255, 0, 0, 0, 0, 255, 0];
    for data in [&data[..], &data[..9]] {
        let mut rig = Rig::new();
        rig.run(&[bitmap(CodecId::Planar, Rect::new(3, 4, 1, 2), data)]);
        assert_eq!([rig.pixel(0, 3, 4), rig.pixel(0, 3, 5)], [RED, BLUE]);
    }
}

#[test]
fn an_error_names_its_place_and_the_next_pdu_runs() {
    let mut rig = Rig::new();
    let events = rig.send(&[end(1), bitmap(CodecId::Planar, DOT, &[0]), fill(0, RED, &DOT)]);
    let error = events[1].clone().unwrap_err();
    assert!(error.to_string().starts_with("WireToSurface1 (Planar) at offset 12: "), "{error}");
    assert_eq!(rig.shown(0, 0), RED);
    assert_eq!(rig.fault(&[bitmap(CodecId::from(0x0D), DOT, &[])]), Fault::UnsupportedCodec);
    assert!(matches!(rig.fault(&[fill(5, RED, &DOT)]), Fault::NoSuchSurface { .. }));
}

#[test]
fn each_pdu_can_be_reported_with_what_it_painted() {
    let options = ClientOptions::default().report_pdus(true);
    let mut rig = Rig::with(options);
    rig.client.receive(&message(&[fill(0, RED, &DOT), end(1)]), Duration::ZERO).unwrap();
    let Some(Ok(Event::Pdu(report))) = rig.client.next_event() else { panic!() };
    assert_eq!((report.name, report.length, report.surface), ("SolidFill", 24, Some(SurfaceId(0))));
    assert_eq!(rig.client.painted(), [DOT]);
    assert!(matches!(rig.client.next_event(), Some(Ok(Event::Pdu(_)))));
    assert!(matches!(rig.client.next_event(), Some(Ok(Event::FrameEnded { .. }))));
}
