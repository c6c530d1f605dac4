//! Drawing orders written by hand from MS-RDPEGDI 2.2.2.2.1, at each colour depth.

use super::join;
use crate::targets::legacy::{CAPABILITIES, COLOR_DEPTH};

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// An order with these field flags, whose fields are `before`, some coordinates, and `after`.
fn primary(kind: u8, flags: &[u8], before: &[u8], coordinates: &[u16], after: &[u8]) -> Vec<u8> {
    [&[0x09, kind], flags, before, &words(coordinates), after].concat()
}

fn secondary(kind: u8, flags: u16, body: &[u8]) -> Vec<u8> {
    [&[0x03][..], &words(&[body.len() as u16 - 7, flags]), &[kind], body].concat()
}

fn orders(depth: u8) -> Vec<Vec<u8>> {
    let rect = [3, 2, 20, 9];
    let bitmap = [&[0, 0, 2, 2, depth, 16, 0, 1, 0][..], &[0x5A; 16]].concat();
    let glyph = [&[0, 1][..], &words(&[1, 0, 0, 9, 2]), &[0xAA; 4]].concat();
    let run = [10, 1, 0, 1, 9, 0xFF, 0, 4, 0xFE, 0, 9];
    vec![
        secondary(0, 0, &bitmap),
        secondary(3, 0, &glyph),
        secondary(7, 0, &[&[0, 3, 8, 8, 0, 20][..], &[0x1B; 20]].concat()),
        // An offscreen bitmap, and a switch to it.
        [&[0x06][..], &words(&[1, 16, 16])].concat(),
        vec![0x02, 1, 0],
        primary(0x01, &[0x1F, 0x06], &[], &rect, &[0x5A, 0x83, 0]),
        primary(0x02, &[0x7F], &[], &rect, &[0x66, 1, 0, 1, 0]),
        vec![0x02, 0xFF, 0xFF],
        primary(0x0A, &[0x7F], &[], &rect, &[1, 2, 3]),
        primary(0x0D, &[0x3F, 0x01], &[0, 0], &rect, &[0xCC, 1, 0]),
        primary(0x0E, &[0x3F, 0xB0, 0], &[0xFF, 0], &rect, &[0xB8, 2, 5, 1, 0]),
        primary(0x0B, &[0x3F], &[0; 4], &rect, &[0]),
        primary(0x13, &[0xF0, 0x70], &[], &[3, 2, 20, 9, 4, 4], &run),
        primary(0x09, &[0x5E, 0], &[], &rect, &[7]),
        primary(0x14, &[0x6F], &[], &[9, 9], &[7, 1, 2, 5, 0, 20, 3, 0x70, 20]),
        primary(0x19, &[0x3F], &[], &rect, &[7, 1]),
        primary(0x0B, &[0x20], &[], &[], &[1]),
    ]
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let seed = |depth| {
        let capabilities = [&[CAPABILITIES][..], &words(&[17, 12, 1, 0, 7680, 100])].concat();
        let updates = orders(depth).into_iter().map(|order| [&[0, 1, 0][..], &order].concat());
        join([capabilities, vec![COLOR_DEPTH, depth]].into_iter().chain(updates))
    };
    [8, 16, 32].map(seed).into()
}

#[test]
fn every_order_of_the_seeds_is_drawn() {
    let mut screen = rdpgfx_legacy::Screen::default();
    screen.resize(crate::input::SCREEN).unwrap();
    for order in orders(16) {
        screen.receive_orders(1, &order).unwrap();
        while let Some(event) = screen.next_event() {
            assert!(event.is_ok(), "{order:x?}: {event:?}");
        }
    }
}
