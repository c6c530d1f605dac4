//! Colours, and their order in memory.

/// Every [`PixelFormat`] takes four bytes.
pub const BYTES_PER_PIXEL: usize = 4;

/// The order of a pixel's bytes in memory.
///
/// A codec that carries no alpha leaves the alpha of [`Bgra`](Self::Bgra) and
/// [`Rgba`](Self::Rgba) as it is (MS-RDPEGFX 3.3.5.1). The fourth byte of the other two is written
/// as 255 and ignored when read, so choose one of them to get opaque pixels in a fresh buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PixelFormat {
    /// Blue, green, red, unused: RDP's own order.
    #[default]
    Bgrx,
    /// Blue, green, red, alpha.
    Bgra,
    /// Red, green, blue, unused.
    Rgbx,
    /// Red, green, blue, alpha.
    Rgba,
}

impl PixelFormat {
    /// Whether the fourth byte is alpha.
    #[inline]
    pub const fn has_alpha(self) -> bool {
        matches!(self, Self::Bgra | Self::Rgba)
    }

    /// Whether red comes first and blue third.
    #[inline]
    pub const fn is_red_first(self) -> bool {
        matches!(self, Self::Rgbx | Self::Rgba)
    }

    /// The bytes of `color` in this format.
    #[inline]
    pub const fn pack(self, color: Color) -> [u8; BYTES_PER_PIXEL] {
        let Color { red, green, blue, alpha } = color;
        let fourth = if self.has_alpha() { alpha } else { u8::MAX };
        if self.is_red_first() { [red, green, blue, fourth] } else { [blue, green, red, fourth] }
    }

    /// The colour that `bytes` stand for in this format.
    #[inline]
    pub const fn unpack(self, bytes: [u8; BYTES_PER_PIXEL]) -> Color {
        let [first, green, third, fourth] = bytes;
        let (red, blue) = if self.is_red_first() { (first, third) } else { (third, first) };
        Color { red, green, blue, alpha: if self.has_alpha() { fourth } else { u8::MAX } }
    }
}

/// A colour with straight (not premultiplied) alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color {
    /// Red.
    pub red: u8,
    /// Green.
    pub green: u8,
    /// Blue.
    pub blue: u8,
    /// Opacity: 255 is opaque.
    pub alpha: u8,
}

impl Color {
    /// Opaque black.
    pub const BLACK: Self = Self::rgb(0, 0, 0);

    /// An opaque colour.
    #[inline]
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self::rgba(red, green, blue, u8::MAX)
    }

    /// A colour with alpha.
    #[inline]
    pub const fn rgba(red: u8, green: u8, blue: u8, alpha: u8) -> Self {
        Self { red, green, blue, alpha }
    }
}
