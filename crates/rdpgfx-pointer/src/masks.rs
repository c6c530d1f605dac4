//! Between a shape and its AND and XOR masks (MS-RDPBCGR 2.2.9.1.1.4.4).
//!
//! The screen is ANDed with the one and then XORed with the other. So a clear AND bit gives the
//! XOR colour, and a set one leaves the screen under black and inverts it under white.

use rdpgfx_pixels::{Color, Point, Size};

use crate::depth::Depth;
use crate::error::Error;
use crate::shape::{Pixel, Shape, WHITE, points};

/// Where the masks hold each pixel.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub(crate) depth: Depth,
    pub(crate) size: Size,
}

impl Layout {
    pub(crate) fn xor_length(self) -> usize {
        self.depth.stride(self.size.width) * self.size.height as usize
    }

    pub(crate) fn and_length(self) -> usize {
        Depth::Bpp1.stride(self.size.width) * self.size.height as usize
    }

    /// Where row `y` starts in a mask of that depth.
    fn row(self, mask: Depth, y: u32) -> usize {
        // Windows sends monochrome pointers top down, whatever the specification says.
        let row = if self.depth == Depth::Bpp1 { y } else { self.size.height - 1 - y };
        row as usize * mask.stride(self.size.width)
    }
}

/// Masks that are as long as their layout needs. The AND mask may also be empty.
pub(crate) struct Masks<'a> {
    pub(crate) layout: Layout,
    pub(crate) xor: &'a [u8],
    pub(crate) and: &'a [u8],
}

impl Masks<'_> {
    pub(crate) fn to_shape(&self, hotspot: Point, palette: &[[u8; 3]]) -> Result<Shape, Error> {
        let Layout { depth, size } = self.layout;
        let color = |at: Point| {
            depth.color(depth.get(&self.xor[self.layout.row(depth, at.y)..], at.x), palette)
        };
        let translucent = || points(size).map(color).filter(|&it| Pixel(it).is_translucent());
        let has_alpha = depth == Depth::Bpp32 && points(size).any(|at| color(at).alpha != 0);
        let is_blended = has_alpha && translucent().next().is_some();
        let is_straight =
            is_blended && translucent().any(|it| it.red.max(it.green).max(it.blue) > it.alpha);
        Shape::from_fn(size, hotspot, |at| match color(at) {
            color if has_alpha && color.alpha == 0 => Pixel::TRANSPARENT,
            color if is_straight => Pixel::cover(color),
            color if is_blended => Pixel(color),
            color if self.keeps_screen(at) => Pixel::xor(color),
            color => Pixel(Color { alpha: 255, ..color }),
        })
    }

    fn keeps_screen(&self, at: Point) -> bool {
        let start = self.layout.row(Depth::Bpp1, at.y);
        !self.and.is_empty() && Depth::Bpp1.get(&self.and[start..], at.x) == 1
    }
}

/// The least depth that loses nothing and needs no palette.
pub(crate) fn least_depth(shape: &Shape) -> Depth {
    let monochrome = [Pixel::TRANSPARENT, Pixel::INVERT, Pixel(Color::BLACK), Pixel(WHITE)];
    if shape.pixels().iter().all(|pixel| monochrome.contains(pixel)) {
        Depth::Bpp1
    } else if shape.pixels().iter().any(|pixel| pixel.is_translucent()) {
        Depth::Bpp32
    } else {
        Depth::Bpp24
    }
}

/// Appends the XOR mask and then the AND mask.
pub(crate) fn write(shape: &Shape, depth: Depth, palette: &[[u8; 3]], out: &mut Vec<u8>) {
    let layout = Layout { depth, size: shape.size() };
    let start = out.len();
    out.resize(start + layout.xor_length() + layout.and_length(), 0);
    let (xor, and) = out[start..].split_at_mut(layout.xor_length());
    let is_blended = depth == Depth::Bpp32 && !shape.has_inversion();
    for (at, &pixel) in points(layout.size).zip(shape.pixels()) {
        let (color, keeps_screen) = match pixel.0.alpha {
            alpha if is_blended => (pixel.0, alpha == 0),
            0 => (Color { alpha: 255, ..pixel.0 }, true),
            1..128 => (Color::BLACK, true),
            _ => (Color { alpha: 255, ..pixel.straight() }, false),
        };
        depth.put(&mut xor[layout.row(depth, at.y)..], at.x, depth.value(color, palette));
        Depth::Bpp1.put(&mut and[layout.row(Depth::Bpp1, at.y)..], at.x, keeps_screen.into());
    }
}
