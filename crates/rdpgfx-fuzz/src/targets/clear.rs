//! ClearCodec bitmaps that share their caches. Each message starts with a width and a height.

use rdpgfx_clear::Decoder;
use rdpgfx_pixels::Size;

use crate::input::{SCREEN, Twins, messages};

pub(super) fn run(data: &[u8]) {
    let mut twins = Twins::new(SCREEN, |set| Decoder::new().with_instruction_set(set));
    for message in messages(data) {
        let [width, height, payload @ ..] = message else { continue };
        twins.resize(Size::new((*width).into(), (*height).into()));
        twins.step(|decoder, image| decoder.decode(payload, image));
    }
}
