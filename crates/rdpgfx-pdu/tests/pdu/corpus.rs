//! What Windows really sent.

use std::fs;

use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_pdu::ServerPdu;
use rdpgfx_testkit::{corpus, read, records};

#[test]
fn every_recorded_pdu_is_known_and_is_written_back_to_the_same_bytes() {
    let Some(corpus) = corpus() else { return };
    let files = ["recordings", "h264"].map(|folder| fs::read_dir(corpus.join(folder)).unwrap());
    let paths = files.into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "gfx")) {
        let mut decompressor = Decompressor::new();
        for record in records(&read(&path)) {
            let message = decompressor.decompress(record).unwrap();
            for entry in ServerPdu::parse_all(message) {
                let (pdu, mut written) = (entry.pdu.unwrap(), Vec::new());
                assert_ne!(pdu.name(), "Unknown", "{path:?}");
                pdu.write(&mut written).unwrap();
                assert_eq!(written, message[entry.offset..][..entry.length], "{path:?}: {pdu:?}");
                count += 1;
            }
        }
    }
    assert!(count > 10_000, "only {count} PDUs");
}
