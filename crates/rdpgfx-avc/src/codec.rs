//! The three ways in which the graphics pipeline carries H.264.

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
