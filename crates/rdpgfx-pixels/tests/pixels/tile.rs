//! The grid of tiles.

use rdpgfx_pixels::tile::{TileIndex, paint_each};
use rdpgfx_pixels::{Color, ImageBuf, PixelFormat, Point, Rect, Size};

use crate::canvas::{Canvas, cases, points};

fn grid(size: Size) -> impl Iterator<Item = TileIndex> {
    points(size).map(|at| TileIndex { row: at.y as u16, column: at.x as u16 })
}

#[test]
fn covering_finds_the_touched_tiles_in_order() {
    for (seed, mut rng) in cases(1000) {
        let mut number = || rng.u32(..3) * 64 + [0, 1, 30, 63][rng.usize(..4)];
        let rect = Rect::new(number(), number(), number(), number());
        let touched = grid(Size::new(7, 7)).filter(|tile| tile.rect().intersection(rect).is_some());
        assert!(TileIndex::covering(rect).eq(touched), "seed {seed}: {rect}");
    }
}

#[test]
fn each_tile_is_painted_in_its_own_place() {
    for (seed, mut rng) in cases(20) {
        let size = Size::new(rng.u32(1..400), rng.u32(1..400));
        let mut canvas = Canvas::new(&mut rng, size, PixelFormat::Rgba);
        let mut tiles: Vec<_> = grid(Size::new(7, 7)).filter(|_| rng.bool()).collect();
        let mut expected = canvas.clone();
        for point in points(size) {
            let (row, column) = ((point.y / 64) as u16, (point.x / 64) as u16);
            if tiles.contains(&TileIndex { row, column }) {
                expected.set(point, [row as u8, column as u8, 0, 255]);
            }
        }
        paint_each(
            &mut canvas.view_mut(),
            &mut tiles,
            |tile| *tile,
            |tile, pixels| {
                let color = Color::rgb(tile.row as u8, tile.column as u8, 0);
                pixels.draw(|pixels| pixels.fill(pixels.bounds(), color));
            },
        );
        assert!(canvas == expected, "seed {seed}");
    }
}

#[test]
fn tiles_for_one_place_are_painted_in_their_order_however_tall_the_target() {
    const TURNS: u8 = 3;
    let size = Size::new(3 * 64, 90 * 64);
    let mut image = ImageBuf::new(size, PixelFormat::Rgba).unwrap();
    let turns = |index| (1..=TURNS).map(move |turn| (index, turn));
    let mut tiles: Vec<_> = grid(Size::new(3, 90)).flat_map(turns).collect();
    paint_each(
        &mut image.view_mut(),
        &mut tiles,
        |&(index, _)| index,
        |&mut (_, turn), pixels| {
            pixels.draw(|pixels| {
                assert_eq!(pixels.view().pixel(Point::ORIGIN).unwrap().red, turn - 1);
                pixels.fill(pixels.bounds(), Color::rgb(turn, 0, 0));
            });
        },
    );
    assert!(image.view().rows().flatten().all(|pixel| pixel[0] == TURNS));
}

#[cfg(feature = "parallel")]
#[test]
fn threads_share_a_single_row() {
    use std::sync::{Mutex, mpsc};
    use std::time::Duration;

    let mut image = ImageBuf::new(Size::new(30 * 64, 64), PixelFormat::Rgba).unwrap();
    let mut tiles: Vec<_> = grid(Size::new(30, 1)).collect();
    let (painted, others) = mpsc::channel();
    let others = Mutex::new(others);
    let paint = |tile: &mut TileIndex| match tile.column {
        // The timeout only turns a hang into a failure.
        0 => others.lock().unwrap().recv_timeout(Duration::from_secs(60)).unwrap(),
        _ => painted.send(()).unwrap(),
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.install(|| {
        paint_each(&mut image.view_mut(), &mut tiles, |tile| *tile, |tile, _| paint(tile));
    });
}
