//! The H.264 decoder in Rust. Each message is an access unit.

use std::panic;
use std::sync::Once;

use rdpgfx_avc::{Codec, Decoder, rust_h264};

use crate::input::{SCREEN, blank, messages};

/// One rectangle of 16x16, with its QP and quality.
const METABLOCK: [u8; 14] = [1, 0, 0, 0, 0, 0, 0, 0, 16, 0, 16, 0, 22, 100];

pub(super) fn run(data: &[u8]) {
    allow_contained_panics();
    let mut decoder = Decoder::new(Box::new(rust_h264::Decoder::new()));
    let mut image = blank(SCREEN);
    for unit in messages(data) {
        let _ = decoder.decode(Codec::Avc420, &[&METABLOCK, unit].concat(), &mut image.view_mut());
    }
}

/// libFuzzer's hook aborts before a panic can be caught. One in the library becomes an error, and
/// is a finding only if it escapes.
fn allow_contained_panics() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !info.location().is_some_and(|place| place.file().contains("rusty_h264")) {
                previous(info);
            }
        }));
    });
}
