//! The encoder, held to the formulas of MS-RDPEGFX 3.3.8.3 and decoded by OpenH264.

mod hardware;
mod layout;
#[cfg(feature = "openh264")]
mod openh264;
mod rate;

use rdpgfx_avc::Codec;
use rdpgfx_pixels::Rect;

const CODECS: [Codec; 3] = [Codec::Avc420, Codec::Avc444, Codec::Avc444v2];

/// An `RFX_AVC420_BITMAP_STREAM`.
struct View<'a> {
    rects: Vec<Rect>,
    quant_quality: &'a [[u8; 2]],
    h264: &'a [u8],
}

fn view(data: &[u8]) -> View<'_> {
    let (count, data) = data.split_first_chunk().unwrap();
    let count = u32::from_le_bytes(*count) as usize;
    let rects = data[..8 * count].chunks(8).map(|rect| {
        let edge = |at: usize| u32::from(u16::from_le_bytes([rect[at], rect[at + 1]]));
        Rect::from_edges(edge(0), edge(2), edge(4), edge(6))
    });
    let (quant_quality, h264) = data[8 * count..].split_at(2 * count);
    View { rects: rects.collect(), quant_quality: quant_quality.as_chunks().0, h264 }
}

/// The main view, and the auxiliary one if it is there.
fn views(codec: Codec, data: &[u8]) -> Vec<View<'_>> {
    if codec == Codec::Avc420 {
        return vec![view(data)];
    }
    let (info, data) = data.split_first_chunk().unwrap();
    let info = u32::from_le_bytes(*info);
    let (main, auxiliary) = data.split_at(info as usize & 0x3FFF_FFFF);
    assert_eq!(info >> 30, u32::from(auxiliary.is_empty()));
    [main, auxiliary].into_iter().filter(|data| !data.is_empty()).map(view).collect()
}
