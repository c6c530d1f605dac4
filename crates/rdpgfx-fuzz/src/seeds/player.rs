//! Seeds for the player: those of the reader, and those of the client as `.gfx` files.

use rdpgfx_capture::write_record;

use super::{capture, client};
use crate::input::messages;
use crate::targets::client::STORED;

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let recordings = client::seeds().into_iter().map(|seed| {
        let mut file = Vec::new();
        for pdus in messages(&seed) {
            write_record(&[&STORED, pdus].concat(), &mut file).unwrap();
        }
        file
    });
    // The uncompressed ones are long, and would add nothing.
    recordings.filter(|file| file.len() < 8 << 10).chain(capture::seeds()).collect()
}
