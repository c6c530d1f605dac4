//! The reader of packet captures. An input is a pcap or pcapng file.

use std::io::Write;

use rdpgfx_capture::Capture;

pub(super) fn run(bytes: &[u8]) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let Ok(mut capture) = Capture::open(file.path(), None) else { return };
    let mut told = 0;
    while let Some(outcome) = capture.next_message().transpose() {
        assert!(!outcome.is_err_and(|error| error.to_string().is_empty()));
        told += 1;
    }
    assert!(told > 0, "neither a message nor an error");
}
