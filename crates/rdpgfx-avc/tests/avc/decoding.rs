//! The decoder, against the specification's equations, hand-made H.264 and Microsoft's streams.

#[cfg(any(feature = "openh264", feature = "rust-h264"))]
mod corpus;
mod layout;
#[cfg(any(feature = "openh264", feature = "rust-h264"))]
mod restoring;
#[cfg(any(feature = "openh264", feature = "rust-h264"))]
mod streams;
#[cfg(any(feature = "openh264", feature = "rust-h264"))]
mod x264;

use rdpgfx_pixels::Rect;

#[cfg(any(feature = "openh264", feature = "rust-h264"))]
type Factory = fn() -> Box<dyn rdpgfx_avc::H264Decoder>;

/// The H.264 decoders of this build.
#[cfg(any(feature = "openh264", feature = "rust-h264"))]
const CODECS: &[(&str, Factory)] = &[
    #[cfg(feature = "openh264")]
    ("OpenH264", || Box::new(rdpgfx_avc::openh264::Decoder::new().unwrap())),
    #[cfg(feature = "rust-h264")]
    ("Rust", || Box::new(rdpgfx_avc::rust_h264::Decoder::new())),
];

/// An `RFX_AVC420_BITMAP_STREAM`.
fn view(rects: &[Rect], h264: &[u8]) -> Vec<u8> {
    let mut out = (rects.len() as u32).to_le_bytes().to_vec();
    let edges = rects.iter().flat_map(|rect| [rect.x, rect.y, rect.right(), rect.bottom()]);
    out.extend(edges.flat_map(|edge| (edge as u16).to_le_bytes()));
    out.extend([0x80 | 22, 100].repeat(rects.len()));
    out.extend(h264);
    out
}

/// An `RFX_AVC444_BITMAP_STREAM`.
fn avc444(mode: u32, first: &[u8], second: &[u8]) -> Vec<u8> {
    let length = if mode == 2 { 0 } else { first.len() as u32 };
    [&(mode << 30 | length).to_le_bytes(), first, second].concat()
}
