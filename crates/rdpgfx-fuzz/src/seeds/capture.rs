//! Seeds for the reader of recordings.

use rdpgfx_capture::write_record;
use rdpgfx_pixels::Size;
use rdpgfx_testkit::capture::{self as wire, EXPORTED, WIRE, Wire, pcap, pcapng};
use rdpgfx_testkit::vector_bytes;

use super::network;

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let rfx = ["rdprfx/header-messages.hex", "rdprfx/data-messages.hex"].map(vector_bytes).concat();
    let (mut gfx, mut bulk) = (Vec::new(), Vec::new());
    for number in 1..=3 {
        write_record(&vector_bytes(&format!("zgfx/example-{number}.hex")), &mut gfx).unwrap();
        let packet = [vec![0x21], vector_bytes("mppc/bell-64k.hex")].concat();
        write_record(&packet, &mut bulk).unwrap();
    }
    let exported = WIRE.exported(&network::updates()[2..]);
    let second =
        Wire { ipv6: true, segment_length: 200, ..WIRE }.exported(&network::channel()[2..]);
    let both = pcapng(EXPORTED, &[&exported[..], &second].concat());
    vec![dump(&rfx), rfx, gfx, bulk, pcap(EXPORTED, &exported), both, replay()]
}

/// A PyRDP replay with a record of each type that is read.
fn replay() -> Vec<u8> {
    let desktop = Size::new(64, 64);
    wire::pyrdp_replay(&[
        (7, &wire::client_core(desktop, 16)),
        (4, &wire::confirm_active(desktop, 32)),
        (2, wire::fast_path(0, 0, &[1, 0, 9, 10, 0]).bytes()),
        (1, wire::fast_path_input(&[&[0, 30], &[0x20, 0, 8, 3, 0, 4, 0]]).bytes()),
        (5, &[]),
    ])
}

/// FreeRDP's dump: a pcap file whose one record is a surface command (MS-RDPBCGR 2.2.9.2.2).
fn dump(rfx: &[u8]) -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect();
    let header = [6, 0, 0, 0, 0, 0, 64, 0, 64, 0, 32, 0, 0, 3, 64, 0, 64, 0];
    let command = [header.to_vec(), words(&[rfx.len() as u32]), rfx.to_vec()].concat();
    let length = command.len() as u32;
    [words(&[0xA1B2_C3D4, 0x0004_0002, 0, 0, u32::MAX, 0, 0, 0, length, length]), command].concat()
}
