//! A small film: the camera pans across a landscape while a balloon drifts.

use rdpgfx_pixels::{Color, Error, ImageBuf, Point, Rect, Size};

use crate::canvas::{Canvas, mix};
use crate::landscape;
use crate::noise::swing;

const FILM_FRAMES: u32 = 240;

#[derive(Clone, Debug)]
pub(crate) struct Video {
    panorama: ImageBuf,
}

impl Video {
    /// `size` is the most that will be shown at once.
    pub(crate) fn new(size: Size) -> Result<Self, Error> {
        let panorama = Size::new(size.width * 2 + 1, size.height);
        Ok(Self { panorama: landscape::paint(panorama, &landscape::NOON)? })
    }

    pub(crate) fn draw(&self, inside: &mut Canvas<'_>, frame: u32) {
        let Size { width, height } = inside.size();
        let panorama = self.panorama.view();
        // The pan is in 256ths of a pixel, so that no frame is a shifted copy of another.
        let pan = swing(frame, FILM_FRAMES, width.saturating_mul(256));
        inside.shade(inside.size().bounds(), |x, y| {
            let sample = |x| panorama.pixel(Point::new(x + pan / 256, y)).unwrap_or(Color::BLACK);
            mix(sample(x), sample(x + 1), pan as u8)
        });

        let corner = Point::new(
            width / 4 + swing(frame, 150, width / 2),
            height / 10 + swing(frame, 55, height / 6),
        );
        balloon(inside, corner, height / 8);

        let track = Rect::new(10, height.saturating_sub(12), width.saturating_sub(20), 4);
        let played = track.width * (frame % FILM_FRAMES) / FILM_FRAMES;
        inside.fill(track, Color::rgba(255, 255, 255, 120));
        inside.fill(Rect { width: played, ..track }, Color::rgb(226, 76, 92));
    }
}

fn balloon(inside: &mut Canvas<'_>, corner: Point, radius: u32) {
    const STRIPES: [Color; 2] = [Color::rgb(232, 56, 48), Color::rgb(255, 214, 84)];
    let basket = Rect::new(radius * 5 / 6, radius * 5 / 2, radius / 3, radius / 4);
    inside.rounded(basket.offset_by(corner), 2, Color::rgb(96, 60, 30));
    let scale = radius as f32;
    inside.shade(Rect::at(corner, Size::new(radius * 2, radius * 12 / 5)), |x, y| {
        let (across, down) = ((x as f32 + 0.5) / scale - 1.0, (y as f32 + 0.5) / scale - 1.0);
        let half_width =
            if down < 0.0 { (1.0 - down * down).sqrt() } else { 1.0 - 0.42 * down * down };
        let turn = across / half_width;
        let lit =
            mix(STRIPES[(turn * 3.5 + 3.5) as usize % 2], Color::BLACK, (turn * turn * 90.0) as u8);
        Color { alpha: ((half_width - across.abs()) * scale * 255.0) as u8, ..lit }
    });
}
