//! The screen outside the graphics channel. Each message starts with a fast-path update code, or
//! with one of the two codes here.

use rdpgfx_legacy::{Codec, Screen, ScreenOptions};

use crate::input::{SCREEN, messages};

pub(crate) const CAPABILITIES: u8 = 0x10;
pub(crate) const COLOR_DEPTH: u8 = 0x11;

pub(super) fn run(data: &[u8]) {
    let options = ScreenOptions::default()
        .max_cache_memory(1 << 20)
        .max_update_work(1 << 22)
        .max_work_per_byte(1 << 10)
        .surface_codec(1, Codec::NsCodec)
        .surface_codec(3, Codec::RemoteFx);
    let mut screens =
        [false, true].map(|reports| Screen::new(options.clone().report_orders(reports)));
    for screen in &mut screens {
        screen.resize(SCREEN).expect("a small screen");
        for message in messages(data) {
            let _ = match *message {
                [CAPABILITIES, ref sets @ ..] => screen.set_capabilities(sets),
                [COLOR_DEPTH, bits_per_pixel, ..] => screen.set_color_depth(bits_per_pixel),
                [code, ref update @ ..] => screen.receive_fast_path(code, update),
                [] => screen.resize(SCREEN),
            };
            while screen.next_event().is_some() {
                assert!(screen.painted().iter().all(|&rect| SCREEN.bounds().contains(rect)));
            }
        }
    }
    let [quiet, reporting] = screens.each_ref().map(|screen| screen.image().bytes());
    assert!(quiet == reporting, "reports change what is painted");
    assert!(quiet.as_chunks::<4>().0.iter().all(|pixel| pixel[3] == 0xFF), "alpha was painted");
}
