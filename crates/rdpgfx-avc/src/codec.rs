//! The three ways in which the graphics pipeline carries H.264.

use rdpgfx_pixels::Size;

/// A layout of H.264 pictures in the `bitmapData` of a `WireToSurface1` PDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// One picture, with colour at half resolution: MS-RDPEGFX 2.2.4.4.
    Avc420,
    /// A main view and an auxiliary one with the remaining colour: MS-RDPEGFX 2.2.4.5.
    Avc444,
    /// Like [`Avc444`](Self::Avc444), with another auxiliary layout: MS-RDPEGFX 2.2.4.6.
    Avc444v2,
}

impl Codec {
    /// The surface on which every client reads pictures of `size` alike.
    ///
    /// That is `size` itself, except for AVC444v2 where the width rounded up to 16 is no multiple
    /// of 32: clients then disagree on where the auxiliary view is split. Send such pictures to an
    /// unmapped surface of the size returned, and copy the damage with `SurfaceToSurface`.
    pub fn surface_size(self, size: Size) -> Size {
        let odd_macroblocks = size.width.div_ceil(16) % 2 == 1;
        if self == Self::Avc444v2 && odd_macroblocks {
            Size::new(size.width.div_ceil(32).saturating_mul(32), size.height)
        } else {
            size
        }
    }
}
