//! Every bulk decompressor. The first byte chooses ZGFX, its small variant, or packets that each
//! start with their flags.

use rdpgfx_bulk::{Decompressor, Flags, Format, zgfx};

use crate::input::messages;

pub(crate) const FORMATS: [Format; 4] =
    [Format::Mppc8k, Format::Mppc64k, Format::Ncrush, Format::Xcrush];
/// More than ZGFX's history, so that it wraps.
const MAX_MESSAGE: usize = 3 << 20;

pub(super) fn run(data: &[u8]) {
    let Some((kind, data)) = data.split_first() else { return };
    let zgfx = match kind % 3 {
        0 => zgfx::Decompressor::new(),
        1 => zgfx::Decompressor::lite(),
        _ => return packets(data),
    };
    let mut zgfx = zgfx.with_max_message_size(MAX_MESSAGE);
    for message in messages(data) {
        assert!(zgfx.decompress(message).map_or(0, <[u8]>::len) <= MAX_MESSAGE);
    }
}

fn packets(data: &[u8]) {
    let mut decompressor = Decompressor::new();
    for (flags, payload) in messages(data).filter_map(<[u8]>::split_first) {
        let length = decompressor.decompress(Flags::from_bits(*flags), payload).map(<[u8]>::len);
        assert!(length.unwrap_or(0) <= 1 << 16);
    }
}
