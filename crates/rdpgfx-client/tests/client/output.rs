//! Mapping, scaling and composition.

use super::*;

const ALL: Rect = SIZE.bounds();

fn map_scaled(id: u16, target_size: Size) -> ServerPdu<'static> {
    MapSurfaceToScaledOutput { surface: SurfaceId(id), origin: Point::new(1, 2), target_size }
        .into()
}

#[test]
fn mapping_shows_all_of_a_surface_on_black() {
    let mut rig = Rig::new();
    let monitors =
        [Monitor::primary(SIZE), Monitor { left: 16, right: 39, ..Monitor::primary(SIZE) }];
    let wide = ResetGraphics { size: Size::new(40, 16), monitors: (&monitors).into() };
    rig.run(&[fill(0, BLUE, &ALL), create(1, SIZE), fill(1, RED, &ALL), end(1), wide.into()]);
    assert_eq!(rig.client.monitors(), monitors);
    assert_eq!([0, 20, 39].map(|x| rig.shown(x, 0)), [BLUE, BLACK, BLACK]);
    rig.run(&[map(1, 30, 0)]);
    assert_eq!(rig.compose(), [Rect::new(30, 0, 10, 16)]);
    assert_eq!([0, 20, 39].map(|x| rig.shown(x, 0)), [BLUE, BLACK, RED]);
}

#[test]
fn a_deleted_surface_leaves_its_last_picture_but_not_to_a_new_one() {
    let mut rig = Rig::new();
    rig.run(&[fill(0, RED, &ALL), delete(0), create(0, Size::new(4, 4)), map(0, 0, 0)]);
    assert_eq!([rig.shown(0, 0), rig.shown(8, 8), rig.pixel(0, 0, 0)], [BLACK, RED, BLACK]);
    rig.run(&[fill(0, BLUE, &ALL), map(0, 12, 12), reset(SIZE)]);
    assert_eq!([0, 8, 12].map(|at| rig.shown(at, at)), [BLUE, RED, BLUE]);
    rig.client.invalidate_output();
    assert_eq!([0, 8, 12].map(|at| rig.shown(at, at)), [BLACK, BLACK, BLUE]);
}

#[test]
fn damage_in_place_lasts_one_frame() {
    let (mut rig, rect) = (Rig::new(), Rect::new(1, 2, 3, 4));
    rig.run(&[end(1), fill(0, RED, &rect), end(2)]);
    assert_eq!(rig.client.surface(SurfaceId(0)).unwrap().damage(), [rect]);
    rig.run(&[end(3)]);
    assert_eq!(rig.client.surface(SurfaceId(0)).unwrap().damage(), []);
    assert_eq!(rig.compose(), [rect]);
}

#[test]
fn scaling_is_bilinear() {
    let mut rig = Rig::new();
    rig.run(&[create(1, Size::new(2, 1)), fill(1, RED, &Rect::new(1, 0, 1, 1))]);
    rig.run(&[map_scaled(1, Size::new(4, 2))]);
    assert_eq!([1, 2, 3, 4, 5].map(|x| rig.shown(x, 3).red), [0, 64, 191, 255, 0]);
}

#[test]
fn scaled_updates_equal_a_full_redraw() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut rig = Rig::new();
        let target = Size::new(rng.u32(..400), rng.u32(..40));
        rig.run(&[reset(Size::new(300, 30)), map_scaled(0, target)]);
        for _ in 0..5 {
            rig.compose();
            let rect = Rect::new(rng.u32(..16), rng.u32(..16), rng.u32(..5), rng.u32(..5));
            rig.run(&[fill(0, Color::rgb(rng.u8(..), rng.u8(..), rng.u8(..)), &rect)]);
        }
        rig.compose();
        let stepwise = rig.screen.clone();
        rig.client.invalidate_output();
        rig.compose();
        assert!(stepwise == rig.screen, "{target}");
    }
}

#[test]
fn a_window_gets_its_part_and_the_output_nothing() {
    let mut rig = Rig::new();
    let (surface, window, mapped_size) = (SurfaceId(0), WindowId(9), Size::new(4, 4));
    let target_size = Size::new(8, 8);
    let plain = MapSurfaceToWindow { surface, window, mapped_size }.into();
    let scaled = MapSurfaceToScaledWindow { surface, window, mapped_size, target_size }.into();
    for (pdu, size) in [(plain, mapped_size), (scaled, target_size)] {
        let events = rig.run(&[pdu, fill(0, RED, &mapped_size.bounds())]);
        assert!(matches!(events[..], [Event::SurfaceMapped { .. }]));
        let mut picture = ImageBuf::new(SIZE, PixelFormat::Bgra).unwrap();
        assert_eq!(rig.client.compose_window(surface, &mut picture.view_mut()), [size.bounds()]);
        assert_eq!(picture.view().pixel(Point::new(size.width - 1, 0)), Some(RED));
        assert_eq!(rig.shown(0, 0), BLACK);
    }
}
