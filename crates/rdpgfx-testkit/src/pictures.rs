//! Seeded pictures that load a codec in different ways.

use fastrand::Rng;
use rdpgfx_pixels::{Color, ImageBuf, ImageMut, PixelFormat, Rect, Size};

/// What a picture looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureKind {
    /// Every channel of every pixel at random: nothing to compress.
    Noise,
    /// Smooth shading at several scales, with a little grain.
    Photo,
    /// Flat panels with sharp edges, and lines of repeating glyphs.
    Interface,
    /// One colour.
    Flat,
}

impl PictureKind {
    /// Every kind.
    pub const ALL: [Self; 4] = [Self::Noise, Self::Photo, Self::Interface, Self::Flat];
}

/// A [`PixelFormat::Bgrx`] picture. The same arguments always give the same pixels.
pub fn picture(kind: PictureKind, size: Size, seed: u64) -> ImageBuf {
    let mut picture = ImageBuf::new(size, PixelFormat::Bgrx).expect("memory for a test picture");
    if !size.is_empty() {
        let (image, rng) = (&mut picture.view_mut(), &mut Rng::with_seed(seed));
        match kind {
            PictureKind::Noise => paint(image, |_, _| color(rng)),
            PictureKind::Photo => photo(image, rng),
            PictureKind::Interface => interface(image, rng),
            PictureKind::Flat => image.fill(size.bounds(), color(rng)),
        }
    }
    picture
}

fn color(rng: &mut Rng) -> Color {
    Color::rgb(rng.u8(..), rng.u8(..), rng.u8(..))
}

fn paint(image: &mut ImageMut<'_>, mut color_at: impl FnMut(u32, u32) -> Color) {
    let format = image.format();
    for (y, row) in (0..).zip(image.rows_mut()) {
        for (x, pixel) in (0..).zip(row) {
            *pixel = format.pack(color_at(x, y));
        }
    }
}

/// Random values on a square grid, interpolated between its points.
struct Shading {
    cell: u32,
    columns: u32,
    values: Vec<f32>,
}

impl Shading {
    fn new(size: Size, cell: u32, amplitude: f32, rng: &mut Rng) -> Self {
        let (columns, rows) = (size.width / cell + 2, size.height / cell + 2);
        let values = (0..columns * rows).map(|_| (rng.f32() * 2.0 - 1.0) * amplitude).collect();
        Self { cell, columns, values }
    }

    fn at(&self, x: u32, y: u32) -> f32 {
        let mix =
            |a: f32, b: f32, at: u32| a + (b - a) * (at % self.cell) as f32 / self.cell as f32;
        let along = |row: u32| {
            let left = (row * self.columns + x / self.cell) as usize;
            mix(self.values[left], self.values[left + 1], x)
        };
        mix(along(y / self.cell), along(y / self.cell + 1), y)
    }
}

fn photo(image: &mut ImageMut<'_>, rng: &mut Rng) {
    let size = image.size();
    let light = [(90, 70.0), (23, 25.0), (5, 8.0)]
        .map(|(cell, amplitude)| Shading::new(size, cell, amplitude, rng));
    let tints = [(); 3].map(|()| Shading::new(size, 50, 40.0, rng));
    paint(image, |x, y| {
        let level = 127.0 + 2.0 * rng.f32() + light.iter().map(|part| part.at(x, y)).sum::<f32>();
        let [red, green, blue] = tints.each_ref().map(|tint| (level + tint.at(x, y)) as u8);
        Color::rgb(red, green, blue)
    });
}

const GLYPH: Size = Size::new(5, 9);

fn interface(image: &mut ImageMut<'_>, rng: &mut Rng) {
    let size = image.size();
    let font = [(); 32].map(|()| rng.u64(..));
    image.fill(size.bounds(), color(rng));
    for _ in 0..2 + size.area() / 100_000 {
        let (width, height) =
            (rng.u32(size.width / 3..size.width), rng.u32(size.height / 3..size.height));
        let (x, y) = (rng.u32(..size.width - width), rng.u32(..size.height - height));
        let panel = Rect::new(x, y, width, height);
        let (paper, ink) = (rng.u8(224..), rng.u8(..48));
        image.fill(panel, Color::rgb(paper, paper, paper));
        image.fill(Rect { height: height.min(8), ..panel }, color(rng));
        for top in (y + 11..panel.bottom().saturating_sub(GLYPH.height)).step_by(14) {
            let end = x + rng.u32(width / 2..=width).saturating_sub(GLYPH.width);
            for left in (x + 3..end).step_by(GLYPH.width as usize + 1) {
                // An index past the font is a space.
                let glyph = font.get(usize::from(rng.u8(..38))).copied().unwrap_or(0);
                for dot in (0..GLYPH.area() as u32).filter(|dot| glyph >> dot & 1 == 1) {
                    let dot = Rect::new(left + dot % GLYPH.width, top + dot / GLYPH.width, 1, 1);
                    image.fill(dot, Color::rgb(ink, ink, ink));
                }
            }
        }
    }
}
