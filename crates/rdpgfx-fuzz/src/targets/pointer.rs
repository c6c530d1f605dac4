//! Pointer updates: a shape that decodes can be drawn, and is the same after our encoder.

use rdpgfx_pointer::{Decoder, Encoder, EncoderOptions};

use crate::input::{SCREEN, blank, messages};

/// Each message starts with its fast-path code, or with zero for the slow path.
pub(super) fn run(data: &[u8]) {
    let mut decoder = Decoder::new();
    let mut screen = blank(SCREEN);
    let options = EncoderOptions::default().pointer_cache_size(2).large_pointer_flags(3);
    let mut encoder = Encoder::new(options);
    let mut second = Decoder::new().with_cache_size(2);
    for (&code, update) in messages(data).filter_map(<[u8]>::split_first) {
        let has_changed = match code {
            0 => decoder.receive_slow_path(update),
            _ => decoder.receive_fast_path(code, update),
        };
        let Some(shape) = decoder.pointer().shape().filter(|_| has_changed == Ok(true)) else {
            continue;
        };
        decoder.pointer().draw(&mut screen.view_mut());
        shape.to_rgba().unwrap();
        let mut written = Vec::new();
        let code = encoder.encode(shape, &mut written).unwrap();
        second.receive_fast_path(code.into(), &written).unwrap();
        assert_eq!(second.pointer().shape(), Some(shape));
    }
}
