//! The grid of tiles.

use rdpgfx_pixels::tile::{TileIndex, paint_each};
use rdpgfx_pixels::{Color, PixelFormat, Rect, Size};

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
                pixels.fill(pixels.bounds(), Color::rgb(tile.row as u8, tile.column as u8, 0));
            },
        );
        assert!(canvas == expected, "seed {seed}");
    }
}
