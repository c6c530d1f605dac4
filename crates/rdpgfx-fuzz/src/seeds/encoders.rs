//! Seeds for the encoders.

use rdpgfx_pixels::Size;

use super::{join, pictures};
use crate::targets::server::CODECS;

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let edits = join(pictures(Size::new(16, 8)).zip([0, 0, 17, 64]).map(|(picture, scroll)| {
        let colors = picture.bytes().chunks(4).flat_map(|pixel| &pixel[..3]);
        [scroll, scroll, 3, 80, 50].iter().chain(colors).copied().collect()
    }));
    let settings = (0..=CODECS.len() as u8).chain([0x10]);
    settings.map(|setting| [&[setting, 80, 99, 79], &edits[..]].concat()).collect()
}
